// The schemes of second order on a grid, and their error as a finer grid shows it.
import { RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { addScaled, norm } from '../../core/matrix.js';
import { noIterations, type Solve } from '../newton.js';
import type { Method } from '../riccati.js';
import { locateTime } from './accuracy.js';
import { type InTime, ROUGH, type SolvedInTime, withFullWeight } from './adaptive.js';
import { diagnosed } from './closing.js';
import { differentialByMidpoint } from './doubling.js';
import { escapeError, mayPassPole } from './escape.js';
import { differentialByNewton } from './newton.js';
import { periodicOnGrid } from './periodic.js';
import { lineError, pointAt, sizesNearby } from './points.js';
import { MOST_ENTRIES } from './survey.js';
import { gridTime, type Sweep, type TimeGrid, type VaryingSystem } from './system.js';

export type OnGrid = Pick<SolvedInTime, 'points' | 'periodicity'>;

/** `lenientError` is against the sizes nearby: a step that leaves zero keeps its relative error however short it is. */
export type Judged = SolvedInTime & { readonly lenientError: number };

/** A prime, so that the grids do not beat with a coefficient that repeats a whole number of times. */
const FIRST_STEPS = 37;

/** A solution's error is at most this many times its distance from that with half the step, even at first order. */
const MARGIN = 2;

export function mostAutomaticSteps(entries: number): number {
  return Math.min(2 ** 14, MOST_ENTRIES / entries);
}

/** On equal steps, or by Newton's method on `times`. */
export async function solveOnGrid(
  solve: Solve,
  { system, interval, terminal, stage }: InTime,
  method: Method,
  { steps, times }: { steps: number; times?: number[] },
): Promise<OnGrid> {
  const grid = { ...interval, steps };
  let sweep: Sweep;
  let periodicity: OnGrid['periodicity'];
  if (!terminal) sweep = periodicity = await periodicOnGrid(solve, system, grid, { method, stage, times });
  else if (method === 'newton')
    sweep = await differentialByNewton(solve, system, grid, terminal, stage, times);
  else sweep = await differentialByMidpoint(solve.fast, system, grid, terminal, stage);
  const points = sweep.times.map((time, j) => pointAt(system, time, sweep.samples[j]));
  if (!points.every(({ sizes }) => Number.isFinite(sizes[0] + sizes[1])))
    throw new RiccatiError('not-converged', 'the solution overflows: shorten the interval');
  return { points, periodicity };
}

/**
 * How far the coefficients' means at the grid's midpoints are from those on a much finer grid, relative to their
 * sizes. Two grids can agree on a solution because both put a jump in the same wrong place; this sees it.
 */
function samplingError(system: VaryingSystem, grid: TimeGrid): number {
  const entries = system.A(grid.start).data.length;
  const finer = { ...grid, steps: 3 * grid.steps + Math.min(2003, Math.ceil(1e7 / entries)) };
  const errors = (['A', 'B', 'Q'] as const).map((name) => {
    if (system[name](grid.start) === system[name](grid.start + grid.length)) return 0;
    const difference = new Float64Array(system[name](grid.start).data.length);
    let size = 0;
    for (const on of [grid, finer]) {
      for (let j = 0; j < on.steps; j++) {
        const { data } = system[name](gridTime(on, j + 0.5));
        addScaled(difference, (on === grid ? 1 : -1) / on.steps, data);
        if (on === finer) size += norm(data) / on.steps;
      }
    }
    return norm(difference) / (size || 1);
  });
  return Math.max(...errors);
}

/** Equal steps, judged by midpoint steps of half their length in float64. */
export async function solveOnTwoGrids(
  solve: Solve,
  problem: InTime,
  method: Method,
  steps: number,
): Promise<Judged> {
  const { system, interval, terminal } = problem;
  const inFloat64 = { exact: solve.exact, fast: solve.exact, iterations: noIterations() };
  const halved = (equation: InTime): Promise<OnGrid> =>
    solveOnGrid(inFloat64, equation, 'doubling', { steps: 2 * steps });
  const { points: truth } = await (terminal
    ? halved(problem)
    : diagnosed(inFloat64, halved(problem), () => halved(withFullWeight(problem))));
  for (let j = truth.length - 1; j > 0; j--)
    if (mayPassPole(system, truth[j], truth[j - 1])) throw escapeError(truth[j].time);
  const solved = await solveOnGrid(solve, problem, method, { steps });
  const times = solved.points.map(({ time }) => time);
  const sizesAt = sizesNearby([...truth].reverse(), interval);
  let [error, lenientError, interpolationError] = [0, 0, 0];
  truth.forEach((point, j) => {
    const { index } = locateTime(times, point.time);
    const [a, b] = solved.points.slice(index, index + 2);
    const lenient = lineError(a, b, point, sizesAt(point));
    interpolationError = Math.max(interpolationError, lenient);
    if (j % 2 === 0)
      [error, lenientError] = [Math.max(error, lineError(a, b, point)), Math.max(lenientError, lenient)];
  });
  const doubt = samplingError(system, { ...interval, steps }) + Number.EPSILON * steps;
  return {
    ...solved,
    errorEstimate: MARGIN * (error + doubt),
    lenientError: MARGIN * (lenientError + doubt),
    interpolationError: MARGIN * (interpolationError + doubt),
  };
}

/** Takes more and more equal steps, until the tolerance or their limit is reached. */
export async function solveOnFinerGrids(
  solve: Solve,
  problem: InTime,
  method: Method,
  tolerance: number,
): Promise<Judged> {
  const most = Math.max(
    1,
    Math.floor(mostAutomaticSteps(problem.system.A(problem.interval.start).data.length)),
  );
  for (let steps = Math.min(most, FIRST_STEPS); ;) {
    const attempt = solveOnTwoGrids(solve, problem, method, steps);
    // A breakdown on a coarse grid may be the grid's fault.
    const solved = await (steps < Math.min(most, 16 * FIRST_STEPS) ? unlessBreakdown(attempt) : attempt);
    const error = solved?.lenientError ?? Infinity;
    if (error <= (steps === most ? Math.max(ROUGH, tolerance) : tolerance)) return solved!;
    if (steps === most) {
      const cause = 'the coefficients or the solution change too fast for the interval; shorten it';
      throw new RiccatiError(
        'not-converged',
        `after ${steps} steps the error in time is still large: ${cause}`,
      );
    }
    steps = Math.min(most, Math.ceil(steps * Math.min(16, Math.max(2, 1.2 * Math.sqrt(error / tolerance)))));
  }
}
