// Where actuators and sensors are: along one axis, on a line, and in a slice.
import { maxAbs } from '../core/matrix.js';
import type { Mesh } from '../fem/mesh.js';
import type { Group } from '../fem/placement.js';
import type { Site } from '../pde/discretisation.js';
import type { RunDetails } from '../study/run.js';
import { extent } from './chart.js';
import { intervalsAbove, partAbove } from './level-set.js';
import { outline, regionMesh } from './outline.js';
import type { Point } from './polyline.js';
import type { Slice } from './slice.js';

export type Sites = NonNullable<RunDetails['sites']>;

export type Interval = readonly [from: number, to: number];

/** What a slice shows of a site: closed loops around areas, and lines along facets. A point is a line of one point. */
export interface Footprint {
  readonly loops: readonly (readonly Point[])[];
  readonly lines: readonly (readonly Point[])[];
}

/** The sites of a run. One that a caller made may have only its boxes and regions. */
export function sitesOf({ sites, boxes, regions }: RunDetails): Sites {
  const actuators = [
    ...regions.map((name): Site => ({ group: { of: 'cells', name } })),
    ...boxes.map((box): Site => ({ box })),
  ];
  return sites ?? { actuators, sensors: [], walls: [] };
}

/** Positive where a shape has more than half its largest size, which is the part that is drawn. */
function overHalf(shape: Float64Array): Float64Array {
  const largest = maxAbs(shape) || 1;
  return shape.map((value) => Math.abs(value) / largest - 0.5);
}

/** The corners of a group's cells or facets. */
function cornersOf(mesh: Mesh, { of, name }: Group): Int32Array {
  return of === 'cells' ? regionMesh(mesh, name).cells : (mesh.boundaries?.get(name) ?? new Int32Array());
}

/** From where to where a site reaches along an axis, unless it is empty. */
export function span(mesh: Mesh, site: Site, axis: number): Interval | undefined {
  if ('box' in site) return [site.box.from[axis], site.box.to[axis]];
  if ('point' in site) return [site.point[axis], site.point[axis]];
  const place = (node: number): number => mesh.nodes[node * mesh.dimension + axis];
  return extent([
    'group' in site
      ? Float64Array.from(cornersOf(mesh, site.group), place)
      : overHalf(site.shape).map((excess, node) => (excess > 0 ? place(node) : NaN)),
  ]);
}

/** The intervals that a site covers on a 1D mesh. That of a point or a wall has no length. */
export function intervals(mesh: Mesh, site: Site): Interval[] {
  if ('shape' in site) return intervalsAbove(mesh, overHalf(site.shape));
  if (!('group' in site)) return [span(mesh, site, 0)!];
  const corners = cornersOf(mesh, site.group);
  if (site.group.of === 'facets') return Array.from(corners, (node) => [mesh.nodes[node], mesh.nodes[node]]);
  return intervalsAbove({ ...mesh, cells: corners }, new Float64Array(mesh.nodes.length).fill(1));
}

/** A site in a slice of this mesh: nothing, if the slice misses it. A point is shown at any height. */
export function footprint(mesh: Mesh, site: Site, slice: Slice): Footprint {
  if ('point' in site) return { loops: [], lines: [[[site.point[0], site.point[1]]]] };
  if ('shape' in site)
    return { loops: outline(partAbove(slice.mesh, slice.restrict(overHalf(site.shape)))), lines: [] };
  if ('group' in site) {
    if (site.group.of === 'facets') return slice.trace(cornersOf(mesh, site.group));
    return { loops: outline(regionMesh(slice.mesh, site.group.name)), lines: [] };
  }
  const [{ from, to }, { level }] = [site.box, slice];
  if (level !== undefined && !(from[2] <= level && level <= to[2])) return { loops: [], lines: [] };
  const [xs, ys] = [
    [from[0], to[0], to[0], from[0], from[0]],
    [from[1], from[1], to[1], to[1], from[1]],
  ];
  return { loops: [xs.map((x, i) => [x, ys[i]])], lines: [] };
}

/**
 * The fewest levels that cut all the intervals, ascending, each in the middle of what its intervals share. Two that
 * only touch share a level if one of them is flat.
 */
export function cuttingLevels(all: readonly Interval[]): number[] {
  const shared: [number, number][] = [];
  for (const [from, to] of all.toSorted((a, b) => a[1] - b[1])) {
    const last = shared.at(-1);
    const meets = last && (from < last[1] || (from === last[1] && (from === to || last[0] === last[1])));
    if (meets) last[0] = Math.max(last[0], from);
    else shared.push([from, to]);
  }
  return shared.map(([from, to]) => (from + to) / 2);
}
