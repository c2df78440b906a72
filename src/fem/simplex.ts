import type { Mesh } from './mesh.js';

const FACTORIAL = [1, 1, 2, 6];

/** The edges from a cell's first corner, as rows. The identity pads it, so that one formula serves every dimension. */
const J = new Float64Array(9);

/** The entry (i, j) of the matrix of cofactors of J. */
function cofactor(i: number, j: number): number {
  const r = 3 * ((i + 1) % 3);
  const s = 3 * ((i + 2) % 3);
  return J[r + ((j + 1) % 3)] * J[s + ((j + 2) % 3)] - J[r + ((j + 2) % 3)] * J[s + ((j + 1) % 3)];
}

/**
 * A cell's length, area or volume, with the sign of its orientation.
 * `gradients`, if given, receives ∇φ for each corner in turn.
 */
export function signedMeasure(mesh: Mesh, cell: number, gradients?: Float64Array): number {
  const { dimension: d, nodes, cells } = mesh;
  const first = cell * (d + 1);
  for (let i = 0; i < 9; i++) J[i] = i % 4 === 0 ? 1 : 0;
  for (let i = 0; i < d; i++) {
    for (let j = 0; j < d; j++)
      J[3 * i + j] = nodes[cells[first + i + 1] * d + j] - nodes[cells[first] * d + j];
  }
  const determinant = J[0] * cofactor(0, 0) + J[1] * cofactor(0, 1) + J[2] * cofactor(0, 2);
  // The rows of J⁻ᵀ are the gradients at all corners but the first, and the d + 1 gradients sum to zero.
  for (let j = 0; gradients && j < d; j++) {
    gradients[j] = 0;
    for (let i = 0; i < d; i++) {
      const slope = cofactor(i, j) / determinant;
      gradients[(i + 1) * d + j] = slope;
      gradients[j] -= slope;
    }
  }
  return determinant / FACTORIAL[d];
}

/** The length or area of a facet, in a list of `dimension` nodes for each. A point has the measure 1. */
export function facetMeasure({ dimension: d, nodes }: Mesh, facets: Int32Array, facet: number): number {
  if (d === 1) return 1;
  const first = facet * d;
  if (d === 2) return Math.sqrt(squaredDistance(nodes, d, facets[first], facets[first + 1]));
  for (let i = 1; i < 3; i++) {
    for (let j = 0; j < 3; j++)
      J[3 * i + j] = nodes[facets[first + i] * 3 + j] - nodes[facets[first] * 3 + j];
  }
  return Math.hypot(cofactor(0, 0), cofactor(0, 1), cofactor(0, 2)) / 2;
}

/** The centroids of simplices that have `corners` nodes each. */
export function centroids(
  { dimension: d, nodes }: Mesh,
  simplices: Int32Array,
  corners: number,
): Float64Array {
  const points = new Float64Array((simplices.length / corners) * d);
  for (let first = 0, next = 0; first < simplices.length; first += corners) {
    for (let axis = 0; axis < d; axis++) {
      let sum = 0;
      for (let p = first; p < first + corners; p++) sum += nodes[simplices[p] * d + axis];
      points[next++] = sum / corners;
    }
  }
  return points;
}

export function squaredDistance(nodes: Float64Array, dimension: number, a: number, b: number): number {
  let sum = 0;
  for (let axis = 0; axis < dimension; axis++) {
    const difference = nodes[a * dimension + axis] - nodes[b * dimension + axis];
    sum += difference * difference;
  }
  return sum;
}

/** Orders two nodes by x, then y, then z: an order that does not depend on their numbers. */
export function comparePositions(nodes: Float64Array, dimension: number, a: number, b: number): number {
  for (let axis = 0; axis < dimension; axis++) {
    const difference = nodes[a * dimension + axis] - nodes[b * dimension + axis];
    if (difference !== 0) return difference;
  }
  return 0;
}
