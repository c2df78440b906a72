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
const STRICT = 0.009;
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

/**
 * Halves the steps of one run until its numbers stand. It runs alone, so that they do not depend on what else is
 * run. It is `rough` if the work ran out first.
 */
export async function accurateRun(
  course: Course,
  entrant: Entrant,
  task: Task,
): Promise<{ trajectory: Trajectory; rough: boolean }> {
  let [trajectory] = await runsAtLevel({ ...course, frames: 0 }, [entrant], 0, task);
  for (let level = 1; ; level++) {
    const [finer] = await runsAtLevel(course, [entrant], level, task);
    const { strict, largest } = deviation(trajectory, finer, entrant);
    const rough = strict > STRICT || largest > LOOSE;
    trajectory = finer;
    if (!rough || level === MOST_LEVELS || finer.times.length > limits.timeSteps / 3)
      return { trajectory, rough };
  }
}
