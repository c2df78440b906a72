// The system's BLAS as one more product kernel of the CPU backend. It works in place on WebAssembly's memory.
import type { View } from '../backend.js';
import { splitProduct } from './split.js';

/** A library's product. `dgemm` takes the arguments of `cblas_dgemm`. */
export interface Blas {
  readonly name: string;
  dgemm(...values: (number | Float64Array)[]): void;
}

/** A view whose buffer is an address. */
type Block = View<number>;

const [ROW_MAJOR, PLAIN, TRANSPOSED] = [101, 111, 112];

/** An upper triangle is covered by bands of about this many rows, and by no more bands than this. */
const BAND_ROWS = 72;
const MOST_BANDS = 8;

/** A view's transposition and leading dimension, if one of its steps is 1. */
function layoutOf({ rows, cols, rowStep, colStep }: Block): [number, number] | undefined {
  if (colStep === 1 && rowStep >= cols) return [PLAIN, rowStep];
  return rowStep === 1 && colStep >= rows ? [TRANSPOSED, colStep] : undefined;
}

/** As `Backend.multiply`. Gives false, with nothing done, for views that a BLAS cannot describe. */
export function blasProduct(
  blas: Blas,
  memory: ArrayBufferLike,
  [C, A, B]: readonly [Block, Block, Block],
  alpha: number,
  beta: number,
  upper: boolean,
): boolean {
  const [a, b] = [layoutOf(A), layoutOf(B)];
  if (!a || !b || C.rowStep < C.cols) return false;
  const from = ({ store, offset, rows, cols, rowStep, colStep }: Block, i: number, j: number): Float64Array =>
    new Float64Array(
      memory,
      store.buffer + 8 * (offset + i * rowStep + j * colStep),
      (rows - 1 - i) * rowStep + (cols - 1 - j) * colStep + 1,
    );
  const bands = upper ? Math.min(MOST_BANDS, Math.ceil(C.rows / BAND_ROWS)) : 1;
  for (const { top, left, rows, cols } of splitProduct(C.rows, C.cols, upper, bands)) {
    const factors = [from(A, top, 0), a[1], from(B, 0, left), b[1]];
    blas.dgemm(
      ROW_MAJOR,
      a[0],
      b[0],
      rows,
      cols,
      A.cols,
      alpha,
      ...factors,
      beta,
      from(C, top, left),
      C.rowStep,
    );
  }
  return true;
}
