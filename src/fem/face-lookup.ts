import { findFaces, type Faces } from './faces.js';
import { cellCount, nodeCount, type Mesh } from './mesh.js';

/** Distinct faces in lexicographic order, each with its nodes ascending. */
export type FaceList = Pick<Faces, 'count' | 'nodes'>;

/** The number of the face that has these nodes, in any order, or −1. */
export function faceNumber({ count, nodes }: FaceList, corners: Int32Array): number {
  const sorted = corners.toSorted();
  const size = sorted.length;
  for (let low = 0, high = count; low < high;) {
    const middle = (low + high) >>> 1;
    let order = 0;
    for (let k = 0; k < size && order === 0; k++) order = nodes[middle * size + k] - sorted[k];
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/**
 * A list with every facet whose nodes are all in `nodeLists`, and some of their neighbours.
 * For the nodes of a wall, that is far cheaper than listing all the facets of the mesh.
 */
export function facetsAmong(mesh: Mesh, nodeLists: Iterable<Int32Array>): FaceList {
  const { dimension: d, cells } = mesh;
  const listed = new Uint8Array(nodeCount(mesh));
  for (const list of nodeLists) for (const node of list) listed[node] = 1;
  const near: number[] = [];
  for (let cell = 0, count = cellCount(mesh); cell < count; cell++) {
    let corners = 0;
    for (let k = 0; k <= d; k++) corners += listed[cells[cell * (d + 1) + k]];
    if (corners >= d) near.push(cell);
  }
  const nearCells = new Int32Array(near.length * (d + 1)).map(
    (_, i) => cells[near[Math.floor(i / (d + 1))] * (d + 1) + (i % (d + 1))],
  );
  return findFaces({ dimension: d, nodes: mesh.nodes, cells: nearCells }, d);
}
