// Operations on `count` adjacent entries.

/** y ← y + αx */
export function addRow(y: usize, alpha: f64, x: usize, count: usize): void {
  const a = f64x2.splat(alpha);
  const pairs = (count & ~1) << 3;
  for (let p: usize = 0; p < pairs; p += 16) {
    v128.store(y + p, f64x2.add(v128.load(y + p), f64x2.mul(a, v128.load(x + p))));
  }
  if (count & 1) store<f64>(y + pairs, load<f64>(y + pairs) + alpha * load<f64>(x + pairs));
}

/** y ← αx */
export function scaleRow(y: usize, alpha: f64, x: usize, count: usize): void {
  const a = f64x2.splat(alpha);
  const pairs = (count & ~1) << 3;
  for (let p: usize = 0; p < pairs; p += 16) v128.store(y + p, f64x2.mul(a, v128.load(x + p)));
  if (count & 1) store<f64>(y + pairs, alpha * load<f64>(x + pairs));
}

export function exchangeRows(x: usize, y: usize, count: usize): void {
  const pairs = (count & ~1) << 3;
  for (let p: usize = 0; p < pairs; p += 16) {
    const kept = v128.load(x + p);
    v128.store(x + p, v128.load(y + p));
    v128.store(y + p, kept);
  }
  if (count & 1) {
    const kept = load<f64>(x + pairs);
    store<f64>(x + pairs, load<f64>(y + pairs));
    store<f64>(y + pairs, kept);
  }
}
