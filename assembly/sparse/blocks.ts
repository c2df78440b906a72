// Sums over blocks of p columns that are stored row after row, for the rows from `from` up to `to`.
import { after } from './access';

/** out = αx + βy + γz, where z may be 0 for none. */
export function sumRows(
  from: i32,
  to: i32,
  p: i32,
  out: usize,
  alpha: f64,
  x: usize,
  beta: f64,
  y: usize,
  gamma: f64,
  z: usize,
): void {
  const a = f64x2.splat(alpha),
    b = f64x2.splat(beta),
    c = f64x2.splat(gamma);
  const end = after(0, to * p);
  for (let q = after(0, from * p); q < end; q += 16) {
    let sum = f64x2.add(f64x2.mul(a, v128.load(x + q)), f64x2.mul(b, v128.load(y + q)));
    if (z) sum = f64x2.add(sum, f64x2.mul(c, v128.load(z + q)));
    if (q + 8 < end) v128.store(out + q, sum);
    else v128.store64_lane(out + q, sum, 0);
  }
}

/** x ← y. For each column, two values of `sums` get the squared lengths of y − x and of y. */
export function replaceRows(from: i32, to: i32, p: i32, x: usize, y: usize, sums: usize): void {
  for (let c = 0; c < p; c++) {
    let change: f64 = 0,
      size: f64 = 0;
    for (let q = after(0, from * p + c), end = after(0, to * p); q < end; q = after(q, p)) {
      const next = load<f64>(y + q);
      const difference = next - load<f64>(x + q);
      change += difference * difference;
      size += next * next;
      store<f64>(x + q, next);
    }
    store<f64>(after(sums, 2 * c), change);
    store<f64>(after(sums, 2 * c), size, 8);
  }
}
