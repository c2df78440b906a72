// How good a solution in time is, measured in float64 on its samples.
import { RiccatiError } from '../../core/errors.js';
import { norm } from '../../core/matrix.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Sweep, TimeGrid, VaryingSystem } from './system.js';

/** The index of the interval of ascending `times` that holds `time`, and how far into it that lies, from 0 to 1. */
export function locateTime(times: ArrayLike<number>, time: number): { index: number; share: number } {
  let [index, end] = [0, times.length - 1];
  while (end - index > 1) {
    const middle = (index + end) >> 1;
    if (times[middle] <= time) index = middle;
    else end = middle;
  }
  return { index, share: Math.min(1, Math.max(0, (time - times[index]) / (times[end] - times[index]))) };
}

/** The shortest step whose ends are well apart as numbers. */
export function timeResolution({ start, length }: Pick<TimeGrid, 'start' | 'length'>): number {
  return 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(start + length));
}

/** A few times that are typical of the interval. They are far from any simple fraction of it. */
export function sampleTimes({ start, length }: Pick<TimeGrid, 'start' | 'length'>): number[] {
  return [0.0731, 0.2929, 0.5412, 0.6913, 0.9239].map((share) => start + share * length);
}

/** The largest norms of A, B and Q at these times. */
export function largestNorms(system: VaryingSystem, times: readonly number[]): number[] {
  return (['A', 'B', 'Q'] as const).map((name) =>
    Math.max(...times.map((time) => norm(system[name](time).data))),
  );
}

/** Rounding leaves no digit of X or of K. That says nothing on whether there is a solution. */
export class IllConditioned extends RiccatiError {
  constructor() {
    const cure = 'raise R, or bring the weights and the states nearer in size';
    super('not-converged', `the equation is too ill-conditioned for float64: ${cure}`);
  }
}

/**
 * The largest norm of ΔX/Δt + the mean of AᵀX + XA − XBBᵀX + Q at a step's ends, over the sum of the terms' norms.
 * The step across a jump of the coefficients, which is too short for a slope, is left out.
 */
export function trapezoidResidual(
  w: Workspace,
  system: VaryingSystem,
  { times, samples }: Sweep,
): Promise<number> {
  return w.scope(async () => {
    const n = samples[0].rows;
    const earlier = w.zeros(n, n);
    const shortest = 16 * timeResolution({ start: times[0], length: times[times.length - 1] - times[0] });
    let worst = 0;
    for (let j = 0; j < times.length; j++) {
      await w.scope(async () => {
        const [A, B, Q, X] = [system.A(times[j]), system.B(times[j]), system.Q(times[j]), samples[j]].map(
          (M) => w.upload(M),
        );
        const [XA, XB] = [w.product(X, A), w.product(X, B)];
        const quadratic = w.product(XB, XB.T);
        const left = w.sum([w.sum([XA, XA.T, Q]), quadratic.times(-1)]);
        if (j > 0 && times[j] - times[j - 1] > shortest) {
          const rate = 1 / (times[j] - times[j - 1]);
          const slope = w.sum([X.times(rate), w.upload(samples[j - 1]).times(-rate)]);
          const [miss, ...terms] = await w.norms(
            w.sum([slope, left.times(0.5), earlier.times(0.5)]),
            slope,
            XA,
            XA,
            quadratic,
            Q,
          );
          if (miss !== 0) worst = Math.max(worst, miss / terms.reduce((sum, term) => sum + term));
        }
        w.replace(earlier, left);
      });
    }
    return worst;
  });
}
