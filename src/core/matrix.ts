/** A dense float64 matrix, stored row after row. */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

/** A sparse matrix in compressed rows. Within a row, the columns ascend and none repeats. */
export interface SparseMatrix {
  readonly rows: number;
  readonly cols: number;
  /** Row i has the entries from `rowStart[i]` up to `rowStart[i + 1]`. */
  readonly rowStart: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
}

export function isSparse(matrix: Matrix | SparseMatrix): matrix is SparseMatrix {
  return 'rowStart' in matrix;
}

export function zeros(rows: number, cols: number): Matrix {
  return { rows, cols, data: new Float64Array(rows * cols) };
}

export function fromFunction(rows: number, cols: number, entry: (i: number, j: number) => number): Matrix {
  const matrix = zeros(rows, cols);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) matrix.data[i * cols + j] = entry(i, j);
  return matrix;
}

export function identity(n: number, scale = 1): Matrix {
  const matrix = zeros(n, n);
  for (let i = 0; i < n; i++) matrix.data[i * (n + 1)] = scale;
  return matrix;
}

export function transpose(A: Matrix): Matrix {
  return transposeInto(A, new Float64Array(A.rows * A.cols));
}

export function transposeInto({ rows, cols, data }: Matrix, out: Float64Array): Matrix {
  // A band of rows stays in the cache while its columns are written.
  for (let first = 0; first < rows; first += 64)
    for (let j = 0, end = Math.min(rows, first + 64); j < cols; j++)
      for (let i = first; i < end; i++) out[j * rows + i] = data[i * cols + j];
  return { rows: cols, cols: rows, data: out };
}

export function scaled(matrix: Matrix, factor: number): Matrix {
  const data = new Float64Array(matrix.data.length);
  for (let i = 0, from = matrix.data; i < data.length; i++) data[i] = factor * from[i];
  return { ...matrix, data };
}

export function toRows({ rows, cols, data }: Matrix): number[][] {
  return Array.from({ length: rows }, (_, i) => Array.from(data.subarray(i * cols, (i + 1) * cols)));
}

export function toDense(matrix: Matrix | SparseMatrix): Matrix {
  if (!isSparse(matrix)) return matrix;
  const { rows, cols, rowStart, columns, values } = matrix;
  const dense = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) dense.data[i * cols + columns[p]] = values[p];
  }
  return dense;
}

export function dot(x: Float64Array, y: Float64Array): number {
  // Each addition waits for the one before it, so two sums are kept.
  let even = x.length % 2 === 1 ? x[x.length - 1] * y[x.length - 1] : 0;
  let odd = 0;
  for (let i = 1; i < x.length; i += 2) {
    even += x[i - 1] * y[i - 1];
    odd += x[i] * y[i];
  }
  return even + odd;
}

/** y ← y + αx. */
export function addScaled(y: Float64Array, alpha: number, x: Float64Array): void {
  // V8 checks both arrays once in each round of a loop, which costs more than an entry does.
  const odd = y.length % 4;
  for (let i = 0; i < odd; i++) y[i] += alpha * x[i];
  for (let i = odd; i < y.length; i += 4) {
    y[i] += alpha * x[i];
    y[i + 1] += alpha * x[i + 1];
    y[i + 2] += alpha * x[i + 2];
    y[i + 3] += alpha * x[i + 3];
  }
}

/** The largest modulus, or NaN if any entry is NaN. */
export function maxAbs(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** The Euclidean norm, safe from overflow and underflow. */
export function norm(x: Float64Array): number {
  const largest = maxAbs(x);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (x[i] / largest) ** 2;
  return largest * Math.sqrt(sum);
}
