// Blocks of a few vectors, stored with the `width` values of each unknown side by side, and their small products.
import { Matrix as SmallMatrix } from 'ml-matrix';
import { type Matrix, zeros } from '../core/matrix.js';

/** Some columns of a block whose rows are `stride` apart. Without that they are the whole block. */
export interface Columns extends Matrix {
  readonly stride?: number;
}

/** One column of a block, which is not copied. */
export function columnOf(block: Float64Array, width: number, index: number): Columns {
  return { rows: block.length / width, cols: 1, data: block.subarray(index), stride: width };
}

export function column(block: Float64Array, width: number, index: number): Float64Array {
  const out = new Float64Array(block.length / width);
  for (let i = 0; i < out.length; i++) out[i] = block[i * width + index];
  return out;
}

export function fromColumns(columns: readonly Float64Array[]): Float64Array {
  const width = columns.length;
  const block = new Float64Array(columns[0].length * width);
  columns.forEach((values, c) => {
    for (let i = 0; i < values.length; i++) block[i * width + c] = values[i];
  });
  return block;
}

export function sideBySide(blocks: readonly Matrix[]): Matrix {
  if (blocks.length === 1) return blocks[0];
  const result = zeros(
    blocks[0].rows,
    blocks.reduce((sum, { cols }) => sum + cols, 0),
  );
  let first = 0;
  for (const { rows, cols, data } of blocks) {
    for (let i = 0, p = 0; i < rows; i++)
      for (let q = i * result.cols + first, end = q + cols; q < end; q++) result.data[q] = data[p++];
    first += cols;
  }
  return result;
}

/** The columns from `from` up to `to`. */
export function columnRange({ rows, cols, data }: Matrix, from: number, to: number): Matrix {
  const result = zeros(rows, to - from);
  for (let i = 0, q = 0; i < rows; i++)
    for (let p = i * cols + from; p < i * cols + to; p++) result.data[q++] = data[p];
  return result;
}

/** Scales each column to the length 1, in place. */
export function normalised(block: Matrix): Matrix {
  const lengths = columnDots(block.data, block.data, block.cols).map(Math.sqrt);
  scaleColumns(
    block.data,
    lengths.map((length) => (length > 0 ? 1 / length : 0)),
  );
  return block;
}

/** The inner product of each column of x with the same column of y, with a weight for each row if any is given. */
export function columnDots(
  x: Float64Array,
  y: Float64Array,
  width: number,
  weights?: Float64Array,
): number[] {
  const dots: number[] = [];
  // Four columns at a time keep four sums in flight. Past the last column it is taken again.
  for (let c = 0; c < width; c += 4) {
    const [k1, k2, k3] = [1, 2, 3].map((k) => Math.min(k, width - 1 - c));
    let s0 = 0;
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    for (let i = 0, p = c; p < x.length; i++, p += width) {
      const weight = weights ? weights[i] : 1;
      s0 += weight * x[p] * y[p];
      s1 += weight * x[p + k1] * y[p + k1];
      s2 += weight * x[p + k2] * y[p + k2];
      s3 += weight * x[p + k3] * y[p + k3];
    }
    dots.push(...[s0, s1, s2, s3].slice(0, width - c));
  }
  return dots;
}

export function scaleColumns(block: Float64Array, factors: readonly number[]): void {
  factors.forEach((factor, c) => {
    if (factor !== 1) for (let p = c; p < block.length; p += factors.length) block[p] *= factor;
  });
}

/** RX for a few long rows R. Rows of X beyond their length are not read. */
export function rowProducts(
  { rows, cols: n, data: R }: Matrix,
  { cols: width, data: X, stride = width }: Columns,
): Matrix {
  const result = zeros(rows, width);
  for (let c = 0; c < width; c++) {
    // Four rows at a time keep four sums in flight, and read X a quarter as often.
    for (let j = 0; j < rows; j += 4) {
      const r0 = j * n;
      const r1 = Math.min(j + 1, rows - 1) * n;
      const r2 = Math.min(j + 2, rows - 1) * n;
      const r3 = Math.min(j + 3, rows - 1) * n;
      let s0 = 0;
      let s1 = 0;
      let s2 = 0;
      let s3 = 0;
      for (let i = 0, p = c; i < n; i++, p += stride) {
        const x = X[p];
        s0 += R[r0 + i] * x;
        s1 += R[r1 + i] * x;
        s2 += R[r2 + i] * x;
        s3 += R[r3 + i] * x;
      }
      const sums = [s0, s1, s2, s3];
      for (let k = 0; k < 4 && j + k < rows; k++) result.data[(j + k) * width + c] = sums[k];
    }
  }
  return result;
}

/** Column c of Y ← itself + αAv, for a block A. */
export function addToColumn(
  Y: Float64Array,
  width: number,
  c: number,
  alpha: number,
  A: Matrix,
  v: Float64Array,
): void {
  const { rows, cols: m, data } = A;
  // Four columns at a time, as in `rowProducts`.
  for (let j = 0; j < m; j += 4) {
    const [a, b, d, e] = [0, 1, 2, 3].map((k) => (j + k < m ? alpha * v[j + k] : 0));
    const [k1, k2, k3] = [1, 2, 3].map((k) => Math.min(k, m - 1 - j));
    for (let i = 0, p = c, q = j; i < rows; i++, p += width, q += m)
      Y[p] += a * data[q] + b * data[q + k1] + (d * data[q + k2] + e * data[q + k3]);
  }
}

export function toSmall({ rows, cols, data }: Matrix): SmallMatrix {
  return SmallMatrix.from1DArray(rows, cols, data);
}

export function fromSmall(M: SmallMatrix): Matrix {
  return { rows: M.rows, cols: M.columns, data: Float64Array.from(M.to1DArray()) };
}
