import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readMatrices, readMatrix } from '../../../src/formats/matrices/index.js';
import { allRows, expectRefusal, fixture, readText } from './support.js';

const read = (text) => allRows(readMatrices(Buffer.from(text), 'in.JSON', [...'ABES']));

describe('finding matrices by name', () => {
  it.each([
    ['a scalar', '{"A": 2}', { A: [[2]] }],
    [
      'only what is wanted',
      '{"A": 1, "t": "x", "u": [[1], [2, 3]], "v": [[[1]]], "w": NaN, "x": [{"B": 1}]}',
      { A: [[1]] },
    ],
    ['the shallowest', '{"p": {"A": 1, "aux": {"A": 2, "E": 3}}}', { A: [[1]], E: [[3]] }],
    ['other letter case', '{"a": 1}', { A: [[1]] }],
    ['the exact name at any depth', '{"a": 1, "p": {"A": 2}}', { A: [[2]] }],
    ['no text in other letter case', '{"s": "note", "e": {"x": 1}}', {}],
    ['no empty matrix', '{"E": [], "S": null, "A": [[], []], "B": []}', {}],
    ['a B that has rows and no columns', '{"B": [[], []]}', { B: [[], []] }],
    ['no stand-in for an empty one', '{"E": [], "e": 2, "old": {"E": 3}}', {}],
    ['what is in a struct called S', '{"S": {"A": 1}}', { A: [[1]] }],
  ])('takes %s', (_, text, matrices) => expect(read(text)).toEqual(matrices));

  it.each([
    ['{"p": {"A": 1}, "q": {"A": 2}}', /both p\.A and q\.A/],
    ['{"p": {"a": 1}, "q": {"a": 2}}', /both p\.a and q\.a/],
    ['{"A": 1, "A": 2}', /both A and A/],
    ['{"E": {"rows": 1}}', /E is a struct/],
    ['[[1]]', /A=in\.JSON/],
  ])('refuses %s', (text, message) => expectRefusal(() => read(text), message));

  it.each([
    ['{"A": 1, "B": 1, "Q": 1, "s": 2, "e": 2, "r": 2, "c": 2}', 'ABQ'],
    ['{"A": 1, "B": 1, "C": 1, "q": 2}', 'ABC'],
    ['{"A": 1, "p": {"s": 2}, "t": {"s": 2}}', 'A'],
    ['{"A": 1, "b": 1, "c": 1, "e": 2}', 'ABC'],
    ['{"a": 1, "B": 1, "q": 1, "r": 2}', 'ABQ'],
    ['{"A": 1, "Q": [], "c": 1}', 'AC'],
    ['{"a": 1, "b": 1, "q": 1, "e": 1, "r": 1, "s": 1}', 'ABQERS'],
    ['{"S": {"a": 1, "e": 1}}', 'AE'],
  ])('takes other letter case in %s for no more than %s', (text, keys) => {
    const matrices = allRows(readMatrices(Buffer.from(text), 'a.json', [...'ABQCERS']));
    expect(matrices).toEqual(Object.fromEntries([...keys].map((key) => [key, [[1]]])));
  });

  it('marks one dimension, and not one column', () => {
    const matrices = readMatrices(Buffer.from('{"B": [1, 2], "C": [[1], [2]]}'), 'a.json', ['B', 'C']);
    const column = { rows: 2, cols: 1, data: Float64Array.of(1, 2) };
    expect(Object.fromEntries(matrices)).toStrictEqual({ B: { ...column, vector: true }, C: column });
  });

  it('takes from a file for one matrix the named one, or the only one', () => {
    for (const text of ['[[1]]', '{"B": 2, "A": 1}', '{"stiffness": [[1]], "note": "x"}'])
      expect(readText(text, 'a.json')).toEqual([[1]]);
    expectRefusal(() => readText('{"K": 1, "M": 2}', 'a.json'), /holds K, M but no A/);
    expectRefusal(() => readText('[]', 'a.json'), /empty/);
  });

  it('says what to do with another kind of file', () => {
    expectRefusal(() => readText('1', 'a.xlsx'), /\.json.*\.csv/);
    expectRefusal(() => readText(Buffer.of(0x1f, 0x8b, 8), 'a.mtx.gz'), /gunzip/);
    expectRefusal(() => readMatrices(fixture('numpy-1.npy'), 'a.npy', ['A']), /A=a\.npy/);
    expectRefusal(() => readMatrix(fixture('numpy-1.npy'), 'a.npz', 'A'), /not an \.npz/);
  });
});

describe('JSON', () => {
  it.each([
    ['{"A": [[1, 2],\n[3]]}', /A is uneven at line 2, where row 2 has length 1 and row 1 has length 2/],
    ['{"A": [[1,\nnull]]}', /A has a null value at line 2/],
    ['{"A": [["1"]]}', /A is text/],
    ['{"A": [[[1]]]}', /A has 3 dimensions/],
    ['{\n"A": [[1 2]]}', /line 2: JSON needs a comma/],
    ['{"A": 1,\n}', /line 1: .*comma after the last/],
    ['{"A": 1 // one\n}', /no comments/],
    ["{'A': 1}", /double quotes/],
    ['{"A": [[1]', /end of the file/],
  ])('refuses %j', (text, message) => expectRefusal(() => read(text), message));

  it.each(['[', '{"a":'])('limits the nesting of %s', (opening) => {
    expectRefusal(() => read(opening.repeat(100_000)), /nesting/, 'too-large');
  });

  it('passes over any valid JSON beside a matrix', () => {
    const property = fc.property(fc.jsonValue({ maxDepth: 4, stringUnit: 'binary' }), (other) => {
      expect(readText(JSON.stringify({ other, A: [[1, -2e-7]] }, null, 1), 'a.json')).toEqual([[1, -2e-7]]);
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });
});
