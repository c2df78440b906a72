import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toRows, zeros } from '../../src/core/matrix.js';
import { orthonormalBasis } from '../../src/equations/low-rank/orthogonal.js';
import {
  add,
  build,
  diag,
  distance,
  eye,
  flat,
  frobenius,
  mul,
  randomMatrices,
  sub,
  times,
  tr,
} from '../support/algebra.js';
import { backends, onWorkspace } from '../support/backends.js';
import { expectCode } from '../support/equations.js';

const beside = (...blocks) => blocks[0].map((_, i) => blocks.flatMap((block) => block[i]));
const column = (W, j) => W.map((row) => [row[j]]);

/** Gram–Schmidt done twice, in plain loops. */
function gramSchmidt(W, M = eye(W.length)) {
  const columns = [];
  for (let j = 0; j < W[0].length; j++) {
    let x = column(W, j);
    for (const q of [...columns, ...columns]) x = sub(x, mul(q, mul(tr(q), M, x)));
    columns.push(times(mul(tr(x), M, x)[0][0] ** -0.5, x));
  }
  return beside(...columns);
}

async function basisOf(w, W, { M, basis = [], ...selection } = {}) {
  const mass = M && w.upload(flat(M));
  const options = { timesMass: M && ((Y) => w.product(mass, Y)), basis: basis.map((V) => w.upload(flat(V))) };
  return toRows(await w.read(await orthonormalBasis(w, w.upload(flat(W)), { ...options, ...selection })));
}

describe.each(backends)('orthonormalising on %s', (backend) => {
  const check = (name, job) => test(name, () => onWorkspace(backend, job));

  check('extends a basis as Gram–Schmidt does, whatever the sizes of the columns', (w) =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 9 }), fc.nat(), async (k, seed) => {
        const random = randomMatrices(seed);
        const [root, given] = [random(40, 40), random(40, 5 + k)];
        const M = add(eye(40), times(0.05, mul(root, tr(root))));
        const part = (W, from, to) => W.map((row) => row.slice(from, to));
        const truth = gramSchmidt(given, M);
        const W = mul(part(given, 5), diag(random(1, k)[0].map((x) => 10 ** (8 * x))));
        const Q = await basisOf(w, W, { M, basis: [part(truth, 0, 2), part(truth, 2, 5)] });
        expect(distance(Q, part(truth, 5))).toBeLessThan(20 * w.epsilon);
      }),
      { seed: 1, numRuns: 8 },
    ),
  );

  check('spans a block that is singular to working precision', async (w) => {
    const W = build(60, 16, (i, j) => 1 / (i + j + 1));
    const Q = await basisOf(w, W);
    expect(distance(mul(tr(Q), Q), eye(Q[0].length))).toBeLessThan(20 * w.epsilon);
    expect(distance(mul(Q, tr(Q), W), W)).toBeLessThan(100 * w.epsilon);
  });

  check('leaves out the columns within the floor, and those for which there is no room', async (w) => {
    const random = randomMatrices(2);
    const [V, a, b] = [gramSchmidt(random(30, 2)), random(30, 1), random(30, 1)];
    const W = beside(times(0, a), a, add(a, column(V, 1)), b, sub(a, b));
    const Q = await basisOf(w, W, { basis: [V], floor: 1000 * w.epsilon });
    expect(distance(beside(V, Q), gramSchmidt(beside(V, a, b)))).toBeLessThan(100 * w.epsilon);
    const wide = random(4, 9);
    expect(distance(await basisOf(w, wide), gramSchmidt(wide.map((row) => row.slice(0, 4))))).toBeLessThan(
      100 * w.epsilon,
    );
    expect((await orthonormalBasis(w, w.upload(zeros(5, 3)))).cols).toBe(0);
  });

  check('takes the leading singular vectors when it may take only some', async (w) => {
    const random = randomMatrices(3);
    const U = gramSchmidt(random(30, 5));
    const Q = await basisOf(w, mul(U, diag([1, 8, 0.1, 4, 0]), gramSchmidt(random(5, 5))), { most: 2 });
    const cosines = mul(tr(beside(column(U, 1), column(U, 3))), Q).map((row) => row.map(Math.abs));
    expect(frobenius(sub(cosines, eye(2)))).toBeLessThan(20 * w.epsilon);
  });

  check('refuses an inner product that is not definite', (w) =>
    expectCode(basisOf(w, eye(2), { M: diag([1, -1]) }), 'bad-input', /not positive definite/),
  );
});

test('a block that has overflowed is a breakdown, and no empty basis', () =>
  onWorkspace('cpu', (w) => expectCode(basisOf(w, [[1e200], [1]]), 'not-converged', /overflowed/)));
