// How actuators, sensors and walls look, and what the legend calls them.
import type { Site, WallPart } from '../pde/discretisation.js';
import { MOST_COLOURS, seriesColour } from './colours.js';
import type { LegendEntry } from './legend.js';
import { type Attributes, element } from './markup.js';
import type { Point } from './polyline.js';
import type { Sites } from './sites.js';
import { INK } from './svg.js';

/** Walls differ by their line, since colours are the actuators'. */
export const wallStyles: Record<WallPart['kind'], { label: string; style: Attributes }> = {
  neumann: { label: 'Neumann', style: { 'stroke-width': 1 } },
  robin: { label: 'Robin', style: { 'stroke-width': 2.6, 'stroke-dasharray': '4 3' } },
  dirichlet: { label: 'Dirichlet', style: { 'stroke-width': 2.6, 'stroke-linejoin': 'round' } },
};

/** Around a sensor that takes a mean. */
export const sensorStyle: Attributes = {
  'stroke-width': 1.6,
  'stroke-linecap': 'round',
  'stroke-dasharray': '0.1 3.4',
};

export function sensorDot([cx, cy]: Point): string {
  return element('circle', { cx, cy, r: 3, fill: INK });
}

export function actuatorColour(index: number, count: number): string {
  return seriesColour(count > MOST_COLOURS ? 0 : index, count);
}

export function areaStyle(colour: string): Attributes {
  return { fill: colour, 'fill-opacity': 0.45, 'fill-rule': 'evenodd', stroke: colour, 'stroke-width': 1.2 };
}

/** An actuator on facets: a band, wide enough to show on both sides of the wall's own line. */
export function bandStyle(colour: string): Attributes {
  return { stroke: colour, 'stroke-width': 7, 'stroke-opacity': 0.75, 'stroke-linejoin': 'round' };
}

function nameOf(site: Site): string | undefined {
  return 'group' in site ? site.group.name : 'shape' in site ? 'shape' : undefined;
}

/** The kinds of wall that there are, each with the names of its parts, as in "Robin: cooled, bore". */
function wallEntries(walls: readonly WallPart[]): LegendEntry[] {
  return Object.entries(wallStyles).flatMap(([kind, { label, style }]) => {
    const parts = walls.filter((wall) => wall.kind === kind && wall.facets.length > 0);
    if (parts.length === 0) return [];
    const names = parts.map(({ name }) => name ?? 'the rest').join(', ');
    return { label: parts.some(({ name }) => name) ? `${label}: ${names}` : `${label} walls`, style };
  });
}

/** The walls, and the actuators and sensors that have a name. Boxes and points need only their numbers. */
export function siteLegend({ actuators, sensors, walls }: Sites): LegendEntry[] {
  const named = (sites: readonly Site[], prefix: string, styleOf: (j: number) => Attributes): LegendEntry[] =>
    sites.flatMap((site, j) =>
      nameOf(site) ? { label: `${prefix}${j + 1}: ${nameOf(site)}`, style: styleOf(j) } : [],
    );
  return [
    ...wallEntries(walls),
    ...named(actuators, '', (j) => bandStyle(actuatorColour(j, actuators.length))),
    ...named(sensors, 'S', () => sensorStyle),
  ];
}
