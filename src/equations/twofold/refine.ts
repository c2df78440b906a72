import { RiccatiError } from '../../core/errors.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { residualBound } from '../boundary.js';
import { type Remainder, remainderAt } from '../equation.js';
import { correct, type LinearSolver, type Solve } from '../newton.js';
import { iteratesExactly } from '../precisions.js';
import { asGiven, type TwofoldForm } from './form.js';

export interface Refined {
  /** The size of the last corrections, relative to X in the given coordinates. */
  readonly error: number;
  /** The largest relative change that any step made, to X, to an entry of its diagonal or to K. */
  readonly moved: number;
  /** What is left at the final X. */
  readonly rest: Remainder;
}

/** A change that float64 would hardly show. */
const SETTLED = 8 * Number.EPSILON;

/** With rough corrections the error falls by a fixed factor a step, and with exact ones it is squared. */
const MOST_STEPS = { rough: 50, exact: 10 };

/** After this many steps in a row that halve neither the change nor the residual, no more will be gained. */
const MOST_SETBACKS = 3;

/**
 * Newton–Kleinman with X and its residual in double-double, which `solve.exact` must be. No rounding hides an error
 * from that residual, so each correction measures the error before it. The steps end when neither X, in both
 * coordinates, nor K changes in float64: where BᵀX cancels, K needs more digits of X than are returned.
 * X is overwritten.
 */
export function refine(
  solve: Solve,
  form: TwofoldForm,
  X: Tile,
  linearSolver: LinearSolver,
): Promise<Refined> {
  const { exact: w } = solve;
  const most = iteratesExactly(solve) ? MOST_STEPS.exact : MOST_STEPS.rough;
  return w.scope(async () => {
    let rest = await remainderAt(w, form.equation, X);
    let [error, moved, leastChange, leastSize, setbacks] = [0, 0, Infinity, Infinity, 0];
    for (let step = 0; step < most && setbacks < MOST_SETBACKS; step++) {
      if (rest.size === 0) return { error: 0, moved, rest };
      const before = rest;
      const { inX, inAll } = await w.scope(async () => {
        const { correction, finest } = await correct(solve, before, X, linearSolver);
        const after = await remainderAt(w, form.equation, X);
        const [dx, x, dk, k] = await w.norms(
          asGiven(w, form, correction),
          asGiven(w, form, X),
          w.sum([after.K, before.K.times(-1)]),
          after.K,
        );
        // The tiles of the first remainder take each later one, so that the steps hold no more memory.
        for (const key of ['A', 'Q'] as const) w.replace(before.equation[key], after.equation[key]);
        if (form.equation.discrete) w.replace(before.equation.R, after.equation.R);
        w.replace(before.K, after.K);
        rest = { ...after, equation: before.equation, K: before.K };
        const inX = dx / (x || dx || 1);
        return { inX, inAll: Math.max(inX, finest, dk / (k || dk || 1)) };
      });
      if (!Number.isFinite(inAll + rest.size))
        throw new RiccatiError('not-converged', 'refinement overflowed');
      setbacks = inAll < leastChange / 2 || rest.size < leastSize / 2 ? 0 : setbacks + 1;
      [leastChange, leastSize] = [Math.min(leastChange, inAll), Math.min(leastSize, rest.size)];
      [error, moved] = [setbacks > 0 ? Math.max(error, inX) : inX, Math.max(moved, inAll)];
      if (inAll <= SETTLED) break;
    }
    return { error, moved, rest };
  });
}

/** The relative error of X that can hide in the rounding of its residual, even in double-double. */
export function hiddenError(
  w: Workspace,
  form: TwofoldForm,
  X: Tile,
  rest: Remainder,
  linearSolver: LinearSolver,
): Promise<number> {
  return w.scope(async () => {
    if (rest.terms === 0) return 0;
    const rounding = await residualBound(w, form.equation, X, rest, false);
    const [hidden, x] = await w.norms(
      asGiven(w, form, (await linearSolver(rest.equation.A, rounding)).X),
      asGiven(w, form, X),
    );
    return hidden / x;
  });
}
