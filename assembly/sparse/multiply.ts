// Products of a compressed-row matrix with a block X of p columns, for the rows from `from` up to `to`. An odd p
// reads one value past X.
import { after, item } from './access';

/** What A consists of. A part that often comes alone gets a loop of its own, which tests for no other. */
const CONSTANT = 1,
  GROWTH = 2,
  ANY = 4;

/** Y = AX. */
export function multiplyRows(
  from: i32,
  to: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  X: usize,
  p: i32,
  Y: usize,
): void {
  inline.always(multiply(from, to, rowStart, columns, values, 0, X, p, 0, Y, CONSTANT));
}

/**
 * Y = Z + AX, for an A that is never assembled. `terms` holds nine addresses: the values of a constant part, then
 * the values N and the coefficient c of (D_c N + N D_c)/2, then those of three terms D_c N. Z and any of these may be
 * 0 for none, the last three from the end.
 */
export function multiplyTerms(
  from: i32,
  to: i32,
  rowStart: usize,
  columns: usize,
  terms: usize,
  X: usize,
  p: i32,
  Z: usize,
  Y: usize,
): void {
  const values = load<usize>(terms);
  if (!values && load<usize>(terms, 4) && !load<usize>(terms, 12))
    inline.always(multiply(from, to, rowStart, columns, 0, terms, X, p, Z, Y, GROWTH));
  else inline.always(multiply(from, to, rowStart, columns, values, terms, X, p, Z, Y, ANY));
}

function multiply(
  from: i32,
  to: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  terms: usize,
  X: usize,
  p: i32,
  Z: usize,
  Y: usize,
  parts: i32,
): void {
  // A stretch of rows stays in the cache while its columns are taken eight at a time.
  for (let first = from; first < to; first += 64) {
    const last = min(first + 64, to);
    for (let c = 0; c < p; c += 8) {
      const x = after(X, c),
        y = after(Y, c),
        z = Z ? after(Z, c) : 0;
      const odd = p - c < 8 && (p & 1) === 1;
      if (p - c > 6)
        inline.always(pairs(4, odd, parts, first, last, rowStart, columns, values, terms, x, p, z, y));
      else if (p - c > 4)
        inline.always(pairs(3, odd, parts, first, last, rowStart, columns, values, terms, x, p, z, y));
      else if (p - c > 2)
        inline.always(pairs(2, odd, parts, first, last, rowStart, columns, values, terms, x, p, z, y));
      else inline.always(pairs(1, odd, parts, first, last, rowStart, columns, values, terms, x, p, z, y));
    }
  }
}

function valueAt(table: usize, index: i32): f64 {
  return table ? load<f64>(after(table, index)) : 0;
}

/** Up to four pairs of columns. If `odd`, the last is only its first half. */
function pairs(
  count: i32,
  odd: bool,
  parts: i32,
  from: i32,
  to: i32,
  rowStart: usize,
  columns: usize,
  values: usize,
  terms: usize,
  X: usize,
  p: i32,
  Z: usize,
  Y: usize,
): void {
  const stride = (<usize>p) << 3;
  const growth = parts & (GROWTH | ANY) ? load<usize>(terms, 4) : 0;
  const rates = parts & (GROWTH | ANY) ? load<usize>(terms, 8) : 0;
  const n1 = parts & ANY ? load<usize>(terms, 12) : 0;
  const n2 = parts & ANY ? load<usize>(terms, 20) : 0;
  const n3 = parts & ANY ? load<usize>(terms, 28) : 0;
  for (let i = from; i < to; i++) {
    const here = growth ? valueAt(rates, i) : 0;
    const c1 = n1 ? valueAt(load<usize>(terms, 16), i) : 0;
    const c2 = n2 ? valueAt(load<usize>(terms, 24), i) : 0;
    const c3 = n3 ? valueAt(load<usize>(terms, 32), i) : 0;
    let s0 = f64x2.splat(0);
    let s1 = s0,
      s2 = s0,
      s3 = s0;
    const end = (<usize>item(rowStart, i + 1)) << 3;
    for (let q = (<usize>item(rowStart, i)) << 3; q < end; q += 8) {
      const column = load<usize>(columns + (q >> 1));
      let entry = parts & CONSTANT || values ? load<f64>(values + q) : 0;
      if (parts & GROWTH || growth)
        entry += 0.5 * load<f64>(growth + q) * (here + load<f64>(rates + (column << 3)));
      if (n1) {
        entry += c1 * load<f64>(n1 + q);
        if (n2) entry += c2 * load<f64>(n2 + q);
        if (n3) entry += c3 * load<f64>(n3 + q);
      }
      const a = f64x2.splat(entry);
      const x = X + column * stride;
      s0 = f64x2.add(s0, f64x2.mul(a, v128.load(x)));
      if (count > 1) s1 = f64x2.add(s1, f64x2.mul(a, v128.load(x, 16)));
      if (count > 2) s2 = f64x2.add(s2, f64x2.mul(a, v128.load(x, 32)));
      if (count > 3) s3 = f64x2.add(s3, f64x2.mul(a, v128.load(x, 48)));
    }
    const row = <usize>i * stride;
    inline.always(put(Y, Z, row, s0, odd && count === 1));
    if (count > 1) inline.always(put(Y, Z, row + 16, s1, odd && count === 2));
    if (count > 2) inline.always(put(Y, Z, row + 32, s2, odd && count === 3));
    if (count > 3) inline.always(put(Y, Z, row + 48, s3, odd && count === 4));
  }
}

function put(Y: usize, Z: usize, place: usize, sum: v128, half: bool): void {
  if (Z) sum = f64x2.add(sum, v128.load(Z + place));
  if (half) v128.store64_lane(Y + place, sum, 0);
  else v128.store(Y + place, sum);
}
