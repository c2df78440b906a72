import { RiccatiError } from '../core/errors.js';
import type { Tile } from '../dense/tile.js';
import { type Equation, type Remainder, remainderAt } from './equation.js';
import { KeptInverses } from './kept-inverses.js';
import { inFast, iteratesExactly, type Precisions } from './precisions.js';
import { type Iterate, stableLyapunov } from './stable-lyapunov.js';

/** How much work a solve took. */
export interface Iterations {
  /** Rounds of the doubling algorithm. */
  doubling: number;
  /** Newton–Kleinman steps, or for a Lyapunov equation the steps of refinement. */
  newton: number;
  /** Rounds of the sign iteration, or of Smith's squaring, in all of those steps. */
  lyapunov: number;
  /** Accepted stages of the homotopy. */
  homotopy: number;
}

export function noIterations(): Iterations {
  return { doubling: 0, newton: 0, lyapunov: 0, homotopy: 0 };
}

/** The state that the parts of one solve share. */
export interface Solve extends Precisions {
  readonly iterations: Iterations;
}

/** Solves a Lyapunov equation of the matrices A and Q, in `exact`. It may fill `kept`, and use it in the place of A. */
export type LinearSolver = (A: Tile, Q: Tile, kept?: KeptInverses) => Promise<Iterate>;

export interface NewtonOptions {
  /** The relative error in X to aim for. */
  readonly tolerance: number;
  /** By default the sign iteration or Smith's squaring, on the chosen backend. */
  readonly linearSolver?: LinearSolver;
  /** Inverses in `fast` to share with the solves of nearby equations. */
  readonly kept?: KeptInverses;
}

/** Where Newton's method ended. */
export interface NewtonEnd {
  /** The relative error that the iteration leaves, blind to the rounding in its residual. */
  readonly error: number;
  /** The error in X that a residual of norm 1 stands for. It is infinite where no step probed the equation. */
  readonly response: number;
  /** What is left at the final X. */
  readonly rest: Remainder;
}

const MOST_STEPS = 60;

/** Kept inverses are dropped once a step changes X by this share, or leaves this share of the residual. */
const STALE_CHANGE = 0.01;
const STALE_PROGRESS = 0.05;

/** The sign iteration or Smith's squaring, in `fast`. Both fail for an A that is not stable. */
export function iterativeSolver(precisions: Precisions, discrete: boolean, probed = false): LinearSolver {
  return (A, Q, kept) =>
    kept?.ready
      ? inFast(precisions, [Q], async (_, q) => kept.solve(q))
      : inFast(precisions, [A, Q], (w, a, q) => stableLyapunov(w, discrete, a, q, probed, kept));
}

/**
 * One Newton step, in place. `change` is its size relative to X as a whole, and `finest` to each entry of the
 * diagonal too, however small. `response` is its size for a residual of norm 1, or a random residual's if greater.
 */
export async function correct(
  { exact, iterations }: Solve,
  { equation: { A, Q }, size }: Remainder,
  X: Tile,
  linearSolver: LinearSolver,
): Promise<{ correction: Tile; change: number; finest: number; response: number }> {
  // A right side of norm 1 stays within the range of float32.
  const unit = await linearSolver(A, exact.sum([Q.times(1 / size)]));
  const correction = exact.sum([unit.X.times(size)]);
  exact.replace(X, exact.sum([X, correction]));
  const [delta, x] = await exact.norms(unit.X, X);
  const change = (size * delta) / (x || size * delta);
  const { data } = await exact.read(exact.join(correction.diagonal, X.diagonal));
  let finest = change;
  for (let p = 0; p < data.length; p += 2) {
    finest = Math.max(finest, Math.abs(data[p]) / (Math.abs(data[p + 1]) + Number.EPSILON * x || 1));
  }
  iterations.newton++;
  iterations.lyapunov += unit.rounds;
  return { correction, change, finest, response: Math.max(delta, unit.decayTime ?? Infinity) };
}

/**
 * Newton–Kleinman as a correction: with R(X) the equation's left side, solve (A − BK)ᵀΔ + Δ(A − BK) + R(X) = 0,
 * or its discrete form, and add Δ to X. R is computed in float64 and Δ on the chosen backend, so that X reaches
 * float64 accuracy on both. X must be stabilising, and is overwritten.
 */
export function newtonSteps(
  solve: Solve,
  equation: Equation,
  X: Tile,
  options: NewtonOptions,
): Promise<NewtonEnd> {
  const { fast } = solve;
  if (iteratesExactly(solve) || options.kept) return iterate(solve, equation, X, options);
  // In float32 a step gains a few digits at best, and as many with the inverses of the step before.
  return fast.scope(() => iterate(solve, equation, X, { ...options, kept: new KeptInverses(fast, X.rows) }));
}

async function iterate(
  solve: Solve,
  equation: Equation,
  X: Tile,
  { tolerance, linearSolver = iterativeSolver(solve, equation.discrete), kept }: NewtonOptions,
): Promise<NewtonEnd> {
  const { exact } = solve;
  let [change, finest, earlierFinest, earlierSize, setbacks] = [Infinity, Infinity, Infinity, 0, 0];
  let [response, reused] = [Infinity, false];
  for (let step = 0; ; step++) {
    const end = await exact.scope(async () => {
      const rest = await remainderAt(exact, equation, X);
      const { size, backwardError } = rest;
      const ended = (error: number): NewtonEnd => ({ error, response, rest });
      if (!Number.isFinite(size)) throw new RiccatiError('not-converged', "Newton's method overflowed");
      if (size === 0) return ended(0);
      const progress = size / earlierSize;
      // A small step in float64 is exact to many digits, even if the residual is at its floor and cannot show it.
      const expected =
        finest *
        Math.min(progress, iteratesExactly(solve) && !kept ? Math.max(1e-6, 100 * finest) : Infinity);
      if (expected <= tolerance) return ended(expected);
      // Slow progress with old inverses is their fault, unless the residual is at its floor.
      const stale = reused && progress > STALE_PROGRESS && (backwardError > 1e-15 || finest > 1e-10);
      if (!stale && progress > 0.5 && finest > 0.5 * earlierFinest && backwardError < 1e-12)
        return ended(change);
      if (!stale && step > 1 && progress > 0.9 && ++setbacks > (iteratesExactly(solve) ? 8 : 2))
        return ended(change);
      if (step === MOST_STEPS) return ended(change);

      if (stale || (step > 0 && change > STALE_CHANGE)) kept?.forget();
      reused = kept?.ready ?? false;
      const made = await correct(solve, rest, X, (A, Q) => linearSolver(A, Q, kept));
      [earlierFinest, earlierSize] = [finest, size];
      ({ change, finest, response } = made);
      return undefined;
    });
    if (end) return end;
  }
}

/** The same, for a caller that needs only the estimate of X's relative error. */
export function newtonKleinman(
  solve: Solve,
  equation: Equation,
  X: Tile,
  options: NewtonOptions,
): Promise<number> {
  return solve.exact.scope(async () => (await newtonSteps(solve, equation, X, options)).error);
}
