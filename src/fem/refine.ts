import { checkLimit, limits } from '../core/limits.js';
import { faceNumber, type FaceList } from './face-lookup.js';
import { findFaces, localFaces, sortCorners } from './faces.js';
import { cellCount, nodeCount, type Mesh } from './mesh.js';
import { comparePositions, squaredDistance } from './simplex.js';

/**
 * Freudenthal's children of an interval, a triangle and a tetrahedron. The point "ij" lies midway between
 * corners i and j, so "ii" is corner i. The four inner tetrahedra share the diagonal from 02 to 13.
 */
const CHILDREN = [
  '00 01, 01 11',
  '00 01 02, 01 11 12, 02 12 22, 01 12 02',
  '00 01 02 03, 01 11 12 13, 02 12 22 23, 03 13 23 33, 01 02 03 13, 01 02 12 13, 02 03 13 23, 02 12 13 23',
].map((table) => table.split(/,? /).map((point) => [...point].map(Number)));

/** Orders of a tetrahedron's corners that put each of its three inner diagonals from 02 to 13. */
const DIAGONAL_ORDERS = [
  [0, 1, 2, 3],
  [0, 1, 3, 2],
  [0, 2, 1, 3],
];

/**
 * The order of a tetrahedron's corners that cuts it along its shortest inner diagonal, which keeps the children
 * in shape at every level. Ties go by position, never by number. `points[4i + j]` is the node "ij".
 */
function orderForShortestDiagonal(nodes: Float64Array, points: Int32Array): number[] {
  const byPosition = [0, 1, 2, 3].sort((i, j) => comparePositions(nodes, 3, points[5 * i], points[5 * j]));
  const point = (i: number, j: number): number => points[4 * byPosition[i] + byPosition[j]];
  let best = DIAGONAL_ORDERS[0];
  let shortest = Infinity;
  for (const order of DIAGONAL_ORDERS) {
    const length = squaredDistance(nodes, 3, point(order[0], order[2]), point(order[1], order[3]));
    if (length >= shortest * (1 - 1e-9)) continue;
    best = order;
    shortest = length;
  }
  return best.map((i) => byPosition[i]);
}

function withMidpoints({ dimension: d, nodes }: Mesh, edges: Int32Array): Float64Array {
  const result = new Float64Array(nodes.length + (edges.length / 2) * d);
  result.set(nodes);
  for (let i = 0, next = nodes.length; i < edges.length; i += 2) {
    for (let axis = 0; axis < d; axis++) {
      result[next++] = (nodes[edges[i] * d + axis] + nodes[edges[i + 1] * d + axis]) / 2;
    }
  }
  return result;
}

function splitCells(mesh: Mesh, nodes: Float64Array, edgesOfCells: Int32Array): Int32Array {
  const d = mesh.dimension;
  const { cells } = sortCorners(mesh);
  const edges = localFaces(d + 1, 2);
  const firstMidpoint = nodeCount(mesh);
  const children = new Int32Array(cells.length * 2 ** d);
  const points = new Int32Array(16);
  for (let first = 0, edge = 0, next = 0; first < cells.length; first += d + 1) {
    for (let i = 0; i <= d; i++) points[5 * i] = cells[first + i];
    for (const ends of edges) {
      points[4 * ends[0] + ends[1]] = points[4 * ends[1] + ends[0]] = firstMidpoint + edgesOfCells[edge++];
    }
    const order = d === 3 ? orderForShortestDiagonal(nodes, points) : DIAGONAL_ORDERS[0];
    for (const ends of CHILDREN[d - 1]) children[next++] = points[4 * order[ends[0]] + order[ends[1]]];
  }
  return children;
}

function splitRegion(cells: Int32Array, children: number): Int32Array {
  return new Int32Array(cells.length * children).map(
    (_, i) => cells[Math.floor(i / children)] * children + (i % children),
  );
}

/** A facet is cut as a cell of one dimension less is, and a point stays as it is. */
function splitFacets(mesh: Mesh, facets: Int32Array, edges: FaceList): Int32Array {
  const d = mesh.dimension;
  if (d === 1) return facets;
  const pairs = localFaces(d, 2);
  const children = new Int32Array(facets.length * 2 ** (d - 1));
  const points = new Int32Array(16);
  for (let first = 0, next = 0; first < facets.length; first += d) {
    for (let i = 0; i < d; i++) points[5 * i] = facets[first + i];
    for (const [i, j] of pairs) {
      points[4 * i + j] = nodeCount(mesh) + faceNumber(edges, Int32Array.of(points[5 * i], points[5 * j]));
    }
    for (const [i, j] of CHILDREN[d - 2]) children[next++] = points[4 * i + j];
  }
  return children;
}

function mapGroups(
  groups: ReadonlyMap<string, Int32Array>,
  change: (members: Int32Array) => Int32Array,
): Map<string, Int32Array> {
  return new Map([...groups].map(([name, members]) => [name, change(members)]));
}

/** Halves every edge. The coarse nodes come first and keep their numbers, and all groups keep their shapes. */
export function refine(mesh: Mesh): Mesh {
  const children = 2 ** mesh.dimension;
  checkLimit(cellCount(mesh) * children, limits.cells, 'the number of cells of the refined mesh');
  const edges = findFaces(mesh, 2);
  checkLimit(nodeCount(mesh) + edges.count, limits.nodes, 'the number of nodes of the refined mesh');
  const nodes = withMidpoints(mesh, edges.nodes);
  const { dimension, regions, boundaries } = mesh;
  return {
    dimension,
    nodes,
    cells: splitCells(mesh, nodes, edges.ofCells),
    ...(regions && { regions: mapGroups(regions, (cells) => splitRegion(cells, children)) }),
    ...(boundaries && { boundaries: mapGroups(boundaries, (facets) => splitFacets(mesh, facets, edges)) }),
  };
}

/** The size of the mesh after `levels` refinements, without making it. */
export function refinedSize(mesh: Mesh, levels: number): { nodes: number; cells: number } {
  const pieces = 2 ** levels;
  let nodes = nodeCount(mesh);
  // With its edges cut in n pieces, a face of dimension k has C(n − 1, k) nodes strictly inside it.
  for (let k = 1, inside = 1; k <= mesh.dimension && k < pieces; k++) {
    inside = (inside * (pieces - k)) / k;
    nodes += inside * (k === mesh.dimension ? cellCount(mesh) : findFaces(mesh, k + 1).count);
  }
  return { nodes, cells: cellCount(mesh) * pieces ** mesh.dimension };
}
