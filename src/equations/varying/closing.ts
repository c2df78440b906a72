// From any sweep over a period to the periodic solution, and the reason where there is none.
import { isBreakdown, RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { addScaled, type Matrix, norm, zeros } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { fixedPoint } from '../doubling.js';
import type { Solve } from '../newton.js';
import { iteratesExactly } from '../precisions.js';
import { isStable } from '../stability.js';
import { IllConditioned } from './accuracy.js';

/** The closed loop over the steps that a sweep has taken: its transition, and its Gramian. */
export interface ClosedLoop {
  readonly A: Tile;
  readonly G: Tile;
}

export interface Closed<Kept> {
  /** What the last sweep gave. */
  readonly kept: Kept;
  /** The periodic solution at the period's ends: the last sweep's start, corrected. */
  readonly X: Matrix;
  /** The relative size of that correction. */
  readonly change: number;
  readonly transition: Matrix;
  /** The relative change in each round of doubling. */
  readonly history: number[];
  readonly sweeps: number;
}

const MOST_SWEEPS = 8;

/** Where the corrections stay above this, the solution has no digit to trust. */
const LARGEST_CHANGE = 1e-3;

/** ‖X − truth‖ / ‖truth‖ */
export function relativeDistance(X: Matrix, truth: Matrix): number {
  const difference = X.data.slice();
  addScaled(difference, -1, truth.data);
  const distance = norm(difference);
  return distance === 0 ? 0 : distance / norm(truth.data);
}

/**
 * `sweep` takes X over the period in place, and composes the closed loop. That gives the period's map for the
 * difference from X, whose fixed point corrects X. This repeats until the correction is below `aim`, or is rounding.
 * A positive definite `guess` keeps doubling sound where Q misses an unstable mode.
 */
export async function closePeriod<Kept>(
  w: Workspace,
  sweep: (X: Tile, loop: ClosedLoop) => Promise<Kept>,
  {
    guess,
    aim,
    distance = relativeDistance,
  }: { guess: Matrix; aim: number; distance?: typeof relativeDistance },
): Promise<Closed<Kept>> {
  const n = guess.rows;
  const history: number[] = [];
  for (let sweeps = 1, earlier = Infinity; ; sweeps++) {
    const found = await w.scope(async () => {
      const [end, X, loop] = [w.upload(guess), w.upload(guess), { A: w.identity(n), G: w.zeros(n, n) }];
      const kept = await sweep(X, loop);
      const correction = await fixedPoint(
        w,
        { ...loop, H: w.sum([X, end.times(-1)]) },
        { aim: w.epsilon, onRound: (change) => history.push(change) },
      );
      return { kept, X: await w.read(w.sum([end, correction.X])), transition: await w.read(loop.A) };
    });
    // Where the solution is zero, what is left of the guess is rounding.
    const X = norm(found.X.data) < 100 * w.epsilon * norm(guess.data) ? zeros(n, n) : found.X;
    const change = distance(guess, X);
    const atFloor = sweeps === MOST_SWEEPS || (sweeps > 2 && !(change < 0.1 * earlier));
    if (change <= aim || (atFloor && change <= LARGEST_CHANGE))
      return { ...found, X, change, history, sweeps };
    if (atFloor && (sweeps > 3 || !Number.isFinite(change)))
      throw new RiccatiError('not-converged', 'the solution does not return to its start after a period');
    [guess, earlier] = [X, change];
  }
}

/** Refuses a closed loop whose transition over a period is not stable. */
export function checkStable(w: Workspace, transition: Matrix): Promise<void> {
  return w.scope(async () => {
    // A mode on the unit circle that Q misses leaves a multiplier as near to 1 as the iteration came to its limit.
    if (!(await isStable(w, w.sum([w.upload(transition).times(1 + 1e-6)]), true)))
      throw new RiccatiError('not-converged', 'the closed loop is not stable');
  });
}

/**
 * The result of `attempt`, or else why it fails in float64. `withFullWeight` is the same attempt with a positive
 * definite Q of moderate size, which has a solution whenever (A, B) is stabilisable.
 */
export async function diagnosed<Result>(
  solve: Solve,
  attempt: Promise<Result>,
  withFullWeight: () => Promise<unknown>,
): Promise<Result> {
  try {
    return await attempt;
  } catch (error) {
    if (!isBreakdown(error) || !iteratesExactly(solve)) throw error;
    if (await unlessBreakdown(withFullWeight())) {
      if (error instanceof IllConditioned) throw error;
      const cure = 'make Q positive semidefinite, and let it see every mode on the unit circle';
      throw new RiccatiError('no-stabilizing-solution', `there is no stabilising periodic solution: ${cure}`);
    }
    throw new RiccatiError(
      'not-stabilizable',
      '(A, B) is not stabilisable: B does not reach a mode that is not stable; add or move an input',
    );
  }
}
