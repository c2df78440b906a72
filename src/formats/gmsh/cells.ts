import { findFaces } from '../../fem/faces.js';
import { cellCount, type Mesh } from '../../fem/mesh.js';
import { comparePositions, squaredDistance } from '../../fem/simplex.js';
import type { Elements } from './contents.js';
import type { Groups } from './groups.js';

/** A mesh, and the element of the file that each cell comes from. */
export interface Simplices {
  readonly mesh: Mesh;
  readonly elementOf: Int32Array;
}

/** Twice the signed area of a triangle. */
function turn(nodes: Float64Array, a: number, b: number, c: number): number {
  const along = (node: number, axis: number): number => nodes[2 * node + axis] - nodes[2 * a + axis];
  return along(b, 0) * along(c, 1) - along(b, 1) * along(c, 0);
}

/**
 * Two triangles, cut along the shorter diagonal unless it lies outside or leaves a far thinner triangle.
 * Ties go by position, so that every listing of the same quadrilateral is cut alike.
 */
function splitQuadrilateral(nodes: Float64Array, corners: number[]): number[] {
  const distinct = corners.filter((node, i) => node !== corners[(i + 1) % 4]);
  if (distinct.length === 3) return distinct;
  const first = corners.indexOf(corners.reduce((a, b) => (comparePositions(nodes, 2, a, b) <= 0 ? a : b)));
  const [usual, other] = [first, first + 1].map((start) => {
    const [a, b, c, d] = [0, 1, 2, 3].map((k) => corners[(start + k) % 4]);
    // The product of the two areas is negative for a diagonal that lies outside.
    const balance = turn(nodes, a, b, c) * turn(nodes, a, c, d);
    return { triangles: [a, b, c, a, c, d], balance, length: squaredDistance(nodes, 2, a, c) };
  });
  const [shorter, longer] = other.length < usual.length * (1 - 1e-9) ? [other, usual] : [usual, other];
  return (shorter.balance > 0.1 * longer.balance ? shorter : longer).triangles;
}

/** The elements as simplices: the only others that come here are quadrilaterals. */
export function toSimplices(
  dimension: Mesh['dimension'],
  nodes: Float64Array,
  corners: Int32Array,
  counts: Float64Array,
): Simplices {
  const size = dimension + 1;
  const most = corners.length - dimension * counts.length;
  const cells = new Int32Array(most * size);
  const elementOf = new Int32Array(most);
  let filled = 0;
  for (let element = 0, first = 0; element < counts.length; first += counts[element++]) {
    const start = filled;
    if (counts[element] === size) for (let k = 0; k < size; k++) cells[filled++] = corners[first + k];
    else
      for (const node of splitQuadrilateral(nodes, [...corners.subarray(first, first + 4)]))
        cells[filled++] = node;
    for (let cell = start / size; cell < filled / size; cell++) elementOf[cell] = element;
  }
  return {
    mesh: { dimension, nodes, cells: cells.slice(0, filled) },
    elementOf: elementOf.subarray(0, filled / size),
  };
}

/**
 * Keeps one copy of each cell, and gives the mesh its regions. Version 2.2 writes a cell once for each
 * group that it is in; a copy that has the same owner as the first is a mistake, and is counted in `repeats`.
 */
export function mergeCopies(
  { mesh, elementOf }: Simplices,
  elements: Elements,
  groups: Groups,
): Simplices & { repeats: number } {
  const size = mesh.dimension + 1;
  const owners = elements.owners.values();
  const distinct = findFaces(mesh, size);
  const numberOf = new Int32Array(distinct.count).fill(-1);
  const cells = new Int32Array(distinct.count * size);
  const firstElement = new Int32Array(distinct.count);
  let [count, repeats] = [0, 0];
  for (let i = 0; i < cellCount(mesh); i++) {
    const known = numberOf[distinct.ofCells[i]];
    if (known >= 0) {
      if (owners[firstElement[known]] === owners[elementOf[i]]) repeats++;
      continue;
    }
    for (let k = 0; k < size; k++) cells[count * size + k] = mesh.cells[i * size + k];
    firstElement[count] = elementOf[i];
    numberOf[distinct.ofCells[i]] = count++;
  }
  const regions = groups.collect(
    distinct.ofCells.map((face) => numberOf[face]),
    (simplex) => owners[elementOf[simplex]],
  );
  return { mesh: { ...mesh, cells, regions }, elementOf: firstElement, repeats };
}
