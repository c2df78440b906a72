// The decay rate of a loop whose transition is at hand as a matrix.
import { EigenvalueDecomposition } from 'ml-matrix';
import { type Matrix, norm, scaled } from '../../core/matrix.js';
import { toSmall } from '../blocks.js';
import { product } from '../decay/powers.js';

/** A rate is read from the power of a transition over this many decay times. */
const DECAY_TIMES = 1e6;

/** Squaring errs by ε times the cube of the most by which a power exceeds that of the radius. */
const MOST_HUMP = 1e3;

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

/** Right to a small share of `pace`. Squaring is quick, and eigenvalues take over where it cannot be trusted. */
export function rateOf(transition: Matrix, period: number, pace: number): number {
  const even = balanced(transition);
  const size = norm(even.data);
  if (!(size > 0 && size < Infinity)) return size === 0 ? Infinity : -Infinity;
  const unit = scaled(even, 1 / size);
  const squarings = Math.max(8, Math.ceil(Math.log2(DECAY_TIMES / (pace * period))));
  const logs = [0];
  for (let power = { matrix: unit, logScale: 0 }; logs.length <= squarings;)
    logs.push((power = product(power, power)).logScale);
  let log = logs[squarings] / 2 ** squarings;
  if (logs.some((value, k) => value - 2 ** k * log > Math.log(MOST_HUMP))) {
    const { realEigenvalues: re, imaginaryEigenvalues: im } = new EigenvalueDecomposition(toSmall(unit));
    log = Math.log(Math.max(...re.map((value, i) => Math.hypot(value, im[i]))));
  }
  return -(log + Math.log(size)) / period;
}
