// X and K at one time, and the measure of their errors: each against its own size at that time.
import { addScaled, type Matrix, norm, zeros } from '../../core/matrix.js';
import { locateTime } from './accuracy.js';
import type { TimeGrid, VaryingSystem } from './system.js';

export type Interval = Pick<TimeGrid, 'start' | 'length'>;

/** An equation whose gain is judged too. A coefficient that is constant is the same object at all times. */
export interface SystemWithGain extends VaryingSystem {
  /** R⁻¹Bᵀ, which takes X to K. */
  gain(time: number): Matrix;
}

/** A number for X, and one for K. */
export type Sizes = readonly [number, number];

export interface Point {
  readonly time: number;
  readonly X: Matrix;
  readonly K: Matrix;
  readonly sizes: Sizes;
}

/** Below this, numbers begin to underflow and lose digits. */
const TINY = Number.MIN_VALUE / Number.EPSILON ** 2;

/** A gain that cancels to less than this share of its terms is judged against that share: the rest is rounding. */
const CANCELLED = 1e-8;

/** The same for a gain beside the norms of its two factors. */
const VANISHED = 1e-12;

/** The product of a matrix of few rows with another, on the host. */
export function thinProduct(A: Matrix, { cols, data }: Matrix): Matrix {
  const C = zeros(A.rows, cols);
  const [sums, factors, depth] = [C.data, A.data, A.cols];
  for (let i = 0; i < A.rows; i++) {
    const [first, end] = [i * cols, (i + 1) * cols];
    let k = 0;
    // Two terms at a time halve the passes over the sums.
    for (; k + 1 < depth; k += 2) {
      const [x, y] = [factors[i * depth + k], factors[i * depth + k + 1]];
      for (let p = first, q = k * cols; p < end; p++, q++)
        sums[p] = sums[p] + x * data[q] + y * data[q + cols];
    }
    if (k < depth)
      for (let p = first, q = k * cols; p < end; p++, q++) sums[p] += factors[i * depth + k] * data[q];
  }
  return C;
}

function moduli({ rows, cols, data }: Matrix): Matrix {
  return { rows, cols, data: data.map(Math.abs) };
}

export function pointAt(system: SystemWithGain, time: number, X: Matrix): Point {
  const W = system.gain(time);
  const K = thinProduct(W, X);
  const size = norm(X.data);
  const [gain, factor] = [norm(K.data), norm(W.data)];
  // The terms are no larger than the product of the norms.
  const terms = gain > 2 * CANCELLED * factor * size ? 0 : norm(thinProduct(moduli(W), moduli(X)).data);
  const floor = Math.max(CANCELLED * terms, factor * Math.max(VANISHED * size, TINY));
  return { time, X, K, sizes: [Math.max(size, TINY), Math.max(gain, floor, TINY)] };
}

export function larger(a: Sizes, b: Sizes): Sizes {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1])];
}

/** The larger relative error, of X or of K, of the straight line from `a` to `b` at the time of `truth`. */
export function lineError(a: Point, b: Point, truth: Point, sizes = truth.sizes): number {
  const share = a.time === b.time ? 0 : (truth.time - a.time) / (b.time - a.time);
  const errors = (['X', 'K'] as const).map((name, i) => {
    const difference = truth[name].data.slice();
    addScaled(difference, share - 1, a[name].data);
    addScaled(difference, -share, b[name].data);
    return norm(difference) / sizes[i];
  });
  const error = Math.max(...errors);
  return Number.isNaN(error) ? Infinity : error;
}

export function pointError(point: Point, truth: Point, sizes = truth.sizes): number {
  return lineError(point, point, truth, sizes);
}

/** The largest error of a series of points, against another at the same times. */
export function largestError(points: readonly Point[], truth: readonly Point[]): number {
  return points.reduce((worst, point, j) => Math.max(worst, pointError(point, truth[j])), 0);
}

/** The share of the interval within which a solution may leave zero without a line having to follow it. */
export const NEARBY = 2 ** -10;

/**
 * No straight line follows a value to its own size where it leaves zero. So lines are judged against the size at a
 * point or a little earlier, whichever is larger. `backwards` has the solution by descending time.
 */
export function sizesNearby(backwards: readonly Point[], { length }: Interval): (point: Point) => Sizes {
  const reversed = backwards.map(({ time }) => -time);
  return ({ time, sizes }) => {
    const { index, share } = locateTime(reversed, NEARBY * length - time);
    const [a, b] = [backwards[index].sizes, backwards[index + 1].sizes];
    // Between two points the geometric mean errs on the small side.
    return larger(sizes, [a[0] ** (1 - share) * b[0] ** share, a[1] ** (1 - share) * b[1] ** share]);
  };
}
