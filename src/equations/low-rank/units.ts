// States in very unlike units make every norm, and so every test for rounding, meaningless. Balancing undoes that.
import type { SparseMatrix } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { Workspace } from '../../dense/workspace.js';
import { withValues } from '../../sparse/csr.js';
import type { Operator } from './equation.js';

const MAX_PASSES = 30;
/** Units nearer than this are left as they are, which keeps whatever symmetry the model has. */
const HARMLESS_SPREAD = 16;

/** Σⱼ |mᵢⱼ| weight(j) */
function rowSum(
  { rowStart, columns, values }: SparseMatrix,
  i: number,
  weight: (j: number) => number,
): number {
  let sum = 0;
  for (let k = rowStart[i]; k < rowStart[i + 1]; k++) sum += Math.abs(values[k]) * weight(columns[k]);
  return sum;
}

/** Powers of two d such that D⁻¹AD has rows and columns of like size, by Osborne's iteration. */
export async function balancedUnits(A: SparseMatrix, At: SparseMatrix, task: Task): Promise<Float64Array> {
  const d = new Float64Array(A.rows).fill(1);
  const [unit, reciprocal] = [(j: number): number => d[j], (j: number): number => 1 / d[j]];
  for (let pass = 0, changed = true; changed && pass < MAX_PASSES; pass++) {
    changed = false;
    for (let i = 0; i < A.rows; i++) {
      // The diagonal counts on both sides, which stops scaling that gains nothing.
      const ratio = rowSum(A, i, unit) / d[i] / (rowSum(At, i, reciprocal) * d[i]);
      const exponent = Math.round(Math.log2(ratio) / 2);
      if (!Number.isFinite(exponent) || (ratio < 3 && ratio > 1 / 3)) continue;
      d[i] *= 2 ** exponent;
      changed = true;
    }
    await task.checkpoint();
  }
  const spread = d.reduce((a, b) => Math.max(a, b)) / d.reduce((a, b) => Math.min(a, b));
  return spread > HARMLESS_SPREAD ? d : d.fill(1);
}

/** D⁻¹MD */
export function inUnits(M: SparseMatrix, d: Float64Array): SparseMatrix {
  if (d.every((unit) => unit === 1)) return M;
  const values = M.values.slice();
  for (let i = 0; i < M.rows; i++) {
    for (let k = M.rowStart[i]; k < M.rowStart[i + 1]; k++) values[k] *= d[M.columns[k]] / d[i];
  }
  return withValues(M, values);
}

/** Multiplies row i of a block by `scales[i]`. If all are 1, the result is the block itself. */
export function rowScaling(w: Workspace, scales: Float64Array): Operator {
  if (scales.every((scale) => scale === 1)) return (V) => V;
  return w.hostMap(scales.length, (X, p, out) => {
    for (let i = 0, k = 0; i < scales.length; i++) for (let j = 0; j < p; j++, k++) out[k] = scales[i] * X[k];
  });
}
