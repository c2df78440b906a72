import type { GainReport } from '../control/gain/design.js';
import type { GainSolver } from '../control/gain/plan.js';
import type { SampledController } from '../control/sampled/controller.js';
import { badInput, RiccatiError } from '../core/errors.js';
import { checkController } from '../formats/controller.js';
import type { PlantProblem, Problem } from '../problem/problem.js';
import { Controllers, hasSensors } from '../study/controller.js';
import { evaluate } from '../study/evaluate.js';
import type { Feedback, PlantFeedback, Run, UsedSettings } from '../study/run.js';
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
  readonly solver?: GainSolver | 'auto';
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

/** The options of `simulate` for the controller that reads the sensors. */
export interface SimulateControllerOptions extends CompareOptions {
  readonly feedback: 'controller';
  /** One designed before, for any plant with as many sensors and actuators. Without it, one is designed. */
  readonly controller?: SampledController;
}

/** The runs of `compare` or `simulate`. With sensors they are a `Comparison<PlantFeedback>`. */
export interface Comparison<Kind extends PlantFeedback = Feedback> extends Provenance {
  readonly settings: UsedSettings;
  readonly runs: readonly Run<Kind>[];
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
  options: CompareOptions & { gain?: Gain; controller?: SampledController },
  feedbacks: PlantFeedback[],
  more: string[],
): Promise<Comparison<PlantFeedback>> {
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
    const controllers = new Controllers(study);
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
      const plan = { until, frames, fitFrames, gainFrames };
      const ofState = await evaluate(study, level, candidates, plan);
      runs.push(...ofState);
      if (!feedbacks.includes('controller')) continue;
      const [own, stored] = [gainMesh === 'fine' ? level : await study.level(0), options.controller];
      for (const placement of placements) {
        if (feedbacks.length === 1)
          runs.push(await controllers.run(level, placement, stored ? { stored } : { own }, plan));
        else if (hasSensors(setup))
          runs.push(
            await controllers.runIfAvailable(level, placement, own, {
              ...plan,
              frames: ofState[0].details.frames.length,
            }),
          );
      }
    }
    const unused = ['simulation.noise', 'simulation.limits'].filter((key) => setup.gives(key));
    if (unused.length > 0 && runs.some(({ feedback }) => feedback === 'oblique' || feedback === 'riccati'))
      task.notice(
        `Only a controller's run has ${unused.join(' and ')}: the feedbacks that read the whole state run without.`,
      );
    const [rate, lambda, until] = [
      await study.rate(),
      await study.lambda(placements[0]),
      await study.until(placements[0]),
    ];
    const settings = { rate, ...pricesOf(setup), lambda, until, ...stepsOf(study, runs) };
    const notice = lengthNotice(setup, settings, runs);
    if (notice) task.notice(notice);
    const backends = runs.flatMap(({ gain, designedOn }) => gain?.backend ?? designedOn ?? []);
    const backend = backends.find(({ name }) => name === 'webgpu') ?? cpuInfo(task);
    return { backend, settings, runs, notices: task.notices };
  });
}

/** Runs the free system, the oblique feedback and the Riccati feedback. One that is unavailable is a run that says why. */
export function compare(problem: Problem, options?: CompareOptions): Promise<Comparison>;
/** The same for any plant. Where it has sensors, the controller that reads them runs last. */
export function compare(problem: PlantProblem, options?: CompareOptions): Promise<Comparison<PlantFeedback>>;
/** `ReturnType` and `Parameters` read the last signature, which is therefore that of the paper's equation. */
export function compare(problem: Problem, options?: CompareOptions): Promise<Comparison>;
export function compare(
  problem: PlantProblem,
  options: CompareOptions = {},
): Promise<Comparison<PlantFeedback>> {
  return runFeedbacks(problem, options, ['none', 'oblique', 'riccati', 'controller'], []);
}

/** Runs the controller that reads the sensors. If none can be designed, that is an error. */
export function simulate(
  problem: PlantProblem,
  options: SimulateControllerOptions,
): Promise<Comparison<'controller'>>;
/** Runs one feedback. If it is unavailable, that is an error: `singular` for the oblique one, else `not-stabilizable`. */
export function simulate(problem: PlantProblem, options: SimulateOptions): Promise<Comparison>;
export async function simulate(
  problem: PlantProblem,
  options: CompareOptions & { feedback: PlantFeedback; gain?: Gain; controller?: SampledController },
): Promise<Comparison<PlantFeedback>> {
  const feedback = oneOf('feedback', options?.feedback ?? 'missing', [
    'none',
    'oblique',
    'riccati',
    'controller',
  ]);
  if (options.controller !== undefined) {
    if (feedback !== 'controller')
      throw badInput('a stored controller goes only with the controller feedback', 'controller');
    checkController(options.controller);
  }
  if (options.gain !== undefined && feedback !== 'riccati')
    throw badInput('a gain goes only with the riccati feedback', 'gain');
  if (options.gain !== undefined && !isGain(options.gain)) {
    throw badInput('gain must be what decodeGain gives, or the `gain` in the result of computeGain', 'gain');
  }
  const result = await runFeedbacks(problem, options, [feedback], ['feedback', 'gain', 'controller']);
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
