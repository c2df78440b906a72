// The gain of the sampled model, and the observer's gain, which is the gain of its dual.
import { isBreakdown, RiccatiError } from '../../core/errors.js';
import { identity, type Matrix, norm, scaled, transpose } from '../../core/matrix.js';
import { short } from '../../core/wording.js';
import type { Solve } from '../../equations/newton.js';
import { periodicDiscrete } from '../../equations/varying/discrete.js';
import { rateOf } from '../decay/transition.js';
import type { SampledModel } from './sampling.js';

/** What is asked of a controller. */
export interface Aims {
  /** μ̄, and the rate of the estimate's error. */
  readonly rate: number;
  readonly observerRate: number;
  /** A rate of the problem's own size, which is never 0. */
  readonly pace: number;
  readonly noise: number;
}

/** x⁺ = (A − BK − LC)x + Lz and u = −Kx, for each sample. */
export interface Gains {
  readonly K: readonly Matrix[];
  readonly L: readonly Matrix[];
  /** The decay rate of A − BK. */
  readonly feedbackRate: number;
  /** The size of each Riccati solution over that of its weight in a decay time. A huge one has a mode barely in reach. */
  readonly strain: { readonly inputs: number; readonly sensors: number };
}

const these = (count: number, noun: string): string =>
  count === 1 ? `this ${noun}` : `these ${count} ${noun}s`;

export function outOfReach({ model }: SampledModel, { rate }: Aims): RiccatiError {
  return new RiccatiError(
    'not-stabilizable',
    `${these(model.B.cols, 'actuator')} cannot stabilise the system at rate ${short(rate)}, since a slower mode is out of reach, or nearly so: add actuators, move them off the lines of symmetry, or lower riccati.rate`,
  );
}

export function outOfSight({ model }: SampledModel, { observerRate }: Aims): RiccatiError {
  return new RiccatiError(
    'not-detectable',
    `${these(model.C.rows, 'sensor')} cannot see, or can barely see, a mode that is slower than the rate ${short(observerRate)}: add sensors, move them off the lines of symmetry, or ask for a lower rate`,
  );
}

export async function solveGains(solve: Solve, sampled: SampledModel, aims: Aims): Promise<Gains> {
  const { model, whole, sampleTime: h } = sampled;
  const { rate, observerRate, pace, noise } = aims;
  const blaming = (blame: typeof outOfReach) => (error: unknown) =>
    Promise.reject(isBreakdown(error) ? blame(sampled, aims) : error);
  const always = (matrix: Matrix): Matrix[] => whole.map(() => matrix);
  // Both weights are those of a share of a decay time, so that the solutions have about the size 1.
  const [s, weight] = [Math.exp(rate * h), norm(model.Q.data) || 1];
  const primal = await periodicDiscrete(
    solve,
    {
      A: whole.map(({ A }) => scaled(A, s)),
      B: whole.map(({ B }) => scaled(B, s * Math.sqrt(weight))),
      Q: always(scaled(model.Q, (pace * h) / weight)),
      R: always(identity(model.B.cols, pace * h)),
    },
    { stage: 'Controller: gain' },
  ).catch(blaming(outOfReach));
  const [t, share] = [Math.exp(observerRate * h), (observerRate || pace) * h];
  const sight = share / Math.sqrt(noise);
  const dual = await periodicDiscrete(
    solve,
    {
      A: whole.map(({ A }) => scaled(transpose(A), t)).reverse(),
      B: always(scaled(transpose(model.C), t * sight)),
      Q: always(identity(model.Q.rows, share)),
      R: always(identity(model.C.rows, share)),
    },
    { stage: 'Controller: observer' },
  ).catch(blaming(outOfSight));
  const shifted = await rateOf(
    { matrix: primal.transition, logScale: 0 },
    h * whole.length,
    pace,
    solve.exact.task,
  );
  return {
    K: primal.K.map((K) => scaled(K, Math.sqrt(weight))),
    L: dual.K.map((K) => scaled(transpose(K), sight)).reverse(),
    feedbackRate: rate + shifted.rate,
    strain: { inputs: norm(primal.X0.data), sensors: norm(dual.X0.data) },
  };
}
