import { type Decay, decayOf } from '../control/decay/decay.js';
import { checkedRuns, type StepRequest } from '../control/runs/checked.js';
import { type Figure, figuresOf } from '../control/runs/figures.js';
import { roundedDown } from '../control/tolerances.js';
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { maxAbs } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { PAPER_DEFAULTS } from './defaults.js';
import { detailsOf } from './details.js';
import type { Level } from './level.js';
import { noticesOf, type Outcome } from './notices.js';
import type { Run } from './run.js';
import type { Setup } from './setup.js';
import type { Candidate, Study } from './study.js';

export interface RunPlan {
  readonly until: number;
  readonly frames: number;
  readonly fitFrames?: boolean;
  readonly gainFrames: number;
}

/** On a horizon, a change of the norm's logarithm below this is rounding. */
const UNCHANGED = 1e-8;

function finite(value: number | null | undefined): number | null {
  return typeof value === 'number' && Number.isFinite(value) ? value : null;
}

/** A problem on the paper's time scale has its scheme, unless it asks for another or its default step fails. */
function stepRequest({ simulation: { step, scheme }, paperScale }: Setup, { refine }: Level): StepRequest {
  const first = scheme ?? (paperScale ? 'cnab' : 'implicit');
  const coarse = step ?? (paperScale && first === 'cnab' ? PAPER_DEFAULTS.simulationStep : undefined);
  return {
    scheme: first,
    step: coarse && coarse / 2 ** refine,
    obeyed: step !== undefined,
    fallback: scheme ?? 'implicit',
  };
}

function verdictOf({ checked, decay }: Outcome, until: number): Pick<Run, 'status' | 'neutral'> {
  const rate = decay?.rate ?? checked.trueRate;
  if (decay ? decay.neutral : Math.abs(rate * until) <= UNCHANGED)
    return { status: 'unstable', neutral: true };
  return { status: rate > 0 ? 'stable' : 'unstable' };
}

export function toRun(
  level: Level,
  candidate: Candidate,
  outcome: Outcome | undefined,
  { until, gainFrames }: RunPlan,
): Run {
  const { feedback, installation, reason, riccati } = candidate;
  const { trajectory, scheme, spoiled } = outcome?.checked ?? {};
  const figures = trajectory && figuresOf(trajectory);
  const figure = (key: Figure): number | null =>
    spoiled?.ruined.includes(key) ? null : finite(figures?.[key]);
  return {
    feedback,
    actuators: installation?.prices.length ?? 0,
    refine: level.refine,
    unknowns: level.dynamics.size,
    ...(riccati && { gainMesh: riccati.gainMesh }),
    ...(outcome ? verdictOf(outcome, until) : { status: 'unavailable', reason }),
    cost: figure('cost'),
    weightedCost: figure('weightedCost'),
    finalNorm: figure('finalNorm'),
    peakNorm: figure('peakNorm'),
    peakInput: figure('peakInput'),
    ...(riccati && { optimalCost: finite(riccati.optimalCost) }),
    rate: finite(outcome?.decay?.rate),
    ...(level.dynamics.time.kind === 'horizon' && { observedRate: figure('observedRate') }),
    ...(trajectory && { scheme, step: trajectory.step }),
    ...(trajectory?.damped && { dampedStart: true }),
    ...(riccati?.design && { gain: riccati.design.report }),
    details: detailsOf(level, candidate, trajectory, gainFrames),
  };
}

/** How many states each run keeps, where one of every run takes `values` numbers. */
function frameCount({ frames, fitFrames }: RunPlan, values: number, task: Task): number {
  const kept = fitFrames ? Math.min(frames, Math.floor(limits.frameValues / values)) : frames;
  checkLimit(
    kept * values,
    limits.frameValues,
    'the number of values in all frames (asking for fewer frames makes it smaller)',
  );
  if (kept < frames)
    task.notice(`On a mesh this large, each run keeps ${kept} states in place of ${frames}.`);
  return kept;
}

/** How many states each of so many runs keeps. They are refused if they could show nothing, or would not fit. */
export function plannedFrames(
  { dynamics, discretisation }: Level,
  runs: number,
  plan: RunPlan,
  task: Task,
): number {
  if (dynamics.time.kind === 'horizon' && maxAbs(dynamics.initial) === 0)
    throw badInput(
      'is zero everywhere, so on a finite horizon no decay can be observed',
      discretisation ? 'initial' : 'matrices',
    );
  return frameCount(plan, runs * dynamics.size, task);
}

/** Measures the decay of each candidate on one level, and runs them from the initial state. */
export async function evaluate(
  study: Study,
  level: Level,
  candidates: readonly Candidate[],
  plan: RunPlan,
): Promise<Run[]> {
  const { setup, task } = study;
  const { dynamics } = level;
  const { until } = plan;
  const onHorizon = dynamics.time.kind === 'horizon';
  const frames = plannedFrames(level, candidates.length, plan, task);
  const [rate, pace] = [await study.rate(), await study.pace()];
  const available = candidates.filter(({ reason }) => !reason);
  const decays: (Decay | undefined)[] = [];
  for (const { loop, decay } of available)
    decays.push(onHorizon ? undefined : (decay ?? (await decayOf(dynamics, loop, pace, task))));

  const course = { dynamics, weight: await level.weight(task), rate, pace, until, frames };
  const entrants = available.map(({ loop, installation }, c) => {
    const decay = decays[c];
    return {
      loop,
      prices: installation?.prices ?? [],
      stable: decay && decay.rate > 0 && !decay.neutral,
      leastRate: Math.min(pace, 1 / until),
    };
  });
  const { runs, workingStep } =
    entrants.length > 0 ? await checkedRuns(course, entrants, stepRequest(setup, level), task) : { runs: [] };
  return candidates.map((candidate) => {
    const c = available.indexOf(candidate);
    if (c < 0) return toRun(level, candidate, undefined, plan);
    const outcome = {
      checked: runs[c],
      decay: decays[c],
      workingStep: workingStep && roundedDown(workingStep * 2 ** level.refine),
    };
    const run = toRun(level, candidate, outcome, plan);
    for (const notice of noticesOf(level, candidate, outcome, run, rate)) task.notice(notice);
    return run;
  });
}
