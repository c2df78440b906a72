// What a picture shows and nobody drags: materials, walls, and the actuators and sensors that are groups or shapes.
import type { Box, Mesh, PlantRun } from 'riccati-gpu';
import {
  cornersOf,
  distance,
  type Domain,
  everyCell,
  meanOf,
  nodesOf,
  outline,
  type Point,
  pointAt,
} from '../model/geometry.js';
import { element, percent, svgElement } from './dom.js';
import { toShares } from './places.js';

export type Sites = NonNullable<PlantRun['details']['sites']>;
type Site = Sites['actuators'][number];

/** Lines by their two ends. On a line a facet is one point, and is drawn upright. */
type Facets = readonly (readonly Point[])[];

export interface Scenery {
  readonly paths: SVGElement[];
  readonly labels: HTMLElement[];
}

const WALL_NAMES = { dirichlet: 'Dirichlet', robin: 'Robin', neumann: 'Neumann' };

function path(name: string, facets: Facets, bounds: Box): SVGElement {
  const parts = facets.map((ends) => {
    const shares = ends.map((end) => toShares(end, bounds));
    return shares.length === 1 ? `M${shares[0][0]},0V1` : `M${shares.join('L')}`;
  });
  return svgElement('path', { class: name, d: parts.join('') });
}

function facetsOf(mesh: Mesh, nodes: Int32Array = new Int32Array()): Facets {
  const d = mesh.dimension;
  return Array.from({ length: nodes.length / d }, (_, i) =>
    [...nodes.subarray(i * d, (i + 1) * d)].map((node) => pointAt(mesh, node)),
  );
}

/** Where a shape has half its largest size, and where it has all of it. */
function contourOf(mesh: Mesh, shape: Float64Array): { facets: Facets; anchor: Point } {
  const peak = shape.reduce(
    (best, value, node) => (Math.abs(value) > Math.abs(shape[best]) ? node : best),
    0,
  );
  const excess = shape.map((value) => Math.abs(value / shape[peak]) - 0.5);
  const facets = everyCell(mesh).map((cell) => {
    const nodes = nodesOf(mesh, cell);
    return nodes.flatMap((a) =>
      nodes
        .filter((b) => excess[a] > 0 && excess[b] <= 0)
        .map((b) => {
          const [from, to] = [pointAt(mesh, a), pointAt(mesh, b)];
          return from.map((x, axis) => x + ((to[axis] - x) * excess[a]) / (excess[a] - excess[b]));
        }),
    );
  });
  return { facets: facets.filter((ends) => ends.length > 0), anchor: pointAt(mesh, peak) };
}

/** The middle of the piece that is nearest to the middle of all, which for a ring is not on it. */
function anchorOf(pieces: Facets): Point {
  const middles = pieces.map(meanOf);
  const centre = meanOf(middles);
  return middles.reduce((best, middle) =>
    distance(middle, centre) < distance(best, centre) ? middle : best,
  );
}

function traceOf(mesh: Mesh, site: Site): { facets: Facets; anchor: Point; isWall?: true } | undefined {
  if ('shape' in site) return contourOf(mesh, site.shape);
  if (!('group' in site)) return undefined;
  const { of, name } = site.group;
  if (of === 'facets') {
    const facets = facetsOf(mesh, mesh.boundaries?.get(name));
    return { facets, anchor: anchorOf(facets), isWall: true };
  }
  const cells = [...mesh.regions!.get(name)!];
  return { facets: outline(mesh, cells), anchor: anchorOf(cells.map((cell) => cornersOf(mesh, cell))) };
}

/** The outline of the mesh and of its regions. With a run's mesh and sites, also those sites. */
export function sceneryOf(
  { mesh: plain, bounds }: Domain,
  mesh = plain,
  sites: Partial<Sites> = {},
): Scenery {
  const regions = [...(plain.regions?.values() ?? [])].flatMap((cells) => outline(plain, cells));
  const paths = [path('material', regions, bounds), path('edge', outline(plain), bounds)];
  const labels: HTMLElement[] = [];
  const draw = (all: readonly Site[] = [], role: 'acts' | 'reads'): void =>
    all.forEach((site, j) => {
      const trace = traceOf(mesh, site);
      if (!trace) return;
      const { facets, anchor, isWall } = trace;
      if (isWall) paths.unshift(path(`${role} band`, facets, bounds));
      else paths.push(path('halo', facets, bounds), path(role, facets, bounds));
      const label = element('b', { class: `tag ${role}` }, `${role === 'reads' ? 'S' : ''}${j + 1}`);
      const [left, top] = toShares(anchor, bounds).map(percent);
      // A label on a wall stays within the picture.
      label.style.left = `clamp(9px, ${left}, 100% - 9px)`;
      if (anchor.length > 1) label.style.top = `clamp(9px, ${top}, 100% - 9px)`;
      labels.push(label);
    });
  draw(sites.actuators, 'acts');
  draw(sites.sensors, 'reads');
  for (const { kind, facets } of sites.walls ?? [])
    paths.push(path(`wall ${kind}`, joined(facetsOf(mesh, facets)), bounds));
  return { paths, labels };
}

/** Facets that share their ends as longer lines, along which dashes run evenly. */
function joined(facets: Facets): Facets {
  const at = new Map<string, (readonly Point[])[]>();
  for (const facet of facets)
    for (const end of facet) at.set(String(end), [...(at.get(String(end)) ?? []), facet]);
  const left = new Set(facets);
  return facets.flatMap((first) => {
    if (!left.delete(first)) return [];
    const line = [...first];
    for (let side = 0; side < 2 && first.length > 1; side++, line.reverse()) {
      for (
        let next;
        (next = at.get(String(line.at(-1)))!.find((facet) => left.has(facet)));
        left.delete(next)
      )
        line.push(next[String(next[0]) === String(line.at(-1)) ? 1 : 0]);
    }
    return [line];
  });
}

export function siteName(site?: Site): string | undefined {
  return site && ('group' in site ? site.group.name : 'shape' in site ? 'a shape' : undefined);
}

/** The kinds of wall with their parts, and the actuators and sensors that have a name. */
export function legendOf({ walls, actuators, sensors }: Sites): HTMLElement[] {
  const ofWalls = Object.entries(WALL_NAMES).flatMap(([kind, label]) => {
    const parts = walls.filter((wall) => wall.kind === kind);
    if (parts.length === 0) return [];
    const text = parts.some(({ name }) => name)
      ? `${label}: ${parts.map(({ name }) => name ?? 'the rest').join(', ')}`
      : `${label} walls`;
    const sample = svgElement(
      'svg',
      { viewBox: '0 0 22 8' },
      svgElement('path', { class: `wall ${kind}`, d: 'M0,4H22' }),
    );
    return element('li', {}, sample, text);
  });
  const named = (sites: readonly Site[], role: string, prefix: string): HTMLElement[] =>
    sites.flatMap((site, j) =>
      siteName(site)
        ? element('li', {}, element('b', { class: `tag ${role}` }, `${prefix}${j + 1}`), siteName(site)!)
        : [],
    );
  return [...ofWalls, ...named(actuators, 'acts', ''), ...named(sensors, 'reads', 'S')];
}
