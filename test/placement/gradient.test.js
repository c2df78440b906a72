import { describe, expect, it } from 'vitest';
import { moved } from '../../src/fem/room.js';
import { computeGain } from '../../src/index.js';
import { errorOf } from '../support/problems.js';
import { box, estimateOf, rod, steadyCosts } from './support.js';

const spaces = {
  '1D': {
    mesh: { box: [1], cells: [20] },
    convection: 0.2,
    boundary: { left: 'neumann', right: 'dirichlet' },
    actuators: { regions: ['right'], boxes: [box([0.13], [0.2]), box([0.61], [0.1])], shapes: ['x^2'] },
    beta: [30, 1, 0.3, 20],
  },
  '2D': {
    mesh: { box: [1, 0.8], cells: [7, 6] },
    convection: ['0.3*y', 0.1],
    capacity: '1 + x*y',
    actuators: { boxes: [box([0.11, 0.17], [0.2, 0.3]), box([0.63, 0.42], [0.25, 0.15])] },
    beta: [1, 0.2],
  },
  '3D': {
    mesh: { box: [1, 0.7, 0.6], cells: [3, 2, 2] },
    convection: [0.2, '0.1*x', -0.1],
    actuators: {
      boxes: [box([0.11, 0.07, 0.22], [0.3, 0.3, 0.2]), box([0.55, 0.31, 0.04], [0.3, 0.2, 0.4])],
    },
    beta: 0.1,
  },
};
const times = {
  steady: { growth: '0.5 + x' },
  periodic: { growth: '0.5 + x*cos(4*pi*t)', period: 0.5, riccati: { start: 0.13 } },
  'on a horizon': { growth: '0.5 + x*tanh(t - 0.4)', riccati: { horizon: 1 } },
};

function problemOf(space, time) {
  const { beta, ...rest } = spaces[space];
  const riccati = { rate: 0.4, beta, ...times[time].riccati };
  return { diffusion: 0.1, initial: '1 + cos(4*x)', ...rest, ...times[time], riccati };
}

describe.each(Object.keys(spaces))('the gradient in %s', (space) => {
  it.each(Object.keys(times).flatMap((time) => ['worst', 'initial'].map((aim) => [time, aim])))(
    'matches differences when %s, for the %s state',
    async (time, aim) => {
      const problem = problemOf(space, time);
      const { boxes } = problem.actuators;
      const estimate = await estimateOf(problem, aim);
      const { slope } = await estimate(boxes);
      const [d, h] = [boxes[0].from.length, 1e-5];
      const errors = [];
      for (let p = 0; p < slope.length; p++) {
        const at = async (step) => {
          const move = slope.map((_, q) => (q === p ? step : 0));
          return Math.log((await estimate(boxes.map((one, i) => moved(one, move.subarray(i * d))))).cost);
        };
        errors.push(errorOf(slope[p], ((await at(h)) - (await at(-h))) / (2 * h)));
      }
      expect(errors).toHaveLength(2 * d);
      expect(Math.max(...errors)).toBeLessThan(1e-5);
    },
  );
});

describe('the estimate', () => {
  it.each(['worst', 'initial'])(
    'is the algebraic cost of the %s state where the space is whole',
    async (aim) => {
      const problem = { ...rod, capacity: '1 + 3*x' };
      const { cost } = await (await estimateOf(problem, aim))(rod.actuators.boxes);
      expect(errorOf(cost, (await steadyCosts(problem))[aim])).toBeLessThan(1e-8);
    },
  );

  it.each(['periodic', 'on a horizon'])("is near the real solver's cost when %s", async (time) => {
    const problem = problemOf('2D', time);
    const { cost } = await (await estimateOf(problem, 'initial'))(problem.actuators.boxes);
    expect(errorOf(cost, (await computeGain(problem)).optimalCost)).toBeLessThan(0.02);
  });
});
