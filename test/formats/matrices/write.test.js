import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { identity } from '../../../src/core/matrix.js';
import { checkOutputName, readMatrix, writeMatrices } from '../../../src/formats/matrices/index.js';
import { readMatArrays, writeMat } from '../../../src/formats/matrices/mat.js';
import { fromDense } from '../../../src/sparse/csr.js';
import { expectRefusal } from './support.js';

const entries = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constantFrom(0, -0, 1, 1.234, 1e20),
);
const matrices = fc
  .tuple(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 6 }))
  .chain(([rows, cols]) =>
    fc
      .array(entries, { minLength: rows * cols, maxLength: rows * cols })
      .map((values) => ({ rows, cols, data: Float64Array.from(values) })),
  );

describe('writeMat', () => {
  it('keeps arrays of any number of axes, and gives them at least two', () => {
    const property = fc.property(fc.array(fc.nat(4), { maxLength: 5 }), (shape) => {
      const data = new Float64Array(shape.reduce((size, length) => size * length, 1)).map((_, k) =>
        Math.sin(k),
      );
      const stored = shape.length < 2 ? [data.length, 1] : shape;
      expect(readMatArrays(writeMat({ x: { shape, data } }), 'x.mat').get('x')).toEqual({
        shape: stored,
        data,
      });
    });
    fc.assert(property, { seed: 3 });
  });

  it('keeps a sparse matrix sparse', () => {
    const property = fc.property(matrices, (X) => {
      const S = fromDense(X);
      expect(readMatrix(writeMat({ X, S }), 'x.mat', 'S')).toEqual(S);
    });
    fc.assert(property, { seed: 3 });
  });

  it('refuses numbers that do not fit their shape', () => {
    expectRefusal(() => writeMat({ x: { shape: [2, 2], data: new Float64Array(3) } }), /cannot hold 3/);
  });
});

describe('writeMatrices', () => {
  it.each(['json', 'npz', 'mat', 'npy', 'mtx', 'CSV'])('keeps every bit in .%s', (extension) => {
    const property = fc.property(matrices, matrices, (X, K) => {
      const files = writeMatrices(`x.${extension}`, { X, K });
      expect(readMatrix(files[0].bytes, files[0].name, 'X')).toEqual(X);
      expect(readMatrix(files.at(-1).bytes, files.at(-1).name, 'K')).toEqual(K);
    });
    fc.assert(property, { seed: 3 });
  });

  it('keeps a matrix that is inflated in many pieces', () => {
    const X = {
      rows: 300,
      cols: 200,
      data: Float64Array.from({ length: 60_000 }, (_, k) => (k % 999 < 500 ? Math.sin(k) : 0)),
    };
    const [{ bytes }] = writeMatrices('x.mat', { X });
    expect(Buffer.from(readMatrix(bytes, 'x.mat', 'X').data.buffer).equals(Buffer.from(X.data.buffer))).toBe(
      true,
    );
  });

  it('puts further matrices beside the first where a file holds one', () => {
    const names = (name) => writeMatrices(name, { X: identity(2), K: identity(1) }).map((file) => file.name);
    expect(names('out.v2/x.Mtx')).toEqual(['out.v2/x.Mtx', 'out.v2/x.K.Mtx']);
    expect(names('x.MAT')).toEqual(['x.MAT']);
  });

  it('writes JSON that any parser reads, or none', () => {
    const [{ bytes }] = writeMatrices('x.json', { X: identity(2, 1e20), K: identity(1, -0) });
    expect(JSON.parse(Buffer.from(bytes).toString())).toEqual({
      X: [
        [1e20, 0],
        [0, 1e20],
      ],
      K: [[-0]],
    });
    expectRefusal(() => writeMatrices('x.json', { X: identity(1, NaN) }), /X .*not finite/);
  });

  it.each(['x.xlsx', 'x', 'json', 'out.npz/x'])('refuses the name %s', (name) => {
    expectRefusal(() => checkOutputName(name), /\.json, \.npz, \.mat, \.npy, \.mtx, \.csv/);
  });
});
