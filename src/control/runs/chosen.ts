// Runs at steps that the error chooses. Each level of accuracy halves them.
import { checkLimit, limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import { column, fromColumns } from '../blocks.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import { chosenSteps } from '../stepping/steps.js';
import { lengthOf } from '../time.js';
import { type Origin, type Piece, Recorder } from './record.js';
import { type Course, DRIFT, type Runner } from './trajectory.js';

/** The relative error of one step at level 0, where a mode gets about five steps in its decay time. */
const TOLERANCE = 3e-4;

/** The fewest steps of a whole run at level 0, so that its plots are smooth at level 1. */
export const FEWEST_STEPS = 64;

/** A state that a stretch starts from. */
export interface Start extends Origin {
  readonly state: Float64Array;
}

/** The longest step that misses nothing of the coefficients or of a gain. */
export function seeingStep({ dynamics }: Pick<Course, 'dynamics'>, runners: readonly Runner[]): number {
  const varies = dynamics.A.varies || runners.some(({ loop }) => loop?.varies);
  return varies ? lengthOf(dynamics.time) / dynamics.survey.fewestSteps : Infinity;
}

/** Runs each column for `length` from its start, whose time is a whole number of periods. */
export async function chosenStretch(
  course: Course,
  runners: readonly Runner[],
  starts: readonly Start[],
  { length, level, stops }: { length: number; level: number; stops?: readonly number[] },
  task: Task,
): Promise<{ pieces: Piece[]; ends: Start[] }> {
  const { dynamics, until, pace } = course;
  const longest = Math.min(until / FEWEST_STEPS, seeingStep(course, runners)) / 2 ** level;
  checkLimit(
    Math.ceil(length / longest),
    limits.timeSteps,
    'the number of time steps that this run needs',
    'simulation.until',
  );
  const loops = runners.map(({ loop }) => loop);
  const stepper = new ImplicitStepper(
    dynamics,
    loops,
    (100 * DRIFT * Math.min(pace, 8 / until)) / 4 ** level,
  );
  stepper.start(0, fromColumns(starts.map(({ state }) => state)));
  const steps = chosenSteps(stepper, length, longest, TOLERANCE / 8 ** level);
  const pieces = await new Recorder(course, runners, stepper, starts, stops).follow(steps, task, (taken) => {
    if (taken % 16 === 0) task.progress(`Simulation, ${dynamics.size} unknowns`, stepper.now.time / length);
  });
  const ends = pieces.map(({ logScale }, c) => {
    return { time: starts[c].time + length, logScale, state: column(stepper.now.state, loops.length, c) };
  });
  return { pieces, ends };
}
