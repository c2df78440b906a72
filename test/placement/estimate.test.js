import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { placementEstimator, readPlant, simulate } from '../../src/index.js';

const read = (name) => readFileSync(new URL(`../problems/${name}`, import.meta.url));
const error = (value, truth) => Math.abs(value / truth - 1);

const rod = {
  mesh: { box: [2e-3], cells: [40] },
  capacity: 2e6,
  diffusion: 100,
  growth: 2e8,
  boundary: { left: 'dirichlet' },
  initial: 'sin(500*x)',
  actuators: { regions: ['left'], boxes: [{ from: [1e-3], to: [1.4e-3] }] },
  riccati: { rate: 50, beta: [1e-2, 1e-21] },
};

describe('placementEstimator', () => {
  it.each(['paper-4', 'ell-boxes', 'interval'])('is near the reference cost of %s', async (name) => {
    const { boxes, estimate } = await placementEstimator(readPlant(read(`${name}.json`), { load: read }), {
      refine: 0,
    });
    const truth = JSON.parse(read(`${name}.expected.json`)).find(
      ({ feedback, refine }) => feedback === 'riccati' && !refine,
    );
    expect(error((await estimate(boxes)).cost, truth.cost)).toBeLessThan(0.02);
  });

  it.each([
    ['a steady plant', rod],
    ['a horizon', { ...rod, growth: '2e8*tanh(40*t)', riccati: { ...rod.riccati, horizon: 0.1 } }],
  ])('follows the real run for a moved and resized box beside a driven wall, on %s', async (_, problem) => {
    const boxes = [{ from: [1.4e-3], to: [2e-3] }];
    const rough = await (await placementEstimator(problem, { frames: 11 })).estimate(boxes);
    const moved = { ...problem, actuators: { ...problem.actuators, boxes } };
    const [run] = (await simulate(moved, { feedback: 'riccati', frames: 11, backend: 'cpu' })).runs;
    for (const key of ['cost', 'weightedCost', 'optimalCost'])
      expect(error(rough[key], run[key]), key).toBeLessThan(0.03);
    expect(error(rough.norms[0], run.details.norms[0])).toBeLessThan(1e-3);
    expect(error(rough.times.at(-1), run.details.times.at(-1))).toBeLessThan(1e-9);
    const [{ values }, { values: truth }] = [rough.frames[1], run.details.frames[1]];
    const largest = (list) => Math.max(...list.map(Math.abs));
    expect(largest(values.map((value, i) => value - truth[i]))).toBeLessThan(0.1 * largest(truth));
  });

  const plain = {
    mesh: { box: [1], cells: [40] },
    diffusion: 0.1,
    growth: 1.2,
    initial: '1 + x',
    actuators: { count: 1 },
    riccati: { rate: 0.5 },
  };

  it('gives null for a box in the middle, which cannot reach cos(πx), and goes on after it', async () => {
    const { boxes, estimate } = await placementEstimator(plain);
    expect(await estimate(boxes)).toBeNull();
    expect((await estimate([{ from: [0], to: [0.2] }])).cost).toBeGreaterThan(0);
  });

  it('gives only the optimal cost of a run of very many periods', async () => {
    const { estimate } = await placementEstimator(
      { ...plain, growth: '1.2 + sin(2000*pi*t)', period: 1e-3 },
      { frames: 3 },
    );
    const boxes = [{ from: [0], to: [0.2] }];
    const rough = await estimate(boxes);
    expect(rough).toMatchObject({ cost: null, weightedCost: null, frames: [] });
    // So fast a swing averages out.
    expect(
      error(rough.optimalCost, (await (await placementEstimator(plain)).estimate(boxes)).optimalCost),
    ).toBeLessThan(0.01);
  });

  it('refuses what is not a list of its boxes, and a problem that has none', async () => {
    const { estimate } = await placementEstimator(plain);
    await expect(estimate([])).rejects.toThrow(/as many as the problem has, which is 1/);
    await expect(estimate([{ from: [NaN], to: [1] }])).rejects.toThrow(/^boxes\[0\]: .*finite numbers/);
    await expect(estimate([{ from: [0.5], to: [0.2] }])).rejects.toThrow(/from must be below to/);
    await expect(estimate([{ from: [0, 0], to: [1, 1] }])).rejects.toThrow(/has 2 entries/);
    await expect(placementEstimator({ ...plain, actuators: { regions: ['left'] } })).rejects.toThrow(
      /no boxes/,
    );
  });
});
