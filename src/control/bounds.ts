// Where the free system's modes can lie, from the rows of its matrices. A step that is long beside these damps modes
// that the system does not, and would hide them.
import { diagonal } from '../sparse/csr.js';
import type { Dynamics } from './dynamics.js';
import { Operator } from './operator.js';
import { irregularTimes, lengthOf } from './time.js';

/** Each is a rate, and holds to within a small factor. */
export interface Bounds {
  /** No mode grows faster. */
  readonly growth: number;
  /** No mode turns faster. */
  readonly turning: number;
  /** A mode that S damps at the rate λ turns at no more than √(λ·drift). For a flow that is |b|²/νc. */
  readonly drift: number;
  /** S damps no mode faster. */
  readonly stiffness: number;
}

const TIMES = 5;

export function boundsOf(dynamics: Dynamics): Bounds {
  const { E, A, terms, stiffness, size, time } = dynamics;
  const { rowStart, columns, values: masses } = E;
  const [diagonalS, diagonalE] = [diagonal(stiffness), diagonal(E)];
  const mirror = A.symmetric ? undefined : dynamics.mirror;
  // Transport moves the state about, and by the maximum principle makes none of it grow.
  const growing = new Operator(
    E,
    terms.filter(({ kind }) => kind !== 'transport'),
  );
  let [growth, turning, drift, stiffest] = [0, 0, 0, 0];
  for (const at of A.varies ? irregularTimes(0, lengthOf(time), TIMES) : [0]) {
    const [whole, part] = [A.at(at).values, growing.at(at).values];
    for (let i = 0; i < size; i++) {
      let mass = 0;
      let disc = 0;
      let skew = 0;
      for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
        const even = mirror ? (part[p] + part[mirror[p]]) / 2 : part[p];
        mass += masses[p];
        disc += columns[p] === i ? even : Math.abs(even);
        if (mirror) skew += Math.abs(whole[p] - whole[mirror[p]]) / 2;
      }
      mass = Math.max(mass, diagonalE[i]);
      growth = Math.max(growth, disc / mass);
      turning = Math.max(turning, skew / mass);
      if (skew > 0) drift = Math.max(drift, skew ** 2 / (mass * diagonalS[i]));
      stiffest = Math.max(stiffest, diagonalS[i] / diagonalE[i]);
    }
  }
  return { growth, turning, drift, stiffness: stiffest };
}
