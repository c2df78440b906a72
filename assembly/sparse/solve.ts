// A solve for `count` columns of a block B with p, which it overwrites. They are held in X, in the order of
// elimination, and padded to `width`. The branches of the elimination tree can each be taken by a thread, and meet
// only in its trunk, so each has its own copies of the trunk's rows that it touches: src/sparse/branches.ts.
import { after, item } from './access';
import { columnScale, columnStart, copiedRows, order, rowScale, stretches, supernodes } from './layout';
import { backward, forward } from './substitute';

/** The entries of a stretch of supernodes. Its copies are rows of X, and its panels are counted in doubles. */
const FIRST = 0,
  END = 1,
  FIRST_PANEL = 2,
  END_PANEL = 3,
  FIRST_COPY = 4,
  END_COPY = 5;

function entry(stretch: i32, name: i32): i32 {
  return item(stretches, 6 * stretch + name);
}

export function forwardBranch(
  branch: i32,
  B: usize,
  p: i32,
  count: i32,
  X: usize,
  width: i32,
  transposed: bool,
  pivoted: bool,
): void {
  permute(branch, B, p, count, X, width, transposed ? columnScale : rowScale, true);
  const first = entry(branch, FIRST_COPY);
  memory.fill(after(X, first * width), 0, after(0, (entry(branch, END_COPY) - first) * width));
  forward(
    entry(branch, FIRST),
    entry(branch, END),
    entry(branch, FIRST_PANEL),
    X,
    width,
    transposed,
    pivoted,
  );
}

/** Both ways through the trunk, whose stretches follow the branches, up to `end`. */
export function solveTrunk(
  branches: i32,
  end: i32,
  B: usize,
  p: i32,
  count: i32,
  X: usize,
  width: i32,
  transposed: bool,
  pivoted: bool,
): void {
  for (let s = branches; s < end; s++)
    permute(s, B, p, count, X, width, transposed ? columnScale : rowScale, true);
  for (let branch = 0; branch < branches; branch++) meet(branch, X, width, true);
  for (let s = branches; s < end; s++)
    forward(entry(s, FIRST), entry(s, END), entry(s, FIRST_PANEL), X, width, transposed, pivoted);
  for (let s = end - 1; s >= branches; s--)
    backward(entry(s, FIRST), entry(s, END), entry(s, END_PANEL), X, width, transposed, pivoted);
  for (let s = branches; s < end; s++)
    permute(s, B, p, count, X, width, transposed ? rowScale : columnScale, false);
}

export function backwardBranch(
  branch: i32,
  B: usize,
  p: i32,
  count: i32,
  X: usize,
  width: i32,
  transposed: bool,
  pivoted: bool,
): void {
  meet(branch, X, width, false);
  backward(entry(branch, FIRST), entry(branch, END), entry(branch, END_PANEL), X, width, transposed, pivoted);
  permute(branch, B, p, count, X, width, transposed ? rowScale : columnScale, false);
}

/** Adds a branch's copies to the trunk's rows, or sets them from those. */
function meet(branch: i32, X: usize, width: i32, inwards: bool): void {
  const n = item(columnStart, supernodes);
  for (let row = entry(branch, FIRST_COPY), end = entry(branch, END_COPY); row < end; row++) {
    const copy = after(X, row * width),
      own = after(X, item(copiedRows, row - n) * width);
    for (let k: usize = 0; k < after(0, width); k += 8) {
      if (inwards) store<f64>(own + k, load<f64>(own + k) + load<f64>(copy + k));
      else store<f64>(copy + k, load<f64>(own + k));
    }
  }
}

/** Copies a stretch's rows from B to X, or back. A `scale` of 0 stands for none. */
function permute(
  stretch: i32,
  B: usize,
  p: i32,
  count: i32,
  X: usize,
  width: i32,
  scale: usize,
  inwards: bool,
): void {
  const unknowns = order;
  const pairBytes = (<usize>(count >> 1)) << 4;
  const first = item(columnStart, entry(stretch, FIRST)),
    end = item(columnStart, entry(stretch, END));
  X = after(X, first * width);
  if (inwards && count < width) memory.fill(X, 0, after(0, (end - first) * width));
  for (let j = first; j < end; j++, X = after(X, width)) {
    const i = item(unknowns, j);
    const factor = scale ? load<f64>(after(scale, i)) : 1;
    const from = inwards ? after(B, i * p) : X;
    const to = inwards ? X : after(B, i * p);
    for (let k: usize = 0; k < pairBytes; k += 16)
      v128.store(to + k, f64x2.mul(f64x2.splat(factor), v128.load(from + k)));
    if (count & 1) store<f64>(to + pairBytes, factor * load<f64>(from + pairBytes));
  }
}
