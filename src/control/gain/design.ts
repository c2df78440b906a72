// A gain that can be trusted: its steps are chosen or checked, and its closed loop's rate is measured.
import { badInput, isBreakdown, RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { maxAbs } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { Backend, BackendInfo } from '../../dense/backend.js';
import { onBackend } from '../../dense/choice.js';
import { fitsOnCpu } from '../../equations/memory.js';
import type { Method } from '../../equations/riccati.js';
import { type Decay, decayOf } from '../decay/decay.js';
import type { Lq } from '../plant.js';
import { formatRate, reachesRate } from '../rate.js';
import { lengthOf } from '../time.js';
import { formatError, roundedDown, RUINED, SPOILED } from '../tolerances.js';
import { type Equation, gridOf } from './in-time.js';
import { type GainSettings, gainWork, planGain, type GainSolver, solverFor } from './plan.js';
import type { Reduction } from './reduced/index.js';
import { gainController, type Gains } from './schedule.js';
import { sizesOf, type SolvedGain, solveGain } from './solve.js';
import { looksResolved, neededSteps, seesCoefficients, type StepVerdict } from './steps.js';

/** How a gain was computed. `basisSize` and `errorEstimate` come with the reduced solver. */
export interface GainReport extends Partial<Reduction> {
  readonly solver: GainSolver;
  readonly method: Method;
  readonly backend: BackendInfo;
  readonly unknowns: number;
  /** The closed loop's decay rate on the gain's own mesh; null on a finite horizon. */
  readonly rate: number | null;
  /** For `newton`, the error after each sweep of a period; for `doubling`, the relative change in each round. */
  readonly history: readonly number[];
}

export interface GainDesign {
  readonly gains: Gains;
  /** Where the given step ruins the optimal cost, this is that of a step that does not. */
  readonly optimalCost: number;
  readonly isRuined: boolean;
  /** The time step of the equation, if it has one. */
  readonly step?: number;
  readonly report: GainReport;
  /** On its own plant, where that has no horizon. */
  readonly decay?: Decay;
}

/** Without a step, one is chosen. A step that is not `obeyed` is a default, and is kept only if it is good. */
export interface GainRequest {
  readonly pace: number;
  readonly step?: number;
  readonly obeyed: boolean;
  /** The same problem on a coarser mesh, which then serves for the trials of steps. */
  readonly coarse?: () => Promise<Lq | undefined>;
}

/** A default step is not worth its time beyond this many. */
const MOST_DEFAULT_STEPS = 4000;

export function stepsFor(length: number, step: number): number {
  return Math.max(1, Math.floor(length / step + 1e-9));
}

function notStabilizable({ plant, rate }: Lq, evidence: string): RiccatiError {
  const these = plant.B.cols === 1 ? 'this actuator' : `these ${plant.B.cols} actuators`;
  const advice = 'add actuators, move them off the lines of symmetry, or lower riccati.rate';
  return new RiccatiError(
    'not-stabilizable',
    `${these} cannot stabilise the system at rate ${Number(rate.toPrecision(6))} (${evidence}): ${advice}`,
  );
}

/** A small residual proves nothing alone: a gain counts only if the rate that it gives on its own plant reaches μ̄. */
async function verifiedDecay({ lq, pace }: Equation, gains: Gains, task: Task): Promise<Decay | undefined> {
  const { dynamics, B } = lq.plant;
  if (!Number.isFinite(maxAbs(gains.rows.data))) throw notStabilizable(lq, 'the gain overflows');
  if (dynamics.time.kind === 'horizon') return undefined;
  const decay = await decayOf(dynamics, gainController(gains, B), pace, task);
  if (reachesRate(decay.rate, lq.rate) && !decay.neutral) return decay;
  throw notStabilizable(lq, `the gain found gives ${decay.neutral ? 0 : formatRate(decay.rate)}`);
}

function isSpoiled({ errors }: StepVerdict): boolean {
  return errors !== undefined && !(Math.max(errors.gain, errors.cost) <= SPOILED);
}

export async function designGain(
  lq: Lq,
  request: GainRequest,
  settings: GainSettings,
  task: Task,
): Promise<GainDesign> {
  const { dynamics, B } = lq.plant;
  const { pace, step, obeyed } = request;
  const length = lengthOf(dynamics.time);
  const stage = `Riccati gain, ${B.cols} actuator${B.cols === 1 ? '' : 's'}`;
  const asked: Equation = {
    lq,
    pace,
    steps: step ? stepsFor(length, step) : 1,
    method: settings.method,
    stage,
  };
  // A projection mixes the unknowns, and so cannot balance a faint reach as the whole equation can.
  const blameActuators =
    (isProjected: boolean) =>
    (error: unknown): never => {
      if (!isBreakdown(error)) throw error;
      const evidence =
        isProjected && fitsOnCpu(dynamics.size)
          ? 'the projected Riccati equation has no stabilising solution; the dense solver (--solver dense) may yet find a huge gain'
          : 'the Riccati equation has no stabilising solution';
      throw notStabilizable(lq, `a mode is out of reach, or nearly so, and ${evidence}`);
    };
  const varies = gridOf(asked) !== undefined;
  const isTried = !varies || obeyed || (step !== undefined && asked.steps <= MOST_DEFAULT_STEPS);
  let trials: Promise<StepVerdict> | undefined;
  const judge = (): Promise<StepVerdict> =>
    (trials ??= unlessBreakdown(
      Promise.resolve(request.coarse?.()).then((lq) => lq && neededSteps({ ...asked, lq }, isTried, task)),
    )
      .then((verdict) => verdict ?? neededSteps(asked, isTried, task))
      .catch(blameActuators(false)));
  const cure = ({ steps }: StepVerdict): string => `use ${roundedDown(length / steps)} or less, or remove it`;

  const attempt = async (
    equation: Equation,
    backend: Backend,
  ): Promise<SolvedGain & { equation: Equation; decay?: Decay }> => {
    await planGain(sizesOf(equation), settings);
    const solved = await solveGain(equation, settings, backend, task).catch(
      blameActuators(solverFor(sizesOf(equation), settings, backend) === 'reduced'),
    );
    return { ...solved, equation, decay: await verifiedDecay(equation, solved.gains, task) };
  };
  const design = async (chosen: Backend): ReturnType<typeof attempt> => {
    if (!varies) return attempt(asked, chosen);
    if (obeyed || (isTried && (seesCoefficients(asked) || !isSpoiled(await judge())))) {
      try {
        const found = await attempt(asked, chosen);
        if (looksResolved(asked, found) || !isSpoiled(await judge()) || obeyed) return found;
      } catch (error) {
        if (!isBreakdown(error) || !isSpoiled(await judge())) throw error;
        if (obeyed)
          throw badInput(
            `${step} is too long to find a gain that stabilises: ${cure(await judge())}`,
            'riccati.step',
          );
      }
    }
    return attempt({ ...asked, steps: (await judge()).steps }, chosen);
  };
  const work = gainWork(sizesOf(asked), settings);
  const { result, backend } = await onBackend(settings.backend, dynamics.size, task, design, work);

  const { gains, equation, decay, optimalCost, ...facts } = result;
  const verdict = await trials;
  const errors = verdict && equation === asked && isSpoiled(verdict) ? verdict.errors : undefined;
  const isRuined = errors !== undefined && !(errors.cost <= RUINED);
  if (errors) {
    const [cut, error] = [
      `${asked.steps} step${asked.steps === 1 ? '' : 's'}`,
      formatError(Math.max(errors.gain, errors.cost)),
    ];
    task.notice(
      `With ${cut}, riccati.step makes the gain or its optimal cost wrong by ${error}${isRuined ? ', so that cost is withheld' : ''}: ${cure(verdict!)}.`,
    );
  } else if (verdict?.settled === false)
    task.notice(
      'The gain does not settle as riccati.step is shortened, so it and its optimal cost are rough.',
    );
  if (decay?.converged === false)
    task.notice(
      "The gain's decay rate is approximate: its slowest modes could not be told apart in the work allowed.",
    );
  return {
    gains,
    decay,
    isRuined,
    optimalCost: isRuined ? errors.optimalCost : optimalCost,
    step: varies ? length / equation.steps : undefined,
    report: {
      method: settings.method,
      backend,
      unknowns: dynamics.size,
      rate: decay?.rate ?? null,
      ...facts,
    },
  };
}
