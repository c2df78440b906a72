// The colours of a run's states, which must show the state fade or grow. Where their sizes are alike, all times share
// one linear scale. Further apart that would leave most of them blank, and a logarithmic one would show only signs. So
// each state is then coloured in proportion, up to the shade that its largest size has on a logarithmic scale.
import { maxAbs } from '../core/matrix.js';
import type { Frame } from '../study/run.js';
import { extent } from './chart.js';
import { powerOfTen } from './format.js';
import { linearScale, type Scale } from './scale.js';

export interface ColourScale {
  /** The colour bar, from the darkest blue to the darkest red, and what it measures. */
  readonly bar: Scale;
  readonly name: string;
  readonly caption: string;
  /** For a state of this largest size: from a value to its shade, between −1 and 1. */
  shading(size: number): (value: number) => number;
}

/** The ratio of the largest state to the least up to which they share a linear scale. */
const LINEAR_RANGE = 20;

/** The shade of the least state on a logarithmic scale: enough to show its shape, and to keep a label clear of zero. */
const FAINTEST = 0.25;

/** The difference in shade that two labels of the bar need between them. */
const LABEL_ROOM = 0.33;

/** Shades that rise with the logarithm from `least` to `most`, and in proportion below. */
function logarithmic(least: number, most: number): { bar: Scale; shade(value: number): number } {
  const [low, high] = [least, most].map(Math.log10);
  const shade = (value: number): number =>
    Math.abs(value) <= least
      ? (FAINTEST * value) / least
      : Math.sign(value) * (FAINTEST + ((1 - FAINTEST) * (Math.log10(Math.abs(value)) - low)) / (high - low));
  const at = (value: number): number => (1 + shade(value)) / 2;
  const [lower, upper] = [Math.ceil(low + (high - low) / 10), Math.floor(high)];
  const named = shade(10 ** upper) - shade(10 ** lower) > LABEL_ROOM ? [lower, upper] : [upper];
  const ticks = named.flatMap((power) => [
    { at: at(-(10 ** power)), text: `−${powerOfTen(power)}` },
    { at: at(10 ** power), text: powerOfTen(power) },
  ]);
  return { bar: { ticks: [{ at: 0.5, text: '0' }, ...ticks], at }, shade };
}

export function colourScale(frames: readonly Frame[]): ColourScale {
  const [least, most] = extent([frames.map(({ values }) => maxAbs(values))], 0) ?? [1, 1];
  if (most <= LINEAR_RANGE * least) {
    const caption = 'All times share one colour scale.';
    return {
      bar: linearScale(-most, most, 6),
      name: 'state',
      caption,
      shading: () => (value) => value / most,
    };
  }
  const { bar, shade } = logarithmic(least, most);
  return {
    bar,
    name: 'max',
    caption:
      "The state changes by orders of magnitude, so the bar gives the colour of each time's largest size (max). Within a time, colours are in proportion to the state.",
    shading(size) {
      const darkest = shade(size);
      return (value) => (value / (size || 1)) * darkest;
    },
  };
}
