import { describe, expect, it } from 'vitest';
import { compare, computeGain, paperProblem, simulate } from '../../src/index.js';
import { backendName, backends } from '../support/backends.js';
import { smallProblem } from '../support/problems.js';

describe.each(backends)("the paper's algorithms on %s", (backend) => {
  it('agree with doubling, and their error falls at twice the period times the rate to spare', async () => {
    const [newton, doubling] = await Promise.all(
      ['newton', 'doubling'].map(
        async (method) => (await compare(smallProblem, { backend, method })).runs[2],
      ),
    );
    expect(newton.gain.backend.name).toBe(backendName[backend]);
    expect(newton.cost / doubling.cost).toBeCloseTo(1, 2);
    const { history } = newton.gain;
    expect(Math.log(history.at(-5) / history.at(-1)) / 4).toBeCloseTo(2 * 0.5 * (newton.rate - 1), 1);
  });

  it.each([
    ['the lowest modes', { riccati: { step: 0.02, modes: 2 } }],
    ['constant coefficients', { reaction: '-2.5 + x', convection: 0.2, period: undefined }],
    [
      'a finite horizon',
      { reaction: '-2.5 + x*cos(t*t)', period: undefined, riccati: { horizon: 4, step: 0.02 } },
    ],
  ])('agree with doubling for %s', async (_, change) => {
    const [newton, doubling] = await Promise.all(
      ['newton', 'doubling'].map((method) =>
        computeGain({ ...smallProblem, ...change }, { backend, method }),
      ),
    );
    expect([newton.backend.name, doubling.backend.name]).toEqual([
      backendName[backend],
      backendName[backend],
    ]);
    expect(newton.gain.optimalCost / doubling.gain.optimalCost).toBeCloseTo(1, 2);
  });
});

it('Algorithm 3 halves its steps where the weight would be indefinite', async () => {
  const problem = {
    ...paperProblem(),
    mesh: { box: [1, 1], cells: [6, 6] },
    period: undefined,
    riccati: { horizon: 0.5 },
    simulation: {},
  };
  const [newton, doubling] = await Promise.all(
    ['newton', 'doubling'].map(async (method) => (await computeGain(problem, { method, actuators: 1 })).gain),
  );
  expect(newton.times.length).toBeGreaterThan(doubling.times.length);
  expect([newton.times[0], newton.times.at(-1)]).toEqual([0, 0.5]);
  expect(newton.optimalCost / doubling.optimalCost).toBeCloseTo(1, 2);
});

it.each([
  ['the whole norm', { riccati: { step: 0.005, beta: 0.3, start: 0.2 } }],
  ['the lowest modes', { riccati: { step: 0.005, modes: 2 } }],
  ['a finite horizon', { reaction: '-2.5 + x*cos(t*t)', period: undefined, riccati: { horizon: 12 } }],
])('the weighted cost of a long run is the optimal cost, for %s', async (_, change) => {
  const { runs } = await compare({ ...smallProblem, simulation: { until: 12, step: 0.002 }, ...change });
  expect(Math.abs(runs[2].weightedCost / runs[2].optimalCost - 1)).toBeLessThan(0.002);
  expect(runs[1].weightedCost).toBeGreaterThan(runs[2].weightedCost);
});

it('shows the gain as a function κ with u = −∫κy', async () => {
  const { details } = (
    await simulate({ ...smallProblem, initial: 1 }, { feedback: 'riccati', gainFrames: 3 })
  ).runs[0];
  const { mesh, actuators } = details.gainFrames;
  const integral = actuators[1][0].values.reduce(
    (sum, value, i) => sum + value / (mesh.nodes[i] % 1 === 0 ? 32 : 16),
    0,
  );
  expect(-integral).toBeCloseTo(details.inputs.data[1], 10);
});
