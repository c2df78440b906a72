import { expect, it } from 'vitest';
import '../support/backends.js';
import { cases, equationOf, expectWithinEstimate } from './in-time-support.js';

it.each(cases)('is right on the GPU, or leaves it with a notice: $name', async (stored) => {
  const { backend, notices } = await expectWithinEstimate(equationOf(stored), { backend: 'gpu' });
  expect(notices.some((notice) => /finished in float64/.test(notice))).toBe(backend.name === 'wasm');
});
