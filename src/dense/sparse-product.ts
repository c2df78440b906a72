// Sparse matrices on a device. The host has its own in src/sparse.
import type { SparseMatrix } from '../core/matrix.js';
import type { Tile } from './tile.js';
import type { Workspace } from './workspace.js';

/** Whether the backend multiplies by this matrix. It holds indices as numbers of its own, which must be exact. */
export function takesSparse({ backend, epsilon }: Workspace, { cols, values }: SparseMatrix): boolean {
  return backend.multiplySparse !== undefined && Math.max(cols, values.length) <= 1 / epsilon;
}

export function uploadPattern(w: Workspace, { rowStart, columns }: SparseMatrix): Tile {
  const data = new Float64Array(rowStart.length + columns.length);
  data.set(rowStart);
  data.set(columns, rowStart.length);
  return w.upload({ rows: 1, cols: data.length, data });
}

export function uploadValues(w: Workspace, { values }: SparseMatrix, factor = 1): Tile {
  return w.upload({ rows: 1, cols: values.length, data: values.map((value) => factor * value) });
}

/** SB + A, where the square S has these values on this pattern. */
export function sparseProduct(w: Workspace, pattern: Tile, values: Tile, B: Tile, A?: Tile): Tile {
  const C = w.empty(B.rows, B.cols);
  w.record(20 * values.cols * C.cols, (backend) =>
    backend.multiplySparse!(C, pattern.store.buffer, values.store.buffer, B, A),
  );
  return C;
}
