import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { LARGEST_SCALE } from './check.js';
import type { Mesh } from './mesh.js';

/** The names of a box's walls along each axis, the low side first. */
const WALLS = [
  ['left', 'right'],
  ['bottom', 'top'],
  ['back', 'front'],
];

function product(factors: readonly number[]): number {
  return factors.reduce((result, factor) => result * factor, 1);
}

/** The place along each axis of the point `index` of a grid whose first axis runs fastest. */
export function gridPosition(index: number, counts: readonly number[]): number[] {
  let rest = index;
  return counts.map((count) => {
    const place = rest % count;
    rest = (rest - place) / count;
    return place;
  });
}

/** The nodes on every path that takes each of `strides` once: Kuhn's d! simplices of a grid cell. */
function paths(strides: readonly number[], start = 0): number[][] {
  if (strides.length === 0) return [[start]];
  return strides.flatMap((stride, i) =>
    paths(strides.toSpliced(i, 1), start + stride).map((rest) => [start, ...rest]),
  );
}

/** The facets at the low end of an axis. Kuhn's simplices meet a wall in those of the wall's own grid. */
function lowWall(cells: readonly number[], strides: readonly number[], axis: number): Int32Array {
  const [wallCells, wallStrides] = [cells.toSpliced(axis, 1), strides.toSpliced(axis, 1)];
  const offsets = paths(wallStrides).flat();
  const facets = new Int32Array(product(wallCells) * offsets.length);
  for (let piece = 0, next = 0; next < facets.length; piece++) {
    const node = gridPosition(piece, wallCells).reduce((sum, place, k) => sum + place * wallStrides[k], 0);
    for (const offset of offsets) facets[next++] = node + offset;
  }
  return facets;
}

function walls(cells: readonly number[], strides: readonly number[]): Map<string, Int32Array> {
  const groups = new Map<string, Int32Array>();
  cells.forEach((count, axis) => {
    const low = lowWall(cells, strides, axis);
    const high = low.map((node) => node + count * strides[axis]);
    groups.set(WALLS[axis][0], low).set(WALLS[axis][1], high);
  });
  return groups;
}

function checkBox(size: readonly number[], cells: readonly number[]): void {
  if (size.length < 1 || size.length > 3 || !size.every((side) => side > 0 && Number.isFinite(side))) {
    throw badInput('a box needs 1, 2 or 3 positive side lengths, such as [2, 1]', 'mesh.box');
  }
  if (size.some((side) => side > LARGEST_SCALE || side < 1 / LARGEST_SCALE)) {
    throw badInput(`the sides are ${size.join(' × ')}: use units that bring them nearer 1`, 'mesh.box');
  }
  if (cells.length !== size.length || !cells.every((count) => Number.isInteger(count) && count > 0)) {
    throw badInput(
      `give a positive whole number of cells for each axis, ${size.length} in all`,
      'mesh.cells',
    );
  }
  checkLimit(product(cells.map((count) => count + 1)), limits.nodes, 'the number of nodes', 'mesh.cells');
  const simplices = product(cells.map((count, axis) => count * (axis + 1)));
  checkLimit(simplices, limits.cells, 'the number of cells', 'mesh.cells');
}

/**
 * The box from the origin to `size`, cut evenly along each axis, and each piece into simplices about its diagonal.
 * Its walls are its groups of facets.
 */
export function boxMesh(size: readonly number[], cells: readonly number[]): Mesh {
  checkBox(size, cells);
  const d = size.length as Mesh['dimension'];
  const counts = cells.map((count) => count + 1);
  const strides = counts.map((_, axis) => product(counts.slice(0, axis)));
  const offsets = paths(strides).flat();
  const nodes = new Float64Array(product(counts) * d);
  const corners = new Int32Array(product(cells) * offsets.length);
  for (let node = 0, next = 0; node * d < nodes.length; node++) {
    const position = gridPosition(node, counts);
    for (let axis = 0; axis < d; axis++) nodes[node * d + axis] = size[axis] * (position[axis] / cells[axis]);
    if (position.some((place, axis) => place === cells[axis])) continue;
    for (const offset of offsets) corners[next++] = node + offset;
  }
  return { dimension: d, nodes, cells: corners, boundaries: walls(cells, strides) };
}
