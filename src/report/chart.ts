import { BOTTOM_MARGIN, frame, grid, leftMargin, tickWidth, xAxis, xPixel, yAxis, yPixel } from './axes.js';
import { legend } from './legend.js';
import type { Attributes } from './markup.js';
import { polyline } from './polyline.js';
import { linearScale, logScale, paddedScale, type Scale } from './scale.js';
import { type Area, LINE_HEIGHT, stroke, svgRoot } from './svg.js';

/** One line of a chart. It breaks where a value is not finite, or not positive on a log axis. */
export interface Series {
  /** Its entry in the legend, if it is to have one. */
  readonly label?: string;
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly colour: string;
  readonly dashed?: boolean;
}

/** What `lineChart` draws. Sizes are in pixels, and include the legend and the axes. */
export interface ChartSpec {
  readonly width: number;
  readonly height: number;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Whether the y axis is logarithmic. */
  readonly log?: boolean;
  /** The accessible name. It is not drawn. */
  readonly title?: string;
  readonly series: readonly Series[];
}

/** A chart laid out, for those who draw more on it. */
interface Layout {
  readonly area: Area;
  readonly x: Scale;
  readonly y: Scale;
  readonly markup: string;
}

/** Charts with ticks no wider than usual share this margin, so that those above each other line up. */
const LEAST_LEFT = 56;

/** The least and the greatest finite value above `floor`. */
export function extent(lists: readonly ArrayLike<number>[], floor = -Infinity): [number, number] | undefined {
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      const value = list[i];
      if (!(value > floor && value < Infinity)) continue;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
  }
  return low <= high ? [low, high] : undefined;
}

function lineStyle({ colour, dashed }: Series): Attributes {
  return {
    stroke: colour,
    'stroke-width': dashed ? 1.2 : 1.6,
    'stroke-linejoin': 'round',
    'stroke-dasharray': dashed ? '5 3' : undefined,
  };
}

function yScale({ series, log }: ChartSpec, height: number): Scale {
  const lists = series.map(({ y }) => y);
  return log
    ? logScale(...(extent(lists, 0) ?? [1, 10]), height / 22)
    : paddedScale(...(extent(lists) ?? [0, 1]), height / 26);
}

/** Where x `counts` steps, it has ticks at whole numbers only. */
export function layOutChart(spec: ChartSpec, counts = false): Layout {
  const { width, height, series } = spec;
  const mostRows = Math.max(2, Math.floor((0.4 * height) / LINE_HEIGHT));
  const entries = series.map((line) => ({ label: line.label, style: lineStyle(line) }));
  const key = legend(entries, { left: LEAST_LEFT, width: width - LEAST_LEFT - 4, mostRows });
  const top = key.height + 9;
  const tall = Math.max(1, height - top - BOTTOM_MARGIN);
  const y = yScale(spec, tall);
  const left = Math.max(LEAST_LEFT, leftMargin(y));
  const [first, last] = extent(series.map(({ x }) => x)) ?? [0, 1];
  const spacing = Math.max(44, tickWidth(linearScale(first, last, 8)) + 16);
  const x = linearScale(first, last, (width - left) / spacing, { leastStep: counts ? 1 : 0 });
  const right = Math.max(12, Math.ceil(tickWidth(x) / 2));
  const area = { left, top, width: Math.max(1, width - left - right), height: tall };
  const lines = series.map((line) =>
    stroke(
      polyline(Math.min(line.x.length, line.y.length), (i) => [
        xPixel(area, x.at(line.x[i])),
        yPixel(area, y.at(line.y[i])),
      ]),
      lineStyle(line),
    ),
  );
  const markup = [
    grid(area, x.ticks, y.ticks),
    frame(area),
    xAxis(area, { scale: x, label: spec.xLabel }),
    yAxis(area, { scale: y, label: spec.yLabel }),
    ...lines,
    key.markup,
  ].join('');
  return { area, x, y, markup };
}

/**
 * A chart of lines, as SVG text. The x axis runs from the least x at the left of `area` to the greatest at its
 * right. Text and axes take the page's `currentColor`, all text is escaped, and long series are thinned without
 * losing their peaks.
 */
export function lineChart(spec: ChartSpec): { svg: string; area: Area } {
  const { area, markup } = layOutChart(spec);
  const title = spec.title ?? `${spec.yLabel} against ${spec.xLabel}`;
  return { svg: svgRoot(spec.width, spec.height, title, markup), area };
}
