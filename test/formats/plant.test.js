import { describe, expect, it } from 'vitest';
import { fromFunction, isSparse, toDense, toRows } from '../../src/core/matrix.js';
import { joined } from '../../src/formats/chunks.js';
import { readMatrices } from '../../src/formats/matrices/index.js';
import { readNpz } from '../../src/formats/matrices/npz.js';
import { plantChunks, plantFormat } from '../../src/formats/plant.js';
import { fromDense, sparseIdentity } from '../../src/sparse/csr.js';

const bare = {
  E: sparseIdentity(2),
  A: fromDense(fromFunction(2, 2, (i, j) => 2 * i + j)),
  Q: fromFunction(2, 2, (i, j) => 1e-9 * (1 + i + j)),
  B: fromFunction(2, 1, (i) => 5 + i),
  R: fromFunction(1, 1, () => 0.5),
  x0: Float64Array.of(7, 8),
};
const plant = {
  ...bare,
  C: fromFunction(1, 2, (_, j) => 9 + j),
  rate: 0.002,
  nodes: fromFunction(3, 1, (i) => i / 2),
  cells: fromFunction(2, 2, (i, j) => i + j),
  unknowns: Int32Array.of(0, 2),
};
const encodePlant = (given, format) => joined(plantChunks(given, format));
const readBack = (given, format) =>
  readMatrices(encodePlant(given, format), `p.${format}`, Object.keys(plant));

describe.each([
  ['mat', 1],
  ['npz', 0],
  ['json', 0],
])('a plant as .%s', (format, first) => {
  it(`has its matrices, and numbers the nodes from ${first}`, () => {
    const found = readBack(plant, format);
    const entries = (key) => [...toDense(found.get(key)).data];
    for (const key of ['E', 'A', 'B', 'C', 'Q', 'R', 'nodes'])
      expect(toRows(toDense(found.get(key))), key).toEqual(toRows(toDense(plant[key])));
    expect(['x0', 'rate'].map(entries)).toEqual([[7, 8], [0.002]]);
    expect(entries('cells').map((node) => node - first)).toEqual([0, 1, 1, 2]);
    expect(entries('unknowns').map((node) => node - first)).toEqual([0, 2]);
    expect(isSparse(found.get('A'))).toBe(format === 'mat');
  });

  it('leaves out what the plant lacks', () => {
    expect([...readBack(bare, format).keys()].sort()).toEqual(Object.keys(bare).sort());
  });
});

it('gives NumPy vectors of one axis, and a rate of none', () => {
  const arrays = readNpz(encodePlant(plant, 'npz'), 'p.npz');
  expect(['x0', 'unknowns', 'rate', 'B'].map((key) => arrays.get(key).shape)).toEqual([[2], [2], [], [2, 1]]);
});

it('writes a large plant only where it stays sparse', () => {
  const I = sparseIdentity(20_000);
  const large = { ...bare, E: I, A: I, Q: I };
  expect(encodePlant(large, 'mat').length).toBeLessThan(1e6);
  for (const format of ['npz', 'json']) expect(() => encodePlant(large, format)).toThrow(/\.mat file keeps/);
});

it('takes the format from the name', () => {
  expect(['a.MAT', 'a.mat.npz'].map(plantFormat)).toEqual(['mat', 'npz']);
  expect(() => plantFormat('a.csv')).toThrow(/\.mat, \.npz or \.json/);
});
