// The Riccati equation of a plant, whole or projected, solved in units of its own: time by the pace, the state by
// its weight, and each input by its price. Numbers in SI units, squared, would not fit in float32.
import { dot, identity, type Matrix, norm, scaled, transpose } from '../../core/matrix.js';
import type { Solve } from '../../equations/newton.js';
import { iteratesExactly } from '../../equations/precisions.js';
import { type Method, solveRiccati } from '../../equations/riccati.js';
import { differentialByMidpoint, noticeGap, periodicByDoubling } from '../../equations/varying/doubling.js';
import { differentialByNewton, periodicByNewton } from '../../equations/varying/newton.js';
import type { Sweep, TimeGrid, VaryingSystem } from '../../equations/varying/system.js';
import type { Lq } from '../plant.js';
import { type Gains, weightsAt } from './schedule.js';

/** Π̇ + AᵀΠ + ΠA − ΠBBᵀΠ + Q = 0, where A holds the shift by μ̄, and B is for inputs at the price 1. */
export interface ControlSystem extends Pick<VaryingSystem, 'A' | 'resolvent'> {
  readonly B: Matrix;
  readonly Q: Matrix;
  /** Positive definite, and of the kind of Q. */
  readonly definite: Matrix;
  readonly initial: Float64Array;
  /** A stable A, the stiff part alone, where the paper's homotopy starts. */
  stable(): Matrix;
}

/** What a solver of the gain is given. */
export interface Equation {
  readonly lq: Lq;
  /** A rate of the problem's own size, which is never 0. */
  readonly pace: number;
  /** The steps in the period or horizon. Where nothing varies they play no part. */
  readonly steps: number;
  readonly method: Method;
  readonly stage: string;
}

/** What it finds. */
export interface Solution {
  readonly gains: Gains;
  /** ½x₀ᵀΠ(0)x₀ */
  readonly optimalCost: number;
  /** For `newton`, the error after each sweep of a period; for `doubling`, the relative change in each round. */
  readonly history: number[];
}

/** The equation's time steps, or nothing where its coefficients are constant. */
export function gridOf({ lq, steps }: Pick<Equation, 'lq' | 'steps'>): TimeGrid | undefined {
  const { time, A } = lq.plant.dynamics;
  return time.kind === 'constant' || !A.varies
    ? undefined
    : { start: time.start, length: time.length, steps };
}

/** B for inputs at the price 1. */
export function atUnitPrice(B: Matrix, prices: readonly number[]): Matrix {
  return { ...B, data: B.data.map((value, p) => value / Math.sqrt(prices[p % B.cols])) };
}

function meanDiagonal({ rows, data }: Matrix): number {
  let sum = 0;
  for (let i = 0; i < rows; i++) sum += data[i * (rows + 1)];
  return sum / rows;
}

interface SweepStart {
  readonly grid?: TimeGrid;
  readonly periodic: boolean;
  readonly guess: Matrix;
  readonly stable: () => Matrix;
  /** The X of Π = 1. The paper's sweeps have an absolute tolerance. */
  readonly unit: number;
}

async function sweepOf(
  solve: Solve,
  system: VaryingSystem,
  { grid, periodic, guess, stable, unit }: SweepStart,
  { method, stage }: Equation,
): Promise<Sweep & { history?: number[] }> {
  const { fast, exact: w } = solve;
  const frozenAt = async (time: number): Promise<Matrix> => {
    w.task.progress(stage, 0);
    const B = system.B(time);
    const equation = { discrete: false, A: system.A(time), B, Q: system.Q(time), R: identity(B.cols) };
    return (await solveRiccati(solve, equation, method, method === 'newton' ? stable() : undefined)).X;
  };
  if (!grid) {
    const X = await frozenAt(0);
    return {
      times: [0],
      samples: [await w.scope(() => w.read(w.product(w.upload(system.readout!(0)), w.upload(X))))],
    };
  }
  const end = grid.start + grid.length;
  if (!periodic) {
    const terminal = await frozenAt(end);
    return method === 'newton'
      ? differentialByNewton(solve, system, grid, terminal, stage)
      : differentialByMidpoint(fast, system, grid, terminal, stage);
  }
  if (method === 'newton')
    return periodicByNewton(solve, system, grid, { guess: await frozenAt(end), stage, unit });
  const solved = await periodicByDoubling(fast, system, grid, { guess, stage });
  if (iteratesExactly(solve)) noticeGap(w.task, solved);
  return solved;
}

/**
 * Solves the algebraic, the periodic or the finite-horizon equation, whichever the plant has. `kept` has all of Π at
 * those times of the grid, by their index, that `keep` names.
 */
export async function solveInTime(
  solve: Solve,
  system: ControlSystem,
  equation: Equation,
  keep: readonly number[] = [],
): Promise<Solution & { kept: Map<number, Matrix> }> {
  const { lq, pace } = equation;
  const [{ rows: n, cols: m }, grid] = [system.B, gridOf(equation)];
  // With a power of two, times go there and back exactly. Π = (size/rate)X, for the X that is solved for.
  const rate = 2 ** Math.round(Math.log2(pace));
  const size = meanDiagonal(system.definite);
  const inputFactor = Math.sqrt(size) / rate;
  const [B, Q] = [scaled(system.B, inputFactor), scaled(system.Q, 1 / size)];

  // The rows of Bᵀ give the gain, and x₀ᵀ the optimal cost.
  const short = {
    rows: m + 1,
    cols: n,
    data: Float64Array.from([...transpose(system.B).data, ...system.initial]),
  };
  const lengths = Array.from({ length: m + 1 }, (_, i) => norm(short.data.subarray(i * n, (i + 1) * n)) || 1);
  short.data.forEach((value, p) => (short.data[p] = value / lengths[Math.floor(p / n)]));
  const long = { rows: m + 1 + n, cols: n, data: new Float64Array(keep.length > 0 ? (m + 1 + n) * n : 0) };
  if (keep.length > 0)
    for (const [i, part] of [short, identity(n)].entries()) long.data.set(part.data, i * short.data.length);
  const indexOf = (time: number): number =>
    grid ? Math.round(((time / rate - grid.start) * grid.steps) / grid.length) : 0;

  const { resolvent } = system;
  const inUnits: VaryingSystem = {
    A: (time) => scaled(system.A(time / rate), 1 / rate),
    B: () => B,
    Q: () => Q,
    readout: (time) => (keep.includes(indexOf(time)) ? long : short),
    resolvent:
      resolvent &&
      ((time, k) => {
        const step = resolvent(time / rate, k / rate);
        return { ...step, WB: scaled(step.WB, inputFactor) };
      }),
  };
  const periodic = lq.plant.dynamics.time.kind === 'periodic';
  const start = {
    grid: grid && { ...grid, start: grid.start * rate, length: grid.length * rate },
    periodic,
    guess: scaled(system.definite, rate / pace / size),
    stable: () => scaled(system.stable(), 1 / rate),
    unit: rate / size,
  };
  const { times, samples, history = [] } = await sweepOf(solve, inUnits, start, equation);

  const factor = size / rate;
  const rows = { rows: times.length * m, cols: n, data: new Float64Array(times.length * m * n) };
  const kept = new Map<number, Matrix>();
  samples.forEach(({ data }, j) => {
    for (let i = 0; i < m; i++) {
      const share = (factor * lengths[i]) / Math.sqrt(lq.prices[i]);
      for (let p = i * n; p < (i + 1) * n; p++) rows.data[j * m * n + p] = share * data[p];
    }
    if (data.length > short.data.length)
      kept.set(j, scaled({ rows: n, cols: n, data: data.subarray(short.data.length) }, factor));
  });
  const gains = {
    times: Float64Array.from(times, (time) => time / rate),
    period: grid && periodic ? grid.length : 0,
    rows,
  };
  const costAt = (j: number): number =>
    (factor * lengths[m] * dot(system.initial, samples[j].data.subarray(m * n))) / 2;
  const optimalCost = weightsAt(gains, 0).reduce((sum, [j, share]) => sum + share * costAt(j), 0);
  // The errors of the paper's sweeps are absolute.
  return {
    gains,
    optimalCost,
    kept,
    history: equation.method === 'newton' ? history.map((error) => factor * error) : history,
  };
}
