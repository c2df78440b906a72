import { isBreakdown, RiccatiError } from '../core/errors.js';
import type { Tile } from '../dense/tile.js';
import type { Equation } from './equation.js';
import { newtonKleinman, type Solve } from './newton.js';
import { iteratesExactly } from './precisions.js';

const STAGE_TOLERANCE = 1e-6;
const MOST_ATTEMPTS = 400;

/** In float32, a path that takes more Newton steps than this is better left to float64. */
const MOST_STEPS_IN_FLOAT32 = 400;

/**
 * Algorithm 1 of Rodrigues (2022): follows the solution of `equationAt(s)` from s = 0, where X must be stabilising,
 * to s = 1, each solution starting Newton–Kleinman for the next. No fixed step is safe where an eigenvalue crosses
 * the axis, so the step is halved on failure and doubled on success. X is overwritten.
 */
export async function followHomotopy(
  solve: Solve,
  equationAt: (s: number) => Equation,
  X: Tile,
): Promise<void> {
  const { exact } = solve;
  const advanceTo = (s: number): Promise<void> =>
    exact.scope(async () => {
      const trial = exact.sum([X]);
      const error = await newtonKleinman(solve, equationAt(s), trial, { tolerance: STAGE_TOLERANCE });
      if (!(error < 0.01))
        throw new RiccatiError('not-converged', 'a stage of the homotopy did not converge');
      exact.replace(X, trial);
      solve.iterations.homotopy++;
      exact.task.progress('Homotopy', s);
    });

  await advanceTo(0);
  let [s, step] = [0, 0.5];
  for (let attempt = 0; s < 1; attempt++) {
    const next = Math.min(1, s + step);
    const tired = !iteratesExactly(solve) && solve.iterations.newton > MOST_STEPS_IN_FLOAT32;
    if (attempt === MOST_ATTEMPTS || step < 1e-13 || tired)
      throw new RiccatiError('not-converged', 'the homotopy stalled');
    try {
      await advanceTo(next);
      [s, step] = [next, 2 * step];
    } catch (error) {
      if (!isBreakdown(error)) throw error;
      step = (next - s) / 2;
    }
  }
}
