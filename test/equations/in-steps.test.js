import { describe, expect, it } from 'vitest';
import { differentialRiccati, periodicRiccati } from '../../src/index.js';
import {
  add,
  build,
  diag,
  distance,
  eye,
  inv,
  mul,
  randomMatrices,
  sub,
  times,
  tr,
} from '../support/algebra.js';
import { backendName, backends } from '../support/backends.js';
import { expectCode } from '../support/equations.js';

const discrete = true;

function randomSteps(seed, n, m, steps) {
  const random = randomMatrices(seed);
  const list = (make) => Array.from({ length: steps }, make);
  const definite = (order) => ((C) => add(mul(tr(C), C), eye(order, 0.1)))(random(order, order));
  return {
    A: list(() => random(n, n)),
    B: list(() => random(n, m)),
    Q: list(() => definite(n)),
    R: list(() => definite(m)),
  };
}

/** The textbook recursion. */
function recursion({ A, B, Q, R }, terminal) {
  const [X, K] = [[terminal], []];
  for (let j = A.length - 1; j >= 0; j--) {
    K.unshift(mul(inv(add(R[j], mul(tr(B[j]), X[0], B[j]))), tr(B[j]), X[0], A[j]));
    const next = add(Q[j], mul(tr(A[j]), X[0], sub(A[j], mul(B[j], K[0]))));
    X.unshift(times(0.5, add(next, tr(next))));
  }
  return { X, K };
}

const worst = (result, truth) =>
  Math.max(...['X', 'K'].flatMap((name) => truth[name].map((right, j) => distance(result[name][j], right))));

describe.each(backends)('equations in discrete time on %s', (backend) => {
  const options = { backend, discrete };

  it.each([1, 2, 3])('have the least cost over a horizon, seed %d', async (seed) => {
    const [n, m, steps] = [1 + seed, 1 + (seed % 2), 5];
    const system = randomSteps(seed, n, m, steps);
    const result = await differentialRiccati({ ...system, terminal: eye(n), start: 3 }, options);
    // All inputs at once: the cost is a quadratic form in (x₀, u₀, u₁ …), and X₀ its Schur complement.
    const pick = (rows, from) => build(rows, n + m * steps, (i, j) => Number(j === from + i));
    let [state, form] = [pick(n, 0), eye(n + m * steps, 0)];
    system.A.forEach((A, j) => {
      const input = pick(m, n + m * j);
      form = add(form, mul(tr(state), system.Q[j], state), mul(tr(input), system.R[j], input));
      state = add(mul(A, state), mul(system.B[j], input));
    });
    form = add(form, mul(tr(state), state));
    expect(distance(result.X[0], inv(mul(pick(n, 0), inv(form), tr(pick(n, 0)))))).toBeLessThan(1e-11);
    expect(worst(result, recursion(system, eye(n)))).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1e-12);
    expect(result.residual).toBeLessThan(1e-14);
    expect([result.times, result.K.length, result.backend.name]).toEqual([
      [3, 4, 5, 6, 7, 8],
      steps,
      backendName[backend],
    ]);
  });

  it.each([1, 2, 3, 4])('have the limit of the recursion over a period, seed %d', async (seed) => {
    const system = randomSteps(10 + seed, 1 + seed, 1 + (seed % 2), 2 * seed - 1);
    let truth = recursion(system, system.Q[0]);
    for (let periods = 0; periods < 100; periods++) truth = recursion(system, truth.X[0]);
    const result = await periodicRiccati(system, { ...options, poles: true });
    expect(worst(result, truth)).toBeLessThan(result.errorEstimate);
    expect(result.errorEstimate).toBeLessThan(1e-10);
    expect(result.backend.name).toBe(backendName[backend]);
    const transition = mul(...system.A.map((A, j) => sub(A, mul(system.B[j], truth.K[j]))).reverse());
    const trace = transition.reduce((sum, row, i) => sum + row[i], 0);
    expect(result.poles.reduce((sum, { re }) => sum + re, 0)).toBeCloseTo(trace, 10);
  });

  it.each([
    ['the golden ratio', { A: 1, B: 1, Q: 1, period: 1 }, (1 + Math.sqrt(5)) / 2],
    ['a Q that misses an unstable mode', { A: 2, B: 1, Q: 0, period: 3 }, 3],
    ['inputs that cost nothing', { A: 2, B: 1, Q: 5, R: 0, period: 2 }, 5],
    ['an input at every other step', { A: 2, B: (j) => 1 - (j % 2), Q: 0, period: 2 }, 15 / 4],
    ['a singular A', { A: (j) => [3, 0][j], B: 1, Q: 1, period: 2 }, 5.5],
    ['a slow closed loop', { A: 1, B: 1, Q: 1e-10, period: 2 }, (1e-10 + Math.sqrt(1e-20 + 4e-10)) / 2],
    ['other units', { A: 1, B: 1e-12, Q: 1e30, R: 1e6, period: 2 }, (1e30 * (1 + Math.sqrt(5))) / 2],
  ])('meet the closed form with %s', async (_, input, x) => {
    const { X, errorEstimate } = await periodicRiccati({ ...input, discrete }, { backend });
    expect(Math.abs(X[0][0][0] / x - 1)).toBeLessThan(errorEstimate);
    expect(errorEstimate).toBeLessThan(1e-8);
  });

  it('name the cause where there is no solution', async () => {
    const plant = { B: [0, 1], Q: eye(2), period: 2 };
    await expectCode(periodicRiccati({ ...plant, A: diag([2, 0.5]) }, options), 'not-stabilizable');
    await expectCode(
      periodicRiccati({ ...plant, A: diag([0.5, 1]), Q: diag([1, 0]) }, options),
      'no-stabilizing-solution',
    );
    await expectCode(
      differentialRiccati({ A: 1, B: 1, Q: -2, horizon: 3 }, options),
      'not-converged',
      /step 2 of 3.*no minimum/,
    );
    await expectCode(
      differentialRiccati({ A: 1e10, B: 0, Q: 1, horizon: 40 }, options),
      'not-converged',
      /overflows/,
    );
  });
});

describe('bad input in discrete time', () => {
  const plant = { A: 1, B: 1, Q: 1 };
  it.each([
    [plant, {}, /period is missing/],
    [{ ...plant, period: 2.5 }, {}, /period/],
    [{ ...plant, period: 2, start: 0.5 }, {}, /start must be a whole number/],
    [{ ...plant, A: [[[1]], [[2]]], period: 3 }, {}, /A lists 2 matrices, and the period has 3 steps/],
    [{ ...plant, A: [1, 2], period: 2 }, {}, /A is a vector/],
    [{ ...plant, Q: (j) => (j === 1 ? NaN : 1), period: 2 }, {}, /^Q\(1\)/],
    [{ ...plant, B: [[[1]], [[1, 2]]] }, {}, /^B\[1\]/],
    [{ ...plant, period: 2 }, { steps: 4 }, /steps/],
    [{ ...plant, period: 2 }, { discrete: 'yes' }, /discrete must be true or false/],
  ])('is refused: %j with %j', (input, options, message) =>
    expectCode(periodicRiccati(input, { discrete, ...options }), 'bad-input', message),
  );
});
