// Solutions that do not last over the whole interval.
import { CholeskyDecomposition, Matrix as SmallMatrix } from 'ml-matrix';
import { RiccatiError } from '../../core/errors.js';
import { norm, transpose } from '../../core/matrix.js';
import { type Point, thinProduct } from './points.js';
import type { VaryingSystem } from './system.js';

export function escapeError(time: number): RiccatiError {
  const cure = 'shorten the interval, or make the weights positive semidefinite';
  return new RiccatiError(
    'not-converged',
    `the solution escapes to infinity near t = ${time.toPrecision(4)}: ${cure}`,
  );
}

/**
 * With an indefinite weight X can reach −∞, and a map passes through that pole and comes back finite. Over such a
 * step k, BᵀXB starts below −1/k, and rises by more than 1/k.
 */
export function mayPassPole(system: VaryingSystem, from: Point, to: Point): boolean {
  const B = system.B(to.time);
  const [before, after] = [from, to].map(({ X }) => thinProduct(thinProduct(transpose(B), X), B).data);
  const k = 2 * (from.time - to.time);
  return [before, before.map((value, i) => value - after[i])].every((data) => {
    if (!(k * norm(data) >= 1)) return false;
    const half = SmallMatrix.from1DArray(B.cols, B.cols, data).mul(k / 2);
    return !new CholeskyDecomposition(
      half.add(half.transpose()).add(SmallMatrix.eye(B.cols)),
    ).isPositiveDefinite();
  });
}
