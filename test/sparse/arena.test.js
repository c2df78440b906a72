import { expect, test } from 'vitest';
import { analyse } from '../../src/sparse/analysis.js';
import { Arena } from '../../src/sparse/kernels.js';
import { SparseLu } from '../../src/sparse/lu.js';
import { backwardError, fromEntries, randomValues } from './matrices.js';

test('an enlarged arena keeps its contents and its globals, and detaches no buffer', () => {
  const arena = new Arena(1e5, { supernodes: 7 });
  const before = new Float64Array(arena.memory.buffer);
  before.set([1, 2, 3], 12_000);
  arena.enlarge(1e7);
  expect(arena.memory.buffer.byteLength).toBeGreaterThanOrEqual(1e7);
  expect([...new Float64Array(arena.memory.buffer, 8 * 12_000, 4)]).toEqual([1, 2, 3, 0]);
  expect(arena.kernels.supernodes.value).toBe(7);
  expect(before.length).toBeGreaterThan(0);
});

test('a factor with exchanged rows still solves after a wide block has moved it', () => {
  const [n, p] = [12, 20_000];
  const entries = Array.from(randomValues(n * n, 1), (value, k) => {
    const [i, j] = [Math.floor(k / n), k % n];
    return [i, j, i === j ? 0 : value];
  });
  const A = fromEntries(n, entries);
  const factor = new SparseLu(analyse(A));
  expect(factor.factor(A.values)).toBe(true);
  for (const width of [1, p, 1]) {
    const B = randomValues(n * width, 2);
    expect(backwardError(A, factor.solve(B, width), B, width)).toBeLessThan(1e-14);
  }
});

test('an arena beyond 32 bits is refused', () => {
  expect(() => new Arena(1e5).enlarge(2 ** 32)).toThrow(expect.objectContaining({ code: 'too-large' }));
});
