import { expect, it } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { thinFactor } from '../../src/equations/thin-factor.js';
import { flat, mul, randomMatrices, tr } from '../support/algebra.js';
import { onWorkspace } from '../support/backends.js';

const random = randomMatrices(9);
const thinned = (F, most) =>
  onWorkspace('cpu', async (w) => {
    const thin = await thinFactor(w, w.upload(flat(F)), most);
    return thin && toRows(await w.read(thin));
  });

it('a factor is cut to its rank, and keeps rows of any size to their own rounding', async () => {
  const F = mul(random(40, 6), random(6, 20)).map((row, i) => row.map((x) => x * (i && 10 ** (3 * i - 60))));
  const thin = await thinned(F, 12);
  expect(thin[0].length).toBe(6);
  const [found, G] = [mul(thin, tr(thin)), mul(F, tr(F))];
  for (const [i, row] of G.entries())
    for (const [j, entry] of row.entries())
      expect(Math.abs(found[i][j] - entry)).toBeLessThanOrEqual(
        1e-14 * Math.sqrt(G[i][i]) * Math.sqrt(G[j][j]),
      );
});

it('a factor of high rank, of zeros or that has overflowed is not cut', async () => {
  const F = random(40, 20);
  for (const factor of [1, 0, Infinity])
    expect(
      await thinned(
        F.map((row, i) => row.map((x) => (i === 3 || factor === 0 ? factor : 1) * x)),
        12,
      ),
    ).toBeUndefined();
});
