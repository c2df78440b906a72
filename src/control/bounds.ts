// Where the free system's modes can lie, from the rows of its matrices. A step that is long beside these damps modes
// that the system does not, and would hide them.
import { diagonal } from '../sparse/csr.js';
import type { Dynamics } from './dynamics.js';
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
  const { E, A, stiffness, size, time } = dynamics;
  const { rowStart, columns, values: masses } = E;
  const [S, diagonalS, diagonalE] = [stiffness.values, diagonal(stiffness), diagonal(E)];
  const mirror = A.symmetric ? undefined : dynamics.mirror;
  let [growth, turning, drift, stiffest] = [0, 0, 0, 0];
  for (const at of A.varies ? irregularTimes(0, lengthOf(time), TIMES) : [0]) {
    const { values } = A.at(at);
    for (let i = 0; i < size; i++) {
      let mass = 0;
      let disc = 0;
      let skew = 0;
      for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
        const half = mirror ? (values[p] - values[mirror[p]]) / 2 : 0;
        const even = values[p] - half + S[p];
        mass += masses[p];
        skew += Math.abs(half);
        disc += columns[p] === i ? even : Math.abs(even);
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
