// Algorithms 2 and 3 of Rodrigues (2022), with the corrections that docs/methods.md lists.
import { isBreakdown, RiccatiError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { isPositiveDefinite } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { type Equation, remainderAt } from '../equation.js';
import { newtonKleinman, type Solve } from '../newton.js';
import { locateTime } from './accuracy.js';
import type { PeriodicSweep } from './doubling.js';
import { Sampler } from './sampler.js';
import { gridTime, type Sweep, type TimeGrid, type VaryingSystem } from './system.js';

const STEP_TOLERANCE = 1e-12;
const HALVINGS_FOR_DEFINITENESS = 8;
const SINGULAR_SLACK = 1e-4;
const MOST_HALVINGS = 24;
/** From this relative error on, the sweeps keep their mesh of times. */
const SETTLED = 0.01;
const MOST_SWEEPS = 2000;

function frozenAt(w: Workspace, system: VaryingSystem, time: number): Equation {
  const [A, B, Q] = [system.A(time), system.B(time), system.Q(time)].map((matrix) => w.upload(matrix));
  return { discrete: false, A, B, Q, R: w.identity(B.cols) };
}

/**
 * Halves k until R(X) + Q + (2/k)X is positive semidefinite. A singular Q leaves X with eigenvalues at rounding
 * level, along which that sum is slightly negative for any k, so it gets more slack. Where halving does not help,
 * as with an indefinite Q, the step stays whole: Newton's method can do without.
 */
async function definiteStep(w: Workspace, left: Tile, Q: Tile, X: Tile, longest: number): Promise<number> {
  const isAbove = (matrix: () => Tile, share: number): Promise<boolean> =>
    w.scope(async () => {
      const M = matrix();
      return isPositiveDefinite(w, w.sum([M], -share * (await w.norms(M))[0]));
    });
  let slack = 1e-13;
  for (let halvings = 0; halvings <= HALVINGS_FOR_DEFINITENESS; halvings++) {
    const k = longest / 2 ** halvings;
    const weight = (): Tile => w.sum([left, Q, X.times(2 / k)]);
    if (await isAbove(weight, -slack)) return k;
    if (halvings > 0 || (await isAbove(() => Q, 1e-12))) continue;
    if (await isAbove(weight, -(slack = SINGULAR_SLACK))) return k;
  }
  return longest;
}

/**
 * One Crank–Nicolson step back from `time`, in place, of the length that it returns. With R the left side of the
 * frozen equation, the new X solves an algebraic equation with A − I/k and the weight R(X) + Q + (2/k)X.
 * `slope` is dX/dt of the last step, which gives Newton its start, and is updated.
 */
function crankNicolsonStep(
  solve: Solve,
  system: VaryingSystem,
  { time, longest, settled }: { time: number; longest: number; settled: boolean },
  X: Tile,
  slope: Tile,
): Promise<number> {
  const { exact: w } = solve;
  return w.scope(async () => {
    const left = await w.scope(async () => (await remainderAt(w, frozenAt(w, system, time), X)).equation.Q);
    let k = settled ? longest : await definiteStep(w, left, w.upload(system.Q(time)), X, longest);
    for (let halvings = 0; halvings <= MOST_HALVINGS; halvings++, k /= 2) {
      try {
        return await w.scope(async () => {
          const earlier = frozenAt(w, system, time - k);
          const equation = {
            ...earlier,
            A: w.sum([earlier.A], -1 / k),
            Q: w.sum([left, earlier.Q, X.times(2 / k)]),
          };
          const next = w.sum([X, slope.times(-k)]);
          const error = await newtonKleinman(solve, equation, next, { tolerance: STEP_TOLERANCE });
          if (!(error < 1e-7)) throw new RiccatiError('not-converged', "Newton's method stalled");
          w.replace(slope, w.sum([X.times(1 / k), next.times(-1 / k)]));
          w.replace(X, next);
          return k;
        });
      } catch (error) {
        if (!isBreakdown(error)) throw error;
      }
    }
    throw new RiccatiError(
      'not-converged',
      `no step back from t = ${time} converges: the solution may escape to infinity`,
    );
  });
}

/**
 * Algorithm 3: takes X from the end of the grid to its start, in place, on a mesh of times that may be uneven. Given
 * the `times` of an earlier sweep, it keeps to those.
 */
function sweepBack(
  solve: Solve,
  system: VaryingSystem,
  grid: TimeGrid,
  X: Tile,
  stage: string,
  times?: readonly number[],
): Promise<Sweep> {
  const { exact: w } = solve;
  const { start, length, steps } = grid;
  return w.scope(async () => {
    const sampler = new Sampler(w, system, X.rows, start);
    const slope = w.zeros(X.rows, X.rows);
    const rounding = (times ? 0 : (1e-9 * length) / steps) + 8 * Number.EPSILON * (Math.abs(start) + length);
    let remaining = length;
    await sampler.add(start + length, X);
    for (let taken = 0; remaining > 0; taken++) {
      if (taken > 1000 * steps) throw new RiccatiError('not-converged', 'the time step shrinks without end');
      const time = start + remaining;
      const longest = times
        ? time - times[locateTime(times, time - rounding).index]
        : Math.min(length / steps, remaining);
      remaining -= await crankNicolsonStep(
        solve,
        system,
        { time, longest, settled: times !== undefined },
        X,
        slope,
      );
      if (remaining < rounding) remaining = 0;
      await sampler.add(start + remaining, X);
      w.task.progress(stage, 1 - remaining / length);
    }
    return sampler.finish();
  });
}

export function differentialByNewton(
  solve: Solve,
  system: VaryingSystem,
  grid: TimeGrid,
  terminal: Matrix,
  stage: string,
  times = grid.grading ? Array.from({ length: grid.steps + 1 }, (_, j) => gridTime(grid, j)) : undefined,
): Promise<Sweep> {
  return solve.exact.scope(() => sweepBack(solve, system, grid, solve.exact.upload(terminal), stage, times));
}

/** Algorithm 2: sweeps the period again and again from `guess`, until ‖X(start) − X(end)‖ is below √(nε). */
export function periodicByNewton(
  solve: Solve,
  system: VaryingSystem,
  grid: TimeGrid,
  { guess, stage, times }: { guess: Matrix; stage: string; times?: number[] },
): Promise<PeriodicSweep> {
  const { exact: w } = solve;
  return w.scope(async () => {
    const X = w.upload(guess);
    const history: number[] = [];
    while (history.length < MOST_SWEEPS) {
      const last = history.length === 0 ? '' : `, error ${history[history.length - 1].toExponential(1)}`;
      const { sweep, error, size } = await w.scope(async () => {
        const end = w.sum([X]);
        const swept = await sweepBack(
          solve,
          system,
          grid,
          X,
          `${stage}, sweep ${history.length + 1}${last}`,
          times,
        );
        const [difference, x] = await w.norms(w.sum([X, end.times(-1)]), X);
        return { sweep: swept, error: difference, size: x };
      });
      history.push(error);
      // Steps that are chosen anew in each sweep can keep the iteration in a cycle.
      if (error < SETTLED * size) times = sweep.times;
      const stagnates = error < 1e-7 * size && error >= (history.at(-10) ?? Infinity);
      // The paper's tolerance is absolute. It is scaled down for a small X, and stops short of rounding for a large one.
      if (stagnates || error <= Math.max(Math.sqrt(X.rows * w.epsilon) * Math.min(1, size), 1e-10 * size)) {
        return { ...sweep, X: await w.read(X), gap: error / (size || 1), history, sweeps: history.length };
      }
      if (!(error < 1e14 * history[0])) break;
    }
    throw new RiccatiError(
      'not-converged',
      `the sweeps over the period had not converged after ${history.length}`,
    );
  });
}
