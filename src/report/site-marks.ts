// Actuators, walls and sensors, drawn on a slice.
import type { Mesh } from '../fem/mesh.js';
import type { Site } from '../pde/discretisation.js';
import { xPixel, yPixel } from './axes.js';
import { extent } from './chart.js';
import { element } from './markup.js';
import { type Canvas, linesPath, loopsPath } from './panels.js';
import type { Point } from './polyline.js';
import { actuatorColour, areaStyle, bandStyle, sensorDot, sensorStyle, wallStyles } from './site-styles.js';
import { type Footprint, footprint, type Sites } from './sites.js';
import type { Slice } from './slice.js';
import { FONT_SIZE, label, stroke, textWidth } from './svg.js';

/** The side of the square, in pixels, that each number needs to itself. */
const ROOM_FOR_A_NUMBER = 28;

function longest(paths: Footprint['loops']): readonly Point[] {
  return paths.reduce((a, b) => (b.length > a.length ? b : a));
}

/** Where a text may be centred, best first: within an area that holds it, or beside a line on the panel's inner side. */
function placesFor(text: string, { loops, lines }: Footprint, { area, pixel }: Canvas): Point[] {
  const [across, down] = [textWidth(text) / 2 + 6, FONT_SIZE];
  if (loops.length > 0) {
    const points = longest(loops).map(pixel);
    const [[left, right], [top, bottom]] = [0, 1].map((axis) =>
      extent([points.map((point) => point[axis])])!,
    );
    const [x, y] = [(left + right) / 2, (top + bottom) / 2];
    const fits = right - left >= textWidth(text) && bottom - top >= FONT_SIZE;
    const within: Point[] = fits
      ? [
          [x, y],
          [x, y + down],
        ]
      : [];
    return [...within, [x, top - 7], [x, bottom + 8], [right + across, y]];
  }
  const line = longest(lines).map(pixel);
  const [a, b] = [Math.floor, Math.ceil].map((round) => line[round((line.length - 1) / 2)]);
  const [x, y] = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
  const [dx, dy] = [x > xPixel(area, 0.5) ? -across : across, y > yPixel(area, 0.5) ? -down : down];
  const [beside, over]: Point[] = [
    [x + dx, y],
    [x, y + dy],
  ];
  const [before, after] = [
    line[Math.max(0, line.indexOf(a) - 1)],
    line[Math.min(line.length - 1, line.indexOf(b) + 1)],
  ];
  const isLevel = Math.abs(after[0] - before[0]) > Math.abs(after[1] - before[1]);
  return [...(isLevel ? [over, beside] : [beside, over]), [x + dx, y + dy], [x - dx, y]];
}

/** Each text at the first of its places that no earlier one has taken. */
function numbers(marks: readonly (Footprint & { text: string })[], canvas: Canvas): string {
  if (marks.length > (canvas.area.width * canvas.area.height) / ROOM_FOR_A_NUMBER ** 2) return '';
  const taken: { place: Point; width: number }[] = [];
  const labels = marks.map((mark) => {
    const [places, width] = [placesFor(mark.text, mark, canvas), textWidth(mark.text)];
    const isFree = ([x, y]: Point): boolean =>
      taken.every(
        (other) =>
          Math.abs(x - other.place[0]) > (width + other.width) / 2 ||
          Math.abs(y - other.place[1]) > FONT_SIZE - 1,
      );
    const place = places.find(isFree) ?? places[0];
    taken.push({ place, width });
    return label(mark.text, ...place, 'middle', { 'font-weight': 'bold' });
  });
  return labels.join('');
}

/** The sites that a slice cuts, with their numbers. `hasPoint` says whether a sensor at a point belongs to it. */
export function siteMarks(
  mesh: Mesh,
  { actuators, sensors, walls }: Sites,
  slice: Slice,
  hasPoint: (point: readonly number[]) => boolean,
): (canvas: Canvas) => string {
  const cut = (sites: readonly Site[], prefix: string): (Footprint & { j: number; text: string })[] =>
    sites
      .map((site, j) => ({ ...footprint(mesh, site, slice), site, j, text: `${prefix}${j + 1}` }))
      .filter(({ site, loops, lines }) =>
        'point' in site ? hasPoint(site.point) : loops.length + lines.length > 0,
      );
  const [driven, read] = [cut(actuators, ''), cut(sensors, 'S')];
  return (canvas) =>
    [
      ...driven.flatMap(({ loops, lines, j }) => {
        const colour = actuatorColour(j, actuators.length);
        return [
          loops.length > 0 ? element('path', { d: loopsPath(loops, canvas), ...areaStyle(colour) }) : '',
          stroke(linesPath(lines, canvas), bandStyle(colour)),
        ];
      }),
      ...walls.map(({ kind, facets }) =>
        stroke(linesPath(slice.trace(facets).lines, canvas), wallStyles[kind].style),
      ),
      ...read.map(({ loops, lines, j }) =>
        'point' in sensors[j]
          ? sensorDot(canvas.pixel(lines[0][0]))
          : // On facets the dots must stand out from the wall's own line.
            stroke(loopsPath(loops, canvas), sensorStyle) +
            stroke(linesPath(lines, canvas), {
              ...sensorStyle,
              'stroke-width': 5,
              'stroke-dasharray': '0.1 9',
            }),
      ),
      numbers([...driven, ...read], canvas),
    ].join('');
}
