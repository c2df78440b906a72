import { nodeCount, type Mesh } from './mesh.js';

/** How many parts of the mesh share no node with each other, by union by size with path halving. */
function countPieces(mesh: Mesh): number {
  const { dimension, cells } = mesh;
  const parent = new Int32Array(nodeCount(mesh)).map((_, node) => node);
  const size = new Int32Array(parent.length).fill(1);
  const rootOf = (start: number): number => {
    let node = start;
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  let pieces = parent.length;
  for (let first = 0; first < cells.length; first += dimension + 1) {
    for (let k = 1; k <= dimension; k++) {
      const a = rootOf(cells[first]);
      const b = rootOf(cells[first + k]);
      if (a === b) continue;
      const larger = size[a] >= size[b] ? a : b;
      size[larger] = size[a] + size[b];
      parent[a] = parent[b] = larger;
      pieces--;
    }
  }
  return pieces;
}

/** A notice if a checked mesh falls apart, which is nearly always a slip in Gmsh. */
export function piecesNotice(mesh: Mesh): string | undefined {
  const pieces = countPieces(mesh);
  if (pieces === 1) return undefined;
  const group = ['Physical Curve', 'Physical Surface', 'Physical Volume'][mesh.dimension - 1];
  return (
    `The mesh is in ${pieces} unconnected pieces, and nothing flows between them. ` +
    `If that is not meant, put every part of the domain in a ${group}, since Gmsh saves only those, ` +
    'and join shapes that touch or overlap with BooleanFragments or Coherence.'
  );
}
