// The colours of a run's states. A value has one colour at all times, so that a state that falls looks paler. Where
// the sizes are far apart a linear scale would leave most times blank, so the scale turns logarithmic for large values.
// A state that would be blank even so is magnified to a pale tint, which shows the shape of the slowest mode.
import { maxAbs } from '../core/matrix.js';
import type { Frame } from '../study/run.js';
import { extent } from './chart.js';
import { formatNumber } from './format.js';
import { linearScale, type Scale } from './scale.js';
import { textWidth } from './svg.js';

export interface ColourScale {
  /** The colour bar, from the darkest blue to the darkest red. */
  readonly bar: Scale;
  readonly caption: string;
  /** For a state of this largest size: from a value to its shade, between −1 and 1. */
  shading(size: number): (value: number) => number;
}

/** The width of the colour bar in pixels. */
export const BAR_WIDTH = 240;

/** The ratio of the largest state to the least up to which the scale is linear. */
const LINEAR_RANGE = 20;

/** States paler than the first shade are magnified, the least of them to the second. */
const PALE = 0.2;
const PALEST = 0.1;

/** Round values from `most` down, on both sides of zero, as many as have room for their labels. */
function roundTicks(most: number, at: (value: number) => number): Scale['ticks'] {
  const textOf = (value: number): string => formatNumber(value, 1).replace(/\b1×/, '');
  const areApart = (a: number, b: number): boolean =>
    (at(a) - at(b)) * BAR_WIDTH >= (textWidth(textOf(-a)) + textWidth(textOf(-b))) / 2 + 12;
  const values: number[] = [];
  for (let power = Math.floor(Math.log10(most)); at(10 ** (power + 1)) > 0.55; power--) {
    const isCrowded = (at(10 ** power) - at(10 ** (power - 1))) * BAR_WIDTH < 25 && areApart(10 ** power, 0);
    for (const value of (isCrowded ? [1] : [5, 2, 1]).map((factor) => factor * 10 ** power))
      if (value <= most && areApart(value, 0) && values.every((above) => areApart(above, value)))
        values.push(value);
  }
  return [0, ...values.flatMap((value) => [-value, value])].map((value) => ({
    at: at(value),
    text: textOf(value),
  }));
}

/** Shades by asinh: linear below the `knee`, and logarithmic from there to `most`. */
function bent(least: number, knee: number, most: number): ColourScale {
  const stretched = (size: number): number =>
    size / knee < Infinity ? Math.asinh(size / knee) : Math.LN2 + Math.log(size) - Math.log(knee);
  const top = stretched(most);
  const shade = (value: number): number => (Math.sign(value) * stretched(Math.abs(value))) / top;
  const sizeAt = (darkest: number): number => knee * Math.sinh(darkest * top);
  const at = (value: number): number => (1 + shade(value)) / 2;
  const faint = sizeAt(PALE);
  const magnified = ` A state below ${formatNumber(faint, 2)} everywhere is magnified to a pale tint, to show its shape.`;
  return {
    bar: { ticks: roundTicks(most, at), at },
    caption: `All times share one colour scale, which is logarithmic for large values.${least < faint ? magnified : ''}`,
    shading(size) {
      if (size >= faint || size < least) return shade;
      const rank = (Math.log(size) - Math.log(least)) / (Math.log(faint) - Math.log(least));
      const shown = Math.max(size, sizeAt(PALEST + (PALE - PALEST) * rank));
      return (value) => shade((value / size) * shown);
    },
  };
}

export function colourScale(frames: readonly Frame[]): ColourScale {
  const sizes = frames.map(({ values }) => maxAbs(values));
  const [least, most] = extent([sizes], 0) ?? [1, 1];
  if (most > LINEAR_RANGE * least) return bent(least, sizes.find((size) => size > 0)! / LINEAR_RANGE, most);
  return {
    bar: linearScale(-most, most, 6),
    caption: 'All times share one colour scale.',
    shading: () => (value) => value / most,
  };
}
