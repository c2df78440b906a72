import { type Scale, titleOf } from './scale.js';
import { type Area, INK, label, rectangle, segment, stroke, textWidth, uprightLabel } from './svg.js';

export interface Axis {
  readonly scale: Scale;
  readonly label: string;
}

const TICK = 4;

/** The room that the ticks and the label of an x axis take below the area. */
export const BOTTOM_MARGIN = 41;

export function tickWidth({ ticks }: Scale): number {
  return Math.max(0, ...ticks.map(({ text }) => textWidth(text)));
}

/** The room that the ticks and the label of a y axis take left of the area. */
export function leftMargin(scale: Scale): number {
  return Math.ceil(tickWidth(scale)) + 29;
}

export function xPixel({ left, width }: Area, at: number): number {
  return left + at * width;
}

export function yPixel({ top, height }: Area, at: number): number {
  return top + (1 - at) * height;
}

export function frame(area: Area): string {
  return rectangle(area, { fill: 'none', stroke: INK, 'stroke-opacity': 0.55, 'stroke-width': 0.8 });
}

export function ticks(segments: string[]): string {
  return stroke(segments.join(''), { 'stroke-opacity': 0.55, 'stroke-width': 0.8 });
}

export function xAxis(area: Area, { scale, label: name }: Axis): string {
  const bottom = area.top + area.height;
  const places = scale.ticks.map(({ at }) => xPixel(area, at));
  return [
    ticks(places.map((x) => segment(x, bottom, x, bottom + TICK))),
    ...scale.ticks.map(({ text }, i) => label(text, places[i], bottom + 13)),
    label(titleOf(scale, name), xPixel(area, 0.5), bottom + 30),
  ].join('');
}

/** Without a label it has no title. */
export function yAxis(area: Area, { scale, label: name }: Axis): string {
  const { left } = area;
  const places = scale.ticks.map(({ at }) => yPixel(area, at));
  return [
    ticks(places.map((y) => segment(left - TICK, y, left, y))),
    ...scale.ticks.map(({ text }, i) => label(text, left - TICK - 3, places[i], 'end')),
    name &&
      uprightLabel(titleOf(scale, name), Math.max(10, left - leftMargin(scale) + 10), yPixel(area, 0.5)),
  ].join('');
}

export function grid(area: Area, x: Scale['ticks'], y: Scale['ticks']): string {
  const line = (x1: number, y1: number, x2: number, y2: number): string =>
    segment(xPixel(area, x1), yPixel(area, y1), xPixel(area, x2), yPixel(area, y2));
  const lines = [...x.map(({ at }) => line(at, 0, at, 1)), ...y.map(({ at }) => line(0, at, 1, at))];
  return stroke(lines.join(''), { 'stroke-opacity': 0.12, 'stroke-width': 0.8 });
}
