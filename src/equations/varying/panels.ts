// Cuts an interval into panels on which the coefficients are smooth, and finds the times at which they jump.
import { addScaled, maxAbs } from '../../core/matrix.js';
import { largestNorms, timeResolution } from './accuracy.js';
import { chebyshevNodes, interpolationWeights } from './chebyshev.js';
import type { Interval } from './points.js';
import type { VaryingSystem } from './system.js';

export interface Panel {
  readonly start: number;
  readonly end: number;
  /** A `jump` is as short as the times can tell, and has a discontinuity inside. */
  readonly kind: 'constant' | 'smooth' | 'jump';
  /** A bound on the norm of the Hamiltonian, once its two weights are scaled to one size. */
  readonly rate: number;
  /** Whether B varies. */
  readonly turning: boolean;
}

const NODES = chebyshevNodes(9);

/** Where in a panel the polynomial is tried, besides the spot checks. They are far from any simple fraction. */
const TRIALS = [0.4142, 0.8862];

/** The coefficients are spot-checked at this many times, or at fewer where they are large, so that a pulse is seen. */
const MOST_SPOTS = 2003;
const LEAST_SPOTS = 211;
const SPOT_ENTRIES = 1e7;

/** A misfit of this many tolerances, right beside a panel that fits, is put down to a jump or a corner. */
const ABRUPT = 1e3;

/**
 * Gives a function that finds a panel that ends at `end`: the one from `start`, or else a shorter one on which a
 * polynomial meets every entry of the coefficients to `tolerance` of its largest value.
 */
export function panelFinder(
  system: VaryingSystem,
  interval: Interval,
  tolerance: number,
): (start: number, end: number) => Panel {
  const { start: first, length } = interval;
  const varying = (['A', 'B', 'Q'] as const)
    .filter((name) => system[name](first) !== system[name](first + length))
    .map((name) => ({ name, largest: new Float64Array(system[name](first).data.length) }));
  const entries = system.A(first).data.length;
  const spacing = length / Math.max(LEAST_SPOTS, Math.min(MOST_SPOTS, SPOT_ENTRIES / entries));

  /** The misfit in tolerances, and 0 only for constants. From `checked` on, the spot checks have passed before. */
  const misfitOn = (start: number, end: number, checked: number): number => {
    let worst = 0;
    for (const { name, largest } of varying) {
      const values = NODES.map((x) => system[name](x === 1 ? end : start + x * (end - start)).data);
      for (const data of values)
        for (let i = 0; i < data.length; i++) largest[i] = Math.max(largest[i], Math.abs(data[i]));
      const rounding = 1e3 * Number.EPSILON * maxAbs(largest);
      const changes = values.map((data) => data.map((value, i) => value - values[0][i]));
      if (changes.some((change) => maxAbs(change) > 0)) worst = Math.max(worst, Number.MIN_VALUE);
      const weigh = (miss: Float64Array): void => {
        for (let i = 0; i < miss.length; i++)
          if (miss[i]) worst = Math.max(worst, Math.abs(miss[i]) / (tolerance * largest[i] + rounding));
      };
      const fits = (time: number): boolean => {
        const miss = system[name](time).data.map((value, i) => value - values[0][i]);
        interpolationWeights(NODES, (time - start) / (end - start)).forEach((weight, k) =>
          addScaled(miss, -weight, changes[k]),
        );
        weigh(miss);
        return worst <= 1;
      };
      // Within a few roundings of the times, the trials fall on the nodes.
      if (end - start < 8 * timeResolution(interval)) changes.forEach(weigh);
      else TRIALS.forEach((x) => fits(start + x * (end - start)));
      if (worst > 1) return worst;
      for (let i = Math.ceil((start - first) / spacing - 0.5); first + (i + 0.5) * spacing < checked; i++)
        if (!fits(first + (i + 0.5) * spacing)) return worst;
    }
    return worst;
  };

  const panel = (start: number, end: number, kind: Panel['kind']): Panel => {
    const [a, b, q] = largestNorms(system, [start, start + TRIALS[0] * (end - start), end]);
    const turning = kind === 'smooth' && varying.some(({ name }) => name === 'B');
    return { start, end, kind, turning, rate: a + b * Math.sqrt(q) };
  };

  return (start, end) => {
    let misfit = misfitOn(start, end, end);
    if (misfit <= 1) return panel(start, end, misfit === 0 ? 'constant' : 'smooth');
    let [bad, good, fit] = [start, end, 0];
    while (good === end || misfit > ABRUPT) {
      const middle = (bad + good) / 2;
      if (good - bad <= timeResolution(interval) / 8 || middle === bad || middle === good) break;
      const tried = misfitOn(middle, end, good);
      if (tried <= 1) [good, fit] = [middle, tried];
      else [bad, misfit] = [middle, tried];
    }
    if (end - good <= timeResolution(interval)) return panel(bad, end, 'jump');
    return panel(good, end, fit === 0 ? 'constant' : 'smooth');
  };
}
