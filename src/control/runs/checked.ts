// Runs whose numbers can be trusted: at chosen steps, or at a given one and held against chosen ones.
import { RiccatiError, unlessBreakdown } from '../../core/errors.js';
import type { Task } from '../../core/task.js';
import { RUINED, roundedDown, SPOILED } from '../tolerances.js';
import { accurateRuns, type Entrant, runsAtLevel } from './accurate.js';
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

export async function checkedRuns(
  course: Course,
  entrants: readonly Entrant[],
  request: StepRequest,
  task: Task,
): Promise<CheckedRuns> {
  const { scheme, step, obeyed, fallback } = request;
  const { until } = course;
  const isTried = step !== undefined && (obeyed || (step < until && until / step <= MOST_DEFAULT_STEPS));
  const attempt = isTried ? evenRuns(course, entrants, scheme, step, task) : Promise.resolve(undefined);
  const even = await unlessBreakdown(attempt);
  if (obeyed && !even)
    throw new RiccatiError(
      'bad-input',
      'makes the matrix of a time step singular: shorten it, or remove it',
      'simulation.step',
    );

  // Two schemes that agree are both right, so most runs at a good step need only the roughest of references.
  const check = even && obeyed ? { ...course, frames: 0 } : course;
  const first = await runsAtLevel(check, entrants, 0, task);
  const isDoubted = (c: number): boolean =>
    !even || !isWithin(deviation(even[c], first[c], entrants[c]), 0.6);
  const truths = [...first];
  const rough = new Set<number>();
  const settle = async (some: number[]): Promise<void> => {
    const found = await accurateRuns(
      check,
      some.map((c) => entrants[c]),
      some.map((c) => first[c]),
      task,
    );
    some.forEach((c, i) => (truths[c] = found.runs[i]));
    for (const i of found.rough) rough.add(some[i]);
  };
  const all = [...entrants.keys()];
  await settle(all.filter(isDoubted));

  const deviations = even?.map((run, c) => deviation(run, truths[c], entrants[c]));
  const bad = all.filter((c) => !deviations || !isWithin(deviations[c], 1));
  if (even && deviations && (obeyed || bad.length === 0)) {
    const runs = even.map((trajectory, c) => {
      const { strict, largest, each } = deviations[c];
      const ruined = FIGURES.filter((key) => each[key] > RUINED);
      return {
        trajectory,
        scheme,
        trueRate: truths[c].observedRate,
        ...(bad.includes(c) && { spoiled: { error: ruined.length > 0 ? largest : strict, ruined } }),
      };
    });
    if (bad.length === 0) return { runs };
    const search = { scheme, from: Math.min(step! / 2, until / 16), margin: 0.75 };
    const working = await workingRuns(
      check,
      bad.map((c) => entrants[c]),
      bad.map((c) => truths[c]),
      search,
      task,
    );
    return { runs, workingStep: working?.step };
  }

  await settle(all.filter((c) => !isDoubted(c)));
  if (fallback === 'implicit')
    return {
      runs: truths.map((trajectory, c) => ({
        trajectory,
        scheme: fallback,
        trueRate: trajectory.observedRate,
        rough: rough.has(c),
      })),
    };
  const working = await workingRuns(
    course,
    entrants,
    truths,
    { scheme: fallback, from: until / 200, margin: 0.3 },
    task,
  );
  if (working)
    return {
      runs: working.runs.map((trajectory, c) => ({
        trajectory,
        scheme: fallback,
        trueRate: truths[c].observedRate,
      })),
    };
  throw new RiccatiError(
    'too-large',
    'no step that can be afforded makes this scheme right to 1%: use implicit',
    'simulation.scheme',
  );
}
