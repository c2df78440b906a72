import { tile } from '../tile';
import { after } from './access';
import { front, packed } from './layout';

/** The widest block of pivots, and the columns packed at a time. The host sizes `packed` for their product. */
export const BLOCK = 64;
const PACKED_COLUMNS = 512;

/**
 * F[r, c] −= Σ F[r, k] F[k, c] in the m×m front F, over r0 ≤ r < r1, c0 ≤ c < c1 and k0 ≤ k < k1.
 * A symmetric front has F[c, k] for F[k, c], and only its lower triangle means anything.
 */
export function subtractProduct(
  m: i32,
  r0: i32,
  r1: i32,
  c0: i32,
  c1: i32,
  k0: i32,
  k1: i32,
  symmetric: bool,
): void {
  const depth = k1 - k0;
  for (let left = c0; left < c1; left += PACKED_COLUMNS) {
    const right = min(left + PACKED_COLUMNS, c1);
    if (symmetric) pack(after(front, left * m + k0), right - left, depth, m, 1);
    else pack(after(front, k0 * m + left), right - left, depth, 1, m);
    for (let r = symmetric ? max(r0, left) : r0; r < r1; r += 4) {
      const row = after(front, r * m);
      const width = (symmetric ? min(right, r + 4) : right) - left;
      subtractStrip(after(row, left), after(row, k0), (<usize>m) << 3, r1 - r, width, depth);
    }
  }
}

/** Copies the right factor into strips of four columns, the last filled up with zeros. */
function pack(source: usize, width: i32, depth: i32, columnStep: i32, depthStep: i32): void {
  let to = packed;
  const step = (<usize>columnStep) << 3;
  for (let c = 0; c < width; c += 4) {
    let from = after(source, c * columnStep);
    for (let k = 0; k < depth; k++) {
      store<f64>(to, load<f64>(from));
      store<f64>(to, c + 1 < width ? load<f64>(from + step) : 0, 8);
      store<f64>(to, c + 2 < width ? load<f64>(from + 2 * step) : 0, 16);
      store<f64>(to, c + 3 < width ? load<f64>(from + 3 * step) : 0, 24);
      from = after(from, depthStep);
      to += 32;
    }
  }
}

/** Up to four rows of the product, in 4×4 tiles held in registers. Past `width` it subtracts zeros. */
function subtractStrip(C: usize, A: usize, stride: usize, height: i32, width: i32, depth: i32): void {
  let b = packed;
  for (const last = after(C, width); C < last; C += 32, b = after(b, 4 * depth))
    inline.always(tile(C, stride, <usize>height, -1, A, stride, 8, b, <usize>depth, 1));
}
