// Factors for a gain that has none.
import { lowRank } from '../control/gain/reduced/compression.js';
import { badInput } from '../core/errors.js';
import { fromFunction, type Matrix, norm, zeros } from '../core/matrix.js';

const ROW_ERROR = 1e-9;

/** K as `rows · basis`. Each row keeps its own nine digits, however small its actuator or its time makes it. */
export function factorRows(K: Matrix): { rows: Matrix; basis: Matrix } {
  const { rows, cols, data } = K;
  const sizes = Array.from({ length: rows }, (_, i) => norm(data.subarray(i * cols, (i + 1) * cols)));
  if (!sizes.every(Number.isFinite)) throw badInput('the gain holds a number that is not finite', 'gain');
  const rest = fromFunction(rows, cols, (i, j) => data[i * cols + j] / (sizes[i] || 1));
  const { weights, rows: basis } = lowRank(rest, ROW_ERROR);
  // A gain of zero has no direction, and a basis needs one.
  if (basis.rows === 0) return { rows: zeros(rows, 1), basis: zeros(1, cols) };
  return {
    rows: fromFunction(rows, basis.rows, (i, k) => sizes[i] * weights.data[i * basis.rows + k]),
    basis,
  };
}
