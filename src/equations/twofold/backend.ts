// The kernels in double-double, so that every solver that is written on a workspace also runs with 32 digits. They
// are plain JavaScript, and a product takes some twenty times as long as in float64. What is read back is rounded.
import { norm } from '../../core/matrix.js';
import type { Backend, BackendInfo, Triangle, View } from '../../dense/backend.js';
import {
  addMultiple,
  type Line,
  multiplyAdd,
  negated,
  reciprocal,
  squareRoot,
  type Twofold,
} from './arithmetic.js';

type Block = View<Float64Array>;

function place(A: Block, i: number, j: number): number {
  return A.offset + i * A.rowStep + j * A.colStep;
}

function get(A: Block, i: number, j: number): Twofold {
  const p = 2 * place(A, i, j);
  return [A.store.buffer[p], A.store.buffer[p + 1]];
}

function set(A: Block, i: number, j: number, value: Twofold): void {
  const p = 2 * place(A, i, j);
  A.store.buffer[p] = value[0];
  A.store.buffer[p + 1] = value[1];
}

/** Row i, from the column `from` on. */
function row(A: Block, i: number, from = 0): Line {
  return { parts: A.store.buffer, start: place(A, i, from), step: A.colStep };
}

function transposed({ store, offset, rows, cols, rowStep, colStep }: Block): Block {
  return { store, offset, rows: cols, cols: rows, rowStep: colStep, colStep: rowStep };
}

/** Row i's own entries from the column `from` on, in a block that is written. */
function partsOf(A: Block, i: number, from = 0): Float64Array {
  return A.store.buffer.subarray(2 * place(A, i, from), 2 * place(A, i, A.cols));
}

function scaleRow(A: Block, i: number, [high, low]: Twofold, from = 0): void {
  const entries = partsOf(A, i, from);
  const parts = entries.slice();
  entries.fill(0);
  addMultiple(row(A, i, from), high, low, { parts, start: 0, step: 1 }, A.cols - from);
}

/** Takes `factor` times row k from row i, from the column `from` on. */
function subtractRow(A: Block, i: number, [high, low]: Twofold, k: number, from = 0): void {
  addMultiple(row(A, i, from), -high, -low, row(A, k, from), A.cols - from);
}

function exchangeRows(A: Block, i: number, k: number): void {
  const kept = partsOf(A, i).slice();
  partsOf(A, i).set(partsOf(A, k));
  partsOf(A, k).set(kept);
}

function shareOfNonzeros(A: Block): number {
  let count = 0;
  for (let i = 0; i < A.rows; i++) {
    for (let j = 0; j < A.cols; j++) if (A.store.buffer[2 * place(A, i, j)] !== 0) count++;
  }
  return count / (A.rows * A.cols);
}

/** C ← C + αAB, row by row, at no cost for the zeros of A. `triangle` is the part of C that is wanted. */
function addRows(C: Block, alpha: number, A: Block, B: Block, triangle?: 'upper' | 'lower'): void {
  for (let i = 0; i < C.rows; i++) {
    const from = triangle === 'upper' ? i : 0;
    const count = (triangle === 'lower' ? Math.min(i + 1, C.cols) : C.cols) - from;
    const target = row(C, i, from);
    for (let k = 0; k < A.cols; k++) {
      const entry = get(A, i, k);
      if (entry[0] === 0) continue;
      const weight = alpha === 1 ? entry : alpha === -1 ? negated(entry) : multiplyAdd([alpha, 0], entry);
      addMultiple(target, weight[0], weight[1], row(B, k, from), count);
    }
  }
}

/** The work of starting on a row, in entries of it. */
const ROW_OVERHEAD = 8;

export class TwofoldBackend implements Backend<Float64Array> {
  readonly info: BackendInfo = { name: 'wasm' };
  readonly epsilon = Number.EPSILON ** 2;
  readonly sliceFlops = 4e7;
  readonly maxEntries = 2 ** 28;
  liveBuffers = 0;

  allocate(entries: number): Float64Array {
    this.liveBuffers++;
    return new Float64Array(2 * entries);
  }

  release(): void {
    this.liveBuffers--;
  }

  write(buffer: Float64Array, data: Float64Array): void {
    buffer.fill(0);
    for (let p = 0; p < data.length; p++) buffer[2 * p] = data[p];
  }

  async read(buffer: Float64Array, entries: number): Promise<Float64Array> {
    return new Float64Array(entries).map((_, p) => buffer[2 * p] + buffer[2 * p + 1]);
  }

  async pace(): Promise<void> {}

  multiply(C: Block, alpha: number, A: Block, B: Block, beta: number, upper: boolean): void {
    if (beta === 0) this.combine(C, [], 0);
    else if (beta !== 1) for (let i = 0; i < C.rows; i++) scaleRow(C, i, [beta, 0]);
    // The transposed product is cheaper where B is the sparser factor, or thin.
    const work = (left: Block, length: number): number => shareOfNonzeros(left) * (1 + ROW_OVERHEAD / length);
    if (work(A, C.cols) <= 1.5 * work(B, C.rows)) addRows(C, alpha, A, B, upper ? 'upper' : undefined);
    else addRows(transposed(C), alpha, transposed(B), transposed(A), upper ? 'lower' : undefined);
  }

  combine(C: Block, terms: readonly (readonly [number, Block])[], shift: number): void {
    for (let i = 0; i < C.rows; i++) {
      partsOf(C, i).fill(0);
      if (i < C.cols) set(C, i, i, [shift, 0]);
      for (const [alpha, A] of terms) addMultiple(row(C, i), alpha, 0, row(A, i), C.cols);
    }
  }

  mirror(C: Block): void {
    for (let i = 1; i < C.rows; i++) for (let j = 0; j < i; j++) set(C, i, j, get(C, j, i));
  }

  columnNorms(norms: Block, A: Block): void {
    const column = new Float64Array(A.rows);
    for (let j = 0; j < A.cols; j++) {
      for (let i = 0; i < A.rows; i++) column[i] = A.store.buffer[2 * place(A, i, j)];
      set(norms, 0, j, [norm(column), 0]);
    }
  }

  eliminate(panel: Block, pivots: Block, first: number, jordan: boolean): void {
    for (let j = 0, home = first; j < panel.cols; j++, home++) {
      let best = home;
      for (let i = home + 1; i < panel.rows; i++) {
        if (Math.abs(get(panel, i, j)[0]) > Math.abs(get(panel, best, j)[0])) best = i;
      }
      const pivot = get(panel, best, j);
      const inverse: Twofold = pivot[0] === 0 ? [0, 0] : reciprocal(pivot);
      set(pivots, home, 0, [best, 0]);
      set(pivots, home, 1, pivot);
      exchangeRows(panel, home, best);
      if (jordan) {
        set(panel, home, j, [1, 0]);
        scaleRow(panel, home, inverse);
      }
      for (let i = jordan ? 0 : home + 1; i < panel.rows; i++) {
        if (i === home) continue;
        const factor = jordan ? get(panel, i, j) : multiplyAdd(get(panel, i, j), inverse);
        set(panel, i, j, jordan ? [0, 0] : factor);
        subtractRow(panel, i, factor, home, jordan ? 0 : j + 1);
      }
    }
  }

  swapRows(A: Block, pivots: Block, from: number, to: number, out?: Block): void {
    for (let i = from; i !== to; i += Math.sign(to - from)) exchangeRows(A, i, get(pivots, i, 0)[0]);
    for (let i = from; out && i < to; i++) {
      partsOf(out, i - from).set(partsOf(A, i));
      partsOf(A, i).fill(0);
    }
  }

  solveTriangle(T: Block, B: Block, { lower, unit }: Triangle): void {
    const order = Array.from({ length: T.rows }, (_, i) => (lower ? i : T.rows - 1 - i));
    order.forEach((i, done) => {
      for (const k of order.slice(0, done)) subtractRow(B, i, get(T, i, k), k);
      if (!unit) scaleRow(B, i, reciprocal(get(T, i, i)));
    });
  }

  cholesky(A: Block): void {
    for (let j = 0; j < A.rows; j++) {
      const pivot = get(A, j, j);
      scaleRow(A, j, pivot[0] > 0 ? reciprocal(squareRoot(pivot)) : [0, 0], j);
      for (let i = j + 1; i < A.rows; i++) subtractRow(A, i, get(A, j, i), j, i);
    }
  }
}
