import type { Matrix } from '../../core/matrix.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import type { Weight } from '../plant.js';

/** The paper's Crank–Nicolson/Adams–Bashforth scheme, or an L-stable one. */
export type Scheme = 'cnab' | 'implicit';

/** The error that corrections of a frozen factor may leave in a decay time. */
export const DRIFT = 1e-5;

/** A loop to run, with the price of each of its inputs. */
export interface Runner {
  readonly loop: Loop;
  readonly prices: readonly number[];
}

/** What runs on one plant share. */
export interface Course {
  readonly dynamics: Dynamics;
  readonly weight: Weight;
  /** μ̄, for the weighted cost. */
  readonly rate: number;
  /** A rate of the problem's own size, which is never 0. */
  readonly pace: number;
  readonly until: number;
  /** How many states to keep, evenly spread. */
  readonly frames: number;
}

export interface Snapshot {
  readonly time: number;
  readonly state: Float64Array;
  readonly inputs: Float64Array;
}

/** One run from the initial state. What has left the range of float64 is 0 or not finite. */
export interface Trajectory {
  readonly times: Float64Array;
  readonly norms: Float64Array;
  /** A row for each time, a column for each actuator. */
  readonly inputs: Matrix;
  readonly frames: readonly Snapshot[];
  readonly cost: number;
  readonly weightedCost: number;
  /** log(‖x(0)‖/‖x(T)‖)/T, which is ±∞ if the run was given up as far out of range. */
  readonly observedRate: number;
  /** The longest step. */
  readonly step: number;
  /** Whether the first step was damped, because rough initial data would ring. */
  readonly damped?: true;
}

/** The times of `count` frames, the last at the end. */
export function frameTimes(count: number, until: number): number[] {
  return Array.from({ length: count }, (_, i) => (count === 1 ? until : (until * i) / (count - 1)));
}
