import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { care, lyap } from '../../src/api/algebraic.js';
import { careLowRank, lyapLowRank } from '../../src/api/low-rank.js';
import { toDense, toRows } from '../../src/core/matrix.js';
import { cpuBackend } from '../../src/dense/wasm/backend.js';
import { sparseIdentity, withValues } from '../../src/sparse/csr.js';
import {
  add,
  build,
  diag,
  distance,
  eye,
  frobenius,
  mul,
  randomMatrices,
  times,
  tr,
} from '../support/algebra.js';
import { convectionDiffusion } from '../support/convection-diffusion.js';
import { expectCode, residualOf, termsAt } from '../support/equations.js';
import { describeWithData } from '../support/shared-data.js';
import { expectSolved, rail } from './low-rank-support.js';

const solution = ({ Z }) => mul(toRows(Z), tr(toRows(Z)));
const plain = (model) =>
  Object.fromEntries(Object.entries(model).map(([key, M]) => [key, toRows(toDense(M))]));

async function expectLikeDense(input) {
  const [result, dense] = input.B
    ? [await careLowRank(input), await care(input)]
    : [await lyapLowRank(input), await lyap(input)];
  const X = solution(result);
  expect(distance(X, dense.X)).toBeLessThan(1e-8);
  if (input.B) expect(distance(toRows(result.K), dense.K)).toBeLessThan(1e-8);
  expect(residualOf({ ...input, Q: mul(tr(input.C), input.C) }, X)).toBeLessThan(1e-10);
  expect(result.Z.cols).toBeLessThanOrEqual(X.length);
  return result;
}

/** A stable chain of 30 states that all inputs and outputs touch, beside a block that they reach and see as told. */
function withBlock(block, { reached, seen }) {
  const [k, random] = [block.length, randomMatrices(3)];
  const n = 30 + k;
  const chain = (i, j) => (i === j ? -2 - i : Math.abs(i - j) === 1 ? 0.7 : 0);
  const A = build(n, n, (i, j) => (i < k && j < k ? block[i][j] : i >= k && j >= k ? chain(i, j) : 0));
  const B = random(n, 2).map((row, i) => (i < k && !reached ? [0, 0] : row));
  const C = tr(random(n, 2).map((row, i) => (i < k && !seen ? [0, 0] : row)));
  // A reflection hides the structure.
  const v = random(n, 1);
  const H = add(eye(n), times(-2 / frobenius(v) ** 2, mul(v, tr(v))));
  return { A: mul(H, A, H), B: mul(H, B), C: mul(C, H) };
}

const spiral = (re, im) => [
  [re, im],
  [-im, re],
];
const unstableBlocks = Object.entries({
  'a real pole': [[1.5]],
  'a slow pole': [[1e-3]],
  'a fast pole': [[3000]],
  'a complex pair': spiral(0.5, 3),
  'a fast, barely growing pair': spiral(0.01, 500),
  'a double pole': diag([2, 2]),
  'a defective pole': [
    [1, 1],
    [0, 1],
  ],
});
const marginalBlocks = Object.entries({ 'a pole at zero': [[0]], 'an undamped pair': spiral(0, 2) });

describe('against the dense solvers', () => {
  test('random systems with E and R', async () => {
    const sizes = [
      fc.integer({ min: 1, max: 20 }),
      fc.integer({ min: 1, max: 3 }),
      fc.integer({ min: 1, max: 15 }),
    ];
    const property = fc.asyncProperty(...sizes, fc.nat(), async (n, m, p, seed) => {
      const random = randomMatrices(seed);
      const [E, root] = [add(eye(n), times(0.4 / Math.sqrt(n), random(n, n))), random(m, m)];
      const [M, C] = [times(1 / Math.sqrt(n), random(n, n)), random(p, n)];
      const R = add(eye(m, 0.1), mul(root, tr(root)));
      await expectLikeDense({ A: mul(E, add(M, eye(n, -0.4))), B: random(n, m), C, E, R });
      await expectLikeDense({ A: mul(E, add(M, eye(n, -1.5))), C, E });
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test('convection and diffusion, whose poles are complex', async () => {
    const { A, B, C } = plain(convectionDiffusion(10));
    expect(
      (await care({ A, B, C }, { poles: true })).poles.filter(({ im }) => im !== 0).length,
    ).toBeGreaterThan(50);
    await expectLikeDense({ A, B, C });
    expect(await expectLikeDense({ A, C })).not.toHaveProperty('K');
  });

  test('unstable convection and diffusion', () =>
    expectLikeDense(plain(convectionDiffusion(10, { growth: 2 }))));

  test('a chain of masses, whose E is indefinite', async () => {
    const k = 12;
    const spring = (i, j) => (i === j ? 2 : Math.abs(i - j) === 1 ? -1 : 0);
    const blocks = (a, b, c, d) =>
      build(2 * k, 2 * k, (i, j) => [a, b, c, d][2 * (i >= k) + (j >= k)](i % k, j % k));
    const [none, unit] = [() => 0, (i, j) => Number(i === j)];
    const E = blocks((i, j) => -spring(i, j), none, none, unit);
    const A = blocks(
      none,
      (i, j) => -spring(i, j),
      (i, j) => -spring(i, j),
      (i, j) => -0.1 * unit(i, j),
    );
    await expectLikeDense({
      A,
      E,
      B: build(2 * k, 1, (i) => unit(i, k)),
      C: build(1, 2 * k, (_, j) => unit(j, k - 1)),
    });
  });

  test('integrators', async () => {
    await expectLikeDense({ A: [[0]], B: [[1]], C: [[2]] });
    await expectLikeDense({
      A: [
        [0, 1],
        [0, 0],
      ],
      B: [[0], [1]],
      C: [[1, 0]],
    });
  });

  test.each([...unstableBlocks, ...marginalBlocks])('%s that C sees', (_, block) =>
    expectLikeDense(withBlock(block, { reached: true, seen: true })),
  );

  test.each(unstableBlocks)('%s that C does not see is stabilised too', (_, block) =>
    expectLikeDense(withBlock(block, { reached: true, seen: false })),
  );

  test.each([
    [17, 12],
    [32, 9],
    [56, 8],
    [86, 7],
    [134, 11],
  ])('the gain for states in units six orders apart (seed %i)', async (seed, n) => {
    const random = randomMatrices(seed);
    const units = random(1, n)[0].map((x) => 10 ** (3 * x));
    const [D, inverse] = [diag(units), diag(units.map((unit) => 1 / unit))];
    const input = {
      A: mul(inverse, random(n, n), D),
      B: mul(inverse, random(n, 1)),
      C: mul(random(1, n), D),
    };
    expect(distance(toRows((await careLowRank(input)).K), (await care(input)).K)).toBeLessThan(1e-6);
  });

  test('C = 0', async () => {
    expect(solution(await careLowRank({ A: -1, B: 1, C: 0 }))).toEqual([[0]]);
    expect(solution(await careLowRank({ A: 3, B: 1, C: 0 }))[0][0]).toBeCloseTo(6, 12);
  });
});

test('both residuals are those of the returned Z', async () => {
  const input = plain(convectionDiffusion(12));
  const result = await careLowRank(input, { tolerance: 1e-4 });
  const [X, Q] = [solution(result), mul(tr(input.C), input.C)];
  expect(result.residual / residualOf({ ...input, Q }, X)).toBeCloseTo(1, 6);
  const relative = frobenius(add(...termsAt({ ...input, Q }, X).terms)) / frobenius(Q);
  expect(result.relativeResidual / relative).toBeCloseTo(1, 6);
  expect(relative).toBeLessThan(1e-4);
  expect(result.iterations).toBeLessThan((await careLowRank(input)).iterations);
});

describeWithData('the small rail models', () => {
  test.each(['Rail371', 'rail_1357'])('%s reaches 1e-10', async (name) => {
    const { B, ...rest } = rail(name);
    expectSolved({ B, ...rest }, await careLowRank({ B, ...rest }));
    expectSolved(rest, await lyapLowRank(rest));
  });
});

describe('equations without an answer', () => {
  test.each([...unstableBlocks, ...marginalBlocks])('%s that no input reaches', async (_, block) => {
    for (const seen of [true, false])
      await expectCode(careLowRank(withBlock(block, { reached: false, seen })), 'not-stabilizable');
  });

  test.each(marginalBlocks)('%s that C does not see', async (_, block) => {
    const { A, B, C } = withBlock(block, { reached: true, seen: false });
    await expectCode(careLowRank({ A, B, C }), 'no-stabilizing-solution', /imaginary axis/);
    await expectCode(lyapLowRank({ A, C }), 'singular');
  });

  test.each(unstableBlocks)('%s in a Lyapunov equation', async (_, block) => {
    const { A, C } = withBlock(block, { reached: true, seen: false });
    await expectCode(lyapLowRank({ A, C }), 'no-stabilizing-solution', /not stable.*dense solver/);
  });

  test('a tolerance below rounding', () =>
    expectCode(
      careLowRank(convectionDiffusion(8), { tolerance: 1e-20 }),
      'not-converged',
      /raise the tolerance/,
    ));
});

describe('the call', () => {
  const small = { A: diag([-1, -2]), B: [1, 1], C: [1, 1] };

  test.each([
    [
      {
        E: [
          [1, 1],
          [1, 1],
        ],
      },
      /E is singular/,
    ],
    [{ E: diag([1, 0]) }, /E is singular/],
    [{ Q: eye(2) }, /give C/],
    [{ S: [1, 0] }, /cross term S makes .* indefinite/],
    [{ S: [1, 1, 1] }, /S is/],
    [{ R: -1 }, /R is not positive definite/],
    [{ C: [1, 2, 3] }, /C is/],
    [{ B: [1, NaN] }, /B has NaN/],
    [{ B: undefined }, /B is missing/],
  ])('refuses %j', (change, message) =>
    expectCode(careLowRank({ ...small, ...change }), 'bad-input', message),
  );

  test('refuses a C of full rank on a large model before it takes memory', () => {
    const C = sparseIdentity(50_000);
    return expectCode(
      lyapLowRank({
        A: withValues(
          C,
          C.values.map(() => -1),
        ),
        C,
      }),
      'too-large',
      /fewer rows/,
    );
  });

  test('says that it ran on the CPU', async () => {
    expect(await careLowRank(small, { backend: 'gpu' })).toMatchObject({
      backend: { name: 'wasm' },
      notices: [expect.stringMatching(/CPU/)],
    });
  });

  test('stops on an abort, frees its memory, keeps its input, and shares the backend', async () => {
    const [input, before] = [convectionDiffusion(20), cpuBackend().liveBuffers];
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0.3 && controller.abort();
    const [, result] = await Promise.all([
      expectCode(careLowRank(input, { signal: controller.signal, onProgress }), 'aborted'),
      careLowRank(input),
    ]);
    expectSolved(input, result);
    expect(cpuBackend().liveBuffers).toBe(before);
    expect(input).toEqual(convectionDiffusion(20));
  });
});
