import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { type Matrix, toRows } from '../core/matrix.js';
import { Task } from '../core/task.js';
import { onBackend } from '../dense/choice.js';
import { cpuBackend } from '../dense/wasm/backend.js';
import { checkDenseMemory } from '../equations/memory.js';
import { type Iterations, noIterations } from '../equations/newton.js';
import { inPrecisions } from '../equations/precisions.js';
import { eigenvalues, type Pole } from '../equations/schur.js';
import { timeResolution, trapezoidResidual } from '../equations/varying/accuracy.js';
import { ROUGH, type SolvedInTime } from '../equations/varying/adaptive.js';
import { GOOD_LINES } from '../equations/varying/lines.js';
import { solveToAccuracy } from '../equations/varying/refinement.js';
import type { MatrixInput } from './matrices.js';
import {
  checkKeys,
  checkSolveOptions,
  positive,
  type Provenance,
  type SolveOptions,
  wholeNumber,
} from './options.js';
import {
  type DiscreteInput,
  type DiscreteOptions,
  type DiscretePeriodicResult,
  type DiscreteResult,
  discreteOverSteps,
  discreteOverPeriod,
  isDiscrete,
} from './varying-discrete.js';
import { checkedSystem, type CheckedSystem, terminalWeight, type VaryingInput } from './varying-input.js';

/** The options of the solvers in time. */
export interface VaryingOptions extends SolveOptions {
  /** A number of equal time steps, of second order. By default the steps are chosen by the error. */
  readonly steps?: number;
  /** The relative error to aim for, in X and in K at each time. Default: 1e-5. */
  readonly tolerance?: number;
}

/** A solution of the differential Riccati equation at a series of times. Between them it is linear. */
export interface VaryingResult extends Provenance {
  readonly times: number[];
  readonly X: number[][][];
  /** The gains, for u = −K(t)x. */
  readonly K: number[][][];
  /** The largest scaled residual of the trapezoidal rule between two times, in float64. */
  readonly residual: number;
  /** The largest error of X or of K at any of the times, over its own size at that time. */
  readonly errorEstimate: number;
  /** The same for the straight lines between the times. Every result has it. */
  readonly interpolationError?: number;
  readonly iterations: Readonly<Iterations> & { readonly sweeps: number };
}

/** The stabilising periodic solution, over one period with both of its ends. */
export interface PeriodicResult extends VaryingResult {
  /** ‖X(start) − X(start + period)‖ / ‖X‖. */
  readonly gap: number;
  /** For `newton`, the error after each sweep; for `doubling`, the relative change in each round. */
  readonly history: number[];
  /** The closed loop's Floquet multipliers, if they were asked for. */
  readonly poles?: Pole[];
}

function noticeErrors(task: Task, solved: SolvedInTime, steps: number | undefined, tolerance: number): void {
  const { errorEstimate, interpolationError } = solved;
  if (steps !== undefined) {
    if (errorEstimate > ROUGH)
      task.notice(`${steps} steps are too few: X or K may be wrong in its first digits.`);
    return;
  }
  if (errorEstimate > tolerance) {
    const error = errorEstimate.toExponential(0);
    task.notice(
      `After ${solved.points.length - 1} steps the estimated error is ${error}, above the tolerance.`,
    );
  }
  if (interpolationError > Math.max(GOOD_LINES, 2 * tolerance, 2 * errorEstimate)) {
    const error = interpolationError.toExponential(0);
    task.notice(`The solution changes too fast for straight lines between the times, which err by ${error}.`);
  }
}

async function solveInTime(
  { system, start, order: n }: CheckedSystem,
  { length, terminal }: { length: number; terminal?: Matrix },
  options: VaryingOptions,
): Promise<{ common: VaryingResult; solved: SolvedInTime; task: Task }> {
  const { choice, method } = checkSolveOptions(options, [
    'steps',
    'tolerance',
    'discrete',
    ...(terminal ? [] : ['poles']),
  ]);
  const { steps, tolerance = 1e-5 } = options;
  positive('tolerance', tolerance);
  if (steps !== undefined) checkLimit(wholeNumber('steps', steps, 1), limits.riccatiSteps, 'steps');
  const interval = { start, length };
  if (!(length > 1e3 * timeResolution(interval)))
    throw badInput(
      `an interval of ${length} is lost in the rounding of start: count time from nearer to it`,
      'start',
    );
  checkDenseMemory(n, cpuBackend(), true, 'reduce the model first');
  const problem = {
    system,
    interval,
    terminal,
    stage: `${terminal ? 'Differential' : 'Periodic'} Riccati equation`,
  };
  const task = new Task(options);
  const { result, backend } = await onBackend(choice, n, task, (chosen) =>
    inPrecisions(chosen, task, async (precisions) => {
      const solve = { ...precisions, iterations: noIterations() };
      const solved = await solveToAccuracy(solve, problem, method, { steps, tolerance });
      const sweep = {
        times: solved.points.map(({ time }) => time),
        samples: solved.points.map(({ X }) => X),
      };
      const residual = await trapezoidResidual(solve.exact, system, sweep);
      return { solved, times: sweep.times, residual, iterations: solve.iterations };
    }),
  );
  const { solved, times, residual, iterations } = result;
  const { points, errorEstimate, interpolationError, periodicity } = solved;
  noticeErrors(task, solved, steps, tolerance);
  const common = {
    times,
    X: points.map(({ X }) => toRows(X)),
    K: points.map(({ K }) => toRows(K)),
    residual,
    errorEstimate,
    interpolationError: Math.max(interpolationError, errorEstimate),
    iterations: { ...iterations, sweeps: periodicity?.sweeps ?? 1 },
    backend,
    notices: task.notices,
  };
  return { common, solved, task };
}

type Horizon = VaryingInput & { readonly horizon: number; readonly terminal?: MatrixInput };
type Period = VaryingInput & { readonly period: number };
type DiscreteHorizon = DiscreteInput & { readonly horizon?: number; readonly terminal?: MatrixInput };
type DiscretePeriod = DiscreteInput & { readonly period?: number };
type Discrete = { readonly discrete: true };
type Poles = { readonly poles?: boolean };

/** The recursion of xⱼ₊₁ = Aⱼxⱼ + Bⱼuⱼ, backwards over `horizon` steps from X = `terminal` (default 0). */
export function differentialRiccati(
  input: DiscreteHorizon,
  options: DiscreteOptions & Discrete,
): Promise<DiscreteResult>;
export function differentialRiccati(
  input: DiscreteHorizon & Discrete,
  options?: DiscreteOptions,
): Promise<DiscreteResult>;
/** Solves Ẋ + AᵀX + XA − XBR⁻¹BᵀX + Q = 0 backwards over `horizon`, from X = `terminal` (default 0) at its end. */
export function differentialRiccati(input: Horizon, options?: VaryingOptions): Promise<VaryingResult>;
export async function differentialRiccati(
  given: Horizon | DiscreteHorizon,
  options: VaryingOptions = {},
): Promise<VaryingResult | DiscreteResult> {
  checkKeys('the equation', given, ['A', 'B', 'Q', 'R', 'start', 'horizon', 'terminal', 'discrete']);
  if (isDiscrete(given, options)) return discreteOverSteps(given, options);
  const input = given as Horizon;
  const length = positive('horizon', input.horizon);
  const checked = checkedSystem(input);
  return (
    await solveInTime(checked, { length, terminal: terminalWeight(input.terminal, checked.order) }, options)
  ).common;
}

/** The stabilising periodic solution for xⱼ₊₁ = Aⱼxⱼ + Bⱼuⱼ, whose coefficients repeat after `period` steps. */
export function periodicRiccati(
  input: DiscretePeriod,
  options: DiscreteOptions & Poles & Discrete,
): Promise<DiscretePeriodicResult>;
export function periodicRiccati(
  input: DiscretePeriod & Discrete,
  options?: DiscreteOptions & Poles,
): Promise<DiscretePeriodicResult>;
/** The stabilising periodic solution of Ẋ + AᵀX + XA − XBR⁻¹BᵀX + Q = 0, for coefficients of that `period`. */
export function periodicRiccati(input: Period, options?: VaryingOptions & Poles): Promise<PeriodicResult>;
export async function periodicRiccati(
  given: Period | DiscretePeriod,
  options: VaryingOptions & Poles = {},
): Promise<PeriodicResult | DiscretePeriodicResult> {
  checkKeys('the equation', given, ['A', 'B', 'Q', 'R', 'start', 'period', 'discrete']);
  if (isDiscrete(given, options)) return discreteOverPeriod(given, options);
  const input = given as Period;
  const length = positive('period', input.period);
  const checked = checkedSystem(input);
  checked.checkPeriod(length);
  const { common, solved, task } = await solveInTime(checked, { length }, options);
  const { gap, history, transition } = solved.periodicity!;
  const poles = options.poles ? { poles: await eigenvalues(transition, task) } : {};
  return { ...common, gap, history, ...poles };
}
