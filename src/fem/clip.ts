import { addWholeCell } from './integrals.js';
import { cellCount, nodeCount, type Mesh } from './mesh.js';
import type { Box } from './placement.js';
import { signedMeasure } from './simplex.js';

/** A point of a cell: its d coordinates, then the values there of the cell's d + 1 basis functions. */
type Point = number[];

/**
 * Visits simplices that make up the part of a simplex inside a box, each with its measure.
 * A side of the box cuts an edge at a fraction t, and so the simplex into two of t and 1 − t times its measure.
 */
function clip(
  simplex: Point[],
  measure: number,
  box: Box,
  visit: (piece: Point[], measure: number) => void,
): void {
  for (let side = 0; side < 2 * box.from.length; side++) {
    const axis = side >> 1;
    const [bound, inwards] = side % 2 === 0 ? [box.from[axis], 1] : [box.to[axis], -1];
    const outer = simplex.findIndex((point) => inwards * (point[axis] - bound) < 0);
    if (outer < 0) continue;
    const inner = simplex.findIndex((point) => inwards * (point[axis] - bound) > 0);
    if (inner < 0) return;
    const [from, to] = [simplex[inner], simplex[outer]];
    const t = (bound - from[axis]) / (to[axis] - from[axis]);
    const cut = from.map((value, i) => (i === axis ? bound : value + t * (to[i] - value)));
    // Rounding may not carry the cut back across an earlier side, or the recursion would not end.
    for (let i = 0; i < axis; i++) cut[i] = Math.min(Math.max(cut[i], box.from[i]), box.to[i]);
    clip(simplex.with(outer, cut), t * measure, box, visit);
    clip(simplex.with(inner, cut), (1 - t) * measure, box, visit);
    return;
  }
  visit(simplex, measure);
}

/** For each node, one bit for each side of the box that it lies beyond. */
function sidesBeyond(mesh: Mesh, { from, to }: Box): Uint8Array {
  const { dimension: d, nodes } = mesh;
  const sides = new Uint8Array(nodeCount(mesh));
  for (let node = 0; node < sides.length; node++) {
    for (let axis = 0; axis < d; axis++) {
      const x = nodes[node * d + axis];
      sides[node] |= (x < from[axis] ? 1 : x > to[axis] ? 2 : 0) << (2 * axis);
    }
  }
  return sides;
}

/** Gives the measure of the cell's part in the box. */
function addClippedCell(mesh: Mesh, cell: number, box: Box, integrals: Float64Array): number {
  const d = mesh.dimension;
  let inside = 0;
  const corners = [...mesh.cells.subarray(cell * (d + 1), (cell + 1) * (d + 1))];
  const simplex = corners.map((node) => [
    ...mesh.nodes.subarray(node * d, (node + 1) * d),
    ...corners.map((other) => (other === node ? 1 : 0)),
  ]);
  clip(simplex, Math.abs(signedMeasure(mesh, cell)), box, (piece, measure) => {
    inside += measure;
    for (const point of piece) {
      for (let k = 0; k <= d; k++) integrals[corners[k]] += (measure * point[d + k]) / (d + 1);
    }
  });
  return inside;
}

/**
 * ∫ φ_i over the part of the mesh inside a box, for each node i. To `slopes`, if given, ∫ ∇φ_i is added, node after
 * node. By the divergence theorem that is how the integrals change as a box moves within the domain.
 */
export function integrateOverBox(mesh: Mesh, box: Box, slopes?: Float64Array): Float64Array {
  const { dimension: d, cells } = mesh;
  const gradients = new Float64Array((d + 1) * d);
  const sides = sidesBeyond(mesh, box);
  const integrals = new Float64Array(nodeCount(mesh));
  for (let cell = 0, count = cellCount(mesh); cell < count; cell++) {
    let some = 0;
    let all = ~0;
    for (let i = cell * (d + 1); i < (cell + 1) * (d + 1); i++) {
      some |= sides[cells[i]];
      all &= sides[cells[i]];
    }
    if (all !== 0) continue;
    let part: number | undefined;
    if (some === 0) addWholeCell(mesh, cell, integrals);
    else part = addClippedCell(mesh, cell, box, integrals);
    if (!slopes) continue;
    const whole = Math.abs(signedMeasure(mesh, cell, gradients));
    for (let p = 0; p < gradients.length; p++)
      slopes[cells[cell * (d + 1) + Math.floor(p / d)] * d + (p % d)] += (part ?? whole) * gradients[p];
  }
  return integrals;
}
