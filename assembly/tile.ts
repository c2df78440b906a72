// The 4×4 tile of a product, held in eight registers. Every product of matrices, dense or sparse, is made of these.

function storeRow(c: usize, left: v128, right: v128, alpha: f64, beta: f64): void {
  left = f64x2.mul(f64x2.splat(alpha), left);
  right = f64x2.mul(f64x2.splat(alpha), right);
  // With β = 0 the old entries may be anything, NaN included.
  if (beta !== 0) {
    left = f64x2.add(left, f64x2.mul(f64x2.splat(beta), v128.load(c)));
    right = f64x2.add(right, f64x2.mul(f64x2.splat(beta), v128.load(c, 16)));
  }
  v128.store(c, left);
  v128.store(c, right, 16);
}

/**
 * C ← αAB + βC in the first `rows` rows of a tile, where B is `depth` ≥ 1 rows of four adjacent entries. Steps are in
 * bytes. All four rows of A are read. Callers inline this, so that the steps which they know become constants.
 */
export function tile(
  c: usize,
  cRow: usize,
  rows: usize,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  depth: usize,
  beta: f64,
): void {
  let c00 = f64x2.splat(0);
  let c01 = c00,
    c10 = c00,
    c11 = c00,
    c20 = c00,
    c21 = c00,
    c30 = c00,
    c31 = c00;
  const aRow2 = aRow << 1;
  const aRow3 = aRow2 + aRow;
  const end = b + (depth << 5);
  do {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let x = v128.load64_splat(a);
    c00 = f64x2.add(c00, f64x2.mul(x, b0));
    c01 = f64x2.add(c01, f64x2.mul(x, b1));
    x = aRow === 8 ? v128.load64_splat(a, 8) : v128.load64_splat(a + aRow);
    c10 = f64x2.add(c10, f64x2.mul(x, b0));
    c11 = f64x2.add(c11, f64x2.mul(x, b1));
    x = aRow === 8 ? v128.load64_splat(a, 16) : v128.load64_splat(a + aRow2);
    c20 = f64x2.add(c20, f64x2.mul(x, b0));
    c21 = f64x2.add(c21, f64x2.mul(x, b1));
    x = aRow === 8 ? v128.load64_splat(a, 24) : v128.load64_splat(a + aRow3);
    c30 = f64x2.add(c30, f64x2.mul(x, b0));
    c31 = f64x2.add(c31, f64x2.mul(x, b1));
    a += aCol;
    b += 32;
  } while (b < end);
  inline.always(storeRow(c, c00, c01, alpha, beta));
  if (rows > 1) inline.always(storeRow(c + cRow, c10, c11, alpha, beta));
  if (rows > 2) inline.always(storeRow(c + 2 * cRow, c20, c21, alpha, beta));
  if (rows > 3) inline.always(storeRow(c + 3 * cRow, c30, c31, alpha, beta));
}
