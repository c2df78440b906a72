import { cellCount } from '../../src/fem/mesh.js';
import { cornersOf, pointOf, range, sum } from './helpers.js';

/** The facets of a group, each as a list of nodes. */
export const facetsOf = ({ dimension: d, boundaries }, name) =>
  range(boundaries.get(name).length / d).map((i) => [...boundaries.get(name).subarray(i * d, (i + 1) * d)]);

/** Facets as sorted text, free of any order. */
export const keys = (facets) => facets.map((nodes) => nodes.toSorted((a, b) => a - b).join()).sort();

/** Every facet of the mesh once, by brute force. */
export function allFacets(mesh) {
  const sides = range(cellCount(mesh)).flatMap((cell) =>
    range(mesh.dimension + 1).map((k) => cornersOf(mesh, cell).toSpliced(k, 1)),
  );
  return [...new Set(keys(sides))].map((key) => key.split(',').map(Number));
}

/** The facets whose corners all pass a test of their position. */
export const facetsWhere = (mesh, test) =>
  allFacets(mesh).filter((nodes) => nodes.every((node) => test(pointOf(mesh, node))));

function facetMeasure(points) {
  const [u, v] = points.slice(1).map((point) => point.map((x, axis) => x - points[0][axis]));
  if (!v) return u ? Math.hypot(...u) : 1;
  return Math.hypot(u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]) / 2;
}

/** The number of points, the length or the area of a group. */
export const groupMeasure = (mesh, name) =>
  sum(facetsOf(mesh, name).map((nodes) => facetMeasure(nodes.map((node) => pointOf(mesh, node)))));
