import { type Matrix, zeros } from '../core/matrix.js';
import { Tile } from './tile.js';
import { cpuBackend } from './wasm/backend.js';

/** The most entries of B and of the result that are in WebAssembly's memory at once. */
const BAND_ENTRIES = 2 ** 21;

/** AB in float64, at once and with no workspace, for an A of modest size and a B of any width. */
export function hostProduct(A: Matrix, B: Matrix): Matrix {
  const backend = cpuBackend();
  const C = zeros(A.rows, B.cols);
  if (C.data.length === 0 || A.cols === 0) return C;
  const band = Math.min(B.cols, Math.ceil(BAND_ENTRIES / (A.rows + B.rows)));
  const buffer = backend.allocate(A.data.length + (A.rows + B.rows) * band);
  try {
    const store = { buffer, entries: A.data.length + (A.rows + B.rows) * band };
    const [atB, atC] = [A.data.length, A.data.length + B.rows * band];
    const view = (rows: number, cols: number, offset: number): Tile & { store: typeof store } =>
      new Tile(store, rows, cols, offset) as Tile & { store: typeof store };
    const memory = backend.hostArray(buffer, store.entries);
    memory.set(A.data);
    for (let first = 0; first < B.cols; first += band) {
      const width = Math.min(band, B.cols - first);
      for (let i = 0, from = first; i < B.rows; i++, from += B.cols)
        memory.set(B.data.subarray(from, from + width), atB + i * width);
      backend.multiply(
        view(A.rows, width, atC),
        1,
        view(A.rows, A.cols, 0),
        view(B.rows, width, atB),
        0,
        false,
      );
      for (let i = 0, from = atC; i < A.rows; i++, from += width)
        C.data.set(memory.subarray(from, from + width), i * B.cols + first);
    }
  } finally {
    backend.release(buffer);
  }
  return C;
}
