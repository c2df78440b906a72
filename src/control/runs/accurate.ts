import { limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import { chosenStretch } from './chosen.js';
import { deviation, type Standard } from './figures.js';
import { toTrajectory } from './record.js';
import { isStrobed, strobedRun } from './strobed.js';
import { type Course, frameTimes, type Runner, type Trajectory } from './trajectory.js';

/** A loop to run, and what its run is judged by. */
export type Entrant = Runner & Standard;

/** Two levels must agree to this in what is promised to 1%, and to that in the rest. The finer errs by a third of it. */
export const STRICT = 0.009;
const LOOSE = 0.15;
const MOST_LEVELS = 7;

/** The runs at one level of accuracy. */
export async function runsAtLevel(
  course: Course,
  runners: readonly Runner[],
  level: number,
  task: Task,
): Promise<Trajectory[]> {
  const { dynamics, until, frames } = course;
  const pieces = [];
  if (isStrobed(course, runners))
    for (const runner of runners) pieces.push(await strobedRun(course, runner, level, task));
  else {
    const starts = runners.map(() => ({ time: 0, logScale: 0, state: dynamics.initial }));
    const stretch = { length: until, level, stops: frameTimes(frames, until) };
    pieces.push(...(await chosenStretch(course, runners, starts, stretch, task)).pieces);
  }
  return pieces.map((piece, c) => toTrajectory(course, runners[c], piece));
}

export function runsAgree(coarse: Trajectory, fine: Trajectory, standard: Standard): boolean {
  const { strict, largest } = deviation(coarse, fine, standard);
  return strict <= STRICT && largest <= LOOSE;
}

/** Goes up the levels, each of which halves the steps, until two agree. It is `rough` if the last one came first. */
export async function untilSettled<Result>(
  atLevel: (level: number) => Promise<Result>,
  agree: (coarse: Result, fine: Result) => boolean,
  isLast: (level: number, result: Result) => boolean,
): Promise<{ result: Result; rough: boolean }> {
  for (let level = 1, coarse = await atLevel(0); ; level++) {
    const result = await atLevel(level);
    const rough = !agree(coarse, result);
    if (!rough || isLast(level, result)) return { result, rough };
    coarse = result;
  }
}

/** One run, whose numbers stand. It runs alone, so that they do not depend on what else is run. */
export function accurateRun(
  course: Course,
  entrant: Entrant,
  task: Task,
): Promise<{ result: Trajectory; rough: boolean }> {
  return untilSettled(
    async (level) =>
      (await runsAtLevel(level > 0 ? course : { ...course, frames: 0 }, [entrant], level, task))[0],
    (coarse, fine) => runsAgree(coarse, fine, entrant),
    (level, { times }) => level === MOST_LEVELS || times.length > limits.timeSteps / 3,
  );
}
