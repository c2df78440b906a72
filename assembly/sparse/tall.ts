// Products of tall blocks of four columns, stored row after row, with 4×4 matrices.
import { tile } from '../tile';
import { after } from './access';

/** sum + ab, for the double at `a`. */
function plus(sum: v128, a: usize, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(v128.load64_splat(a), b));
}

/** C ← C + VᵀW. */
export function addInnerProducts(rows: i32, V: usize, W: usize, C: usize): void {
  if (rows > 0) inline.always(tile(C, 32, 4, 1, V, 8, 32, W, <usize>rows, 1));
}

/** W ← W + VC. */
export function addCombination(rows: i32, V: usize, C: usize, W: usize): void {
  const a0 = v128.load(C),
    b0 = v128.load(C, 16),
    a1 = v128.load(C, 32),
    b1 = v128.load(C, 48);
  const a2 = v128.load(C, 64),
    b2 = v128.load(C, 80),
    a3 = v128.load(C, 96),
    b3 = v128.load(C, 112);
  for (const end = after(V, 4 * rows); V < end; V += 32, W += 32) {
    const a = plus(plus(plus(plus(v128.load(W), V, a0), V + 8, a1), V + 16, a2), V + 24, a3);
    const b = plus(plus(plus(plus(v128.load(W, 16), V, b0), V + 8, b1), V + 16, b2), V + 24, b3);
    v128.store(W, a);
    v128.store(W, b, 16);
  }
}
