// Pictures of a plane domain, side by side on shared axes.
import { boxSides } from '../fem/mesh.js';
import type { Box } from '../fem/placement.js';
import { BOTTOM_MARGIN, frame, leftMargin, ticks, tickWidth, xAxis, xPixel, yAxis, yPixel } from './axes.js';
import { BAR_WIDTH, type ColourScale } from './colour-scale.js';
import { divergingPixel } from './colours.js';
import { FIGURE_WIDTH } from './figure.js';
import { formatNumber } from './format.js';
import { image } from './png.js';
import { type Point, polyline } from './polyline.js';
import { linearScale, type Scale, titleOf, withOnePower } from './scale.js';
import { type Area, FONT_SIZE, label, LINE_HEIGHT, segment, textWidth } from './svg.js';

/** Where one panel is. */
export interface Canvas {
  readonly area: Area;
  pixel(point: Point): Point;
}

export interface Panel {
  /** The lines above it. */
  readonly heading: readonly string[];
  /** A title over its whole row. Only that of a row's first panel counts. */
  readonly rowTitle?: string;
  draw(canvas: Canvas): string;
}

export interface Drawing {
  readonly markup: string;
  readonly height: number;
}

const GAP = 16;
const TALLEST = 240;

/** Height over width. A domain that is very long or very tall is stretched, so that it can be seen. */
function aspectOf(box: Box): number {
  const [wide, tall] = boxSides(box);
  return Math.min(2.5, Math.max(0.25, tall / wide));
}

/** For the caption of a plane or a solid: a sentence if its picture is stretched. */
export function stretchNote(box: Box): string | undefined {
  const [wide, tall] = boxSides(box);
  const factor = aspectOf(box) / (tall / wide);
  const stretch = Math.max(factor, 1 / factor);
  if (!(stretch >= 1.05)) return undefined;
  return `Not to scale: ${factor > 1 ? 'y' : 'x'} is stretched ${formatNumber(stretch, 2)} times.`;
}

/** A place along an axis, held within it: an actuator's box may reach beyond the domain. */
export function inside(at: number): number {
  return Math.min(1, Math.max(0, at));
}

/** Lines above a panel, in smaller type if they would not fit in `room`. */
function headingOver(area: Area, lines: readonly string[], room: number): string {
  const style = { 'font-size': FONT_SIZE * Math.min(1, room / Math.max(1, ...lines.map(textWidth))) };
  return lines
    .map((line, j) => label(line, xPixel(area, 0.5), area.top + 5 - 14 * (lines.length - j), 'middle', style))
    .join('');
}

/** The panels in rows of `columns`, from `top` down, each over the x and y of `box`. */
export function panelGrid(panels: readonly Panel[], box: Box, columns: number, top = 0): Drawing {
  const aspect = aspectOf(box);
  const guess = Math.min((FIGURE_WIDTH - 60) / columns, TALLEST / aspect);
  const [x, y] = withOnePower((power) => {
    const scale = (axis: number, count: number): Scale =>
      linearScale(box.from[axis], box.to[axis], count, { power });
    return [scale(0, guess / Math.max(40, tickWidth(scale(0, 4)) + 16)), scale(1, (guess * aspect) / 40)];
  });
  const gap = Math.max(GAP, ...x.ticks.filter(({ at }) => at > 0.9).map(({ text }) => textWidth(text) + 6));
  const room = FIGURE_WIDTH - leftMargin(y);
  const width = Math.min((room - gap * (columns - 0.5)) / columns, TALLEST / aspect);
  const left = leftMargin(y) + Math.max(0, (room - columns * (width + gap)) / 2);
  const lines = Math.max(...panels.map(({ heading, rowTitle }) => heading.length + (rowTitle ? 1 : 0)));
  const above = 10 + LINE_HEIGHT * lines;
  const pitch = above + width * aspect;
  const rows = Math.ceil(panels.length / columns);
  // The titles of flat rows would run together, so the middle row's stands for all.
  const isTitled = (row: number): boolean =>
    textWidth(titleOf(y, 'y')) + 2 * GAP <= pitch || row === rows >> 1;
  const parts = panels.map(({ heading, rowTitle, draw }, i) => {
    const [row, column] = [Math.floor(i / columns), i % columns];
    const area = {
      left: left + column * (width + gap),
      top: top + row * pitch + above,
      width,
      height: width * aspect,
    };
    return [
      rowTitle && column === 0
        ? label(
            rowTitle,
            left + (columns * (width + gap) - gap) / 2,
            area.top - 12 - 14 * heading.length,
            'middle',
            { 'font-weight': 'bold' },
          )
        : '',
      headingOver(area, heading, width),
      frame(area),
      draw({
        area,
        pixel: (point) => [xPixel(area, inside(x.at(point[0]))), yPixel(area, inside(y.at(point[1])))],
      }),
      column === 0 ? yAxis(area, { scale: y, label: isTitled(row) ? 'y' : '' }) : '',
      i + columns >= panels.length ? xAxis(area, { scale: x, label: 'x' }) : '',
    ].join('');
  });
  return { markup: parts.join(''), height: top + rows * pitch + BOTTOM_MARGIN };
}

/** The path around closed loops. */
export function loopsPath(loops: readonly (readonly Point[])[], { pixel }: Canvas): string {
  return loops.map((loop) => `${polyline(loop.length, (i) => pixel(loop[i]))}Z`).join('');
}

/** The path along open lines. */
export function linesPath(lines: readonly (readonly Point[])[], { pixel }: Canvas): string {
  return lines.map((line) => polyline(line.length, (i) => pixel(line[i]))).join('');
}

/** The part of a panel that a box takes. */
export function areaOf({ from, to }: Box, { pixel }: Canvas): Area {
  const [[left, top], [right, bottom]] = [pixel([from[0], to[1]]), pixel([to[0], from[1]])];
  return { left, top, width: right - left, height: bottom - top };
}

/** The drawing, with a colour bar below it. */
export function withColourBar({ markup, height }: Drawing, colours: ColourScale): Drawing {
  const bar = { left: FIGURE_WIDTH - BAR_WIDTH - 24, top: height + 6, width: BAR_WIDTH, height: 10 };
  const pixels = Uint32Array.from({ length: 2 * bar.width }, (_, i) =>
    divergingPixel((i + 0.5) / bar.width - 1),
  );
  const marks = colours.bar.ticks.map(({ at, text }) => ({ x: xPixel(bar, at), text }));
  const bottom = bar.top + bar.height;
  const parts = [
    image(bar, { width: pixels.length, height: 1, pixels }),
    frame(bar),
    ticks(marks.map(({ x }) => segment(x, bottom, x, bottom + 3))),
    ...marks.map(({ x, text }) => label(text, x, bottom + 13)),
    label(titleOf(colours.bar, 'state'), bar.left - 10, yPixel(bar, 0.5), 'end'),
  ];
  return { markup: markup + parts.join(''), height: bottom + 23 };
}
