// How far gains differ, at each time against that time's own size, with each input at its price.
import type { Matrix } from '../../core/matrix.js';
import { type Gains, interpolate, sampleOf } from './schedule.js';

/** A gain is judged as if it were at least this share of its largest size. */
const LEAST_SIZE = 1e-3;

export interface Distance {
  readonly largest: number;
  /** The root mean square over time. */
  readonly mean: number;
}

/** Of K less `other`, which may lack the last columns. `masses` turn a mesh's loads into a function's norm. */
function squaredNorm(
  K: Matrix,
  other: Matrix | undefined,
  prices: readonly number[],
  masses?: Float64Array,
): number {
  let sum = 0;
  for (let i = 0; i < K.rows; i++) {
    for (let j = 0; j < K.cols; j++) {
      const entry = K.data[i * K.cols + j] - (other && j < other.cols ? other.data[i * other.cols + j] : 0);
      sum += (prices[i] * entry * entry) / (masses ? masses[j] : 1);
    }
  }
  return sum;
}

function distanceTo(
  gains: Gains,
  other: (j: number) => Matrix,
  prices: readonly number[],
  masses?: Float64Array,
): Distance {
  const sizes = gains.times.map((_, j) => squaredNorm(sampleOf(gains, j), undefined, prices, masses));
  const least = LEAST_SIZE ** 2 * sizes.reduce((most, size) => Math.max(most, size));
  const squares = sizes.map((size, j) => {
    const square = squaredNorm(sampleOf(gains, j), other(j), prices, masses);
    return square === 0 ? 0 : square / Math.max(size, least);
  });
  return {
    largest: Math.sqrt(squares.reduce((most, square) => Math.max(most, square))),
    mean: Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length),
  };
}

/** Of a rough gain from a finer one, at the finer one's times, in the coordinates that both are held in. */
export function gainDistance(
  rough: Gains,
  fine: Gains,
  prices: readonly number[],
  masses?: Float64Array,
): Distance {
  return distanceTo(
    fine,
    (j) => interpolate(rough, fine.times[j], (i) => sampleOf(rough, i)),
    prices,
    masses,
  );
}

/** How far each sample lies off the line between its neighbours. Steps that are too long, or that ring, show in it. */
export function roughness(gains: Gains, prices: readonly number[], masses?: Float64Array): number {
  const { times } = gains;
  const chord = (j: number): Matrix => {
    if (j === 0 || j === times.length - 1) return sampleOf(gains, j);
    const ends = { times: Float64Array.of(times[j - 1], times[j + 1]), period: 0 };
    return interpolate(ends, times[j], (i) => sampleOf(gains, j - 1 + 2 * i));
  };
  return distanceTo(gains, chord, prices, masses).largest;
}
