// The decay rate of a loop whose transition is at hand as a matrix.
import { type Matrix, norm, scaled } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import { eigenvalues } from '../../equations/schur.js';
import type { Measurement } from './halving.js';
import { MOST_HUMP, product, type Scaled } from './powers.js';

/** A rate is read from the power of a transition over this many decay times. */
const DECAY_TIMES = 1e6;

/** Where rounding may matter, a rate is found again with each entry changed by up to this share. */
const JITTER = 4 * Number.EPSILON;

/** The shares of a rate that this may move it by: for squaring to be trusted, and for any method to be. */
const OF_SQUARING = 1e-4;
const OF_ANY = 3e-3;

const BALANCING_SWEEPS = 4;

/** A similar matrix in which each row is about as large as its column, whatever the units of the state were. */
function balanced(matrix: Matrix): Matrix {
  const result = scaled(matrix, 1);
  const { rows: n, data } = result;
  for (let sweep = 0; sweep < BALANCING_SWEEPS; sweep++) {
    for (let i = n - 1; i >= 0; i--) {
      let [row, column] = [0, 0];
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        row += Math.abs(data[i * n + j]);
        column += Math.abs(data[j * n + i]);
      }
      const factor = 2 ** Math.round(Math.log2(row / column) / 2);
      if (!(factor > 0 && factor < Infinity) || factor === 1) continue;
      for (let j = 0; j < n; j++) {
        data[i * n + j] /= factor;
        data[j * n + i] *= factor;
      }
    }
  }
  return result;
}

/** The logarithm of the spectral radius, and whether the powers rise far above those of the radius. */
async function bySquaring(
  matrix: Matrix,
  squarings: number,
  task: Task,
): Promise<{ log: number; hasHump: boolean }> {
  const logs = [0];
  for (let power = { matrix, logScale: 0 }; logs.length <= squarings; await task.checkpoint())
    logs.push((power = product(power, power)).logScale);
  const log = logs[squarings] / 2 ** squarings;
  return { log, hasHump: logs.some((value, k) => value - 2 ** k * log > Math.log(MOST_HUMP)) };
}

async function byEigenvalues(matrix: Matrix, task: Task): Promise<number> {
  return Math.log(Math.max(...(await eigenvalues(matrix, task)).map(({ re, im }) => Math.hypot(re, im))));
}

/**
 * Right to a small share of `pace` or of itself, unless it has not `converged`. Far from a normal matrix either method
 * may fail: squaring where large entries cancel, as under a huge gain, and eigenvalues where the entries are graded,
 * as in a strong flow. So there each is tried on two matrices that differ by rounding.
 */
export async function rateOf(
  { matrix, logScale }: Scaled,
  period: number,
  pace: number,
  task: Task,
): Promise<Measurement> {
  const even = balanced(matrix);
  const size = norm(even.data);
  if (!(size > 0 && size < Infinity))
    return { rate: size === 0 ? Infinity : -Infinity, error: 0, converged: true };
  const unit = scaled(even, 1 / size);
  const measured = (log: number, again: number, share: number): Measurement => {
    const [rate, error] = [-(log + Math.log(size) + logScale) / period, Math.abs(again - log) / period];
    return { rate, error, converged: error <= share * Math.max(Math.abs(rate), pace) };
  };
  const squarings = Math.max(8, Math.ceil(Math.log2(DECAY_TIMES / (pace * period))));
  const { log, hasHump } = await bySquaring(unit, squarings, task);
  if (!hasHump) return measured(log, log, OF_SQUARING);
  const random = randomSource(1);
  const jittered = { ...unit, data: unit.data.map((value) => value * (1 + JITTER * random())) };
  const squared = measured(log, (await bySquaring(jittered, squarings, task)).log, OF_SQUARING);
  if (squared.converged) return squared;
  return measured(await byEigenvalues(unit, task), await byEigenvalues(jittered, task), OF_ANY);
}
