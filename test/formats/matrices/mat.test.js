import { readFileSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { isSparse, toDense, transpose } from '../../../src/core/matrix.js';
import { readMatrices, writeMatrices } from '../../../src/formats/matrices/index.js';
import { readMatArrays, writeMat } from '../../../src/formats/matrices/mat.js';
import { fromTriplets, isSymmetric } from '../../../src/sparse/csr.js';
import { dataPath, describeWithData } from '../../support/shared-data.js';
import { A, allRows, expectRefusal, fixture, readFixture, symmetric, whole } from './support.js';

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const element = (type, body) =>
  Buffer.concat([words(type, body.length), body, Buffer.alloc(-body.length & 7)]);
const text = (letters) => element(1, Buffer.from(letters));
const array = (flags, ...parts) => element(14, Buffer.concat([element(6, words(flags, 0)), ...parts]));
const shape = (...lengths) => element(5, words(...lengths));
const scalar = (name, value) => array(6, shape(1, 1), text(name), element(2, Buffer.of(value)));
const struct = (name, key, value) =>
  array(2, shape(1, 1), text(name), element(5, words(8)), text(key.padEnd(8, '\0')), value);
const compressed = (bytes) => [words(15, deflateSync(bytes).length), deflateSync(bytes)];
const read = (parts, wanted) =>
  allRows(readMatrices(Buffer.concat([fixture('scipy-5.mat').subarray(0, 128), ...parts]), 'a.mat', wanted));

describe('readMatArrays', () => {
  const arraysOf = (name) => Object.fromEntries(readMatArrays(fixture(name), name));
  const ndArray = (shape, values) => ({ shape, data: Float64Array.from(values) });

  it('gives the dense real variables with the indices that SciPy gave them, and nothing else', () => {
    expect(arraysOf('scipy-arrays.mat')).toEqual({
      block: ndArray([2, 3, 4], Array(24).keys()),
      one: ndArray([1, 1], [7]),
      mask: ndArray([2, 3], [1, 0, 1, 0, 1, 1]),
    });
    expect(arraysOf('scipy-4.mat')).toEqual({ A: ndArray([2, 3], A.flat()) });
    expect(Object.keys(arraysOf('octave-7.mat'))).toEqual(['A', 'Q']);
  });

  it('refuses a file that is empty, cut short or too large in all', () => {
    expectRefusal(() => readMatArrays(new Uint8Array(), 'a.mat'), /is empty/);
    const bytes = writeMat({ x: ndArray([3], [1, 2, 3]) });
    expectRefusal(() => readMatArrays(bytes.subarray(0, -5), 'a.mat'), /damaged/);
    const halves = ['a', 'b'].map((name) => array(6, shape(10_000, 10_000), text(name)));
    const huge = Buffer.concat([bytes.subarray(0, 128), ...halves]);
    expectRefusal(() => readMatArrays(huge, 'a.mat'), /number of entries/, 'too-large');
  });
});

describe('writeMat', () => {
  const unpacked = (bytes) => inflateSync(bytes.subarray(136));
  const doubles = (...values) => element(9, Buffer.from(Float64Array.from(values).buffer));

  it('lays out an array with its first index running fastest', () => {
    const bytes = writeMat({ x: { shape: [2, 3, 2], data: Float64Array.from(Array(12).keys()) } });
    const values = doubles(0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11);
    expect(unpacked(bytes)).toEqual(array(6, shape(2, 3, 2), text('x'), values));
  });

  it('lays out a sparse matrix by columns, without its stored zeros', () => {
    const sparse = (room, ...parts) =>
      element(14, Buffer.concat([element(6, words(5, room)), shape(2, 3), text('S'), ...parts]));
    const S = fromTriplets(2, 3, [0, 0, 1, 1], [1, 2, 0, 2], [0, 5, 6, 7]);
    expect(unpacked(writeMat({ S }))).toEqual(
      sparse(3, element(5, words(1, 0, 1)), element(5, words(0, 1, 1, 3)), doubles(6, 5, 7)),
    );
    expect(unpacked(writeMat({ S: fromTriplets(2, 3, [], [], []) }))).toEqual(
      sparse(1, element(5, words()), element(5, words(0, 0, 0, 0)), doubles()),
    );
  });
});

describe('MAT files from SciPy and Octave', () => {
  const readAll = (name, wanted) => allRows(readMatrices(fixture(name), name, wanted));

  it.each(['scipy-5.mat', 'octave-6.mat', 'octave-7.mat'])('finds the nested matrices of %s', (name) => {
    expect(readAll(name, [...'ABERS'])).toEqual({ A, B: whole, E: symmetric });
  });

  it('reads sparse logical and sparse zero matrices', () => {
    expect(readAll('octave-7.mat', ['mask', 'none'])).toEqual({
      mask: [
        [1, 0, 1],
        [0, 1, 1],
      ],
      none: [
        [0, 0, 0],
        [0, 0, 0],
      ],
    });
  });

  it('finds the matrices of a state-space object', () => {
    expect(readAll('octave-ss.mat', [...'ABEQ'])).toEqual({
      A: [
        [0, 1],
        [-2, -3],
      ],
      B: [[0], [1]],
      Q: [
        [1, 0],
        [0, 1],
      ],
    });
  });

  it('reads level 4', () => {
    expect(readAll('scipy-4.mat', ['A', 'E'])).toEqual({ A, E: symmetric });
    expect(readFixture('octave-4.mat')).toEqual(A);
  });

  it("says how to save Octave's text again", () => {
    expectRefusal(() => readFixture('octave-text.mat'), /Octave's text format.*-v7/);
  });
});

describe('MAT files built from the description', () => {
  it('skips opaque objects and their store', () => {
    const parts = [
      array(17, text('sys'), text('MCOS'), text('ss'), scalar('', 1)),
      scalar('A', 7),
      scalar('', 9),
    ];
    expect(read(parts, ['A'])).toEqual({ A: [[7]] });
    expectRefusal(() => read(parts, ['sys']), /sys is an object/);
  });

  it('takes a field with no bytes for an empty matrix', () => {
    expect(read([struct('model', 'E', words(14, 0))], ['E'])).toEqual({});
  });

  it("reads MATLAB's sparse logical, whose bytes are tagged as doubles", () => {
    const parts = [element(5, words(1, 0)), element(5, words(0, 1, 2)), element(9, Buffer.of(1, 1))];
    expect(read([array(0x205, shape(2, 2), text('A'), ...parts)], ['A'])).toEqual({
      A: [
        [0, 1],
        [1, 0],
      ],
    });
  });

  it('reads such a matrix with spare room for indices', () => {
    const parts = [element(5, words(1, 0, 0)), element(5, words(0, 1, 2)), element(9, Buffer.of(1, 1))];
    expect(read([array(0x205, shape(2, 2), text('A'), ...parts)], ['A']).A.flat()).toEqual([0, 1, 1, 0]);
  });

  it('refuses a row index outside the matrix', () => {
    const parts = [element(5, words(2)), element(5, words(0, 1, 1)), element(2, Buffer.of(1))];
    expectRefusal(() => read([array(5, shape(2, 2), text('A'), ...parts)], ['A']), /outside the matrix/);
  });

  it('limits nesting and unpacked size, but does not unpack what is not wanted', () => {
    let nest = scalar('', 1);
    for (let depth = 0; depth < 40; depth++) nest = struct('s', 's', nest);
    expectRefusal(() => read([nest], ['A']), /nesting/, 'too-large');
    const huge = array(6, shape(2 ** 14, 2 ** 14), text('H'), element(9, Buffer.alloc(2 ** 16)));
    huge.writeUInt32LE(2 ** 31, 4);
    const parts = [...compressed(huge), ...compressed(scalar('A', 3))];
    expect(read(parts, ['A'])).toEqual({ A: [[3]] });
    expectRefusal(() => read(parts, ['H']), /unpacked size/, 'too-large');
  });

  it.each([1, 1000])('verifies the checksum of %i numbers', (rows) => {
    const [{ bytes }] = writeMatrices('a.mat', { A: { rows, cols: 1, data: new Float64Array(rows) } });
    bytes[bytes.length - 1] ^= 1;
    expectRefusal(() => readMatrices(bytes, 'a.mat', ['A']), /checksum/);
  });
});

describeWithData('public MAT files', () => {
  const load = (path, wanted) => readMatrices(readFileSync(dataPath(path)), path, wanted);

  function checkVariable(path, key, { kind, shape, real, imag, elements }) {
    if (kind === 'struct') {
      for (const [field, value] of Object.entries(elements[0])) checkVariable(path, field, value);
    } else if (!real || imag || shape.length > 2) {
      expectRefusal(() => load(path, [key]), imag ? /complex.*save it again/ : /save it again/);
    } else {
      const matrix = load(path, [key]).get(key);
      expect([matrix.rows, matrix.cols, isSparse(matrix)], path).toEqual([...shape, kind === 'sparse']);
      expect([...transpose(toDense(matrix)).data], path).toEqual(real);
    }
  }

  it('reads each as SciPy does, or says how to save it again', () => {
    const files = Object.entries(JSON.parse(readFileSync(dataPath('mat/expected.json'), 'utf8')));
    expect(files.length).toBeGreaterThan(20);
    for (const [name, { variables }] of files) {
      if (!variables) expectRefusal(() => load(`mat/${name}`, ['A']), /7\.3.*-v7/);
      for (const [key, value] of Object.entries(variables ?? {})) checkVariable(`mat/${name}`, key, value);
    }
  });

  it.each([
    ['Rail371', 371],
    ['rail_1357', 1357],
    ['rail_20209', 20209],
  ])('reads the rail model %s', (name, n) => {
    const matrices = load(`rail/${name}.mat`, [...'ABCEQRS']);
    expect([...matrices].map(([key, { rows, cols }]) => [key, rows, cols])).toEqual([
      ['A', n, n],
      ['B', n, 7],
      ['C', 6, n],
      ['E', n, n],
    ]);
    expect(isSymmetric(matrices.get('E'))).toBe(true);
  });
});
