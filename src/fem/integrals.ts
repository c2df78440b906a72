// Linear functionals on a mesh, each as its value on the basis function φ_i of every node.
import { type Piecewise, valueOn } from './assemble.js';
import { cellCount, nodeCount, type Mesh } from './mesh.js';
import { facetMeasure, signedMeasure } from './simplex.js';

/** How far outside a cell, as a share of its height, a point may lie by rounding. */
const ROUNDING = 1e-9;

/** Adds ∫ φ_i over one cell. */
export function addWholeCell(mesh: Mesh, cell: number, integrals: Float64Array): void {
  const corners = mesh.dimension + 1;
  const share = Math.abs(signedMeasure(mesh, cell)) / corners;
  for (let k = 0; k < corners; k++) integrals[mesh.cells[cell * corners + k]] += share;
}

/** ∫ φ_i over the given cells. */
export function integrateOverCells(mesh: Mesh, cells: Int32Array): Float64Array {
  const integrals = new Float64Array(nodeCount(mesh));
  for (const cell of cells) addWholeCell(mesh, cell, integrals);
  return integrals;
}

/** ∫ c φ_i over facets that are given by their nodes. */
export function integrateOverFacets(mesh: Mesh, facets: Int32Array, c: Piecewise = 1): Float64Array {
  const d = mesh.dimension;
  const integrals = new Float64Array(nodeCount(mesh));
  for (let facet = 0; facet * d < facets.length; facet++) {
    const share = (valueOn(c, facet) * facetMeasure(mesh, facets, facet)) / d;
    for (let k = 0; k < d; k++) integrals[facets[facet * d + k]] += share;
  }
  return integrals;
}

/** ∫ w φ_i for the piecewise linear w with these values at the nodes: the mass matrix times them. */
export function integrateAgainst(mesh: Mesh, w: Float64Array): Float64Array {
  const { cells } = mesh;
  const n = mesh.dimension + 1;
  const integrals = new Float64Array(nodeCount(mesh));
  for (let cell = 0, first = 0; first < cells.length; cell++, first += n) {
    const share = Math.abs(signedMeasure(mesh, cell)) / (n * (n + 1));
    let sum = 0;
    for (let p = first; p < first + n; p++) sum += w[cells[p]];
    for (let p = first; p < first + n; p++) integrals[cells[p]] += share * (sum + w[cells[p]]);
  }
  return integrals;
}

/** Whether a point lies in a cell's bounding box, widened by its own size. */
function isNear({ dimension: d, nodes, cells }: Mesh, cell: number, point: readonly number[]): boolean {
  for (let axis = 0; axis < d; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let p = cell * (d + 1); p < (cell + 1) * (d + 1); p++) {
      low = Math.min(low, nodes[cells[p] * d + axis]);
      high = Math.max(high, nodes[cells[p] * d + axis]);
    }
    if (point[axis] < 2 * low - high || point[axis] > 2 * high - low) return false;
  }
  return true;
}

/** φ_i at a point, or nothing if no cell holds it. */
export function basisAt(mesh: Mesh, point: readonly number[]): Float64Array | undefined {
  const { dimension: d, nodes, cells } = mesh;
  const slopes = new Float64Array((d + 1) * d);
  for (let cell = 0, count = cellCount(mesh); cell < count; cell++) {
    if (!isNear(mesh, cell, point)) continue;
    signedMeasure(mesh, cell, slopes);
    const corners = [...cells.subarray(cell * (d + 1), (cell + 1) * (d + 1))];
    const weights = corners.map((node, k) =>
      point.reduce((sum, x, axis) => sum + slopes[k * d + axis] * (x - nodes[node * d + axis]), 1),
    );
    if (weights.some((weight) => weight < -ROUNDING)) continue;
    const values = new Float64Array(nodeCount(mesh));
    corners.forEach((node, k) => (values[node] = weights[k]));
    return values;
  }
  return undefined;
}
