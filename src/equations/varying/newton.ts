// Algorithms 2 and 3 of Rodrigues (2022), with the corrections that docs/methods.md lists.
import { isBreakdown, RiccatiError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { isPositiveDefinite } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { type Equation, remainderAt } from '../equation.js';
import { KeptInverses } from '../kept-inverses.js';
import { newtonSteps, type Solve } from '../newton.js';
import { locateTime } from './accuracy.js';
import type { PeriodicSweep } from './doubling.js';
import { Sampler } from './sampler.js';
import { MOST_ENTRIES, Slopes } from './slopes.js';
import { gridTime, type Sweep, type TimeGrid, type VaryingSystem } from './system.js';

/** A step's tolerance lies between these. All steps together may add this share to the error of their sweep. */
const [STEP_TOLERANCE, LOOSEST_TOLERANCE, ERROR_SHARE] = [1e-12, 1e-6, 0.05];
/** A step whose Newton iteration stalls above this error, and above its tolerance, has failed. */
const STALLED = 1e-7;
/** Less than 1 from its limit, a sign iteration has proved stability, and one more round is enough for a correction. */
const ROUGH_SIGN = 0.7;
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

/** The system with its A remembered, as far as it fits, for sweeps that come back to the same times. */
function remembering(system: VaryingSystem): VaryingSystem {
  const known = new Map<number, Matrix>();
  const A = (time: number): Matrix => {
    const matrix = known.get(time) ?? system.A(time);
    if ((known.size + 1) * matrix.data.length <= MOST_ENTRIES) known.set(time, matrix);
    return matrix;
  };
  return { ...system, A };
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

/** What the steps of one solve hand on to each other. */
interface Memory {
  readonly slopes: Slopes;
  /** With A − I/k for their matrix, the Lyapunov equations of all steps of one length are nearly one. */
  readonly kept: KeptInverses;
  /** The step length that `kept` is for. */
  k: number;
  /** The left side of the frozen equation at X, if `leftTime` says for which time. */
  readonly left: Tile;
  leftTime?: number;
}

/** Runs `job` with a memory that is freed after it. */
function withMemory<Result>(
  { exact, fast }: Solve,
  n: number,
  repeats: boolean,
  job: (memory: Memory) => Promise<Result>,
): Promise<Result> {
  const run = (): Promise<Result> =>
    job({
      slopes: new Slopes(exact, n, repeats),
      kept: new KeptInverses(fast, n, ROUGH_SIGN),
      k: 0,
      left: exact.empty(n, n),
    });
  return exact.scope(() => (fast === exact ? run() : fast.scope(run)));
}

/**
 * One Crank–Nicolson step back from `time`, in place, of the length that it returns. With R the left side of the
 * frozen equation, the new X solves an algebraic equation with A − I/k and the weight R(X) + Q + (2/k)X.
 */
function crankNicolsonStep(
  solve: Solve,
  system: VaryingSystem,
  {
    time,
    longest,
    settled,
    tolerance,
  }: { time: number; longest: number; settled: boolean; tolerance: number },
  X: Tile,
  memory: Memory,
): Promise<number> {
  const { exact: w } = solve;
  const { slopes, left } = memory;
  const attempt = (k: number, kept?: KeptInverses): Promise<number> =>
    w.scope(async () => {
      const earlier = frozenAt(w, system, time - k);
      const equation = {
        ...earlier,
        A: w.sum([earlier.A], -1 / k),
        Q: w.sum([left, earlier.Q, X.times(2 / k)]),
      };
      const next = w.sum([X, slopes.predict({ time, k }).times(-k)]);
      const { error, rest } = await newtonSteps(solve, equation, next, { tolerance, kept });
      if (!(error <= Math.max(STALLED, tolerance)))
        throw new RiccatiError('not-converged', "Newton's method stalled");
      const slope = w.sum([w.sum([X, next.times(-1)]).times(1 / k)]);
      await slopes.record({ time, k }, slope);
      // The step's residual is R(X) + R(next) + 2·slope. Its rounding grows as k shrinks, and a test of definiteness would see it.
      w.replace(left, w.sum([rest.equation.Q, left.times(-1), slope.times(-2)]));
      memory.leftTime = settled && k === longest ? time - k : undefined;
      w.replace(X, next);
      return k;
    });
  const unlessBreakdown = (step: Promise<number>): Promise<number | undefined> =>
    step.catch((error: unknown) => (isBreakdown(error) ? undefined : Promise.reject(error)));
  return w.scope(async () => {
    if (memory.leftTime !== time)
      await w.scope(async () =>
        w.replace(left, (await remainderAt(w, frozenAt(w, system, time), X)).equation.Q),
      );
    const k = settled ? longest : await definiteStep(w, left, w.upload(system.Q(time)), X, longest);
    if (Math.abs(k - memory.k) > 0.01 * k) {
      memory.kept.forget();
      memory.k = k;
    }
    const quick = await unlessBreakdown(attempt(k, memory.kept));
    if (quick) return quick;
    memory.kept.forget();
    for (let halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
      const taken = await unlessBreakdown(attempt(k / 2 ** halvings));
      if (taken) return taken;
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
  memory: Memory,
  {
    stage,
    times,
    tolerance = STEP_TOLERANCE,
  }: { stage: string; times?: readonly number[]; tolerance?: number },
): Promise<Sweep> {
  const { exact: w } = solve;
  const { start, length, steps } = grid;
  return w.scope(async () => {
    const sampler = new Sampler(w, system, X.rows, start);
    memory.slopes.startSweep();
    memory.leftTime = undefined;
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
        { time, longest, settled: times !== undefined, tolerance },
        X,
        memory,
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
  return withMemory(solve, terminal.rows, false, (memory) =>
    sweepBack(solve, system, grid, solve.exact.upload(terminal), memory, { stage, times }),
  );
}

/**
 * Algorithm 2: sweeps the period again and again from `guess`, until ‖X(start) − X(end)‖ is below √(nε) times `unit`,
 * which is what the problem's own 1 has become in a system that was scaled.
 */
export function periodicByNewton(
  solve: Solve,
  system: VaryingSystem,
  grid: TimeGrid,
  { guess, stage, times, unit = 1 }: { guess: Matrix; stage: string; times?: number[]; unit?: number },
): Promise<PeriodicSweep> {
  const { exact: w } = solve;
  return withMemory(solve, guess.rows, true, async (memory) => {
    const X = w.upload(guess);
    const history: number[] = [];
    const settled = remembering(system);
    let tolerance = STEP_TOLERANCE;
    while (history.length < MOST_SWEEPS) {
      const last = history.length === 0 ? '' : `, error ${(history.at(-1)! / unit).toExponential(1)}`;
      const { sweep, error, size } = await w.scope(async () => {
        const end = w.sum([X]);
        const swept = await sweepBack(solve, times ? settled : system, grid, X, memory, {
          stage: `${stage}, sweep ${history.length + 1}${last}`,
          times,
          tolerance,
        });
        const [difference, x] = await w.norms(w.sum([X, end.times(-1)]), X);
        return { sweep: swept, error: difference, size: x };
      });
      // The next sweep's error follows from the rate of the last two.
      const coming = (error / size) * Math.min(1, error / (history.at(-1) ?? Infinity)) || 0;
      tolerance = Math.max(
        STEP_TOLERANCE,
        Math.min(LOOSEST_TOLERANCE, (ERROR_SHARE * coming) / sweep.times.length),
      );
      history.push(error);
      // Steps that are chosen anew in each sweep can keep the iteration in a cycle.
      if (error < SETTLED * size) times = sweep.times;
      const stagnates = error < 1e-7 * size && error >= (history.at(-10) ?? Infinity);
      // The paper's tolerance is absolute. It is scaled down for a small X, and stops short of rounding for a large one.
      if (
        stagnates ||
        error <= Math.max(Math.sqrt(X.rows * w.epsilon) * Math.min(unit, size), 1e-10 * size)
      ) {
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
