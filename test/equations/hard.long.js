import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { uploadEquation } from '../../src/equations/equation.js';
import { noIterations } from '../../src/equations/newton.js';
import { byDearerInputs, measureScales } from '../../src/equations/starts.js';
import { care, dare, lqr, lyap } from '../../src/index.js';
import {
  add,
  build,
  diag,
  distance,
  eye,
  flat,
  inv,
  mul,
  randomMatrices,
  times,
  tr,
} from '../support/algebra.js';
import { backends, onWorkspace } from '../support/backends.js';
import { expectCode } from '../support/equations.js';
import { trueSolution } from '../support/many-digits.js';
import { expectAccurate, families, fixture, solvers, stored, withCondition } from './hard-support.js';

it('the reference in many digits agrees with the stored solutions', () => {
  const examples = stored.filter(({ name }) =>
    /^(cond-E\/n[23]_._c1e\+0._(care|dare|mass)|fast-sampling\/n2_)/.test(name),
  );
  expect(examples.length).toBeGreaterThan(15);
  for (const { equation, input, X } of examples)
    expect(distance(trueSolution(input, equation.startsWith('d')), X)).toBeLessThan(1e-15);
});

describe.each(backends)('hard equations on %s', (backend) => {
  const onCpu = backend === 'cpu';

  it.each(onCpu ? stored : stored.filter(({ X }, i) => i % 6 === 0 && X.length < 10))('$name', (example) =>
    expectAccurate(example, backend),
  );

  it.each(families)('$equation with $kind', ({ draw }) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom(4, 6), (seed, n) => expectAccurate(draw(seed, n), backend)),
      { seed: 8, numRuns: onCpu ? 3 : 1, endOnFailure: true },
    ),
  );

  it('gives the gain for two unstable poles that lie close together', async () => {
    const { expected, ...input } = JSON.parse(readFileSync(fixture('close-unstable-poles.json'), 'utf8'));
    expect(distance((await care(input, { backend })).K, expected.K)).toBeLessThan(1e-14);
  });

  it('takes an E of condition 1e11 and order 20 for regular', async () => {
    const random = randomMatrices(1);
    const E = withCondition(random, 20, 1e11);
    await expectAccurate(
      { equation: 'dlyap', input: { A: mul(E, times(0.01, random(20, 20))), Q: eye(20), E } },
      backend,
    );
  });

  it('counts the rounding of double-double in the estimate', async () => {
    const errors = [];
    for (let seed = 1; seed <= 6; seed++) {
      const random = randomMatrices(seed);
      const input = { A: random(2, 2), B: random(2, 1), Q: eye(2), E: withCondition(random, 2, 1e11) };
      const { X, errorEstimate } = await dare(input, { backend });
      errors.push(distance(X, trueSolution(input, true)));
      expect(errors.at(-1)).toBeLessThan(10 * errorEstimate);
    }
    expect(Math.max(...errors)).toBeGreaterThan(1e-13);
  });

  it.each([
    ['lyap', 40],
    ['dlyap', 40],
    ['lyap', 120],
  ])('estimates the error that float64 leaves in %s of order %i', async (name, n) => {
    // Small whole numbers over powers of two, so that Q is exact for this X.
    const random = randomMatrices(n);
    const whole = () => random(n, n).map((row) => row.map((x) => Math.round(8 * x)));
    const X = ((F) => add(F, tr(F)))(whole());
    const A = add(times(2 ** -7, whole()), eye(n, name === 'lyap' ? -1 : 0));
    const Q =
      name === 'lyap' ? times(-1, add(mul(tr(A), X), mul(X, A))) : add(X, times(-1, mul(tr(A), X, A)));
    await expectAccurate({ equation: name, input: { A, Q }, X }, backend);
  });

  it('says when the last bit of the data decides digits of X', async () => {
    const A = [
      [1.1, 2.3],
      [-1.7, -1.1 - 2 ** -40],
    ];
    const { notices } = await lyap({ A, Q: eye(2) }, { backend });
    // X goes with 1/trace, which one rounding of an entry changes by 2⁻¹³.
    const change = Number(/last bit of its entries can change X by (\S+)/.exec(notices.join())[1]);
    expect(Math.abs(Math.log2(change) + 13)).toBeLessThan(3);
  });

  it.each(['care', 'dare'])('%s refuses what only rounding makes solvable', (name) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), fc.constantFrom(1e-8, 1, 1e8), async (seed, price) => {
        const random = randomMatrices(seed);
        const [T, R] = [withCondition(random, 4, 10), [[price]]];
        const edge = name === 'care' ? 0 : 1;
        const A = (pole) => mul(inv(T), diag([pole, 2, -0.5, 0.3]), T);
        const [all, others] = [1, 0].map((first) => [[first, 1, 1, 1]]);
        for (const pole of [edge, 1.5]) {
          const unreached = { A: A(pole), B: mul(inv(T), tr(others)), Q: eye(4), R };
          await expectCode(solvers[name](unreached, { backend }), 'not-stabilizable');
        }
        const unseen = { A: A(edge), B: mul(inv(T), tr(all)), C: mul(others, T), R };
        await expectCode(solvers[name](unseen, { backend }), 'no-stabilizing-solution');
      }),
      { seed: 9, numRuns: onCpu ? 6 : 1, endOnFailure: true },
    ),
  );
});

it('the start from dearer inputs comes near the solution for cheap control', async () => {
  const random = randomMatrices(2);
  const [A, B, Q, R] = [random(8, 8), random(8, 2), eye(8), eye(2, 1e-14)];
  const X = await onWorkspace('cpu', async (w) => {
    const equation = uploadEquation(w, { discrete: false, A: flat(A), B: flat(B), Q: flat(Q), R: flat(R) });
    const solve = { fast: w, exact: w, iterations: noIterations() };
    return w.read(await byDearerInputs(solve, equation, await measureScales(w, equation)));
  });
  expect(distance(toRows(X), trueSolution({ A, B, Q, R }, false))).toBeLessThan(1e-8);
});

describe.each(backends)('a B with no columns, on %s', (backend) => {
  const [A, Q] = [diag([-0.5, -0.25]), build(2, 2, () => 1)];

  it.each([[[[], []]], [[]], [{ rows: 2, cols: 0, data: new Float64Array() }]])(
    '%j leaves the Lyapunov equation',
    async (B) => {
      const { X, K, poles } = await lqr({ A, B, Q }, { backend });
      expect(
        distance(
          X,
          build(2, 2, (i, j) => -1 / (A[i][i] + A[j][j])),
        ),
      ).toBeLessThan(1e-14);
      expect([K, poles.map(({ re }) => re)]).toEqual([[], [-0.25, -0.5]]);
      const discrete = await dare({ A, B, Q, R: [] }, { backend });
      expect(
        distance(
          discrete.X,
          build(2, 2, (i, j) => 1 / (1 - A[i][i] * A[j][j])),
        ),
      ).toBeLessThan(1e-14);
    },
  );

  it('stabilises nothing', () =>
    expectCode(care({ A: diag([1, -2]), B: [], Q }, { backend }), 'not-stabilizable'));

  it('takes no R', () =>
    expectCode(care({ A, B: [], Q, R: 1 }, { backend }), 'bad-input', /^R must be empty/));
});
