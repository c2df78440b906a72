import type { GainReport } from '../control/gain/design.js';
import type { Solver } from '../control/gain/plan.js';
import { badInput, RiccatiError } from '../core/errors.js';
import type { PlantProblem } from '../problem/problem.js';
import { evaluate } from '../study/evaluate.js';
import type { Feedback, Run, UsedSettings } from '../study/run.js';
import { lengthNotice, pricesOf, stepsOf } from '../study/settings.js';
import { located } from '../study/setup.js';
import { type Gain, isGain } from '../study/stored-gain.js';
import { type Candidate, free } from '../study/study.js';
import { oneOf, type Provenance, type SolveOptions, wholeNumber } from './options.js';
import { prepare, single } from './prepare.js';
import { cpuInfo } from '../dense/wasm/backend.js';

/** How a Riccati gain is computed. */
export interface GainOptions extends SolveOptions {
  /** By default it follows from the size and the backend. */
  readonly solver?: Solver | 'auto';
  /** The relative error of the gain that the reduced solver aims for. Default: 3e-5. */
  readonly tolerance?: number;
  /** In place of the problem's actuators: this many evenly placed boxes. */
  readonly actuators?: number;
  /** In place of `simulation.refine`. */
  readonly refine?: number;
  /** Other values for some of the problem's `parameters`. */
  readonly parameters?: Readonly<Record<string, number | string>>;
}

/** The options of `compare`. A list of actuator counts or of refinements gives runs for each. */
export interface CompareOptions extends Omit<GainOptions, 'actuators' | 'refine'> {
  readonly actuators?: number | readonly number[];
  readonly refine?: number | readonly number[];
  /** `coarse` (the default) reuses the unrefined mesh's gain, as the paper does; `fine` computes it on the run's mesh. */
  readonly gainMesh?: 'coarse' | 'fine';
  /** How many states each run keeps in `details.frames`. Default: 0. */
  readonly frames?: number;
  /** Where so many `frames` would pass the limit on their values, takes fewer and says so. Default: false. */
  readonly fitFrames?: boolean;
  /** At how many times a Riccati run shows its gain in `details.gainFrames`. Default: 0. */
  readonly gainFrames?: number;
}

/** The options of `simulate`. */
export interface SimulateOptions extends CompareOptions {
  readonly feedback: Feedback;
  /** A gain computed before, on this mesh or on one that it refines. */
  readonly gain?: Gain;
}

/** The runs of `compare` or `simulate`. */
export interface Comparison extends Provenance {
  readonly settings: UsedSettings;
  readonly runs: readonly Run[];
}

/** A verified gain, and how it was computed. */
export interface GainResult extends Provenance, GainReport {
  readonly gain: Gain;
}

/** The same, with what it was computed for. */
export interface ComputedGain extends GainResult {
  readonly refine: number;
  /** ½y₀ᵀΠ(0)y₀, or null where the given `riccati.step` ruins it. */
  readonly optimalCost: number | null;
  readonly settings: Pick<UsedSettings, 'rate' | 'beta' | 'prices' | 'riccatiStep'>;
}

const RUN_OPTIONS = ['gainMesh', 'frames', 'fitFrames', 'gainFrames'];

async function runFeedbacks(
  problem: PlantProblem,
  options: CompareOptions & { gain?: Gain },
  feedbacks: Feedback[],
  more: string[],
): Promise<Comparison> {
  const { study, levels, placements } = await prepare(problem, options, [...RUN_OPTIONS, ...more]);
  const { setup, task } = study;
  const gainMesh = oneOf('gainMesh', options.gainMesh, ['coarse', 'fine']);
  const frames = wholeNumber('frames', options.frames ?? 0, 0);
  const fitFrames = Boolean(options.fitFrames);
  const gainFrames = wholeNumber('gainFrames', options.gainFrames ?? 0, 0);
  return located(setup, async () => {
    if (feedbacks.includes('riccati') && !options.gain)
      for (const placement of placements)
        await study.plan(gainMesh === 'fine' ? Math.max(...levels) : 0, placement);
    const runs: Run[] = [];
    for (const refine of levels) {
      const level = await study.level(refine);
      // A mistake in any placement shows before the first gain is computed.
      for (const placement of placements) level.install(placement);
      const until = await study.until(placements[0]);
      const candidates: Candidate[] = feedbacks.includes('none') ? [free] : [];
      for (const placement of placements) {
        if (feedbacks.includes('oblique')) candidates.push(await study.oblique(level, placement));
        if (!feedbacks.includes('riccati')) continue;
        candidates.push(
          await (options.gain
            ? study.stored(level, placement, options.gain, until)
            : study.riccati(level, placement, gainMesh)),
        );
      }
      runs.push(...(await evaluate(study, level, candidates, { until, frames, fitFrames, gainFrames })));
    }
    const [rate, lambda, until] = [
      await study.rate(),
      await study.lambda(placements[0]),
      await study.until(placements[0]),
    ];
    const settings = { rate, ...pricesOf(setup), lambda, until, ...stepsOf(study, runs) };
    const notice = lengthNotice(setup, settings, runs);
    if (notice) task.notice(notice);
    const backend = runs.find(({ gain }) => gain?.backend.name === 'webgpu')?.gain?.backend ?? cpuInfo(task);
    return { backend, settings, runs, notices: task.notices };
  });
}

/** Runs the free system, the oblique feedback and the Riccati feedback. One that is unavailable is a run that says why. */
export function compare(problem: PlantProblem, options: CompareOptions = {}): Promise<Comparison> {
  return runFeedbacks(problem, options, ['none', 'oblique', 'riccati'], []);
}

/** Runs one feedback. If it is unavailable, that is an error: `singular` for the oblique one, else `not-stabilizable`. */
export async function simulate(problem: PlantProblem, options: SimulateOptions): Promise<Comparison> {
  const feedback = oneOf('feedback', options?.feedback ?? 'missing', ['none', 'oblique', 'riccati']);
  if (options.gain !== undefined && feedback !== 'riccati')
    throw badInput('a gain goes only with the riccati feedback', 'gain');
  if (options.gain !== undefined && !isGain(options.gain)) {
    throw badInput('gain must be what decodeGain gives, or the `gain` in the result of computeGain', 'gain');
  }
  const result = await runFeedbacks(problem, options, [feedback], ['feedback', 'gain']);
  const reason = result.runs.find((run) => run.reason)?.reason;
  if (reason) throw new RiccatiError(feedback === 'oblique' ? 'singular' : 'not-stabilizable', reason);
  return result;
}

/** The Riccati gain on the problem's mesh after `refine` refinements. Its decay rate is checked on that mesh. */
export async function computeGain(problem: PlantProblem, options: GainOptions = {}): Promise<ComputedGain> {
  const { study, refine, placement } = single(await prepare(problem, options, []), 'a gain');
  return located(study.setup, async () => {
    await study.plan(refine, placement);
    const { gain, report, isRuined } = await study.gain(await study.level(refine), placement);
    const settings = { rate: await study.rate(), ...pricesOf(study.setup), ...stepsOf(study, []) };
    return {
      gain,
      ...report,
      refine,
      optimalCost: isRuined ? null : gain.optimalCost,
      settings,
      notices: study.task.notices,
    };
  });
}
