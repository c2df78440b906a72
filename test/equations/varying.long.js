import { describe, expect, it } from 'vitest';
import { differentialRiccati, periodicRiccati } from '../../src/index.js';
import { add, diag, distance, eye, mul, times, tr } from '../support/algebra.js';
import { backendName, backends } from '../support/backends.js';
import { expectCode } from '../support/equations.js';

/**
 * A constant problem with the solution X₀, seen from axes that turn once a period: with G = exp(ωtJ), the
 * coefficients ωJ + GA₀Gᵀ, GB₀ and GQ₀Gᵀ have the solution GX₀Gᵀ.
 */
function turning({ A0, B0, Q0, X0 }, period) {
  const omega = (2 * Math.PI) / period;
  const G = (t) => [
    [Math.cos(omega * t), Math.sin(omega * t)],
    [-Math.sin(omega * t), Math.cos(omega * t)],
  ];
  const turned = (M) => (t) => mul(G(t), M, tr(G(t)));
  const input = {
    A: (t) =>
      add(
        times(omega, [
          [0, 1],
          [-1, 0],
        ]),
        turned(A0)(t),
      ),
    B: (t) => mul(G(t), B0),
    Q: turned(Q0),
    period,
  };
  return {
    input,
    errorOf: ({ times: at, X }) => Math.max(...at.map((t, j) => distance(X[j], turned(X0)(t)))),
  };
}

const integrator = {
  A0: [
    [0, 1],
    [0, 0],
  ],
  B0: [[0], [1]],
  Q0: eye(2),
  X0: [
    [Math.sqrt(3), 1],
    [1, Math.sqrt(3)],
  ],
};
const unseen = { A0: diag([1, -1]), B0: eye(2), Q0: diag([0, 3]), X0: diag([2, 1]) };
const settings = backends.flatMap((backend) => ['doubling', 'newton'].map((method) => ({ backend, method })));

describe.each(settings)('equations in time by $method on $backend', (options) => {
  it('meet the closed-form periodic solution at second order, and know their error', async () => {
    const { input, errorOf } = turning(integrator, 4);
    const [rough, fine] = [
      await periodicRiccati(input, { ...options, steps: 32 }),
      await periodicRiccati(input, { ...options, steps: 64, poles: true }),
    ];
    expect(Math.log2(errorOf(rough) / errorOf(fine))).toBeCloseTo(2, 1);
    expect(fine.errorEstimate / errorOf(fine)).toBeCloseTo(1, 0);
    expect(fine.backend.name).toBe(backendName[options.backend]);
    expect(fine.gap).toBeLessThan(1e-7);
    expect(fine.residual).toBeLessThan(0.01);
    // The constant closed loop has the poles (−√3 ± i)/2.
    expect(Math.log(Math.hypot(fine.poles[0].re, fine.poles[0].im)) / 4).toBeCloseTo(-Math.sqrt(3) / 2, 1);
    expect(distance(fine.K[5], mul(tr(input.B(fine.times[5])), fine.X[5]))).toBeLessThan(1e-14);
  });

  it.each([
    ['at a period of 20', integrator, 20],
    ['with a Q that misses an unstable mode', unseen, 3],
    ['with both', unseen, 20],
  ])('are right %s', async (_, constant, period) => {
    const { input, errorOf } = turning(constant, period);
    expect(errorOf(await periodicRiccati(input, { ...options, steps: 200 }))).toBeLessThan(1e-3);
  });

  it('meet the closed form on a finite horizon, with R and a terminal weight', async () => {
    // ẋ = x²/4 − 1 has the solution 2·tanh(c − t/2).
    const exact = (t) => 2 * Math.tanh(Math.atanh(0.25) + (3 - t) / 2);
    const input = { A: 0, B: () => 1, Q: 1, R: 4, terminal: 0.5, start: 1, horizon: 2 };
    const { times: at, X, K, backend, errorEstimate } = await differentialRiccati(input, options);
    expect([at[0], at.at(-1), backend.name]).toEqual([1, 3, backendName[options.backend]]);
    expect(errorEstimate).toBeLessThan(1e-5);
    expect(Math.max(...at.map((t, j) => Math.abs(X[j][0][0] - exact(t))))).toBeLessThan(2e-5);
    expect(K[0][0][0]).toBeCloseTo(exact(1) / 4, 4);
  });
});

describe('hard scalar equations in time', () => {
  it.each([
    [{ A: 1, B: 1, Q: 1, horizon: 1000 }, 1 + Math.SQRT2],
    [{ A: -1e4, B: 1, Q: 1, terminal: 1, horizon: 10 }, 5e-5],
    [{ A: 0, B: 1, Q: 1, R: 1e-6, horizon: 10 }, 1e-3],
  ])('resolve the layer of %j', async (input, x) => {
    expect((await differentialRiccati(input)).X[0][0][0] / x).toBeCloseTo(1, 3);
  });

  it.each(['doubling', 'newton'])('know their error by %s where two grids would agree', async (method) => {
    const { X, errorEstimate } = await differentialRiccati(
      { A: 20, B: 0, Q: 1, horizon: 2 },
      { method, steps: 64 },
    );
    expect(errorEstimate).toBeGreaterThan(
      0.1 * Math.min(1, Math.abs(X[0][0][0] / (Math.expm1(80) / 40) - 1)),
    );
    const jump = await differentialRiccati(
      { A: 0, B: 0, Q: (t) => Number(t < 0.3137), horizon: 1 },
      { method, tolerance: 1e-3 },
    );
    expect(Math.abs(jump.X[0][0][0] / 0.3137 - 1)).toBeLessThan(3e-3);
  });

  it.each([-2, -1000])('refuse the escape from a terminal value of %d', (terminal) =>
    expectCode(differentialRiccati({ A: 0, B: 1, Q: 0, terminal, horizon: 1 }), 'not-converged', /escapes/),
  );
});

describe('equations in time without an answer', () => {
  it.each(backends)('name the cause on %s', async (backend) => {
    const options = { backend, steps: 16 };
    const A = (t) => diag([1 + Math.sin(2 * Math.PI * t), -1]);
    await expectCode(periodicRiccati({ A, B: [0, 1], Q: eye(2), period: 1 }, options), 'not-stabilizable');
    await expectCode(
      periodicRiccati({ A: diag([0, -1]), B: [1, 1], Q: diag([0, 1]), period: 1 }, options),
      'no-stabilizing-solution',
    );
    await expectCode(
      periodicRiccati({ A, B: [1, 1], Q: eye(2), period: 0.8 }, options),
      'bad-input',
      /A does not have the period 0.8/,
    );
    await expectCode(
      differentialRiccati({ A: (t) => (t < 0.5 ? 1 : NaN), B: 1, Q: 1, horizon: 1 }, options),
      'bad-input',
      /^A\(.*NaN/,
    );
  });

  it.each([{}, { steps: 50 }, { steps: 400 }])(
    'refuse a solution that escapes to infinity, with %j',
    (options) =>
      // ẋ = x² + 1 reaches −∞ a quarter turn before the end.
      expectCode(differentialRiccati({ A: 0, B: 1, Q: -1, horizon: 2 }, options), 'not-converged', /escape/),
  );
});
