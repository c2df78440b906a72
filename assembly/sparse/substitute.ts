// Substitution in place for a block X of p columns, in the order of elimination, with the supernodes from `from` up
// to `to`. p is 1, 2 or a multiple of 4.
import { after, item } from './access';
import { swapValues } from './front';
import { columnStart, exchanges, lower, rows, rowStart, upper } from './layout';
import { backwardBlock, forwardBlock } from './panel-block';
import { backwardVector, forwardVector } from './panel-vector';

function exchange(X: usize, p: i32, j: i32): void {
  const distance = item(exchanges, j);
  if (distance > 0) swapValues(after(X, j * p), after(X, (j + distance) * p), p);
}

/** Their panels begin after `start` doubles. */
export function forward(
  from: i32,
  to: i32,
  start: i32,
  X: usize,
  p: i32,
  transposed: bool,
  pivoted: bool,
): void {
  let panel = after(transposed ? upper : lower, start);
  for (let s = from, j = item(columnStart, from); s < to; s++) {
    const end = item(columnStart, s + 1);
    let row = rows + ((<usize>item(rowStart, s)) << 2);
    const lastRow = rows + ((<usize>item(rowStart, s + 1)) << 2);
    if (pivoted && !transposed) for (let i = j; i < end; i++) exchange(X, p, i);
    while (j < end) {
      const width = min(4, end - j);
      if (p === 1) forwardVector(panel, width, row, lastRow, X);
      else forwardBlock(panel, width, row, lastRow, X, p);
      panel += 2 * (lastRow - row) * <usize>width;
      row += 16;
      j += width;
    }
  }
}

/** Their panels end after `end` doubles. */
export function backward(
  from: i32,
  to: i32,
  end: i32,
  X: usize,
  p: i32,
  transposed: bool,
  pivoted: bool,
): void {
  let panel = after(transposed ? lower : upper, end);
  for (let s = to - 1; s >= from; s--) {
    const first = item(columnStart, s);
    const pivots = item(columnStart, s + 1) - first;
    const lastRow = rows + ((<usize>item(rowStart, s + 1)) << 2);
    for (let j = (pivots - 1) & ~3; j >= 0; j -= 4) {
      const width = min(4, pivots - j);
      const row = rows + ((<usize>(item(rowStart, s) + j)) << 2);
      panel -= 2 * (lastRow - row) * <usize>width;
      if (p === 1) backwardVector(panel, width, row, lastRow, X);
      else backwardBlock(panel, width, row, lastRow, X, p);
    }
    if (pivoted && transposed) for (let i = first + pivots - 1; i >= first; i--) exchange(X, p, i);
  }
}
