import { addScaled, type Matrix, zeros } from '../../core/matrix.js';
import { hostProduct } from '../../dense/host-product.js';
import { locateTime } from '../../equations/varying/accuracy.js';
import { rowProducts } from '../blocks.js';
import type { Controller } from '../controller.js';
import { intoPeriod } from '../time.js';

/** A matrix as a function of time, linear between its samples. */
export interface Schedule {
  /** Ascending, with both ends of the period or the horizon. A gain that is constant has the one time 0. */
  readonly times: Float64Array;
  /** 0 where the gain is not periodic. */
  readonly period: number;
}

/** K(t): its rows, for one time after another, or with a `basis` their weights, so that K = rows · basis. */
export interface Gains extends Schedule {
  readonly rows: Matrix;
  readonly basis?: Matrix;
}

/** A factored gain of up to this many entries is multiplied out for a run, whose steps are then cheaper. */
const MOST_EXPANDED = 2 ** 23;

/** The samples on either side of a time, each with its weight. */
export function weightsAt({ times, period }: Schedule, time: number): [number, number][] {
  if (times.length === 1) return [[0, 1]];
  const wrapped = period > 0 ? intoPeriod(time, times[0], period) : time;
  const { index, share } = locateTime(times, wrapped);
  return [
    [index, 1 - share],
    [index + 1, share],
  ];
}

export function sampleOf({ times, rows: { rows, cols, data } }: Gains, j: number): Matrix {
  const m = rows / times.length;
  return { rows: m, cols, data: data.subarray(j * m * cols, (j + 1) * m * cols) };
}

/** Between the matrices that `sample` gives. */
export function interpolate(schedule: Schedule, time: number, sample: (j: number) => Matrix): Matrix {
  let sum: Matrix | undefined;
  for (const [j, share] of weightsAt(schedule, time)) {
    const { rows, cols, data } = sample(j);
    addScaled((sum ??= zeros(rows, cols)).data, share, data);
  }
  return sum!;
}

export function gainAt(gains: Gains, time: number): Matrix {
  const rows = interpolate(gains, time, (j) => sampleOf(gains, j));
  return gains.basis ? hostProduct(rows, gains.basis) : rows;
}

const expansions = new WeakMap<Gains, Matrix>();

/** All rows of K. */
export function expanded(gains: Gains): Matrix {
  if (!gains.basis) return gains.rows;
  if (!expansions.has(gains)) expansions.set(gains, hostProduct(gains.rows, gains.basis));
  return expansions.get(gains)!;
}

/** The loop of a gain. On a refinement of the gain's mesh it reads only the coarse unknowns, which come first. */
export function gainController(given: Gains, B: Matrix): Controller {
  const isSmall = given.basis && given.rows.rows * given.basis.cols <= MOST_EXPANDED;
  const gains = isSmall ? { ...given, rows: expanded(given), basis: undefined } : given;
  return {
    B,
    varies: gains.times.length > 1,
    gainOn(X) {
      const read = gains.basis ? rowProducts(gains.basis, X) : X;
      const known = new Map<number, Matrix>();
      return (time) =>
        interpolate(gains, time, (j) => {
          if (!known.has(j)) known.set(j, rowProducts(sampleOf(gains, j), read));
          return known.get(j)!;
        });
    },
  };
}
