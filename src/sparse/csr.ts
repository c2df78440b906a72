import { type Matrix, type SparseMatrix } from '../core/matrix.js';
import { bucketStarts } from './buckets.js';

export { multiply } from './multiply.js';

/** The matrix with `values[k]` at (i[k], j[k]). Duplicates are summed, and explicit zeros kept. */
export function fromTriplets(
  rows: number,
  cols: number,
  i: ArrayLike<number>,
  j: ArrayLike<number>,
  values: ArrayLike<number>,
): SparseMatrix {
  if (isInRowOrder(i, j))
    return {
      rows,
      cols,
      rowStart: bucketStarts(i, rows),
      columns: new Int32Array(j),
      values: new Float64Array(values),
    };
  // Bucketing by column and then by row sorts the entries in linear time.
  const rowStart = bucketStarts(j, cols);
  const next = rowStart.slice();
  const byColumn = {
    rows: cols,
    cols: rows,
    rowStart,
    columns: new Int32Array(i.length),
    values: new Float64Array(i.length),
  };
  for (let k = 0; k < i.length; k++) {
    const place = next[j[k]]++;
    byColumn.columns[place] = i[k];
    byColumn.values[place] = values[k];
  }
  return sumDuplicates(transposeSparse(byColumn));
}

function isInRowOrder(i: ArrayLike<number>, j: ArrayLike<number>): boolean {
  for (let k = 1; k < i.length; k++)
    if (i[k] < i[k - 1] || (i[k] === i[k - 1] && j[k] <= j[k - 1])) return false;
  return true;
}

/** Merges the equal columns of sorted rows, overwriting its argument. */
function sumDuplicates({ rows, cols, rowStart, columns, values }: SparseMatrix): SparseMatrix {
  let count = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (const end = rowStart[i + 1]; k < end; k++) {
      if (count > rowStart[i] && columns[count - 1] === columns[k]) {
        values[count - 1] += values[k];
      } else {
        columns[count] = columns[k];
        values[count++] = values[k];
      }
    }
    rowStart[i + 1] = count;
  }
  return { rows, cols, rowStart, columns: columns.slice(0, count), values: values.slice(0, count) };
}

/** The nonzero entries of a dense matrix. */
export function fromDense({ rows, cols, data }: Matrix): SparseMatrix {
  const count = data.reduce((sum, value) => sum + Number(value !== 0), 0);
  const rowStart = new Int32Array(rows + 1);
  const columns = new Int32Array(count);
  const values = new Float64Array(count);
  for (let i = 0, k = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (data[i * cols + j] === 0) continue;
      columns[k] = j;
      values[k++] = data[i * cols + j];
    }
    rowStart[i + 1] = k;
  }
  return { rows, cols, rowStart, columns, values };
}

export function sparseIdentity(n: number): SparseMatrix {
  const rowStart = new Int32Array(n + 1).map((_, i) => i);
  return { rows: n, cols: n, rowStart, columns: rowStart.slice(0, n), values: new Float64Array(n).fill(1) };
}

export function transposeSparse(A: SparseMatrix): SparseMatrix {
  const rowStart = bucketStarts(A.columns, A.cols);
  const next = rowStart.slice();
  const columns = new Int32Array(A.columns.length);
  const values = new Float64Array(A.columns.length);
  for (let i = 0; i < A.rows; i++) {
    for (let k = A.rowStart[i]; k < A.rowStart[i + 1]; k++) {
      const place = next[A.columns[k]]++;
      columns[place] = i;
      values[place] = A.values[k];
    }
  }
  return { rows: A.cols, cols: A.rows, rowStart, columns, values };
}

/** Other values on the pattern of A, whose arrays are shared. */
export function withValues(A: SparseMatrix, values: Float64Array): SparseMatrix {
  return { rows: A.rows, cols: A.cols, rowStart: A.rowStart, columns: A.columns, values };
}

/** αA + βB, on the union of the two patterns. */
export function combine(alpha: number, A: SparseMatrix, beta: number, B: SparseMatrix): SparseMatrix {
  if (!isSame(A.rowStart, B.rowStart) || !isSame(A.columns, B.columns)) return merge(alpha, A, beta, B);
  const [a, b] = [A.values, B.values];
  const values = new Float64Array(a.length);
  for (let k = 0; k < values.length; k++) values[k] = alpha * a[k] + beta * b[k];
  return withValues(A, values);
}

function isSame(x: Int32Array, y: Int32Array): boolean {
  if (x === y) return true;
  if (x.length !== y.length) return false;
  for (let k = 0; k < x.length; k++) if (x[k] !== y[k]) return false;
  return true;
}

function merge(alpha: number, A: SparseMatrix, beta: number, B: SparseMatrix): SparseMatrix {
  const { rows, cols } = A;
  const rowStart = new Int32Array(rows + 1);
  const columns = new Int32Array(A.columns.length + B.columns.length);
  const values = new Float64Array(columns.length);
  let count = 0;
  for (let i = 0, a = 0, b = 0; i < rows; i++) {
    while (a < A.rowStart[i + 1] || b < B.rowStart[i + 1]) {
      const inA = a < A.rowStart[i + 1] ? A.columns[a] : cols;
      const inB = b < B.rowStart[i + 1] ? B.columns[b] : cols;
      if (inA <= inB) values[count] += alpha * A.values[a++];
      if (inB <= inA) values[count] += beta * B.values[b++];
      columns[count++] = Math.min(inA, inB);
    }
    rowStart[i + 1] = count;
  }
  return { rows, cols, rowStart, columns: columns.slice(0, count), values: values.slice(0, count) };
}

/** Whether A = Aᵀ up to rounding: each entry of A − Aᵀ is judged against the largest of its row and column. */
export function isSymmetric(A: SparseMatrix): boolean {
  if (A.rows !== A.cols) return false;
  const largest = new Float64Array(A.rows);
  for (let i = 0; i < A.rows; i++)
    for (let k = A.rowStart[i]; k < A.rowStart[i + 1]; k++)
      largest[i] = Math.max(largest[i], Math.abs(A.values[k]));
  const { rowStart, columns, values } = combine(1, A, -1, transposeSparse(A));
  for (let i = 0; i < A.rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      const rounding = 8 * Number.EPSILON * Math.min(largest[i], largest[columns[k]]);
      if (!(Math.abs(values[k]) <= rounding)) return false;
    }
  }
  return true;
}

export function diagonal({ rows, rowStart, columns, values }: SparseMatrix): Float64Array {
  const entries = new Float64Array(rows);
  for (let i = 0; i < rows; i++)
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) if (columns[k] === i) entries[i] = values[k];
  return entries;
}
