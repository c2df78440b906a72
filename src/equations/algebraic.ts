// The dense algebraic solvers as users get them: float64 first, and double-double where that falls short.
import { hasCode, isBreakdown, RiccatiError } from '../core/errors.js';
import { singular, solveStandardLyapunov } from './lyapunov.js';
import type { Solve } from './newton.js';
import { iteratesExactly } from './precisions.js';
import {
  type AlgebraicSolution,
  checkedForm,
  HOMOTOPY_FAILED,
  illConditioned,
  inGivenForm,
  LARGEST_SCHUR_ORDER,
  type Method,
  noticeDigits,
  stabilise,
} from './riccati.js';
import type { GivenEquation } from './twofold/form.js';
import { solveTwofold } from './twofold/solve.js';

/** An equation is left as float64 solved it if the estimate of its error is below this, times its order. */
const ERROR_PER_UNKNOWN = 100 * Number.EPSILON;

/** From this relative size, a loss of digits gets a notice. */
const NOTABLE = 1e-8;

/** Past this order double-double takes gigabytes and many minutes, which only a notable loss is worth. */
const LARGE_ORDER = 2000;

function noticeAccuracy(solve: Solve, solution: AlgebraicSolution): AlgebraicSolution {
  const { errorEstimate, residual, sensitivity = 0, K } = solution;
  const { task } = solve.exact;
  noticeDigits(solve, errorEstimate);
  if (sensitivity > Math.max(NOTABLE, errorEstimate)) {
    task.notice(
      `The equation is ill-conditioned: X solves it as given, but the last bit of its entries can change X by ${sensitivity.toExponential(0)} of itself.`,
    );
  }
  if (residual > Math.max(NOTABLE, errorEstimate)) {
    const advice = K.rows > 0 ? ' Use K as it is given, and do not form it from X.' : '';
    task.notice(`Rounding X to float64 alone leaves a residual of ${residual.toExponential(0)}.${advice}`);
  }
  return solution;
}

/**
 * The solution of a Lyapunov equation, which has no columns in B, or the stabilising one of a Riccati equation. In
 * float64 a residual is blind below its own rounding, and E⁻¹ rounds the equation itself. So unless the equation is
 * well-conditioned, X is refined against the given numbers in double-double.
 */
export function solveAlgebraic(
  solve: Solve,
  given: GivenEquation,
  method: Method,
): Promise<AlgebraicSolution> {
  const { exact: w } = solve;
  const n = given.A.rows;
  return w.scope(async () => {
    const form = await checkedForm(w, given);
    const attempt =
      given.B.cols > 0 ? stabilise(solve, form, method) : solveStandardLyapunov(solve, form.equation);
    const found = await attempt.catch((error: unknown) => {
      const isFinal =
        n > LARGEST_SCHUR_ORDER && hasCode(error, 'not-stabilizable', 'no-stabilizing-solution');
      if (!iteratesExactly(solve) || isFinal || !isBreakdown(error)) throw error;
      return error as RiccatiError;
    });
    if (found instanceof RiccatiError) {
      const rescued = await solveTwofold(solve, given, form.scales, found);
      if (!rescued) throw found;
      if (method === 'newton' && given.B.cols > 0) w.task.notice(HOMOTOPY_FAILED);
      return noticeAccuracy(solve, rescued);
    }
    const plain = await inGivenForm(w, given, form, found);
    const enough = n > LARGE_ORDER ? NOTABLE : n * ERROR_PER_UNKNOWN;
    if (plain.errorEstimate < enough) return noticeAccuracy(solve, plain);
    const refined = await solveTwofold(solve, given, form.scales, found);
    if (!refined) throw given.B.cols > 0 ? illConditioned() : singular(given.discrete);
    return noticeAccuracy(solve, refined);
  });
}
