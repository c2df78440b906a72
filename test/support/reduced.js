import { expect } from 'vitest';
import { computeGain, paperProblem } from '../../src/index.js';
import { backendName, backends } from './backends.js';
import { gainDistance, problemNamed } from './problems.js';

const box = (size, cells, scale) => ({
  box: size,
  cells: cells.map((count) => Math.round(count * scale ** (1 / cells.length))),
});
const square = (scale) => ({
  ...paperProblem(),
  mesh: box([1, 1], [17, 17], scale),
  riccati: { step: 0.04 / scale },
});

/** Problems of about 320 unknowns times `scale`. */
export const reducedCases = {
  periodic: square,
  '3D': (scale) => ({
    ...problemNamed('cube'),
    mesh: box([1, 1, 1], [6, 6, 6], scale),
    actuators: { count: 8, ratio: 0.47 },
    riccati: { rate: 0.5, step: 0.04 / scale },
  }),
  Dirichlet: (scale) => ({
    ...problemNamed('rectangle-dirichlet'),
    mesh: box([2, 1], [26, 13], scale),
    riccati: { beta: 0.1, rate: 0.5, modes: 5, step: 0.04 / scale },
  }),
  'convection-dominated': (scale) => ({
    ...square(scale),
    diffusion: 0.025,
    reaction: '-1.5 + 0.5*x*sin(12*t)',
    convection: ['0.6 + 0.4*cos(12*t)', '0.5*x'],
    actuators: { count: 4, ratio: 0.5 },
    riccati: { rate: 0.2, step: 0.04 / scale },
  }),
  'finite horizon': (scale) => ({
    ...square(scale),
    period: undefined,
    reaction: '-2.5 + x - abs(sin(t*t + x))',
    riccati: { horizon: 2, step: 0.1 / scale },
    simulation: {},
  }),
  'long period': (scale) => ({
    ...square(scale),
    period: 20,
    reaction: '-1.5 - 6*exp(-30*((x - 0.5 - 0.3*cos(pi*t/10))^2 + (y - 0.5 - 0.3*sin(pi*t/10))^2))',
    convection: 0,
    riccati: { step: 0.4 / scale },
  }),
  constant: (scale) => ({
    ...square(scale),
    period: undefined,
    reaction: '-2.5 + abs(x - 0.3)',
    convection: ['x + y', 'x*y'],
  }),
};

export const quickCases = ['Dirichlet', 'constant'];

/** `overstated` is how many times the true error the estimate may be. */
export async function expectReducedNearDense(problem, options = {}, overstated = 10) {
  const dense = await computeGain(problem, { ...options, solver: 'dense', backend: 'cpu' });
  for (const backend of backends) {
    const reduced = await computeGain(problem, { ...options, solver: 'reduced', backend });
    const error = gainDistance(reduced.gain, dense.gain);
    expect(reduced.backend.name).toBe(backendName[backend]);
    expect(reduced.basisSize).toBeLessThan(dense.unknowns);
    expect(error).toBeLessThan(1e-4);
    expect(error).toBeLessThan(5 * reduced.errorEstimate);
    expect(error).toBeGreaterThan(reduced.errorEstimate / overstated);
    expect(reduced.gain.optimalCost / dense.gain.optimalCost).toBeCloseTo(1, 3);
  }
}
