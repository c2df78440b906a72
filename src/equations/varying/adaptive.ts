// The equation in time with steps chosen by the error: a rough solution finds the route, a fine one follows it, and
// their difference is the estimate.
import { RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { addScaled, identity, type Matrix } from '../../core/matrix.js';
import type { Solve } from '../newton.js';
import { iteratesExactly } from '../precisions.js';
import { IllConditioned, largestNorms, sampleTimes } from './accuracy.js';
import { checkStable, type Closed, closePeriod, diagnosed, relativeDistance } from './closing.js';
import { periodicByDoubling } from './doubling.js';
import { withLines } from './lines.js';
import { scaledIdentity } from './periodic.js';
import {
  type Interval,
  largestError,
  type Point,
  pointAt,
  pointError,
  type SystemWithGain,
} from './points.js';
import { follow, type Grade } from './route.js';
import { type Route, survey } from './survey.js';

/** An equation over a horizon, or without `terminal` over a period. */
export interface InTime {
  readonly system: SystemWithGain;
  readonly interval: Interval;
  readonly terminal?: Matrix;
  readonly stage: string;
}

/** What is known of a periodic solution beside its values. */
export interface Periodicity {
  readonly gap: number;
  readonly history: number[];
  readonly sweeps: number;
  /** Of the closed loop, over the period. */
  readonly transition: Matrix;
}

export interface SolvedInTime {
  /** By ascending time. */
  readonly points: Point[];
  readonly errorEstimate: number;
  readonly interpolationError: number;
  readonly periodicity?: Periodicity;
}

/** A route with the rough solution on it, and the value at the end from which the fine one starts. */
export interface Course extends Route {
  readonly terminal: Matrix;
  readonly closed?: Omit<Periodicity, 'gap'>;
}

/** An estimated error above this leaves few digits to trust. */
export const ROUGH = 0.01;

/** One panel's share of the tolerance, at first. */
export const PANEL_SHARE = 0.1;
const LEAST_PANEL_TOLERANCE = 1e-14;
const MOST_ATTEMPTS = 3;
const MOST_SURVEYS = 3;

/** The midpoint steps that guess a periodic solution. A prime does not beat with a coefficient that repeats. */
const GUESS_STEPS = 61;

/** The error of the fine solution, from that of the rough one. Where both are rounding, either may be the larger. */
export function estimateFrom(rough: readonly Point[], fine: readonly Point[]): number {
  return 3 * largestError(rough, fine) + Number.EPSILON * fine.length;
}

function reporter({ exact }: Solve, stage: string): (fraction: number) => void {
  return (fraction) => exact.task.progress(stage, fraction);
}

async function periodicCourse(solve: Solve, problem: InTime, tolerance: number): Promise<Course> {
  const { fast, exact: w, iterations } = solve;
  const { system, interval, stage } = problem;
  const plain = scaledIdentity(system, interval);
  const guessing = periodicByDoubling(
    fast,
    system,
    { ...interval, steps: GUESS_STEPS },
    { guess: plain, stage, aim: 1e-3 },
  );
  const guessed = await (iteratesExactly(solve) ? unlessBreakdown(guessing) : guessing);
  let guess = guessed?.X ?? plain;
  // Coarse steps can miss that a mode is unstable. From a definite X, doubling does not.
  if (guessed) addScaled(guess.data, 1e-10, plain.data);
  const end = interval.start + interval.length;
  const distance = (X: Matrix, truth: Matrix): number =>
    pointError(pointAt(system, end, X), pointAt(system, end, truth));
  const history = guessed?.history ?? [];
  let sweeps = guessed?.sweeps ?? 0;
  const close = async ({ legs }: Route, grade: Grade, aim: number): Promise<Closed<Point[]>> => {
    const closed = await closePeriod(w, (X, loop) => follow(w, system, legs, X, { grade, loop }), {
      guess,
      aim,
      distance,
    });
    history.push(...closed.history);
    sweeps += closed.sweeps;
    guess = closed.X;
    return closed;
  };
  for (let surveys = 1; ; surveys++) {
    const surveyed = guess;
    const route = await survey(w, system, interval, guess, {
      tolerance,
      report: reporter(solve, `${stage}, choosing the steps`),
    });
    const rough = await close(route, 'rough', tolerance);
    // The route must be that of the solution, and not of a transient towards it.
    if (surveys < MOST_SURVEYS && relativeDistance(surveyed, rough.X) > ROUGH) continue;
    const { X, transition } = await close(route, 'fine', 10 * tolerance);
    await checkStable(w, transition);
    iterations.doubling += history.length;
    return {
      ...route,
      points: rough.kept,
      terminal: X,
      closed: { transition, history, sweeps: sweeps + surveys + 1 },
    };
  }
}

/** The same plant, with a weight that sees every state and asks for about the plant's own rate. */
export function withFullWeight(problem: InTime): InTime {
  const { system, interval } = problem;
  const [a, b] = largestNorms(system, sampleTimes(interval));
  const Q = identity(system.A(interval.start).rows, b > 0 ? ((a + 1 / interval.length) / b) ** 2 : 1);
  return { ...problem, system: { ...system, Q: () => Q } };
}

/** The course on which each panel adds an error of at most `tolerance`. */
export async function chartCourse(solve: Solve, problem: InTime, tolerance: number): Promise<Course> {
  const { system, interval, terminal, stage } = problem;
  tolerance = Math.min(ROUGH * PANEL_SHARE, Math.max(tolerance, LEAST_PANEL_TOLERANCE));
  if (terminal) {
    const report = reporter(solve, `${stage}, choosing the steps`);
    return { ...(await survey(solve.exact, system, interval, terminal, { tolerance, report })), terminal };
  }
  return diagnosed(solve, periodicCourse(solve, problem, tolerance), () =>
    periodicCourse(solve, withFullWeight(problem), ROUGH * PANEL_SHARE),
  );
}

/** Solves to a relative error of `tolerance` in X and in K at each time, or as near to that as rounding allows. */
export async function solveByError(solve: Solve, problem: InTime, tolerance: number): Promise<SolvedInTime> {
  const { system, interval, stage } = problem;
  // A period is guessed on the chosen backend, and closed in float64.
  const w = problem.terminal ? solve.fast : solve.exact;
  const tooFine = (): RiccatiError =>
    new RiccatiError('not-converged', 'float32 does not reach the tolerance');
  let best: SolvedInTime | undefined;
  for (let attempt = 1, share = PANEL_SHARE; attempt <= MOST_ATTEMPTS; attempt++) {
    const course = await chartCourse(solve, problem, share * tolerance);
    if (w !== solve.exact && w.epsilon * course.points.length > 10 * tolerance) throw tooFine();
    const reached = (end: Point, index: number): void => {
      if (w !== solve.exact && pointError(end, course.points[index]) > tolerance) throw tooFine();
      reporter(solve, stage)(1 - (end.time - interval.start) / interval.length);
    };
    const { ends, points, interpolationError } = await withLines(
      w,
      system,
      interval,
      course,
      course.terminal,
      { tolerance, reached },
    );
    const errorEstimate = estimateFrom(course.points, ends);
    const earlier = best?.errorEstimate ?? Infinity;
    if (errorEstimate < earlier) {
      const periodicity = course.closed && {
        ...course.closed,
        gap: relativeDistance(ends[0].X, ends[ends.length - 1].X),
      };
      best = { points: points.reverse(), errorEstimate, interpolationError, periodicity };
    }
    if (errorEstimate <= tolerance || !course.improvable || !(errorEstimate < earlier / 2)) break;
    share *= Math.max(1e-4, (0.2 * tolerance) / errorEstimate);
  }
  if (best && best.errorEstimate <= (w === solve.exact ? Math.max(10 * ROUGH, tolerance) : tolerance))
    return best;
  throw w === solve.exact ? new IllConditioned() : tooFine();
}
