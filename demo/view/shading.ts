// From values to shades between −1 and 1.
import { formatNumber } from 'riccati-gpu/plots';

export interface Shading {
  /** The size that the scale is made for. Larger ones are compressed. */
  readonly usual: number;
  /** Of a colour bar, each `at` a share of its length. */
  readonly ticks: readonly { readonly at: number; readonly text: string }[];
  shade(value: number): number;
}

/** Runs that grow to no more than this many times the initial state's size share a linear scale. */
const LINEAR_GROWTH = 1.5;

/** On the compressed scale, this gives the initial state's size a little over half of the darkest shade. */
const SOFTNESS = 0.7;

export function largestMagnitude(values: Float64Array): number {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

function withTicks(usual: number, shade: Shading['shade'], sizes: number[]): Shading {
  const values = [0, ...sizes, ...sizes.map((size) => -size)];
  return {
    usual,
    shade,
    ticks: values.map((value) => ({ at: (1 + shade(value)) / 2, text: formatNumber(value, 2) })),
  };
}

export function linearShading(limit: number): Shading {
  return withTicks(limit || 1, (value) => value / (limit || 1), [limit || 1]);
}

/**
 * For all states of all runs, so that a value has one colour wherever and whenever it occurs. Where one grows to a
 * `peak` far above the `initial` size, a linear scale would leave the others blank. It is then linear only well below
 * that size, and is compressed more and more above, so that the peak just has the darkest shade.
 */
export function sharedShading(initial: number, peak: number): Shading {
  if (initial === 0 || peak <= LINEAR_GROWTH * initial) return linearShading(peak);
  const compressed = (size: number): number => 1 - SOFTNESS / (SOFTNESS + Math.asinh(size / initial));
  const darkest = compressed(peak);
  const halfway = initial * Math.sinh((SOFTNESS * darkest) / (2 - darkest));
  const shade = (value: number): number => (Math.sign(value) * compressed(Math.abs(value))) / darkest;
  return withTicks(initial, shade, [Number(halfway.toPrecision(1)), peak]);
}
