// Products of few rows or of a short sum. Each entry of B is used too seldom to repay packing, so its rows are streamed.
import { addRow, scaleRow } from './rows';

/** Adds to two rows of C their combinations of four rows of B, for an even number of columns. */
function addToPair(
  bytes: usize,
  c: usize,
  cRow: usize,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
): void {
  const x0 = f64x2.splat(alpha * load<f64>(a));
  const x1 = f64x2.splat(alpha * load<f64>(a + aCol));
  const x2 = f64x2.splat(alpha * load<f64>(a + 2 * aCol));
  const x3 = f64x2.splat(alpha * load<f64>(a + 3 * aCol));
  a += aRow;
  const y0 = f64x2.splat(alpha * load<f64>(a));
  const y1 = f64x2.splat(alpha * load<f64>(a + aCol));
  const y2 = f64x2.splat(alpha * load<f64>(a + 2 * aCol));
  const y3 = f64x2.splat(alpha * load<f64>(a + 3 * aCol));
  const bRow2 = bRow << 1;
  const bRow3 = bRow2 + bRow;
  for (const end = c + bytes; c < end; c += 16, b += 16) {
    let row = v128.load(b);
    let x = f64x2.mul(x0, row);
    let y = f64x2.mul(y0, row);
    row = v128.load(b + bRow);
    x = f64x2.add(x, f64x2.mul(x1, row));
    y = f64x2.add(y, f64x2.mul(y1, row));
    row = v128.load(b + bRow2);
    x = f64x2.add(x, f64x2.mul(x2, row));
    y = f64x2.add(y, f64x2.mul(y2, row));
    row = v128.load(b + bRow3);
    x = f64x2.add(x, f64x2.mul(x3, row));
    y = f64x2.add(y, f64x2.mul(y3, row));
    v128.store(c, f64x2.add(x, v128.load(c)));
    v128.store(c + cRow, f64x2.add(y, v128.load(c + cRow)));
  }
}

/** C ← αAB + βC, where C is m × n, A is m × k, and the entries of B's rows are adjacent. */
export function multiplyThin(
  m: usize,
  n: usize,
  k: usize,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  beta: f64,
  c: usize,
  cRow: usize,
): void {
  for (let i: usize = 0; i < m && beta !== 1; i++) {
    if (beta === 0) memory.fill(c + i * cRow, 0, n << 3);
    else scaleRow(c + i * cRow, beta, c + i * cRow, n);
  }
  for (let l: usize = 0; l < k; l += 4) {
    const depth = min<usize>(4, k - l);
    for (let i: usize = 0; i < m; i += 2) {
      const done: usize = depth === 4 && i + 1 < m ? n & ~1 : 0;
      const factors = a + i * aRow + l * aCol;
      if (done > 0) addToPair(done << 3, c + i * cRow, cRow, alpha, factors, aRow, aCol, b + l * bRow, bRow);
      for (let r: usize = 0; done < n && r < min<usize>(2, m - i); r++) {
        for (let s: usize = 0; s < depth; s++) {
          const factor = alpha * load<f64>(factors + r * aRow + s * aCol);
          addRow(c + (i + r) * cRow + (done << 3), factor, b + (l + s) * bRow + (done << 3), n - done);
        }
      }
    }
  }
}
