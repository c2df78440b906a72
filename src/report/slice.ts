import { boundingBox, cellCount, type Mesh, meshMeasure, nodeCount } from '../fem/mesh.js';
import { formatNumber } from './format.js';
import { chains, outline, pointsAlong } from './outline.js';
import type { Point } from './polyline.js';

/** A plane mesh to draw: a 2D mesh itself, or the cut through a 3D one. */
export interface Slice {
  readonly mesh: Mesh;
  /** The z of the cut. */
  readonly level?: number;
  /** What stands above its picture: that z, or nothing. */
  readonly heading: readonly string[];
  /** From values at the nodes of the whole mesh to those at the nodes of the slice. */
  restrict(values: Float64Array): Float64Array;
  /** False for a diagonal that only splits the cut through one tetrahedron into triangles. */
  isEdge(a: number, b: number): boolean;
  /** Facets of the whole mesh: the lines where they cross the slice, and the loops around those that lie in it. */
  trace(facets: Int32Array): { loops: Point[][]; lines: Point[][] };
}

/** Heights that differ by less than this share of the domain's are the same. */
const FLAT = 1e-9;

function split(facets: Int32Array, corners: number): number[][] {
  return Array.from({ length: facets.length / corners }, (_, i) => [
    ...facets.subarray(i * corners, (i + 1) * corners),
  ]);
}

export function wholeSlice(mesh: Mesh): Slice {
  return {
    mesh,
    heading: [],
    restrict: (values) => values,
    isEdge: () => true,
    trace: (facets) => ({ loops: [], lines: pointsAlong(mesh, chains(split(facets, 2))) }),
  };
}

/** The cut through a solid at a height. Where that is the height of a face or a step, it shows the wider side. */
export function sliceAt(mesh: Mesh, asked: number): Slice {
  const { from, to } = boundingBox(mesh);
  const slack = FLAT * (to[2] - from[2]);
  const meetsNodes = mesh.nodes.some((z, i) => i % 3 === 2 && Math.abs(z - asked) <= slack);
  return (meetsNodes ? [asked, asked - slack, asked + slack] : [asked])
    .map((level) => cutAt(mesh, level, asked, slack))
    .reduce((best, next) => (meshMeasure(next.mesh) > 1.001 * meshMeasure(best.mesh) ? next : best));
}

/**
 * The cut through tetrahedra at z = level, with their regions. It has a node on each edge that crosses the plane.
 * A corner on the plane counts as below it: some triangles then have no area, but neighbours still share their edges.
 */
function cutAt(mesh: Mesh, level: number, asked: number, slack: number): Slice {
  const z = (node: number): number => mesh.nodes[3 * node + 2];
  const numbers = new Map<number, number>();
  const edges: [below: number, above: number][] = [];
  const crossing = (below: number, above: number): number => {
    const key = below * nodeCount(mesh) + above;
    if (!numbers.has(key)) numbers.set(key, edges.push([below, above]) - 1);
    return numbers.get(key)!;
  };
  const crossings = (corners: readonly number[]): number[] => {
    const above = corners.filter((node) => z(node) > level);
    return corners.flatMap((node) => (z(node) > level ? [] : above.map((top) => crossing(node, top))));
  };
  const cells: number[] = [];
  const pieces = new Map<number, number[]>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    let count = 0;
    for (let i = 4 * cell; i < 4 * cell + 4; i++) if (z(mesh.cells[i]) > level) count++;
    if (count === 0 || count === 4) continue;
    const cut = crossings([...mesh.cells.subarray(4 * cell, 4 * cell + 4)]);
    const first = cells.length / 3;
    cells.push(...cut.slice(0, 3), ...(count === 2 ? cut.slice(1) : []));
    pieces.set(cell, count === 2 ? [first, first + 1] : [first]);
  }
  const along = ([below, above]: [number, number], valueAt: (node: number) => number): number => {
    const share = (level - z(below)) / (z(above) - z(below));
    return (1 - share) * valueAt(below) + share * valueAt(above);
  };
  const nodes = edges.flatMap((edge) =>
    [0, 1].map((axis) => along(edge, (node) => mesh.nodes[3 * node + axis])),
  );
  const regions = [...(mesh.regions ?? [])].map(
    ([name, members]) =>
      [name, Int32Array.from([...members].flatMap((cell) => pieces.get(cell) ?? []))] as const,
  );
  const plane: Mesh = {
    dimension: 2,
    nodes: Float64Array.from(nodes),
    cells: Int32Array.from(cells),
    regions: new Map(regions),
  };
  const trace: Slice['trace'] = (facets) => {
    const all = split(facets, 3);
    const isFlat = (corners: number[]): boolean =>
      corners.every((node) => Math.abs(z(node) - asked) <= slack);
    const lying = Int32Array.from(all.filter(isFlat).flat());
    const fromAbove = lying.length > 0 ? mesh.nodes.filter((_, i) => i % 3 < 2) : new Float64Array();
    const cuts = all.map((corners) => (isFlat(corners) ? [] : crossings(corners)));
    return {
      loops: outline({ dimension: 2, nodes: fromAbove, cells: lying }),
      lines: pointsAlong(plane, chains(cuts.filter((cut) => cut.length > 0))),
    };
  };
  return {
    mesh: plane,
    level: asked,
    heading: [`z = ${formatNumber(Math.abs(asked) <= slack ? 0 : asked)}`],
    trace,
    restrict: (values) => Float64Array.from(edges, (edge) => along(edge, (node) => values[node])),
    isEdge: (a, b) => edges[a][0] === edges[b][0] || edges[a][1] === edges[b][1],
  };
}
