// Runs at a step that is given.
import type { Task } from '../../core/task.js';
import { fromColumns } from '../blocks.js';
import { CnabStepper } from '../stepping/cnab.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import type { Stepper } from '../stepping/stepper.js';
import { evenSteps } from '../stepping/steps.js';
import { Recorder, toTrajectory } from './record.js';
import { type Course, DRIFT, frameTimes, type Runner, type Scheme, type Trajectory } from './trajectory.js';

/** Ringing is looked for once in this many steps, and at the end: on two steps in a row, since a kink shows on one. */
const RINGING_INTERVAL = 25;

/** The share of the state that may ring. */
const RINGING_SHARE = 0.005;

/** A smooth solution has a second difference far below its first; in a ringing one the first cancels. */
function ringingColumns(oldest: Float64Array, { before, now: { state }, loops }: Stepper): boolean[] {
  const { state: middle } = before;
  return loops.map((_, c) => {
    let [bend, slope, size] = [0, 0, 0];
    for (let p = c; p < state.length; p += loops.length) {
      const second = state[p] + oldest[p] - 2 * middle[p];
      const first = state[p] - oldest[p];
      bend += second * second;
      slope += first * first;
      size += state[p] * state[p];
    }
    return bend > slope && bend > (4 * RINGING_SHARE) ** 2 * size;
  });
}

/** The runs, and whether in each the stiff modes alternate in sign from step to step, visibly, after the start. */
async function run(
  course: Course,
  runners: readonly Runner[],
  stepper: Stepper,
  k: number,
  task: Task,
): Promise<{ runs: Trajectory[]; rings: boolean[] }> {
  const { dynamics, until, frames } = course;
  const steps = Math.max(1, Math.round(until / k));
  stepper.start(0, fromColumns(runners.map(() => dynamics.initial)));
  await stepper.prepare(k, task);
  const stops = [...new Set(frameTimes(frames, steps).map((j) => k * (steps - Math.round(steps - j))))];
  const origins = runners.map(() => ({ time: 0, logScale: 0 }));
  const rings = runners.map(() => false);
  let [oldest, ringing]: [Float64Array | undefined, boolean[]] = [undefined, []];
  const recorder = new Recorder(course, runners, stepper, origins, stops);
  const pieces = await recorder.follow(evenSteps(stepper, k, steps), task, (j) => {
    const earlier = ringing;
    ringing = oldest ? ringingColumns(oldest, stepper) : [];
    ringing.forEach((value, c) => (rings[c] ||= value && earlier[c]));
    const looksNext = j > 1 && ((j + 1) % RINGING_INTERVAL >= RINGING_INTERVAL - 2 || j >= steps - 2);
    oldest = looksNext ? stepper.before.state.slice() : undefined;
    if (j % 16 === 0 || j === steps) task.progress(`Simulation, ${dynamics.size} unknowns`, j / steps);
  });
  return { runs: pieces.map((piece, c) => toTrajectory(course, runners[c], piece, steps * k)), rings };
}

/** round(until/k) steps of a scheme. Under the paper's, a run that rings is run again with its first step damped. */
export async function evenRuns(
  course: Course,
  runners: readonly Runner[],
  scheme: Scheme,
  k: number,
  task: Task,
): Promise<Trajectory[]> {
  const { dynamics } = course;
  if (scheme === 'implicit') {
    const drift = DRIFT * Math.min(course.pace, 8 / course.until);
    const runs: Trajectory[] = [];
    for (const runner of runners)
      runs.push(
        ...(await run(course, [runner], new ImplicitStepper(dynamics, [runner.loop], drift), k, task)).runs,
      );
    return runs;
  }
  const together = (some: readonly Runner[], damped: boolean): ReturnType<typeof run> =>
    run(
      course,
      some,
      new CnabStepper(
        dynamics,
        some.map(({ loop }) => loop),
        damped,
      ),
      k,
      task,
    );
  const { runs, rings } = await together(runners, false);
  const ringing = runners.filter((_, c) => rings[c]);
  if (ringing.length === 0) return runs;
  const damped = await together(ringing, true);
  return runs.map((plain, c) =>
    rings[c] ? { ...damped.runs[ringing.indexOf(runners[c])], damped: true } : plain,
  );
}
