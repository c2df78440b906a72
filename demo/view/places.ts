// From the domain's coordinates to places in a picture, and to text.
import type { Box } from 'riccati-gpu';
import { formatNumber } from 'riccati-gpu/plots';
import { clamp, type Point, sidesOf } from '../model/geometry.js';
import { percent } from './dom.js';

/** A point as shares of the picture's width and height, from its top left corner. A line runs across the middle. */
export function toShares([x, y]: Point, bounds: Box): number[] {
  const [width, height] = sidesOf(bounds);
  return [(x - bounds.from[0]) / width, y === undefined ? 0.5 : (bounds.to[1] - y) / height];
}

/** What lies outside the picture stays at its edge, within reach. On a line, the style sheet gives the height. */
export function placeBox({ style }: HTMLElement, { from, to }: Box, bounds: Box): void {
  const [[left, bottom], [right, top]] = [from, to].map((corner) =>
    toShares(corner, bounds).map((share) => clamp(share, 0, 1)),
  );
  [style.left, style.right] = [left, 1 - right].map(percent);
  [style.top, style.bottom] = from.length === 1 ? ['', ''] : [top, 1 - bottom].map(percent);
}

/** With digits enough to tell places apart, however far the domain is from the origin. */
export function coordinate(x: number, bounds: Box, axis: number): string {
  const side = sidesOf(bounds)[axis] || 1;
  if (Math.abs(x) < 1e-9 * side) return '0';
  return formatNumber(x, 3 + Math.max(0, Math.round(Math.log10(Math.abs(x) / side))));
}
