// The unknowns, cut into patches of neighbours. A patch fits in the cache, and on it a coefficient has low rank in time.
import type { Matrix, SparseMatrix } from '../../../core/matrix.js';
import type { Dynamics } from '../../dynamics.js';

export interface Patch {
  /** The number of its own unknowns. */
  readonly size: number;
  /** Its own unknowns, and then their other neighbours. */
  readonly unknowns: Int32Array;
  /** The pattern of its own rows, with the columns numbered as in `unknowns`, and so not ascending. */
  readonly pattern: Omit<SparseMatrix, 'values'>;
  /** The place of each of those entries in the plant's pattern. */
  readonly places: Int32Array;
}

const PATCHES = 64;
const [SMALLEST, LARGEST] = [512, 2048];

/** The order of elimination keeps neighbours together, so its stretches are the patches. */
export function cutIntoPatches({ E, size, analysis: { order } }: Dynamics): Patch[] {
  const count = Math.ceil(size / Math.min(LARGEST, Math.max(SMALLEST, size / PATCHES)));
  const local = new Int32Array(size).fill(-1);
  return Array.from({ length: count }, (_, index) => {
    const own = order
      .slice(Math.floor((index * size) / count), Math.floor(((index + 1) * size) / count))
      .sort();
    const unknowns = [...own];
    const rowStart = new Int32Array(own.length + 1);
    own.forEach((row, i) => {
      local[row] = i;
      rowStart[i + 1] = rowStart[i] + E.rowStart[row + 1] - E.rowStart[row];
    });
    const [columns, places] = [new Int32Array(rowStart[own.length]), new Int32Array(rowStart[own.length])];
    for (let i = 0, q = 0; i < own.length; i++) {
      for (let p = E.rowStart[own[i]]; p < E.rowStart[own[i] + 1]; p++, q++) {
        const column = E.columns[p];
        if (local[column] < 0) local[column] = unknowns.push(column) - 1;
        columns[q] = local[column];
        places[q] = p;
      }
    }
    for (const unknown of unknowns) local[unknown] = -1;
    const pattern = { rows: own.length, cols: unknowns.length, rowStart, columns };
    return { size: own.length, unknowns: Int32Array.from(unknowns), pattern, places };
  });
}

/** A patch's rows of a matrix on the plant's pattern, times a factor. */
export function restrict({ pattern, places }: Patch, all: Float64Array, factor: number): SparseMatrix {
  const values = new Float64Array(places.length);
  for (let q = 0; q < values.length; q++) values[q] = factor * all[places[q]];
  return { ...pattern, values };
}

/** The first `rows` of a patch's unknowns' rows of a block, times a factor. The rows of `out` are `stride` apart. */
export function gather(
  { unknowns }: Patch,
  { cols, data }: Matrix,
  rows: number,
  factor: number,
  out: Float64Array,
  stride = cols,
): Float64Array {
  for (let i = 0; i < rows; i++)
    for (let p = unknowns[i] * cols, q = i * stride, end = p + cols; p < end; p++)
      out[q++] = factor * data[p];
  return out;
}

/** The reverse, for its own rows, which begin at row `first` of `part`. */
export function scatter(
  { unknowns, size }: Patch,
  part: Float64Array,
  first: number,
  { cols, data }: Matrix,
  factor: number,
): void {
  for (let i = 0, q = first * cols; i < size; i++)
    for (let p = unknowns[i] * cols, end = p + cols; p < end; p++) data[p] = factor * part[q++];
}
