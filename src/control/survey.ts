// Whether time steps see the coefficients as they are. Steps that beat with them, or miss a pulse, do not, and no
// estimate of a step's error can tell. So the coefficients are looked at closely, once, at a few unknowns.
import { addScaled } from '../core/matrix.js';
import type { Dynamics } from './dynamics.js';
import type { Term } from './plant.js';
import { irregularTimes, lengthOf } from './time.js';

/** Where in a step a scheme reads the coefficients, and with what weight. */
export type Rule = readonly (readonly [place: number, weight: number])[];

const CANDIDATES = 1000;
const WATCHED = 16;

/** A prime, so that it beats with nothing. */
const FINE_STEPS = 4099;

/** Steps see a coefficient if it travels along them at least this share of its true way. */
const SEEN = 0.7;

/**
 * The rate that a unit of a term's coefficient amounts to at an unknown, for a mode of about this rate. A flow acts
 * over the length that diffusion covers in that mode's time.
 */
export function effectOf(
  { E, stiffness }: Dynamics,
  { kind, values }: Term,
  row: number,
  rate: number,
): number {
  let [own, mass, stiff] = [0, 0, 0];
  for (let p = E.rowStart[row]; p < E.rowStart[row + 1]; p++) {
    own += Math.abs(values[p]);
    mass += Math.abs(E.values[p]);
    stiff += Math.abs(stiffness.values[p]);
  }
  return own / (mass + (kind === 'transport' ? Math.sqrt((mass * stiff) / rate) : 0));
}

/** Unknowns spread over all of them: half evenly, and half where the coefficient changes most. */
function chooseWatched({ coefficient }: Term, size: number, length: number): Int32Array {
  const count = Math.min(size, CANDIDATES);
  const candidates = Int32Array.from({ length: count }, (_, i) => Math.floor((i * size) / count));
  if (count <= WATCHED) return candidates;
  const at = coefficient.at(candidates);
  const first = at(0).slice();
  const changes = new Float64Array(count);
  for (const time of irregularTimes(0, length))
    at(time).forEach((value, i) => (changes[i] += Math.abs(value - first[i])));
  const liveliest = [...changes.keys()].sort((i, j) => changes[j] - changes[i]);
  const half = WATCHED / 2;
  return Int32Array.from({ length: WATCHED }, (_, j) =>
    j < half
      ? candidates[liveliest[Math.floor((j * count) / 64)]]
      : candidates[Math.floor(((j - half + 0.5) * count) / half)],
  );
}

/** One coefficient at the unknowns that are watched, at the middles of the fine steps. */
class Trace {
  readonly watched: Int32Array;
  readonly mean: Float64Array;
  /** The way that each of their values travels, in all. */
  readonly way: Float64Array;
  readonly at: (time: number) => Float64Array;
  private readonly table: Float64Array;

  constructor(
    readonly term: Term,
    size: number,
    length: number,
  ) {
    this.watched = chooseWatched(term, size, length);
    this.at = term.coefficient.at(this.watched);
    const count = this.watched.length;
    this.mean = new Float64Array(count);
    this.table = new Float64Array(FINE_STEPS * count);
    for (let j = 0; j < FINE_STEPS; j++) {
      const values = this.at((length * (j + 0.5)) / FINE_STEPS);
      this.table.set(values, j * count);
      addScaled(this.mean, 1 / FINE_STEPS, values);
    }
    this.way = this.wayAlong(FINE_STEPS, 0);
  }

  /** Out and back, so that a period and a horizon are alike. */
  wayAlong(steps: number, offset: number): Float64Array {
    const { table, watched } = this;
    const way = new Float64Array(watched.length);
    const row = (j: number): number =>
      (Math.floor(((j + offset) * FINE_STEPS) / steps) % FINE_STEPS) * way.length;
    for (let j = 0; j < steps; j++) {
      const [from, to] = [row(j), row(j + 1)];
      for (let p = 0; p < way.length; p++) way[p] += Math.abs(table[to + p] - table[from + p]);
    }
    return way;
  }
}

export class Survey {
  /** The fewest steps in the period or horizon, a power of two, that miss nothing wherever they begin. */
  readonly fewestSteps: number;
  private readonly traces: Trace[];

  constructor(private readonly dynamics: Dynamics) {
    const { A, size, time } = dynamics;
    this.traces = A.varying.map((term) => new Trace(term, size, lengthOf(time)));
    const total = (way: Float64Array): number => way.reduce((sum, value) => sum + value);
    const sees = (steps: number): boolean =>
      this.traces.every((trace) =>
        [0, 0.27, 0.53, 0.79].every(
          (offset) => total(trace.wayAlong(steps, offset)) >= SEEN * total(trace.way),
        ),
      );
    let steps = 4;
    while (steps < FINE_STEPS / 2 && !sees(steps)) steps *= 2;
    this.fewestSteps = steps;
  }

  /**
   * How much a scheme with so many steps misjudges the coefficients' means, as a change of a rate of about `rate`.
   * What is within the survey's own error counts as 0.
   */
  meanError(steps: number, rule: Rule, rate: number, start = 0): number {
    if (steps >= FINE_STEPS) return 0;
    const { time } = this.dynamics;
    let largest = 0;
    for (const { term, watched, at, mean, way } of this.traces) {
      const error = mean.slice();
      for (let j = 0; j < steps; j++)
        for (const [place, weight] of rule)
          addScaled(error, -weight / steps, at(start + (lengthOf(time) * (j + place)) / steps));
      watched.forEach((unknown, p) => {
        const beyond = Math.abs(error[p]) - way[p] / (2 * FINE_STEPS);
        largest = Math.max(largest, beyond * effectOf(this.dynamics, term, unknown, rate));
      });
    }
    return largest;
  }
}
