import { addRow, scaleRow } from './rows';

/** Transposed operands are visited in squares of this side, so that each cache line is fetched once. */
const SQUARE: usize = 16;

/** C ← C + αA, or C ← αA with `overwrite`. */
export function accumulate(
  rows: usize,
  cols: usize,
  c: usize,
  cRow: usize,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  overwrite: bool,
): void {
  if (aCol === 8) {
    // Whole matrices are one long row.
    if (cRow === cols << 3 && aRow === cRow) {
      cols *= rows;
      rows = 1;
    }
    for (let i: usize = 0; i < rows; i++) {
      if (overwrite) scaleRow(c + i * cRow, alpha, a + i * aRow, cols);
      else addRow(c + i * cRow, alpha, a + i * aRow, cols);
    }
    return;
  }
  for (let j0: usize = 0; j0 < cols; j0 += SQUARE) {
    const bytes = min(SQUARE, cols - j0) << 3;
    for (let i: usize = 0; i < rows; i++) {
      let to = c + i * cRow + (j0 << 3);
      let from = a + i * aRow + j0 * aCol;
      for (const end = to + bytes; to < end; to += 8, from += aCol) {
        store<f64>(to, alpha * load<f64>(from) + (overwrite ? 0 : load<f64>(to)));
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
  for (let i: usize = 0; i < rows; i++) {
    let from = a + i * aRow;
    let to = out;
    for (; to < pairsEnd; to += 16, from += 16) {
      const pair = f64x2.mul(f64x2.splat(scale), v128.load(from));
      v128.store(to, f64x2.add(v128.load(to), f64x2.mul(pair, pair)));
    }
    for (; to < out + (cols << 3); to += 8, from += aCol) {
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
