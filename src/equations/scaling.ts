// Diagonal scalings by powers of two, which round nothing.
import { fromFunction, type Matrix, maxAbs, transpose } from '../core/matrix.js';
import { solve } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';

const MOST_PASSES = 100;

/** diag(left) · M · diag(right) */
export function rescaled(M: Matrix, left?: Float64Array, right?: Float64Array): Matrix {
  const { rows, cols, data: entries } = M;
  const data = new Float64Array(rows * cols);
  for (let i = 0, p = 0; i < rows; i++) {
    const scale = left ? left[i] : 1;
    for (let j = 0; j < cols; j++, p++) data[p] = scale * entries[p] * (right ? right[j] : 1);
  }
  return { rows, cols, data };
}

export function reciprocals(scales: Float64Array): Float64Array {
  return scales.map((scale) => 1 / scale);
}

/** The powers of two that bring the largest entry of each row near to 1. */
export function rowScales({ rows, cols, data }: Matrix): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => {
    return 2 ** -Math.round(Math.log2(maxAbs(data.subarray(i * cols, (i + 1) * cols)) || 1));
  });
}

/** An X with XA near to I. Gauss–Jordan elimination is quicker, but can miss that by the condition number squared. */
export function leftInverse(w: Workspace, A: Tile): Tile {
  return w.scope(() => w.sum([solve(w, A.T, w.identity(A.rows)).T]));
}

/** The inverse, or nothing if M is singular to working precision however its rows and columns are scaled. */
export async function checkedInverse(w: Workspace, M: Matrix): Promise<Matrix | undefined> {
  // Rows or columns first: the wrong order can hide a good scaling.
  for (const rowsFirst of [true, false]) {
    const first = rowScales(rowsFirst ? M : transpose(M));
    const rows = rowsFirst ? first : rowScales(rescaled(M, undefined, first));
    const cols = rowsFirst ? rowScales(transpose(rescaled(M, first))) : first;
    const result = await w.scope(async () => {
      const A = w.upload(rescaled(M, rows, cols));
      const inverse = leftInverse(w, A);
      const [a, b] = await w.norms(A, inverse);
      const x = w.upload(fromFunction(M.rows, 1, (i) => Math.sin(i + 1)));
      const [miss, size] = await w.norms(w.addProduct(w.sum([x]), inverse, w.product(A, x), -1), x);
      const regular = a * b * w.epsilon < 0.01 * Math.sqrt(M.rows) && miss <= 0.01 * size;
      return regular ? rescaled(await w.read(inverse), cols, rows) : undefined;
    });
    if (result) return result;
  }
  return undefined;
}

/**
 * The scales d of the states, x = diag(d) x̃, that make the Hamiltonian [A −G; −Q −Aᵀ] small in norm while keeping
 * its structure (Benner 2001). G and Q are represented by the square roots g and q of their rows' sizes.
 */
export function balance(A: Matrix, g: Float64Array, q: Float64Array): Float64Array {
  const { rows: n, data } = A;
  const d = new Float64Array(n).fill(1);
  for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
    changed = false;
    for (let i = 0; i < n; i++) {
      // Squared norms of what grows with d[i], and of what shrinks.
      let [column, row] = [0, 0];
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        column += ((data[j * n + i] * d[i]) / d[j]) ** 2;
        row += ((data[i * n + j] * d[j]) / d[i]) ** 2;
      }
      const [weight, reach, floor] = [(q[i] * d[i]) ** 4 / 2, (g[i] / d[i]) ** 4 / 2, data[i * n + i] ** 2];
      if (floor === 0 && (column + weight === 0 || row + reach === 0)) continue;
      // The diagonal does not scale. Counting it on both sides stops scaling that gains nothing.
      const cost = (f: number): number =>
        (column + floor) * f ** 2 + weight * f ** 4 + (row + floor) / f ** 2 + reach / f ** 4;
      const direction = cost(2) < cost(0.5) ? 2 : 0.5;
      let f = 1;
      while (cost(f * direction) < 0.9 * cost(f)) f *= direction;
      d[i] *= f;
      changed ||= f !== 1;
    }
  }
  return d;
}
