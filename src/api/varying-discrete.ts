// `differentialRiccati` and `periodicRiccati` in discrete time.
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { identity, type Matrix, toRows } from '../core/matrix.js';
import { Task } from '../core/task.js';
import { onBackend } from '../dense/choice.js';
import { cpuBackend } from '../dense/wasm/backend.js';
import { checkDenseMemory } from '../equations/memory.js';
import { type Iterations, noIterations, type Solve } from '../equations/newton.js';
import { inPrecisions } from '../equations/precisions.js';
import { eigenvalues, type Pole } from '../equations/schur.js';
import {
  discreteOverHorizon,
  type DiscreteSweep,
  type DiscreteSystem,
  periodicDiscrete,
} from '../equations/varying/discrete.js';
import { closingError, discreteResidual, roundingError } from '../equations/varying/discrete-accuracy.js';
import { MOST_ENTRIES } from '../equations/varying/survey.js';
import { denseMatrix, type MatrixInput, squareMatrix, symmetricMatrix } from './matrices.js';
import { checkKeys, oneOf, type Provenance, type SolveOptions, wholeNumber } from './options.js';
import { terminalWeight } from './varying-input.js';

/** One matrix for all steps, a list with one for each, or a function of the step's index. */
export type SteppedMatrix =
  MatrixInput | readonly Exclude<MatrixInput, number>[] | ((step: number) => MatrixInput);

/** The coefficients of a Riccati equation for xⱼ₊₁ = Aⱼxⱼ + Bⱼuⱼ. */
export interface DiscreteInput {
  readonly A: SteppedMatrix;
  readonly B: SteppedMatrix;
  readonly Q: SteppedMatrix;
  /** It may be singular where R + BᵀXB is positive definite. Default: I. */
  readonly R?: SteppedMatrix;
  /** The index of the first step. Default: 0. */
  readonly start?: number;
}

export type DiscreteOptions = Omit<SolveOptions, 'method'>;

/** The solution over N steps. */
export interface DiscreteResult extends Provenance {
  /** The N + 1 indices from `start`. */
  readonly times: number[];
  /** At each of those. */
  readonly X: number[][][];
  /** The N gains, for uⱼ = −Kⱼxⱼ. */
  readonly K: number[][][];
  /** The largest scaled residual of a step, in float64. */
  readonly residual: number;
  /** The largest error of X or of K at any step, over its own size at that step. */
  readonly errorEstimate: number;
  readonly iterations: Readonly<Iterations> & { readonly sweeps: number };
}

/** The stabilising periodic solution. Its last X is the first again. */
export interface DiscretePeriodicResult extends DiscreteResult {
  /** ‖first X − last X‖ / ‖X‖. */
  readonly gap: number;
  /** The relative change in each round of doubling. */
  readonly history: number[];
  /** The closed loop's Floquet multipliers, if they were asked for. */
  readonly poles?: Pole[];
}

/** An estimated error above this gets a notice. */
const ILL_CONDITIONED = 1e-8;

/** `discrete` may stand among the options, as in `lqr`, or in the equation. */
export function isDiscrete(...places: unknown[]): boolean {
  const flags = places.map((place) => (place as { discrete?: unknown } | null)?.discrete);
  const wrong = flags.find((flag) => flag !== undefined && typeof flag !== 'boolean');
  if (wrong !== undefined) throw badInput(`discrete must be true or false, not ${String(wrong)}`, 'discrete');
  return flags.includes(true);
}

/** An array of numbers, or of rows of numbers, is one matrix. Anything deeper is a list of them. */
function isList(input: unknown): input is readonly unknown[] {
  if (!Array.isArray(input)) return false;
  const isMatrix = (item: unknown): boolean =>
    typeof item === 'object' &&
    item !== null &&
    ('rows' in item || typeof (item as unknown[])[0] === 'object');
  return input.some(isMatrix);
}

function checkedSteps(
  input: DiscreteInput,
  key: 'horizon' | 'period',
  given: unknown,
): { system: DiscreteSystem; times: number[] } {
  const { start = 0 } = input;
  if (!Number.isSafeInteger(start))
    throw badInput(`start must be a whole number, not ${String(start)}`, 'start');
  const count = given ?? [input.A, input.B, input.Q, input.R as unknown].find(isList)?.length;
  if (count === undefined)
    throw badInput(`${key} is missing: give the number of steps, or a list of matrices`, key);
  const steps = wholeNumber(key, count, 1);
  checkLimit(steps, limits.riccatiSteps, key, key);
  const times = Array.from({ length: steps + 1 }, (_, j) => start + j);

  const each = (
    name: string,
    value: unknown,
    check: (label: string, value: unknown, first?: Matrix) => Matrix,
  ): Matrix[] => {
    if (isList(value) && value.length !== steps)
      throw badInput(`${name} lists ${value.length} matrices, and the ${key} has ${steps} steps`, name);
    if (typeof value !== 'function' && !isList(value))
      return new Array<Matrix>(steps).fill(check(name, value));
    const list: Matrix[] = [];
    for (let j = 0; j < steps; j++) {
      const [label, item] = isList(value)
        ? [`${name}[${j}]`, value[j]]
        : [`${name}(${times[j]})`, value(times[j])];
      list.push(check(label, item, list[0]));
    }
    return list;
  };
  if (Array.isArray(input.A) && input.A.length > 1 && typeof input.A[0] === 'number')
    throw badInput(
      'A is a vector: list numbers as 1×1 matrices, [[[a]], [[b]]], or give a function of the step',
      'A',
    );
  const A = each('A', input.A, (name, value, first) => {
    const order = first?.rows ?? squareMatrix(name, value).rows;
    checkLimit(steps * order * order, MOST_ENTRIES, 'the number of entries of X over all steps');
    return denseMatrix(name, value, { rows: order, cols: order });
  });
  const n = A[0].rows;
  const because = `A is ${n}×${n}`;
  const B = each('B', input.B, (name, value, first) =>
    denseMatrix(name, value, { rows: n, cols: first?.cols, because: first ? 'it is so at first' : because }),
  );
  const m = B[0].cols;
  const Q = each('Q', input.Q, (name, value) => symmetricMatrix(name, value, n, because));
  const R = each('R', input.R ?? identity(m), (name, value) =>
    symmetricMatrix(name, value, m, `B is ${n}×${m}`),
  );
  return { system: { A, B, Q, R }, times };
}

/** `job` gives the solution, with an estimate of its error. */
async function solveSteps<Swept extends DiscreteSweep & { errorEstimate: number; sweeps: number }>(
  { system, times }: ReturnType<typeof checkedSteps>,
  options: DiscreteOptions,
  more: string[],
  job: (solve: Solve) => Promise<Swept>,
): Promise<{ common: DiscreteResult; solved: Swept; task: Task }> {
  checkKeys('the options in discrete time', options, [
    'backend',
    'signal',
    'onProgress',
    'discrete',
    ...more,
  ]);
  const choice = oneOf('backend', options.backend, ['auto', 'gpu', 'cpu']);
  const n = system.A[0].rows;
  checkDenseMemory(n, cpuBackend(), true, 'reduce the model first');
  const task = new Task(options);
  const { result, backend } = await onBackend(choice, n, task, (chosen) =>
    inPrecisions(chosen, task, async (precisions) => {
      const iterations = noIterations();
      const solved = await job({ ...precisions, iterations });
      return { solved, iterations, residual: await discreteResidual(precisions.exact, system, solved) };
    }),
  );
  const { solved, iterations, residual } = result;
  const { errorEstimate, sweeps } = solved;
  if (errorEstimate > ILL_CONDITIONED) {
    const digits = Math.max(0, Math.floor(-Math.log10(errorEstimate)));
    task.notice(`The equation is ill-conditioned: trust about ${digits} digits of X and K.`);
  }
  const [X, K] = [solved.X!, solved.K].map((list) => list.map(toRows));
  const common = {
    times,
    X,
    K,
    residual,
    errorEstimate,
    iterations: { ...iterations, sweeps },
    backend,
    notices: task.notices,
  };
  return { common, solved, task };
}

export async function discreteOverSteps(
  input: DiscreteInput & { readonly horizon?: number; readonly terminal?: MatrixInput },
  options: DiscreteOptions,
): Promise<DiscreteResult> {
  const checked = checkedSteps(input, 'horizon', input.horizon);
  const { system } = checked;
  const terminal = terminalWeight(input.terminal, system.A[0].rows);
  const { common } = await solveSteps(checked, options, [], async ({ fast, exact }) => {
    const solved = await discreteOverHorizon(exact, system, terminal, { keepX: true });
    return { ...solved, sweeps: 2, errorEstimate: await roundingError(fast, system, terminal, solved) };
  });
  return common;
}

export async function discreteOverPeriod(
  input: DiscreteInput & { readonly period?: number },
  options: DiscreteOptions & { readonly poles?: boolean },
): Promise<DiscretePeriodicResult> {
  const checked = checkedSteps(input, 'period', input.period);
  const { system } = checked;
  const { common, solved, task } = await solveSteps(checked, options, ['poles'], async (solve) => {
    const found = await periodicDiscrete(solve, system, { keepX: true });
    const rounding = await roundingError(solve.exact, system, found.X0, found);
    return {
      ...found,
      sweeps: found.sweeps + 1,
      errorEstimate: rounding + (await closingError(solve.exact, found)),
    };
  });
  const poles = options.poles ? { poles: await eigenvalues(solved.transition, task) } : {};
  return { ...common, gap: solved.gap, history: solved.history, ...poles };
}
