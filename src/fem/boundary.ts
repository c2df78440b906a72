import type { FaceList } from './face-lookup.js';
import { findFaces } from './faces.js';
import { nodeCount, type Mesh } from './mesh.js';

/** The facets that belong to one cell only. Holes have a boundary too. */
export function boundaryFacets(mesh: Mesh): FaceList {
  const d = mesh.dimension;
  const { count, nodes, ofCells } = findFaces(mesh, d);
  const cellsAt = new Int32Array(count);
  for (let i = 0; i < ofCells.length; i++) cellsAt[ofCells[i]]++;
  let next = 0;
  for (let facet = 0; facet < count; facet++) {
    if (cellsAt[facet] === 1) for (let k = 0; k < d; k++) nodes[next++] = nodes[facet * d + k];
  }
  return { count: next / d, nodes: nodes.slice(0, next) };
}

/** 1 at each node of the boundary, and 0 elsewhere. */
export function boundaryNodes(mesh: Mesh): Uint8Array {
  const onBoundary = new Uint8Array(nodeCount(mesh));
  for (const node of boundaryFacets(mesh).nodes) onBoundary[node] = 1;
  return onBoundary;
}
