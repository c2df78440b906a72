import { describe, it } from 'vitest';
import { eye, randomMatrices } from '../support/algebra.js';
import { backends } from '../support/backends.js';
import { expectAccurate, families, stored, withCondition } from './hard-support.js';

it.each(stored)('$name on gpu', (example) => expectAccurate(example, 'gpu'));

describe.each(backends)('on %s', (backend) => {
  it.each(families)('$equation with $kind', async ({ draw }) => {
    for (let seed = 1; seed <= 12; seed++) await expectAccurate(draw(seed, 2 + 2 * (seed % 4)), backend);
  });
});

describe('past the order at which everything is tried', () => {
  const [n, random] = [102, randomMatrices(3)];
  const plant = { A: random(n, n).map((row) => row.map((x) => x / 6)), B: random(n, 25) };

  it.each([
    ['cheap control', { C: random(25, n), R: eye(25, 1e-13) }],
    ['an E of condition 1e12', { Q: eye(n), E: withCondition(random, n, 1e12) }],
  ])('care with %s', (_, rest) => expectAccurate({ equation: 'care', input: { ...plant, ...rest } }, 'cpu'));
});
