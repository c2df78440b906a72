import type { Backend, View } from '../backend.js';
import { type Blas, blasProduct } from './blas.js';

/** Odd sizes, past those for which libraries have separate kernels, inside squares with a margin. */
const [ROWS, DEPTH, COLS, SIDE] = [107, 101, 113, 120];

/** Whether a BLAS gives the products that WebAssembly gives, and leaves what surrounds them alone. */
export function agreesWithWasm(
  blas: Blas,
  wasm: Backend<number> & Required<Pick<Backend<number>, 'hostArray'>>,
): boolean {
  const entries = SIDE * SIDE;
  const store = { buffer: wasm.allocate(4 * entries) };
  const view = (square: number, rows: number, cols: number, transposed = false): View<number> => {
    const [rowStep, colStep] = transposed ? [1, SIDE] : [SIDE, 1];
    return { store, offset: square * entries + 1, rows, cols, rowStep, colStep };
  };
  try {
    const memory = wasm.hostArray(store.buffer, 4 * entries);
    for (let p = 0; p < 2 * entries; p++) memory[p] = Math.sin(p * p);
    const [ours, theirs] = [2, 3].map((square) => memory.subarray(square * entries, (square + 1) * entries));
    return [0, 1, 2, 3].every((trial) => {
      const [A, B] = [view(0, ROWS, DEPTH, trial > 1), view(1, DEPTH, COLS, trial % 2 === 1)];
      // With β = 0, what the result held before must not matter.
      const beta = trial / 2;
      memory.fill(beta === 0 ? NaN : 1, 2 * entries);
      wasm.multiply(view(2, ROWS, COLS), -1.5, A, B, beta, false);
      blasProduct(blas, memory.buffer, [view(3, ROWS, COLS), A, B], -1.5, beta, false);
      return ours.every((x, p) => Object.is(x, theirs[p]) || Math.abs(x - theirs[p]) < 1e-12);
    });
  } catch {
    return false;
  } finally {
    wasm.release(store.buffer);
  }
}
