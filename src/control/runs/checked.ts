// Runs whose numbers can be trusted: at chosen steps, or at a given one and held against chosen ones.
import { badInput, RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import { RUINED, roundedDown, SPOILED } from '../tolerances.js';
import { accurateRun, type Entrant, runsAtLevel } from './accurate.js';
import { evenRuns } from './even.js';
import { deviation, type Deviation, type Figure, FIGURES } from './figures.js';
import type { Course, Scheme, Trajectory } from './trajectory.js';

/** Without a step, one is chosen. A step that is not `obeyed` is a default, and is kept only if it is good. */
export interface StepRequest {
  readonly scheme: Scheme;
  readonly step?: number;
  readonly obeyed: boolean;
  /** The scheme to go on with if a default step is given up. */
  readonly fallback: Scheme;
}

export interface CheckedRun {
  readonly trajectory: Trajectory;
  readonly scheme: Scheme;
  /** The run's mean decay, by chosen steps. */
  readonly trueRate: number;
  /** Where the given step spoils the run: by how much, and which numbers it ruins. */
  readonly spoiled?: { readonly error: number; readonly ruined: readonly Figure[] };
  /** Whether the work allowed did not bring chosen steps to 1%. */
  readonly rough?: boolean;
}

export interface CheckedRuns {
  readonly runs: CheckedRun[];
  /** Where the given step spoils any run: one that was tried and does not, if one can be afforded. */
  readonly workingStep?: number;
}

/** A default step is not worth its time beyond this many, and the search for a step that works ends at this work. */
const MOST_DEFAULT_STEPS = 50_000;
const MOST_TRIAL_STEPS = 250_000;
const MOST_TRIAL_WORK = 3e8;

function isWithin({ strict, largest }: Deviation, margin: number): boolean {
  return strict <= margin * SPOILED && largest <= margin * RUINED;
}

/** Shortens a step until its runs are right to `margin` of what would spoil them. */
async function workingRuns(
  course: Course,
  entrants: readonly Entrant[],
  truths: readonly Trajectory[],
  { scheme, from, margin }: { scheme: Scheme; from: number; margin: number },
  task: Task,
): Promise<{ step: number; runs: Trajectory[] } | undefined> {
  const most = Math.min(MOST_TRIAL_STEPS, MOST_TRIAL_WORK / course.dynamics.size);
  for (let step = roundedDown(from); course.until / step <= most;) {
    const runs = await unlessBreakdown(evenRuns(course, entrants, scheme, step, task));
    const deviations = runs?.map((run, c) => deviation(run, truths[c], entrants[c]));
    if (runs && deviations?.every((each) => isWithin(each, margin))) return { step, runs };
    const excess = Math.max(...(deviations ?? []).map(({ strict }) => strict / (margin * SPOILED)), 1);
    step = roundedDown(step / Math.min(4, Math.max(2, 1.2 * Math.sqrt(excess))));
  }
  return undefined;
}

/** A run at steps that the product chooses. */
async function chosenRun(course: Course, entrant: Entrant, scheme: Scheme, task: Task): Promise<CheckedRun> {
  const { result: trajectory, rough } = await accurateRun(course, entrant, task);
  const trueRate = trajectory.observedRate;
  if (scheme === 'implicit') return { trajectory, scheme, trueRate, rough };
  const working = await workingRuns(
    course,
    [entrant],
    [trajectory],
    { scheme, from: course.until / 200, margin: 0.3 },
    task,
  );
  if (working) return { trajectory: working.runs[0], scheme, trueRate, rough };
  throw new RiccatiError(
    'too-large',
    'no step that can be afforded makes this scheme right to 1%: use implicit',
    'simulation.scheme',
  );
}

/** The runs at an even step, unless that is a default which is not worth trying. */
async function tryEven(
  course: Course,
  entrants: readonly Entrant[],
  { scheme, step, obeyed }: StepRequest,
  task: Task,
): Promise<Trajectory[] | undefined> {
  if (step === undefined) return undefined;
  const steps = Math.round(course.until / step);
  if (!obeyed && (steps < 2 || steps > MOST_DEFAULT_STEPS)) return undefined;
  checkLimit(steps, limits.timeSteps, 'the number of time steps', 'simulation.step');
  const runs = await unlessBreakdown(evenRuns(course, entrants, scheme, step, task));
  if (runs || !obeyed) return runs;
  throw badInput('makes the matrix of a time step singular: shorten it, or remove it', 'simulation.step');
}

export async function checkedRuns(
  course: Course,
  entrants: readonly Entrant[],
  request: StepRequest,
  task: Task,
): Promise<CheckedRuns> {
  const { scheme, step, obeyed, fallback } = request;
  const even = await tryEven(course, entrants, request, task);
  const bare = { ...course, frames: 0 };
  // Two schemes that agree are both right, so most runs at a good step need only the roughest of references.
  const first = even && (await runsAtLevel(bare, entrants, 0, task));
  const runs: CheckedRun[] = [];
  const truths = new Map<Entrant, Trajectory>();
  for (const [c, entrant] of entrants.entries()) {
    if (!even || !first) runs.push(await chosenRun(course, entrant, fallback, task));
    else if (isWithin(deviation(even[c], first[c], entrant), 0.6))
      runs.push({ trajectory: even[c], scheme, trueRate: first[c].observedRate });
    else {
      const truth = await chosenRun(obeyed ? bare : course, entrant, 'implicit', task);
      const found = deviation(even[c], truth.trajectory, entrant);
      const kept = { trajectory: even[c], scheme, trueRate: truth.trueRate };
      if (isWithin(found, 1)) runs.push(kept);
      else if (!obeyed)
        runs.push(fallback === 'implicit' ? truth : await chosenRun(course, entrant, fallback, task));
      else {
        const ruined = FIGURES.filter((key) => found.each[key] > RUINED);
        runs.push({ ...kept, spoiled: { error: ruined.length > 0 ? found.largest : found.strict, ruined } });
        truths.set(entrant, truth.trajectory);
      }
    }
  }
  if (truths.size === 0) return { runs };
  const search = { scheme, from: Math.min(step! / 2, course.until / 16), margin: 0.75 };
  return {
    runs,
    workingStep: (await workingRuns(bare, [...truths.keys()], [...truths.values()], search, task))?.step,
  };
}
