import type { SparseMatrix } from '../core/matrix.js';
import { findFaces } from './faces.js';
import { nodeCount, type Mesh } from './mesh.js';
import { gather, indicesOf } from './subsets.js';

export type Pattern = Omit<SparseMatrix, 'values'>;

/** Continuous piecewise linear functions on a mesh, which are 0 at the nodes that have no unknown. */
export interface Space {
  readonly mesh: Mesh;
  /** The number of unknowns. */
  readonly size: number;
  /** The node of each unknown. It ascends, so on a refinement the coarse unknowns come first. */
  readonly nodeOf: Int32Array;
  /** The unknown of each node, or −1. */
  readonly unknownOf: Int32Array;
  /** The coordinates of each unknown. */
  readonly points: Float64Array;
  /** Where the matrices have entries: the diagonal, and both places of each edge between unknowns. */
  readonly pattern: Pattern;
}

function couplings(mesh: Mesh, unknownOf: Int32Array, size: number): Pattern {
  const ends = findFaces(mesh, 2).nodes.map((node) => unknownOf[node]);
  const forEachEdge = (visit: (low: number, high: number) => void): void => {
    for (let i = 0; i < ends.length; i += 2)
      if (ends[i] >= 0 && ends[i + 1] >= 0) visit(ends[i], ends[i + 1]);
  };
  const rowStart = new Int32Array(size + 1);
  forEachEdge((low, high) => {
    rowStart[low + 1]++;
    rowStart[high + 1]++;
  });
  for (let row = 0; row < size; row++) rowStart[row + 1] += rowStart[row] + 1;
  // The edges come in lexicographic order, so filling left of, on and right of the diagonal sorts each row.
  const columns = new Int32Array(rowStart[size]);
  const next = rowStart.slice();
  forEachEdge((low, high) => (columns[next[high]++] = low));
  for (let row = 0; row < size; row++) columns[next[row]++] = row;
  forEachEdge((low, high) => (columns[next[low]++] = high));
  return { rows: size, cols: size, rowStart, columns };
}

/** The P1 space of a mesh, with an unknown at each node that is not marked in `fixed`. */
export function createSpace(mesh: Mesh, fixed?: Uint8Array): Space {
  const nodeOf = indicesOf(nodeCount(mesh), (node) => !fixed?.[node]);
  const size = nodeOf.length;
  const unknownOf = new Int32Array(nodeCount(mesh)).fill(-1);
  for (let i = 0; i < size; i++) unknownOf[nodeOf[i]] = i;
  const points = gather(mesh.nodes, nodeOf, mesh.dimension);
  return { mesh, size, nodeOf, unknownOf, points, pattern: couplings(mesh, unknownOf, size) };
}

/** A function's values at all the nodes of the mesh. */
export function nodalValues({ mesh, nodeOf }: Space, unknowns: Float64Array): Float64Array {
  const values = new Float64Array(nodeCount(mesh));
  for (let i = 0; i < nodeOf.length; i++) values[nodeOf[i]] = unknowns[i];
  return values;
}
