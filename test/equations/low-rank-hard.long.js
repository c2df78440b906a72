import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { careLowRank, lyapLowRank } from '../../src/api/low-rank.js';
import { toRows } from '../../src/core/matrix.js';
import { cpuBackend } from '../../src/dense/wasm/backend.js';
import {
  add,
  build,
  diag,
  distance,
  eye,
  frobenius,
  inv,
  mul,
  randomMatrices,
  sub,
  times,
  tr,
} from '../support/algebra.js';
import { expectCode, termsAt } from '../support/equations.js';
import { modes, realPoles, sparseDiagonal } from './low-rank-structures.js';
import { expectSolved } from './low-rank-support.js';

const solution = ({ Z }) => mul(toRows(Z), tr(toRows(Z)));
const byDenseSolver = [expect.stringMatching(/^The dense solver found X/)];

describe('light damping', () => {
  /** Eẋ = Jx with J skew keeps the energy xᵀEx, so X is a multiple of E⁻¹ where b alone damps, drives and measures. */
  function lossless(n) {
    const random = randomMatrices(n);
    const J = build(n, n, (i, j) =>
      Math.min(i, j) % 2 === 0 && Math.abs(i - j) === 1 ? (j - i) * (i + j) : 0,
    );
    return {
      J,
      E: diag(random(1, n)[0].map((x) => 1.5 + x)),
      b: random(n, 1).map(([x]) => [0.05 + 0.02 * x]),
    };
  }

  test('thirty modes get the trace that SciPy gives', async () => {
    const { A, C, expected } = JSON.parse(readFileSync('test/equations/fixtures/light-damping.json', 'utf8'));
    const before = cpuBackend().liveBuffers;
    const result = await lyapLowRank({ A, C });
    expect(frobenius(toRows(result.Z)) ** 2 / expected.trace).toBeCloseTo(1, 11);
    expect(result.notices).toEqual(byDenseSolver);
    expect(cpuBackend().liveBuffers).toBe(before);
  });

  test('a Lyapunov equation with E', async () => {
    const { J, E, b } = lossless(110);
    const result = await lyapLowRank({ A: sub(J, times(0.5, mul(b, tr(b)))), E, C: tr(b) });
    expect(distance(solution(result), inv(E))).toBeLessThan(1e-9);
    expect(result.notices).toEqual(byDenseSolver);
  });

  test('a Riccati equation with E, R and S, and no damping at all', async () => {
    const { J, E, b } = lossless(110);
    const S = times(0.1, randomMatrices(1)(110, 1));
    const input = {
      A: add(J, times(1 / 4, mul(b, tr(S)))),
      E,
      B: b,
      R: 4,
      S,
      C: [...tr(b), ...tr(times(0.5, S))],
    };
    const result = await careLowRank(input);
    expect(distance(solution(result), times(2, inv(E)))).toBeLessThan(1e-9);
    expect(distance(toRows(result.K), tr(add(times(0.5, b), times(0.25, S))))).toBeLessThan(1e-9);
    expect(result.notices).toEqual(byDenseSolver);
  });

  test('an unstable mode among them is still refused', () => {
    const { A, C } = modes(30, 0.005);
    A.values[50] *= -1;
    return expectCode(lyapLowRank({ A, C }), 'no-stabilizing-solution', /not stable/);
  });
});

describe('a cross term', () => {
  test('random systems that are built around their solution', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 1, max: 12 }),
        fc.integer({ min: 1, max: 3 }),
        fc.nat(),
        async (n, m, seed) => {
          const random = randomMatrices(seed);
          const definite = (root) => add(eye(root.length), mul(root, tr(root)));
          const [X, R, E] = [
            definite(random(n, n)),
            definite(random(m, m)),
            add(eye(n), times(0.4 / n, random(n, n))),
          ];
          const [B, C, D, skew] = [random(n, m), random(n + m, n), random(n + m, m), random(n, n)];
          const [price, S] = [add(R, mul(tr(D), D)), mul(tr(C), D)];
          const coupling = add(mul(tr(E), X, B), S);
          const K = mul(inv(price), tr(coupling));
          // EᵀXA is half of what the other terms leave, plus a skew matrix.
          const half = times(0.5, sub(mul(coupling, K), mul(tr(C), C)));
          const A = mul(inv(mul(tr(E), X)), add(half, sub(skew, tr(skew))));
          const result = await careLowRank({ A, B, C, E, R: price, S });
          expect(distance(solution(result), X)).toBeLessThan(1e-8);
          expect(distance(toRows(result.K), K)).toBeLessThan(1e-8);
          expect(result.notices).toEqual([]);
        },
      ),
      { seed: 1, numRuns: 15 },
    ));

  test('one that cancels C leaves only the unstable zero to mirror', async () => {
    // y = −3x + u has its zero at 2, so 4X − X² = 0.
    const result = await careLowRank({ A: -1, B: 1, C: -3, S: -3 });
    expect([result.Z.data[0] ** 2, result.K.data[0]]).toEqual([expect.closeTo(4, 12), expect.closeTo(1, 12)]);
  });
});

describe('a stabilisable plant is not called otherwise', () => {
  test.each([
    ['many unstable poles on one input', realPoles(5000, 24), /gain for the other modes.*neither/],
    ['a weakly reached pole', realPoles(5000, 1, (i) => (i === 0 ? 1e-9 : 1)), /cosine of only.*neither/],
  ])('%s, beyond the dense solver', (_, input, message) =>
    expectCode(careLowRank(input), 'not-converged', message),
  );

  test('a weakly reached pole gets its gain from the dense solver, or no verdict', async () => {
    const input = { A: diag([1, -1]), B: [1e-9, 1], C: [0, 0] };
    const outcome = await careLowRank(input).catch((error) => error);
    if (outcome.K) expect(distance(toRows(outcome.K), [[2e9, 0]])).toBeLessThan(1e-8);
    else expect(outcome.code).toBe('not-converged');
  });

  test('but one that is not, is', () =>
    expectCode(
      careLowRank(realPoles(5000, 4, (i) => Number(i !== 2))),
      'not-stabilizable',
      /mode of A at 3;/,
    ));
});

describe('a large Z', () => {
  const spread = (n, decades) => Array.from({ length: n }, (_, i) => -(10 ** ((decades * i) / n)));

  test('keeps the entries of X when its rank is found from an embedding', async () => {
    const [a, C] = [spread(5000, 4), randomMatrices(1)(2, 5000)];
    const input = { A: sparseDiagonal(a), C: { rows: 2, cols: 5000, data: Float64Array.from(C.flat()) } };
    const result = await lyapLowRank(input);
    expectSolved(input, result);
    const some = [...a.keys()].filter((i) => i % 100 === 0);
    const Z = toRows(result.Z).filter((_, i) => i % 100 === 0);
    const X = some.map((i) => some.map((j) => -(C[0][i] * C[0][j] + C[1][i] * C[1][j]) / (a[i] + a[j])));
    expect(distance(mul(Z, tr(Z)), X)).toBeLessThan(1e-10);
  });

  test('has both its residuals measured to a percent by sampling', async () => {
    const [a, random] = [spread(400, 7), randomMatrices(2)];
    const input = { A: diag(a), B: random(400, 2), C: random(12, 400) };
    const result = await careLowRank(input, { tolerance: 1e-5 });
    expect(result.Z.cols).toBeGreaterThan(230);
    const [X, Q] = [solution(result), mul(tr(input.C), input.C)];
    const { terms } = termsAt({ ...input, Q }, X);
    const left = frobenius(add(...terms));
    expect(result.relativeResidual / (left / frobenius(Q))).toBeCloseTo(1, 2);
    expect(result.residual / (left / terms.reduce((sum, term) => sum + frobenius(term), 0))).toBeCloseTo(
      1,
      2,
    );
  });
});
