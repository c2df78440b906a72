import { irregularTimes, type Time } from '../control/time.js';
import { maxAbs } from '../core/matrix.js';
import { randomSource } from '../core/random.js';
import type { Field } from '../pde/pde.js';
import { describePoint } from './field.js';
import type { Place } from './place.js';

const SAMPLED_NODES = 1000;
/** How far a coefficient may be from periodic, as a share of its variation in time, and of its size. */
const [OF_VARIATION, OF_SIZE] = [1e-6, 1e-11];
/** Where the time scale is not known yet, a function is tried from 10^−DECADES to 10^DECADES. */
const DECADES = 20;
/** Where the end of the run is not known yet, a period is tested over so many. */
const PERIODS = 16;

/** What a coefficient's dependence on t is held against. */
export interface Clock {
  readonly time: Time;
  /** The end of a run, if it is known. */
  readonly until?: number;
  /** The key `period`. */
  readonly period: Place;
}

/** A few values of a coefficient, in a new array at each call. Reading them refuses those that are not finite. */
export interface Sample {
  at(time: number): Float64Array;
  /** The point of one of them, if it has one. */
  describe?(index: number): string;
}

/** A field at these nodes, or at a thousand of them. */
export function sampleField(field: Field, nodes: Float64Array, dimension: number): Sample {
  const count = nodes.length / dimension;
  let points = nodes;
  if (count > SAMPLED_NODES) {
    const random = randomSource(1);
    points = new Float64Array(SAMPLED_NODES * dimension);
    for (let p = 0; p < points.length; p += dimension) {
      const first = Math.floor(((random() + 1) / 2) * count) * dimension;
      points.set(nodes.subarray(first, first + dimension), p);
    }
  }
  const valuesAt = field.at(points, dimension);
  return { at: (time) => valuesAt(time).slice(), describe: (i) => describePoint(points, dimension, i) };
}

function gaps(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, i) => Math.abs(value - b[i]));
}

/** The furthest that the values move, at these times, from those at t = 0. */
function variation(sample: Sample, times: readonly number[]): number {
  const first = sample.at(0);
  return Math.max(...times.map((time) => maxAbs(gaps(sample.at(time), first))));
}

/** Whether the values stay as they are until this time. It looks often, so as not to miss a short pulse. */
function isSteady(sample: Sample, until?: number): boolean {
  const first = sample.at(0);
  const isUnchanged = (time: number): boolean => sample.at(time).every((value, i) => value === first[i]);
  if (until) return [until, ...irregularTimes(0, until, 1000)].every(isUnchanged);
  // The earliest come first, so that a function that grows is seen to change before it overflows.
  const exponents = irregularTimes(-DECADES, DECADES, 1000).sort((a, b) => a - b);
  return exponents.every((exponent) => isUnchanged(10 ** exponent));
}

/** Refuses a period that the coefficient `name` does not have at one of these times. */
function checkPeriod(
  sample: Sample,
  name: string,
  period: number,
  times: readonly number[],
  place: Place,
): void {
  const tolerance = OF_VARIATION * variation(sample, times) + OF_SIZE * maxAbs(sample.at(0));
  const gapsAt = (time: number): Float64Array => gaps(sample.at(time), sample.at(time + period));
  for (const time of times) {
    // Rounding can put t and t + period on two sides of a jump, so a gap counts only if it is there a moment later.
    const later = gapsAt(time + period * 1e-4);
    const now = gapsAt(time);
    const bad = now.findIndex((gap, i) => Math.min(gap, later[i]) > tolerance);
    if (bad < 0) continue;
    const where = `${sample.describe ? `${sample.describe(bad)}, ` : ''}t = ${Number(time.toPrecision(3))}`;
    throw place.error(
      `${name} does not have the period ${period} (at ${where} it changes by ${now[bad].toPrecision(2)} over one): ` +
        'give the exact period, for which an expression such as pi/6 may be written, or riccati.horizon in its place',
    );
  }
}

/**
 * Checks a coefficient that has t in it against the period or the horizon, and tells whether it varies.
 * With neither, only a function is let through, and only if it is seen not to vary.
 */
export function checkInTime(sample: Sample, isFunction: boolean, clock: Clock, place: Place): boolean {
  const { time, until } = clock;
  if (time.kind === 'constant') {
    if (isFunction && isSteady(sample, until)) return false;
    throw place.error('depends on t: give period, or riccati.horizon if it is not periodic');
  }
  const { start, length } = time;
  const solve = irregularTimes(start, start + length);
  if (time.kind === 'horizon') for (const t of [...solve, length]) sample.at(t);
  else
    checkPeriod(
      sample,
      place.key,
      length,
      [...solve, ...irregularTimes(0, until ?? PERIODS * length)],
      clock.period,
    );
  return true;
}
