import { describe, expect, it } from 'vitest';
import { differentialRiccati, periodicRiccati } from '../../src/index.js';
import { add, diag, distance, eye, mul, randomMatrices, times, tr } from '../support/algebra.js';
import { backendName, backends } from '../support/backends.js';
import { expectCode } from '../support/equations.js';
import {
  cases,
  equationOf,
  expectWithinEstimate,
  solve,
  trueError,
  trueLineError,
} from './in-time-support.js';

const named = (name) => equationOf(cases.find((stored) => stored.name === name));
const integrator = {
  A: [
    [0, 1],
    [0, 0],
  ],
  B: [[0], [1]],
  Q: eye(2),
};

/** The gain of its algebraic equation at the price r. */
const integratorGain = (r) => [[r ** -0.5, Math.sqrt(1 / r + 2 * r ** -0.5)]];

describe('light damping, cheap control and a large terminal weight', () => {
  it.each(cases)('are right at all times: $name', async (stored) => {
    const { X, K } = await expectWithinEstimate(equationOf(stored));
    expect(distance(X[0], stored.X0)).toBeLessThan(1e-6);
    expect(distance(K[0], stored.K0)).toBeLessThan(1e-6);
  });

  it.each([
    ['48 lightly damped cycles', 74],
    ['cheap control, horizon', 200],
  ])('own up to the error of equal steps: %s', async (name, steps) => {
    const result = await solve(named(name), { steps });
    expect(result.times).toHaveLength(steps + 1);
    expect(result.errorEstimate / trueError(named(name), result)).toBeCloseTo(1, 1);
    expect(result.notices.join()).toMatch(/steps are too few/);
  });

  it('keep their digits where a cheap input drives every state', async () => {
    // The double integrator from other axes. Long before the end, K is that of the algebraic equation.
    const [U, r] = [
      [
        [0.6, -0.8],
        [0.8, 0.6],
      ],
      1e-14,
    ];
    const input = { A: mul(U, integrator.A, tr(U)), B: mul(U, integrator.B), Q: eye(2), R: r, horizon: 30 };
    const { K, errorEstimate } = await differentialRiccati(input);
    expect(distance(K[0], mul(integratorGain(r), tr(U)))).toBeLessThan(errorEstimate);
    expect(errorEstimate).toBeLessThan(1e-10);
  });

  it('leave alone a growing mode that costs nothing', async () => {
    const { X } = await differentialRiccati({
      A: diag([3, 0]),
      B: [1, 1],
      Q: diag([0, 1]),
      R: 1e-8,
      horizon: 20,
    });
    expect(distance(X[0], diag([0, 1e-4]))).toBeLessThan(1e-10);
  });

  it('keep their digits where a cheap input turns', async () => {
    // Seen from axes that turn once a period, the solution is constant.
    const r = 1e-9;
    const G = (t) => [
      [Math.cos(t), Math.sin(t)],
      [-Math.sin(t), Math.cos(t)],
    ];
    const A = (t) =>
      add(
        [
          [0, 1],
          [-1, 0],
        ],
        mul(G(t), integrator.A, tr(G(t))),
      );
    const input = { A, B: (t) => mul(G(t), integrator.B), Q: eye(2), R: r, period: 2 * Math.PI };
    const { times: at, K, errorEstimate } = await periodicRiccati(input);
    const errors = at.map((t, j) => distance(K[j], mul(integratorGain(r), tr(G(t)))));
    expect(Math.max(...errors)).toBeLessThan(errorEstimate);
    expect(errorEstimate).toBeLessThan(1e-5);
  });
});

describe.each(backends)('random equations in time on %s', (backend) => {
  it.each(backend === 'cpu' ? [1, 2, 3, 4] : [1, 2])('are within their estimate, seed %d', async (seed) => {
    const random = randomMatrices(seed);
    const [n, m, w] = [2 + (seed % 2), 1 + Number(seed % 3 === 0), 2 + random(1, 1)[0][0]];
    const C = random(n, n);
    const stored = {
      A: random(n, n),
      A1: random(n, n),
      B: random(n, m),
      B1: random(n, m),
      w,
      Q: add(mul(tr(C), C), eye(n)),
      R: eye(m, 10 ** (-seed / 2)),
    };
    const input = equationOf(
      seed % 2 ? { ...stored, horizon: 1, terminal: eye(n) } : { ...stored, period: (2 * Math.PI) / w },
    );
    const result = await expectWithinEstimate(input, { backend, tolerance: 1e-3 });
    expect(result.backend.name).toBe(backendName[backend]);
    expect(trueLineError(input, result)).toBeLessThan(1.5 * result.interpolationError);
    expect(result.interpolationError).toBeLessThan(2e-3);
  });
});

describe('the units of an equation in time', () => {
  it.each([
    [1e-9, 1e12],
    [1e7, 1e-15],
  ])('do not matter: time by %d, cost by %d', async (second, cost) => {
    const input = {
      A: times(1 / second, integrator.A),
      B: (t) => [[0], [(2 + Math.sin(t / second)) / second]],
      Q: eye(2, cost / second),
      R: [[cost / second]],
      period: 2 * Math.PI * second,
    };
    await expectWithinEstimate(input);
  });
});

describe('coefficients that are not smooth', () => {
  it('have their jumps found', async () => {
    // With A = 0 and Q = 0, 1/X grows by the integral of B².
    const { times: at, X } = await differentialRiccati({
      A: 0,
      B: (t) => (t % 1 < 0.3137 ? 2 : 0),
      Q: 0,
      terminal: 1,
      horizon: 3,
    });
    const spent = (t) => 4 * (0.3137 * Math.floor(t) + Math.min(t % 1, 0.3137));
    expect(Math.max(...at.map((t, j) => Math.abs(X[j][0][0] * (1 + spent(3) - spent(t)) - 1)))).toBeLessThan(
      1e-12,
    );
  });

  it.each([{}, { steps: 100 }])(
    'are solved on equal steps where they jump without end, with %j',
    async (options) => {
      const smooth = {
        ...integrator,
        A: (t) => [
          [0, 1],
          [Math.sin(t), 0],
        ],
        terminal: eye(2),
        horizon: 3,
      };
      const rounded = {
        ...smooth,
        A: (t) => smooth.A(t).map((row) => row.map((value) => Number(value.toFixed(4)))),
      };
      const result = await differentialRiccati(rounded, { tolerance: 1e-3, ...options });
      const error = trueError(smooth, result);
      expect(error).toBeLessThan(result.errorEstimate);
      expect(result.errorEstimate).toBeLessThan(Math.min(2e-3, 10 * error));
    },
  );
});

describe('equal steps on many states', () => {
  const n = 65;
  const rates = Array.from({ length: n }, (_, i) => 1 + i / 8);
  const plant = { A: diag(times(-1, [rates])[0]), B: eye(n), Q: eye(n) };

  it('know their error from a finer grid', async () => {
    const {
      times: at,
      X,
      errorEstimate,
    } = await differentialRiccati({ ...plant, horizon: 1 }, { steps: 20 });
    const exact = (t) =>
      diag(rates.map((a) => 1 / (a + Math.hypot(a, 1) / Math.tanh(Math.hypot(a, 1) * (1 - t)))));
    const error = Math.max(...at.map((t, j) => distance(X[j], exact(t))));
    expect(errorEstimate).toBeGreaterThan(error);
    expect(errorEstimate).toBeLessThan(2 * error);
  });

  it('name the cause where there is no solution', async () => {
    await expectCode(
      differentialRiccati({ ...plant, terminal: eye(n, -50), horizon: 1 }, { steps: 8 }),
      'not-converged',
      /escapes/,
    );
    const unreached = { ...plant, A: eye(n), B: eye(n)[0], period: 1 };
    await expectCode(periodicRiccati(unreached, { steps: 2 }), 'not-stabilizable');
  });
});
