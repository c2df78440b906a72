// Chooses the way to solve. The schemes of second order, on equal steps or by the paper's method, do not damp a stiff
// mode, so the judge of their error is the solution whose steps follow the error, wherever that is affordable.
import { hasCode, isBreakdown, RiccatiError } from '../../core/errors.js';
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
  ROUGH,
  solveByError,
  type SolvedInTime,
} from './adaptive.js';
import { inBetterFrame } from './frame.js';
import { type Judged, mostAutomaticSteps, solveOnFinerGrids, solveOnGrid, solveOnTwoGrids } from './grids.js';
import { lineError, type Point, pointAt, pointError, sizesNearby } from './points.js';
import { follow } from './route.js';
import { MOST_ENTRIES } from './survey.js';

/** Above this order, a course costs far more than the few equal steps that it would judge. */
const LARGEST_JUDGED_ORDER = 64;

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
  try {
    const { points, periodicity } = await solveOnGrid(solve, problem, method, { steps, times });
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

async function solveOnEqualSteps(
  solve: Solve,
  problem: InTime,
  method: Method,
  steps: number,
): Promise<SolvedInTime> {
  const course = await chartInFloat64(solve, problem, 0.1 / steps ** 2);
  return solveOn(solve, problem, course, method, { steps });
}

/** The paper's method on the course's steps, each cut into as many pieces as the tolerance needs. */
async function solveByNewton(solve: Solve, problem: InTime, tolerance: number): Promise<SolvedInTime> {
  const course = await chartInFloat64(solve, problem, tolerance / 10);
  const ends = course.points.map(({ time }) => time).reverse();
  const mostSteps = mostAutomaticSteps(course.terminal.data.length);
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

/** On `steps` equal steps, or else to the `tolerance`. */
export function solveToAccuracy(
  solve: Solve,
  given: InTime,
  method: Method,
  { steps, tolerance }: { steps?: number; tolerance: number },
): Promise<SolvedInTime> {
  const order = given.system.A(given.interval.start).rows;
  if (steps !== undefined)
    checkLimit(steps * order ** 2, MOST_ENTRIES, 'the number of entries of X over all steps');
  const solver = async (problem: InTime): Promise<SolvedInTime> => {
    try {
      if (steps === undefined)
        return await (method === 'newton' ? solveByNewton : solveByError)(solve, problem, tolerance);
      if (order <= LARGEST_JUDGED_ORDER) return await solveOnEqualSteps(solve, problem, method, steps);
    } catch (error) {
      // No course is affordable where the matrices are huge, or where a coefficient is noisy or a long table.
      if (!hasCode(error, 'too-large')) throw error;
    }
    return steps === undefined
      ? solveOnFinerGrids(solve, problem, method, tolerance)
      : solveOnTwoGrids(solve, problem, method, steps);
  };
  // Only where the steps follow the error is a missed tolerance a sign of rounding.
  return inBetterFrame(given, solver, steps === undefined && method !== 'newton' ? tolerance : Infinity);
}
