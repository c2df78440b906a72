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

/** Halves the steps of runs at level 0 until their numbers stand. `rough` has those for which the work ran out. */
export async function accurateRuns(
  course: Course,
  entrants: readonly Entrant[],
  first: readonly Trajectory[],
  task: Task,
): Promise<{ runs: Trajectory[]; rough: number[] }> {
  const runs = [...first];
  let open = [...entrants.keys()];
  for (let level = 1; open.length > 0 && level <= MOST_LEVELS; level++) {
    if (open.some((c) => runs[c].times.length > limits.timeSteps / 3)) break;
    const finer = await runsAtLevel(
      course,
      open.map((c) => entrants[c]),
      level,
      task,
    );
    open = open.filter((c, i) => {
      const { strict, largest } = deviation(runs[c], finer[i], entrants[c]);
      runs[c] = finer[i];
      return strict > STRICT || largest > LOOSE;
    });
  }
  return { runs, rough: open };
}
