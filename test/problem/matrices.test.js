import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { placementOf, readPlant, readProblem, resolveWith } from '../../src/api/problem.js';
import { fromFunction, toDense, toRows } from '../../src/core/matrix.js';
import { writeMatrices } from '../../src/formats/matrices/index.js';
import { attempt, expectMistake, failure } from './support.js';

const rowsOf = (matrix) => toRows(toDense(matrix));
const [A, B] = ['[[-1, 2], [0, -3]]', '[[1, 0], [4, 5]]'].map((text) => JSON.parse(text));
const diagonal = (a, b) => [
  [a, 0],
  [0, b],
];
const resolve = (matrices, changes) => resolveWith({ matrices: { A, B, ...matrices }, ...changes });

function load(lines, matrices, changes) {
  const text = /^matrices/m.test(lines) ? lines : `matrices: m.json\n${lines}`;
  return resolveWith(
    readPlant(text, { name: 'p.yaml', load: () => JSON.stringify({ A, B, ...matrices }) }),
    changes,
  );
}

it('takes no name in other letter case for a missing matrix', () => {
  const { C, Q, E } = load('', { c: 3, q: 2, e: 5, E: diagonal(2, 3) }).source.matrices;
  expect([C, Q, rowsOf(E)]).toEqual([undefined, undefined, diagonal(2, 3)]);
  expect(failure(() => load('', { B: undefined, b: B })).message).toMatch(/there is no matrix B/);
});

it.each(['m.mat', 'm.npz', 'M.JSON'])(
  'reads a plant from %s, with names in their own letter case',
  (name) => {
    const saved = {
      A,
      B,
      E: diagonal(2, 3),
      Q: diagonal(1, 0),
      C: [[7, 8]],
      x0: [[5, 6]],
      A1: B,
      a1: A,
      other: [[1]],
    };
    const dense = Object.entries(saved).map(([key, rows]) => [
      key,
      fromFunction(rows.length, rows[0].length, (i, j) => rows[i][j]),
    ]);
    const [{ bytes }] = writeMatrices(name, Object.fromEntries(dense));
    const text = `matrices: ${name}\nparameters: {w: 2}\nvarying: {A1: sin(w*t), a1: w}\nperiod: pi`;
    const setup = resolveWith(readProblem(text, { loadMesh: (asked) => asked === name && bytes }));
    const plant = setup.source.matrices;
    for (const key of ['A', 'B', 'E', 'Q', 'C']) expect(rowsOf(plant[key])).toEqual(saved[key]);
    expect([...plant.x0]).toEqual([5, 6]);
    expect(plant.varying.map(({ matrix, varies, factor }) => [rowsOf(matrix), varies, factor(1)])).toEqual([
      [B, true, Math.sin(2)],
      [A, false, 2],
    ]);
    expect(setup).toMatchObject({ paperScale: false, notices: [], time: { kind: 'periodic' } });
  },
);

it('reads sparse matrices that SciPy saved', () => {
  const examples = new URL('../../examples/', import.meta.url);
  const load = (name) => readFileSync(new URL(name, examples));
  const { A, E, B, C, x0, varying } = resolveWith(readPlant(load('two-species.yaml'), { load })).source
    .matrices;
  expect([A.rows, E.cols, B.cols, C.rows, x0.length, varying.length]).toEqual([162, 162, 3, 2, 162, 2]);
});

describe('matrices in a program', () => {
  it('need only A and B, and may be plain vectors', () => {
    const plant = resolve({ B: [1, 2], E: undefined }).source.matrices;
    expect(Object.keys(plant)).toEqual(['A', 'varying', 'B']);
    expect(toRows(plant.B)).toEqual([[1], [2]]);
    expect(toRows(resolve({ C: Float32Array.of(3, 4) }).source.matrices.C)).toEqual([[3, 4]]);
  });

  it('take a function of t as a factor', () => {
    const termOf = (A1, changes) =>
      resolve({ A1: B }, { varying: { A1 }, ...changes }).source.matrices.varying[0];
    expect(termOf(Math.cos, { period: '2*pi' }).factor(1)).toBe(Math.cos(1));
    expect(termOf(() => 2).varies).toBe(false);
    expect(failure(() => termOf(Math.exp)).message).toMatch(/^varying.A1: depends on t/);
  });

  it('get a notice for a name that nothing uses', () => {
    expect(resolve({ X0: [1, 2] }).notices).toEqual([expect.stringContaining('"X0" is not used')]);
  });

  it.each([1e-18, 1, 1e18])(
    'are made symmetric if they are so but for rounding, at the scale %d',
    (scale) => {
      const E = (gap) =>
        [
          [2, 1 + gap],
          [1, 2],
        ].map((row) => row.map((value) => value * scale));
      const [[, upper], [lower]] = rowsOf(resolve({ E: E(1e-12) }).source.matrices.E);
      expect(upper).toBe(lower);
      expect(failure(() => resolve({ E: E(1e-4) })).message).toMatch(/^matrices.E: must be symmetric/);
    },
  );

  it('are used, or refused in one line, whatever they are', () => {
    expect(failure(() => resolve({ x0: [1, NaN] })).message).toMatch(/^matrices.x0: x0 has NaN in row 2/);
    const key = fc.constantFrom('rows', 'cols', 'data', 'rowStart', 'columns', 'values', 'A', 'B');
    const rows = fc.array(fc.array(fc.integer({ min: -1, max: 2 }), { maxLength: 2 }), { maxLength: 2 });
    const value = fc.oneof(rows, fc.anything({ key, withTypedArray: true, withMap: true, withBigInt: true }));
    const isSafe = (name, given) => {
      attempt(() => resolve({ A1: A, [name]: given }, { varying: { A1: 1 } }));
      attempt(() => resolveWith({ matrices: given }));
      attempt(() => resolve({}, { varying: given }));
    };
    fc.assert(fc.property(fc.constantFrom('A', 'B', 'E', 'C', 'Q', 'R', 'x0', 'A1'), value, isSafe), {
      seed: 8,
      numRuns: 1000,
    });
  });
});

it.each([
  [diagonal(2, 3), undefined, [2, 3], /prices are the diagonal of R/],
  [[2, 2], undefined, 2, /prices are the diagonal of R/],
  [diagonal(2, 3), [2, 3], [2, 3], undefined],
  [diagonal(1e-9, 1e-9), 1e-9, 1e-9, undefined],
  [diagonal(1e-9, 2e-9), 1e-9, 1e-9, /R .* is not used: .* differs/],
  [B, undefined, 1, /R .* is not used, since it is not a diagonal 2×2/],
  [diagonal(1, 0), 4, 4, /is not used/],
  [[1, 2, 3], undefined, 1, /is not used/],
])('with R = %j and beta = %j has the prices %j', (R, beta, prices, notice) => {
  const { riccati, notices } = resolve({ R }, { riccati: { beta } });
  expect(riccati.beta).toEqual(prices);
  expect(notices).toEqual(notice ? [expect.stringMatching(notice)] : []);
});

it.each([
  ['', { B: undefined }, 1, 'matrices', 'no matrix B'],
  ['', { A: [[1, 2]] }, 1, 'matrices.A', 'is 1×2, and must be square'],
  ['', { B: [[1, 2]] }, 1, 'matrices.B', 'must have 2 rows, since A is 2×2'],
  ['', { C: [[1], [2]] }, 1, 'matrices.C', 'must have 2 columns'],
  ['', { E: [[1]] }, 1, 'matrices.E', 'must be 2×2'],
  ['', { E: A }, 1, 'matrices.E', 'entries (1, 2) and (2, 1) differ'],
  ['', { Q: B }, 1, 'matrices.Q', 'symmetric'],
  ['', { Q: diagonal(1, -1) }, 1, 'matrices.Q', 'semidefinite'],
  ['', { x0: A }, 1, 'matrices.x0', 'a vector of 2 entries'],
  ['', { A: 'text' }, 1, 'matrices', 'm.json: A is text'],
  ['matrices: A.mtx', {}, 1, 'matrices', 'no .mat, .npz or .json file'],
  ['matrices: {A: [[1]]}', {}, 1, 'matrices', 'must be a name'],
  ['varying: {a1: 1}', { A1: A }, 2, 'varying.a1', 'no matrix "a1"'],
  ['varying: {A1: 1}', { A1: [[1]] }, 1, 'matrices.A1', 'must be 2×2'],
  ['varying: {B: 1}', {}, 2, 'varying.B', 'only A can vary'],
  ['varying: {A1: x}', { A1: A }, 2, 'varying.A1', 'use only t'],
  ['varying: {A1: sin(t)}', { A1: A }, 2, 'varying.A1', 'give period'],
  [
    'varying: {A1: sin(t)}\nperiod: 6',
    { A1: A },
    3,
    'period',
    'varying.A1 does not have the period 6 (at t = ',
  ],
  ['varying: {A1: sqrt(1 - t)}\nriccati: {horizon: 2}', { A1: A }, 2, 'varying.A1', 'is NaN at t = 1.'],
  ['mesh: a.msh', {}, 2, 'mesh', 'cannot go with matrices'],
  ['initial: 1', {}, 2, 'initial', 'save x0'],
  ['growth: 1', {}, 2, 'growth', 'cannot go with matrices'],
  ['simulation: {refine: 1}', {}, 2, 'simulation.refine', 'no mesh to refine'],
  ['riccati: {beta: [1]}', {}, 2, 'riccati.beta', '1 price for 2 actuators'],
  ['riccati: {modes: 3}', {}, 2, 'riccati.modes', 'only 2 rows'],
])('%j with %j names its line, key and cure', (lines, matrices, line, key, words) => {
  expectMistake(() => load(lines, matrices), line, key, words);
});

it('refuses a count of actuators, a file that is not loaded, and too many inputs', () => {
  expectMistake(() => load('', {}, { count: 4 }), 1, 'matrices', 'no count');
  expectMistake(() => placementOf(load(''), 4), 1, 'matrices', 'no count');
  expectMistake(
    () => resolveWith(readPlant('matrices: m.mat', { name: 'p.yaml' })),
    1,
    'matrices',
    'load the matrices',
  );
  expect(failure(() => resolve({ A: 1, B: [Array(1001).fill(1)] }))).toMatchObject({
    code: 'too-large',
    key: 'matrices.B',
  });
});
