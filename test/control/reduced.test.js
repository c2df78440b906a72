import { expect, it } from 'vitest';
import { computeGain } from '../../src/index.js';
import { smallProblem } from '../support/problems.js';
import { expectReducedNearDense, quickCases, reducedCases } from '../support/reduced.js';

it.each(quickCases)('is near the dense gain, and knows how near, on both backends: %s', (name) =>
  expectReducedNearDense(reducedCases[name](1)),
);

it.each(['doubling', 'newton'])('is exact where its space is the whole space, by %s', async (method) => {
  const [reduced, dense] = await Promise.all(
    ['reduced', 'dense'].map((solver) => computeGain(smallProblem, { solver, method })),
  );
  expect(reduced.basisSize).toBe(17);
  expect(reduced.gain.optimalCost / dense.gain.optimalCost).toBeCloseTo(1, method === 'newton' ? 2 : 8);
});
