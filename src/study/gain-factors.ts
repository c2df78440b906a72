// Factors for a gain that has none.
import { lowRank } from '../control/gain/reduced/compression.js';
import { badInput } from '../core/errors.js';
import { fromFunction, type Matrix, norm, zeros } from '../core/matrix.js';

/**
 * The relative error of a row after each stage. `lowRank` tracks squared errors by subtraction, which cannot follow
 * them down to 1e-18 in one go, so a second stage starts afresh on what the first has left.
 */
const STAGE_ERRORS = [1e-5, 1e-9];

/** K as `rows · basis`. Each row keeps its own nine digits, however small its actuator or its time makes it. */
export function factorRows(K: Matrix): { rows: Matrix; basis: Matrix } {
  const { rows, cols, data } = K;
  const sizes = Array.from({ length: rows }, (_, i) => norm(data.subarray(i * cols, (i + 1) * cols)));
  if (!sizes.every(Number.isFinite)) throw badInput('the gain holds a number that is not finite', 'gain');
  const rest = fromFunction(rows, cols, (i, j) => data[i * cols + j] / (sizes[i] || 1));
  const [first, second] = STAGE_ERRORS.map((allowed) => lowRank(rest, allowed));
  const [early, late] = [first.rows.rows, second.rows.rows];
  // A gain of zero has no direction, and a basis needs one.
  if (early + late === 0) return { rows: zeros(rows, 1), basis: zeros(1, cols) };
  const basis = zeros(early + late, cols);
  basis.data.set(first.rows.data);
  basis.data.set(second.rows.data, early * cols);
  const weight = (i: number, k: number): number =>
    k < early ? first.weights.data[i * early + k] : second.weights.data[i * late + k - early];
  return { rows: fromFunction(rows, early + late, (i, k) => sizes[i] * weight(i, k)), basis };
}
