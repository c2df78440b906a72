import { scaleRow } from './rows';

/** Transposed operands are visited in bands of this many rows, so that each cache line is fetched once. */
const SQUARE: usize = 16;

/** A term whose entries are not adjacent is copied in pieces this wide. Their rows spread over the cache's sets. */
const PIECE: usize = 320;
const PIECE_ROW: usize = 8 * PIECE + 64;
const PIECE_BYTES: usize = SQUARE * PIECE_ROW;

/** Copies a piece of A to `to`, where the entries of its rows are adjacent. */
function gather(to: usize, rows: usize, cols: usize, a: usize, aRow: usize, aCol: usize): void {
  const pairedRows: usize = aRow === 8 ? rows & ~1 : 0;
  const pairedCols: usize = cols & ~1;
  for (let j: usize = 0; j < pairedCols && pairedRows > 0; j += 2) {
    let from = a + j * aCol;
    let place = to + (j << 3);
    for (const end = from + (pairedRows << 3); from < end; from += 16, place += 2 * PIECE_ROW) {
      const left = v128.load(from);
      const right = v128.load(from + aCol);
      v128.store(place, v128.shuffle<f64>(left, right, 0, 2));
      v128.store(place, v128.shuffle<f64>(left, right, 1, 3), PIECE_ROW);
    }
  }
  for (let i: usize = 0; i < rows; i++) {
    for (let j: usize = i < pairedRows ? pairedCols : 0; j < cols; j++)
      store<f64>(to + i * PIECE_ROW + (j << 3), load<f64>(a + i * aRow + j * aCol));
  }
}

/** out ← αx + βy + γz, of the first two or all three. */
function sumRow(
  out: usize,
  count: usize,
  hasThird: bool,
  alpha: f64,
  x: usize,
  beta: f64,
  y: usize,
  gamma: f64,
  z: usize,
): void {
  const a = f64x2.splat(alpha);
  const b = f64x2.splat(beta);
  const c = f64x2.splat(gamma);
  const pairs = (count & ~1) << 3;
  for (let p: usize = 0; p < pairs; p += 16) {
    let total = f64x2.add(f64x2.mul(a, v128.load(x + p)), f64x2.mul(b, v128.load(y + p)));
    if (hasThird) total = f64x2.add(total, f64x2.mul(c, v128.load(z + p)));
    v128.store(out + p, total);
  }
  if (count & 1) {
    const total = alpha * load<f64>(x + pairs) + beta * load<f64>(y + pairs);
    store<f64>(out + pairs, hasThird ? total + gamma * load<f64>(z + pairs) : total);
  }
}

/** C ← (αX + βY) + γZ in one pass, of as many of these as `terms` says. The others must have adjacent entries. */
export function sum(
  rows: usize,
  cols: usize,
  c: usize,
  cRow: usize,
  terms: usize,
  scratch: usize,
  alpha: f64,
  x: usize,
  xRow: usize,
  xCol: usize,
  beta: f64,
  y: usize,
  yRow: usize,
  yCol: usize,
  gamma: f64,
  z: usize,
  zRow: usize,
  zCol: usize,
): void {
  const step = xCol === 8 && yCol === 8 && zCol === 8 ? cols : PIECE;
  for (let top: usize = 0; top < rows; top += SQUARE) {
    const height = min(SQUARE, rows - top);
    for (let left: usize = 0; left < cols; left += step) {
      const width = min(step, cols - left);
      let fromX = x + top * xRow + left * xCol;
      let fromY = y + top * yRow + left * yCol;
      let fromZ = z + top * zRow + left * zCol;
      if (xCol !== 8) gather(scratch, height, width, fromX, xRow, xCol);
      if (yCol !== 8) gather(scratch + PIECE_BYTES, height, width, fromY, yRow, yCol);
      if (zCol !== 8) gather(scratch + 2 * PIECE_BYTES, height, width, fromZ, zRow, zCol);
      if (xCol !== 8) fromX = scratch;
      if (yCol !== 8) fromY = scratch + PIECE_BYTES;
      if (zCol !== 8) fromZ = scratch + 2 * PIECE_BYTES;
      for (let i = top; i < top + height; i++) {
        const to = c + i * cRow + (left << 3);
        if (terms === 1) scaleRow(to, alpha, fromX, width);
        else if (terms === 2) inline.always(sumRow(to, width, false, alpha, fromX, beta, fromY, 0, 0));
        else inline.always(sumRow(to, width, true, alpha, fromX, beta, fromY, gamma, fromZ));
        fromX += xCol === 8 ? xRow : PIECE_ROW;
        fromY += yCol === 8 ? yRow : PIECE_ROW;
        fromZ += zCol === 8 ? zRow : PIECE_ROW;
      }
    }
  }
}

export function addDiagonal(count: usize, c: usize, cRow: usize, value: f64): void {
  for (let i: usize = 0; i < count; i++, c += cRow + 8) store<f64>(c, load<f64>(c) + value);
}

/** Copies the upper triangle onto the lower one. */
export function mirror(n: usize, c: usize, cRow: usize): void {
  for (let j0: usize = 0; j0 < n; j0 += SQUARE) {
    for (let i = j0 + 1; i < n; i++) {
      const end = min(j0 + SQUARE, i);
      for (let j = j0; j < end; j++) store<f64>(c + i * cRow + (j << 3), load<f64>(c + j * cRow + (i << 3)));
    }
  }
}

function addSquares(sums: v128, factor: v128, from: usize): v128 {
  const pair = f64x2.mul(factor, v128.load(from));
  return f64x2.add(sums, f64x2.mul(pair, pair));
}

function sumSquares(
  rows: usize,
  cols: usize,
  out: usize,
  a: usize,
  aRow: usize,
  aCol: usize,
  scale: f64,
): f64 {
  memory.fill(out, 0, cols << 3);
  const pairsEnd = aCol === 8 ? out + ((cols & ~1) << 3) : out;
  const factor = f64x2.splat(scale);
  // Four rows at a time quarter the passes over the sums.
  const grouped: usize = rows & ~3;
  for (let i: usize = 0; i < grouped; i += 4) {
    for (let to = out, from = a + i * aRow; to < pairsEnd; to += 16, from += 16) {
      let sums = inline.always(addSquares(v128.load(to), factor, from));
      sums = inline.always(addSquares(sums, factor, from + aRow));
      sums = inline.always(addSquares(sums, factor, from + 2 * aRow));
      v128.store(to, inline.always(addSquares(sums, factor, from + 3 * aRow)));
    }
  }
  for (let i: usize = 0; i < rows; i++) {
    let to = i < grouped ? pairsEnd : out;
    for (let from = a + i * aRow + to - out; to < out + (cols << 3); to += 8, from += aCol) {
      const value = scale * load<f64>(from);
      store<f64>(to, load<f64>(to) + value * value);
    }
  }
  let total: f64 = 0;
  for (let j: usize = 0; j < cols; j++) total += load<f64>(out + (j << 3));
  return total;
}

/** The Euclidean norm of each column. Where the squares leave the range of float64, they are summed again, scaled. */
export function columnNorms(rows: usize, cols: usize, out: usize, a: usize, aRow: usize, aCol: usize): void {
  const total = sumSquares(rows, cols, out, a, aRow, aCol, 1);
  const scale: f64 = total > 1e290 ? 1e-170 : total < 1e-250 ? 1e170 : 1;
  if (scale !== 1) sumSquares(rows, cols, out, a, aRow, aCol, scale);
  for (let j: usize = 0; j < cols; j++) store<f64>(out + (j << 3), sqrt(load<f64>(out + (j << 3))) / scale);
}
