import { expect, it } from 'vitest';
import { computeGain } from '../../src/index.js';
import { expectReducedNearDense, quickCases, reducedCases } from '../support/reduced.js';

it.each(Object.keys(reducedCases).filter((name) => !quickCases.includes(name)))(
  'is near the dense gain, and knows how near, on both backends: %s',
  (name) => expectReducedNearDense(reducedCases[name](1)),
);

it('follows the tolerance', async () => {
  const [loose, tight] = await Promise.all(
    [1e-2, 1e-7].map((tolerance) => computeGain(reducedCases.periodic(1), { solver: 'reduced', tolerance })),
  );
  expect(tight.basisSize).toBeGreaterThan(loose.basisSize);
  expect(tight.errorEstimate).toBeLessThan(1e-7);
});
