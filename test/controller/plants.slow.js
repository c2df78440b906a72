import { describe, expect, it } from 'vitest';
import { compare, designController } from '../../src/index.ts';
import '../support/backends.js';
import { problemNamed } from '../support/problems.js';
import { fullObserverCosts } from './support.js';

describe.each(Object.entries(fullObserverCosts))('%s', (name, fullCost) => {
  it('has a small controller that does as well as the full observer', async () => {
    const { order, rate, cost, settings } = await designController(problemNamed(name));
    expect(order).toBeLessThanOrEqual(10);
    expect(rate).toBeGreaterThanOrEqual(settings.rate);
    expect(cost).toBeLessThan(1.1 * fullCost);
  });
});

it.each(['steel-plate', 'silo'])('%s is compared on the GPU alone', async (name) => {
  const { runs, notices } = await compare(problemNamed(name), { backend: 'gpu' });
  expect(runs.at(-1)).toMatchObject({
    feedback: 'controller',
    status: 'stable',
    designedOn: { name: 'webgpu' },
  });
  expect(notices.join()).not.toMatch(/CPU/);
});

it('paper-sensors reaches the rate 1.3 at refinement 3', async () => {
  const { order, rate } = await designController(problemNamed('paper-sensors'), { refine: 3 });
  expect(order).toBeLessThanOrEqual(10);
  expect(rate).toBeGreaterThanOrEqual(1.3);
});
