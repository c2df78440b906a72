import { expect, it } from 'vitest';
import { differentialRiccati } from '../../src/index.js';
import { add, distance, eye, inv, mul, times, tr } from '../support/algebra.js';
import '../support/backends.js';
import { cases, equationOf, expectWithinEstimate } from './in-time-support.js';

it.each(cases)('is right on the GPU, or leaves it with a notice: $name', async (stored) => {
  const { backend, notices } = await expectWithinEstimate(equationOf(stored), { backend: 'gpu' });
  expect(notices.some((notice) => /finished in float64/.test(notice))).toBe(backend.name === 'wasm');
});

it('keeps its digits where one input brings two oscillators to rest', async () => {
  const A = [
    [0, 1, 0, 0],
    [-400, 0, 0, 0],
    [0, 0, 0, 1],
    [0, 0, -4, 0],
  ];
  const input = { A, B: [[0.3], [1], [-0.7], [0.9]], Q: eye(4, 0), terminal: eye(4, 1e6), horizon: 1 };
  const { X, errorEstimate } = await differentialRiccati(input, { tolerance: 1e-7 });
  // Without Q, the inverse of X grows by the Gramian, here by Simpson's rule.
  const block = (w, t) => [
    [Math.cos(w * t), -Math.sin(w * t) / w],
    [w * Math.sin(w * t), Math.cos(w * t)],
  ];
  const back = (t) => [
    ...block(20, t).map((row) => [...row, 0, 0]),
    ...block(2, t).map((row) => [0, 0, ...row]),
  ];
  let inverse = times(1e-6, mul(back(1), tr(back(1))));
  for (let j = 0, count = 4000; j <= count; j++) {
    const reach = mul(back(j / count), input.B);
    inverse = add(inverse, times((j % count ? 2 + 2 * (j % 2) : 1) / (3 * count), mul(reach, tr(reach))));
  }
  expect(distance(X[0], inv(inverse))).toBeLessThan(errorEstimate + 1e-10);
  expect(errorEstimate).toBeLessThan(1e-7);
});
