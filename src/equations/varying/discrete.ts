// The Riccati equation of xⱼ₊₁ = Aⱼxⱼ + Bⱼuⱼ, over a horizon or a period:
//
//     Kⱼ = (Rⱼ + BⱼᵀXⱼ₊₁Bⱼ)⁻¹BⱼᵀXⱼ₊₁Aⱼ,    Xⱼ = Qⱼ + KⱼᵀRⱼKⱼ + (Aⱼ − BⱼKⱼ)ᵀXⱼ₊₁(Aⱼ − BⱼKⱼ)
//
// Nothing inverts an Aⱼ or an Rⱼ, and in this form rounding cannot make X indefinite.
import { RiccatiError } from '../../core/errors.js';
import { identity, type Matrix, norm } from '../../core/matrix.js';
import { invert, isPositiveDefinite } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Solve } from '../newton.js';
import { iteratesExactly } from '../precisions.js';
import { checkStable, type ClosedLoop, closePeriod, diagnosed, relativeDistance } from './closing.js';
import { resident } from './system.js';

/** One matrix for each step. An object that repeats from one step to the next is uploaded once. */
export interface DiscreteSystem {
  readonly A: readonly Matrix[];
  readonly B: readonly Matrix[];
  readonly Q: readonly Matrix[];
  readonly R: readonly Matrix[];
}

export interface DiscreteOptions {
  /** Whether to give X too. */
  readonly keepX?: boolean;
  readonly stage?: string;
}

export interface DiscreteSweep {
  /** For uⱼ = −Kⱼxⱼ: one for each step. */
  readonly K: Matrix[];
  /** Before each step, and after the last. */
  readonly X?: Matrix[];
}

export interface PeriodicDiscrete extends DiscreteSweep {
  /** X at the ends of the period. */
  readonly X0: Matrix;
  /** The closed loop's transition over the period, from step 0. */
  readonly transition: Matrix;
  /** ‖X at the start − X at the end‖ / ‖X‖ in the sweep that gave the gains. */
  readonly gap: number;
  /** The relative error of X at the ends of that sweep. */
  readonly error: number;
  /** The relative change in each round of doubling. */
  readonly history: number[];
  readonly sweeps: number;
}

const AIM = 1e-12;

/** `unbounded` is the last step at which R + BᵀXB is not positive definite, so that the cost has no minimum. */
type Swept = DiscreteSweep & { readonly first: Matrix; readonly last: Matrix; readonly unbounded?: number };

/** Takes X from after the last step to before the first, in place. */
function sweepBack(
  w: Workspace,
  system: DiscreteSystem,
  X: Tile,
  { keepX, stage = 'Discrete Riccati equation' }: DiscreteOptions,
  loop?: ClosedLoop,
): Promise<Swept> {
  const steps = system.A.length;
  return w.scope(async () => {
    const [dynamics, weight] = [system.A, system.Q].map((list) => resident(w, list[steps - 1]));
    const last = await w.read(X);
    const [gains, samples]: Matrix[][] = [[], [last]];
    let unbounded: number | undefined;
    for (let j = steps - 1; j >= 0; j--) {
      await w.scope(async () => {
        const [A, B, R] = [dynamics(system.A[j]), w.upload(system.B[j]), w.upload(system.R[j])];
        const BtX = w.product(B.T, X);
        const price = w.addSymmetricProduct(w.sum([R]), BtX, B);
        const { inverse } = invert(w, price);
        const K = w.product(inverse, w.product(BtX, A));
        const closed = w.addProduct(w.sum([A]), B, K, -1);
        const next = w.addProduct(w.sum([weight(system.Q[j])]), K.T, w.product(R, K));
        w.replace(X, w.addSymmetricProduct(next, closed.T, w.product(X, closed)));
        if (loop) {
          const reach = w.product(loop.A, B);
          w.addSymmetricProduct(loop.G, w.product(reach, inverse), reach.T);
          w.replace(loop.A, w.product(loop.A, closed));
        }
        gains.push(await w.read(K));
        if (keepX) samples.push(await w.read(X));
        if (!(await isPositiveDefinite(w, price))) unbounded ??= j;
      });
      w.task.progress(stage, 1 - j / steps);
    }
    return {
      K: gains.reverse(),
      X: keepX ? samples.reverse() : undefined,
      first: await w.read(X),
      last,
      unbounded,
    };
  });
}

/** The recursion from `terminal` after the last step. */
export async function discreteOverHorizon(
  w: Workspace,
  system: DiscreteSystem,
  terminal: Matrix,
  options: DiscreteOptions = {},
): Promise<DiscreteSweep> {
  const { K, X, first, unbounded } = await w.scope(() => sweepBack(w, system, w.upload(terminal), options));
  const overflows = !Number.isFinite(norm(first.data));
  if (
    unbounded !== undefined &&
    (!overflows || K.slice(unbounded).every(({ data }) => Number.isFinite(norm(data))))
  ) {
    throw new RiccatiError(
      'not-converged',
      `R + BᵀXB is not positive definite at step ${unbounded + 1} of ${K.length}, so the cost has no minimum: ` +
        'make R positive definite, and Q and terminal semidefinite',
    );
  }
  if (overflows) throw new RiccatiError('not-converged', 'the solution overflows: shorten the horizon');
  return { K, X };
}

/** About the size of the solution. */
function sizeOfSolution(system: DiscreteSystem): number {
  const [b, q, r] = [system.B, system.Q, system.R].map((list) =>
    [...new Set(list)].reduce((largest, { data }) => Math.max(largest, norm(data)), 0),
  );
  const price = r / b / b;
  return (price < Infinity ? q + Math.sqrt(q) * Math.sqrt(price) || price : q) || 1;
}

async function verifiedPeriodic(
  solve: Solve,
  system: DiscreteSystem,
  options: DiscreteOptions,
): Promise<PeriodicDiscrete> {
  const { fast, exact: w, iterations } = solve;
  const n = system.A[0].rows;
  const plain = identity(n, sizeOfSolution(system) / Math.sqrt(n));
  const rough = iteratesExactly(solve)
    ? undefined
    : await closePeriod(fast, (X, loop) => sweepBack(fast, system, X, { stage: options.stage }, loop), {
        guess: plain,
        aim: Infinity,
      });
  const { kept, X, change, transition, ...closing } = await closePeriod(
    w,
    (start, loop) => sweepBack(w, system, start, options, loop),
    { guess: rough?.X ?? plain, aim: AIM },
  );
  if (kept.unbounded !== undefined) throw new RiccatiError('not-converged', 'the cost has no minimum');
  await checkStable(w, transition);
  const history = [...(rough?.history ?? []), ...closing.history];
  iterations.doubling += history.length;
  const [gap, sweeps] = [relativeDistance(kept.last, kept.first), closing.sweeps + (rough?.sweeps ?? 0)];
  return { K: kept.K, X: kept.X, X0: X, transition, gap, error: change, history, sweeps };
}

/**
 * The stabilising periodic solution; for one step, that of the algebraic equation. The chosen backend finds it, and
 * float64 finishes it and checks its periodicity and its closed loop. A sweep costs 5n³ operations a step, and two or
 * three are usual. In float64 a failure is `not-stabilizable` or `no-stabilizing-solution`; in float32 it is a
 * breakdown that `onBackend` answers on the CPU.
 */
export function periodicDiscrete(
  solve: Solve,
  system: DiscreteSystem,
  options: DiscreteOptions = {},
): Promise<PeriodicDiscrete> {
  return diagnosed(solve, verifiedPeriodic(solve, system, options), () => {
    const Q = identity(system.A[0].rows);
    const b = system.B.reduce((largest, { data }) => Math.max(largest, norm(data)), 0);
    const R = system.B.map(({ cols }) => identity(cols, b * b || 1));
    return verifiedPeriodic(solve, { ...system, Q: system.Q.map(() => Q), R }, { stage: options.stage });
  });
}
