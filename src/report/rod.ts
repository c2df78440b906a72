import { boundingBox, type Mesh } from '../fem/mesh.js';
import { BOTTOM_MARGIN, xAxis, xPixel } from './axes.js';
import { FIGURE_WIDTH } from './figure.js';
import { type Drawing, inside } from './panels.js';
import { linearScale } from './scale.js';
import { actuatorColour, areaStyle, sensorDot, sensorStyle, wallStyles } from './site-styles.js';
import { intervals, type Sites } from './sites.js';
import { label, rectangle, segment, stroke } from './svg.js';

/** More numbers than this would run together. */
const MOST_NUMBERS = 20;

/** The width in pixels of an actuator at a point. */
const WALL_BAR = 9;

/** A 1D mesh from `top` down, with its actuators and walls on it, and its sensors below. */
export function rod(mesh: Mesh, { actuators, sensors, walls }: Sites, top: number): Drawing {
  const { from, to } = boundingBox(mesh);
  const area = { left: 20, top: top + 28, width: FIGURE_WIDTH - 40, height: sensors.length > 0 ? 68 : 40 };
  const scale = linearScale(from[0], to[0], 6);
  const x = (place: number): number => xPixel(area, inside(scale.at(place)));
  const [middle, bottom] = [area.top + 18, area.top + area.height];
  const places = [...new Set(mesh.nodes.map((place) => Math.round(4 * x(place)) / 4))];
  const bars = actuators.flatMap((site, j) =>
    intervals(mesh, site).map(([start, end]) => {
      const [centre, width] = [(x(start) + x(end)) / 2, start === end ? WALL_BAR : x(end) - x(start)];
      const bar = { left: centre - width / 2, top: middle - 10, width, height: 20 };
      const number = actuators.length <= MOST_NUMBERS ? label(`${j + 1}`, centre, bar.top - 13) : '';
      return rectangle(bar, areaStyle(actuatorColour(j, actuators.length))) + number;
    }),
  );
  const ends = walls.map(({ kind, facets }) => {
    const lines = Array.from(facets, (node) => x(mesh.nodes[node])).map((at) =>
      segment(at, middle - 14, at, middle + 14),
    );
    return stroke(lines.join(''), wallStyles[kind].style);
  });
  const row = middle + 23;
  const readings = sensors.flatMap((site, j) =>
    intervals(mesh, site).map(
      ([start, end]) =>
        (start === end
          ? sensorDot([x(start), row])
          : stroke(segment(x(start), row, x(end), row), sensorStyle)) +
        (sensors.length <= MOST_NUMBERS ? label(`S${j + 1}`, (x(start) + x(end)) / 2, row + 13) : ''),
    ),
  );
  const parts = [
    ...bars,
    stroke(segment(x(from[0]), middle, x(to[0]), middle)),
    stroke(places.map((at) => segment(at, middle - 4, at, middle + 4)).join(''), { 'stroke-width': 0.5 }),
    ...ends,
    ...readings,
    stroke(segment(x(from[0]), bottom, x(to[0]), bottom), { 'stroke-opacity': 0.55, 'stroke-width': 0.8 }),
    xAxis(area, { scale, label: 'x' }),
  ];
  return { markup: parts.join(''), height: bottom + BOTTOM_MARGIN };
}
