import { badInput } from '../core/errors.js';
import type { SparseMatrix } from '../core/matrix.js';
import { bandWidth, copyRows } from './columns.js';
import { Arena, FIRST_ADDRESS } from './kernels.js';

/** A passes through WebAssembly in pieces that stay in cache, of about this many entries and results. */
const PIECE = 2 ** 14;

/** One memory for all products. */
class Workspace extends Arena {
  doubles = new Float64Array(0);
  integers = new Int32Array(0);

  reserve(doubles: number): void {
    if (doubles <= this.doubles.length) return;
    this.enlarge(8 * doubles);
    this.doubles = new Float64Array(this.memory.buffer);
    this.integers = new Int32Array(this.memory.buffer);
  }
}

/** A memory never shrinks, so one that has grown past this many doubles is held only weakly. */
const LARGEST_KEPT = 2 ** 21;
let kept: Workspace | undefined;
let shared: WeakRef<Workspace> | undefined;

function workspace(): Workspace {
  let space = kept ?? shared?.deref();
  if (!space) shared = new WeakRef((space = new Workspace(FIRST_ADDRESS)));
  return space;
}

/** out = AX, for a block X of p columns stored row after row. `out` may be X. */
export function multiply(
  A: SparseMatrix,
  X: Float64Array,
  p = 1,
  out: Float64Array = new Float64Array(A.rows * p),
): Float64Array {
  if (X.length < A.cols * p || out.length < A.rows * p)
    throw badInput(
      `a ${A.rows}×${A.cols} matrix cannot take ${X.length} values to ${out.length} in ${p} columns`,
    );
  const space = workspace();
  const band = bandWidth(A.cols, p);
  // Places in the workspace are counted in doubles.
  const x = FIRST_ADDRESS / 8;
  for (let first = 0; first < p; first += band) {
    const width = Math.min(band, p - first);
    const y = x + A.cols * width;
    space.reserve(y);
    copyRows(A.cols, width, [X, first, p], [space.doubles, x, width]);
    for (let row = 0, end; row < A.rows; row = end) {
      end = endOfPiece(A, row, width);
      multiplyPiece(space, A, row, end, x, width, y);
      copyRows(end - row, width, [space.doubles, y, width], [out, row * p + first, p]);
    }
  }
  kept = space.doubles.length <= LARGEST_KEPT ? space : undefined;
  return out;
}

function endOfPiece({ rows, rowStart }: SparseMatrix, row: number, width: number): number {
  let count = Math.min(rows - row, Math.ceil(PIECE / width));
  while (count > 1 && rowStart[row + count] - rowStart[row] > PIECE) count >>= 1;
  return row + count;
}

function multiplyPiece(
  space: Workspace,
  A: SparseMatrix,
  row: number,
  end: number,
  x: number,
  width: number,
  y: number,
): void {
  const from = A.rowStart[row];
  const to = A.rowStart[end];
  const values = y + (end - row) * width + 1;
  const columns = values + to - from;
  const rowStart = columns + Math.ceil((to - from) / 2);
  space.reserve(rowStart + end - row + 1);
  space.doubles.set(A.values.subarray(from, to), values);
  space.integers.set(A.columns.subarray(from, to), 2 * columns);
  space.integers.set(A.rowStart.subarray(row, end + 1), 2 * rowStart);
  // The kernel counts entries from the matrix's first.
  space.kernels.multiplyRows(
    0,
    end - row,
    8 * rowStart,
    8 * columns - 4 * from,
    8 * (values - from),
    8 * x,
    width,
    8 * y,
  );
}
