// The multifrontal method. Supernodes come in postorder, so the Schur complements that a front needs from
// its children lie on top of a stack, each followed by the number of its supernode.
import { after, item } from './access';
import { eliminateBlock, resetElimination } from './front';
import {
  columnStart,
  entryPlace,
  entrySource,
  entryStart,
  exchanges,
  front,
  lower,
  parent,
  pivotFloors,
  placeInParent,
  rowStart,
  stack,
  supernodes,
  upper,
  values,
} from './layout';
import { BLOCK } from './product';

let symmetric = false;
let tolerance: f64 = 0;
let current = 0;
let eliminated = 0;
let top: usize = 0;
/** The doubles of L written so far. */
let stored = 0;

/**
 * Begins a factorisation. Cholesky fails at a pivot below `least` times its entry of the matrix;
 * LU raises a pivot below `least` to that size.
 */
export function restart(least: f64): void {
  symmetric = lower === upper;
  tolerance = least;
  current = eliminated = stored = 0;
  top = stack;
  resetElimination(symmetric, least);
}

/** Works on for about `budget` multiplications. Returns 1 when done, 0 if there is more, and −1 on breakdown. */
export function advance(budget: f64): i32 {
  while (current < supernodes) {
    if (budget < 0) return 0;
    const first = item(columnStart, current);
    const pivots = item(columnStart, current + 1) - first;
    const m = item(rowStart, current + 1) - item(rowStart, current);
    if (eliminated === 0) assemble(m, pivots);
    const end = min(eliminated + BLOCK, pivots);
    if (!eliminateBlock(m, pivots, exchanges + ((<usize>first) << 2), eliminated, end)) return -1;
    budget -= <f64>m * <f64>m * <f64>(end - eliminated + 16);
    eliminated = end;
    if (end < pivots) continue;
    storePanels(m, pivots);
    if (m > pivots) pushComplement(m, pivots);
    eliminated = 0;
    current++;
  }
  return 1;
}

function assemble(m: i32, pivots: i32): void {
  const F = front;
  memory.fill(F, 0, (<usize>(m * m)) << 3);
  const end = item(entryStart, 2 * current + (symmetric ? 1 : 2));
  for (let e = item(entryStart, 2 * current); e < end; e++)
    store<f64>(after(F, item(entryPlace, e)), load<f64>(after(values, item(entrySource, e))));
  if (symmetric) {
    for (let j = 0; j < pivots; j++)
      store<f64>(after(pivotFloors, j), tolerance * load<f64>(after(F, j * (m + 1))));
  }
  while (top > stack && item(parent, load<i32>(top - 8)) === current) popComplement(m);
}

/** Adds the Schur complement on top of the stack to the front. */
function popComplement(m: i32): void {
  const child = load<i32>(top - 8);
  const first = item(rowStart, child) + item(columnStart, child + 1) - item(columnStart, child);
  const size = item(rowStart, child + 1) - first;
  const places = placeInParent + ((<usize>first) << 2);
  top -= (<usize>(1 + (symmetric ? (size * (size + 1)) >> 1 : size * size))) << 3;
  let from = top;
  for (let i = 0; i < size; i++) {
    const row = after(front, item(places, i) * m);
    const end = after(from, symmetric ? i + 1 : size);
    for (let place = places; from < end; from += 8, place += 4) {
      const to = after(row, load<i32>(place));
      store<f64>(to, load<f64>(to) + load<f64>(from));
    }
  }
}

function pushComplement(m: i32, pivots: i32): void {
  let to = top;
  for (let i = pivots; i < m; i++) {
    const end = after(to, (symmetric ? i + 1 : m) - pivots);
    // Pairs may run one past the row. What follows it overwrites the excess.
    for (let from = after(front, i * m + pivots); to < end; from += 16, to += 16)
      v128.store(to, v128.load(from));
    to = end;
  }
  store<i32>(to, current);
  top = to + 8;
}

function storePanels(m: i32, pivots: i32): void {
  for (let j = 0; j < pivots; j += 4) {
    const width = min(4, pivots - j);
    const corner = after(front, j * (m + 1));
    storePanel(after(lower, stored), corner, m - j, width, m, 1, !symmetric);
    if (!symmetric) storePanel(after(upper, stored), corner, m - j, width, 1, m, false);
    stored += (m - j) * width;
  }
}

function storePanel(
  to: usize,
  corner: usize,
  height: i32,
  width: i32,
  rowStep: i32,
  columnStep: i32,
  unit: bool,
): void {
  for (let c = 0; c < width; c++) {
    let from = after(corner, c * (rowStep + columnStep));
    for (let i = 0; i < c; i++) store<f64>(after(to, i * width + c), 0);
    let at = after(to, c * (width + 1));
    store<f64>(at, unit ? 1 : 1 / load<f64>(from));
    for (let i = c + 1; i < height; i++) {
      from = after(from, rowStep);
      at = after(at, width);
      store<f64>(at, load<f64>(from));
    }
  }
}
