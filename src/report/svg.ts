import { splitExponents } from './format.js';
import { type Attributes, element, escape, rounded, textElement } from './markup.js';

/** A rectangle in pixels, from the top left corner of a plot. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

export const FONT_SIZE = 12;
export const LINE_HEIGHT = 17;

/** The colour of text and axes: that of the page around the plot. */
export const INK = 'currentColor';

/** The widths of signs, in ems, in the widest fonts that stand in for Helvetica. Any other sign takes 0.64. */
const WIDTHS: readonly [RegExp, number][] = [
  [/\p{M}/u, 0],
  [/[ .,:;()ijlrtf]/, 0.38],
  [/[⁰¹²³⁴-⁹]/, 0.48],
  [/[A-Zmw×−=]/, 0.82],
];

/** An estimate, a little generous, since there is no font to measure. */
export function textWidth(text: string): number {
  const widthOf = (sign: string): number => WIDTHS.find(([signs]) => signs.test(sign))?.[1] ?? 0.64;
  return FONT_SIZE * [...text].reduce((sum, sign) => sum + widthOf(sign), 0);
}

/** The text, cut short with an ellipsis if it is wider than `width`. */
export function shortened(text: string, width: number): string {
  if (textWidth(text) <= width) return text;
  let kept = '';
  for (const sign of text) {
    if (textWidth(`${kept}${sign}…`) > width) break;
    kept += sign;
  }
  return `${kept}…`;
}

/** Few fonts have all the superscript digits, so exponents are set in ordinary ones, raised. */
function withExponents(text: string): string[] {
  return splitExponents(text).map((part, i) => {
    if (i % 2 === 1) return textElement('tspan', part, { dy: -4.5, 'font-size': 0.75 * FONT_SIZE });
    return i > 0 && part ? textElement('tspan', part, { dy: 4.5 }) : escape(part);
  });
}

/** Text whose middle is at the height y. Not every editor knows `dominant-baseline`, so the shift is made here. */
export function label(
  text: string,
  x: number,
  y: number,
  anchor: 'start' | 'middle' | 'end' = 'middle',
  more: Attributes = {},
): string {
  const attributes = { x, y: y + 0.35 * FONT_SIZE, 'text-anchor': anchor, fill: INK, ...more };
  return element('text', attributes, ...withExponents(text));
}

/** Text that reads upwards, with its middle at (x, y). */
export function uprightLabel(text: string, x: number, y: number): string {
  return label(text, x, y, 'middle', { transform: `rotate(-90 ${rounded(x)} ${rounded(y)})` });
}

export function segment(x1: number, y1: number, x2: number, y2: number): string {
  return `M${rounded(x1)} ${rounded(y1)}L${rounded(x2)} ${rounded(y2)}`;
}

export function stroke(d: string, more: Attributes = {}): string {
  return d && element('path', { d, fill: 'none', stroke: INK, ...more });
}

export function rectangle({ left, top, width, height }: Area, more: Attributes): string {
  return element('rect', { x: left, y: top, width, height, ...more });
}

/** A whole plot. `title` is its accessible name. */
export function svgRoot(width: number, height: number, title: string, ...children: string[]): string {
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    'xmlns:xlink': 'http://www.w3.org/1999/xlink',
    width,
    height,
    viewBox: `0 0 ${rounded(width)} ${rounded(height)}`,
    role: 'img',
    'aria-label': title,
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': FONT_SIZE,
  };
  return element('svg', attributes, ...children);
}

/** A plot as a file for a paper: dark on white, whatever shows it. */
export function onPaper(svg: string, title: string): string {
  const paper =
    textElement('title', title) + element('rect', { width: '100%', height: '100%', fill: '#fff' });
  // Quotes and angle brackets in text are escaped, so both patterns match markup only.
  const inked = svg.replaceAll(`="${INK}"`, '="#000"').replace('>', () => `>${paper}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${inked}\n`;
}
