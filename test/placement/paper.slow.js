import { expect, it } from 'vitest';
import { placeActuators } from '../../src/index.js';
import { errorOf, problemNamed } from '../support/problems.js';
import { denseWorstCost, expectSizesKeptAndApart } from './support.js';

// The costs of the even placements are from an independent implementation in NumPy.
it.each([
  ['paper-1', 5_143_000, 14_000],
  ['paper-4', 25_164, 880],
])('%s falls from %i to %i or less', async (name, even, most) => {
  const placed = await placeActuators(problemNamed(name));
  expect(errorOf(placed.costBefore, even)).toBeLessThan(1e-3);
  expect(placed.cost).toBeLessThanOrEqual(most);
  expectSizesKeptAndApart(placed);
  const whole = await denseWorstCost({ ...placed.problem, riccati: { step: 0.005 } });
  expect(errorOf(placed.cost, whole)).toBeLessThan(1e-3);
});

it('paper-4 does as well on 16,801 nodes', async () => {
  const { unknowns, cost } = await placeActuators(problemNamed('paper-4'), { refine: 3 });
  expect(unknowns).toBe(16_801);
  expect(cost).toBeLessThanOrEqual(880);
});
