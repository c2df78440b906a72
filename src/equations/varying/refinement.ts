// The schemes of second order, on equal steps or by the paper's method. Two of their grids can agree on a wrong
// answer, since neither damps a stiff mode, so the judge of their error is the solution whose steps follow the error.
import { isBreakdown, RiccatiError } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import type { Workspace } from '../../dense/workspace.js';
import { noIterations, type Solve } from '../newton.js';
import type { Method } from '../riccati.js';
import { timeResolution } from './accuracy.js';
import {
  chartCourse,
  type Course,
  estimateFrom,
  type InTime,
  PANEL_SHARE,
  type Periodicity,
  ROUGH,
  type SolvedInTime,
} from './adaptive.js';
import { differentialByMidpoint } from './doubling.js';
import { differentialByNewton } from './newton.js';
import { periodicOnGrid } from './periodic.js';
import { lineError, type Point, pointAt, pointError, sizesNearby } from './points.js';
import { follow } from './route.js';
import { MOST_ENTRIES } from './survey.js';
import type { Sweep } from './system.js';

const MOST_AUTOMATIC_STEPS = 2 ** 14;

/** `lenientError` is against the sizes nearby: a step that leaves zero keeps its relative error however short it is. */
type Judged = SolvedInTime & { readonly lenientError: number };

/** The errors at the points and half way between them. */
async function judge(
  w: Workspace,
  { system, interval }: InTime,
  course: Course,
  points: Point[],
): Promise<Judged> {
  const sizesAt = sizesNearby(course.points, interval);
  let [error, lenientError, interpolationError] = [0, 0, 0];
  // Twice the index of the next point to judge. An odd number stands for a middle.
  let place = 2 * (points.length - 1);
  const ends = await w.scope(() =>
    follow(w, system, course.legs, w.upload(course.terminal), {
      grade: 'fine',
      async visit({ ladder, step, X, to }) {
        for (; place >= 0; place--) {
          const [a, b] = [points[Math.floor(place / 2)], points[Math.ceil(place / 2)]];
          const time = (a.time + b.time) / 2;
          if (time < to.time) break;
          if (a !== b && b.time - a.time < 16 * timeResolution(interval)) continue;
          const truth = pointAt(system, time, await w.scope(() => w.read(ladder.backTo(X, step, time))));
          const lenient = lineError(a, b, truth, sizesAt(truth));
          interpolationError = Math.max(interpolationError, lenient);
          if (a === b)
            [error, lenientError] = [Math.max(error, pointError(a, truth)), Math.max(lenientError, lenient)];
        }
      },
    }),
  );
  const doubt = estimateFrom(course.points, ends);
  return {
    points,
    errorEstimate: error + doubt,
    lenientError,
    interpolationError: interpolationError + doubt,
  };
}

async function solveOn(
  solve: Solve,
  problem: InTime,
  course: Course,
  method: Method,
  { steps, times }: { steps: number; times?: number[] },
): Promise<Judged> {
  const { system, interval, terminal, stage } = problem;
  const grid = { ...interval, steps };
  let sweep: Sweep;
  let periodicity: Periodicity | undefined;
  try {
    if (!terminal) sweep = periodicity = await periodicOnGrid(solve, system, grid, { method, stage, times });
    else if (method === 'newton')
      sweep = await differentialByNewton(solve, system, grid, terminal, stage, times);
    else sweep = await differentialByMidpoint(solve.fast, system, grid, terminal, stage);
    const points = sweep.times.map((time, j) => pointAt(system, time, sweep.samples[j]));
    if (!points.every(({ sizes }) => Number.isFinite(sizes[0] + sizes[1])))
      throw new RiccatiError('not-converged', 'the solution overflows');
    return { ...(await judge(solve.exact, problem, course, points)), periodicity };
  } catch (error) {
    if (!isBreakdown(error)) throw error;
    // The course has shown that there is a solution.
    const cure =
      method === 'newton' ? 'use the doubling method' : 'take more steps, or leave them to the solver';
    throw new RiccatiError(
      'not-converged',
      `on ${steps} steps ${error.message.replace(/: .*/, '')}: ${cure}`,
    );
  }
}

function chartInFloat64({ exact }: Solve, problem: InTime, tolerance: number): Promise<Course> {
  return chartCourse({ exact, fast: exact, iterations: noIterations() }, problem, PANEL_SHARE * tolerance);
}

export async function solveOnEqualSteps(
  solve: Solve,
  problem: InTime,
  method: Method,
  steps: number,
): Promise<SolvedInTime> {
  const entries = problem.system.A(problem.interval.start).data.length;
  checkLimit(steps * entries, MOST_ENTRIES, 'the number of entries of X over all steps');
  const course = await chartInFloat64(solve, problem, 0.1 / steps ** 2);
  return solveOn(solve, problem, course, method, { steps });
}

/** The paper's method on the course's steps, each cut into as many pieces as the tolerance needs. */
export async function solveByNewton(solve: Solve, problem: InTime, tolerance: number): Promise<SolvedInTime> {
  const course = await chartInFloat64(solve, problem, tolerance / 10);
  const ends = course.points.map(({ time }) => time).reverse();
  const mostSteps = Math.min(MOST_AUTOMATIC_STEPS, MOST_ENTRIES / course.terminal.data.length);
  const mostPieces = Math.max(1, Math.floor(mostSteps / (ends.length - 1)));
  for (let pieces = 1; ;) {
    const times = ends.flatMap((time, j) =>
      j === 0
        ? time
        : Array.from({ length: pieces }, (_, i) => time - ((pieces - 1 - i) / pieces) * (time - ends[j - 1])),
    );
    const solved = await solveOn(solve, problem, course, 'newton', { steps: times.length - 1, times });
    const { lenientError, errorEstimate } = solved;
    // The error falls with the square of the step.
    const needed =
      pieces * Math.sqrt((errorEstimate < 100 * lenientError ? errorEstimate : lenientError) / tolerance);
    if (needed <= pieces) return solved;
    if (pieces === mostPieces) {
      if (lenientError <= Math.max(ROUGH, tolerance)) return solved;
      throw new RiccatiError(
        'not-converged',
        `after ${times.length - 1} steps the error in time is still large: use the doubling method`,
      );
    }
    pieces = Math.min(mostPieces, Math.ceil(1.3 * needed));
  }
}
