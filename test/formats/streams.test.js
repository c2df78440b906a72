import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 as zlibCrc } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { fromFunction, toRows } from '../../src/core/matrix.js';
import { JsonRows, jsonText } from '../../src/formats/json-text.js';
import { crc32 } from '../../src/formats/matrices/compression.js';
import { matrixFiles, readMatrix, writeMatrices } from '../../src/formats/matrices/index.js';
import { writeNpz } from '../../src/formats/matrices/npz.js';
import { writeFiles } from '../../src/node/files.js';
import { scratchFolder } from '../support/command.js';
import { sameBytes } from '../support/made-gains.js';

it("has zlib's CRC, however the bytes are cut", () => {
  const bytes = new Uint8Array(200_003).map((_, k) => (k * k) % 251);
  const property = fc.property(fc.nat(9), fc.nat(bytes.length), fc.nat(bytes.length), (first, cut, end) => {
    const whole = bytes.subarray(first, end);
    expect(crc32(whole.subarray(cut), crc32(whole.subarray(0, cut)))).toBe(zlibCrc(whole));
  });
  fc.assert(property, { seed: 5 });
});

it('writes an archive that another reader opens, with names in UTF-8', () => {
  const data = Float64Array.of(1, 2, 3);
  const members = unzipSync(writeNpz({ a: { shape: [3], data }, é: { shape: [1, 3], data } }));
  expect(Object.keys(members)).toEqual(['a.npy', 'é.npy']);
  expect(sameBytes(members['é.npy'].subarray(128), data)).toBe(true);
});

describe('a large matrix', () => {
  it.each([
    ['npz', 1500, 1501],
    ['npy', 1500, 1501],
    ['mat', 1500, 1501],
    ['json', 2, 20_000],
    ['csv', 2, 20_000],
    ['mtx', 2, 20_000],
  ])('comes in small chunks as .%s, and is read back', (extension, rows, cols) => {
    const X = fromFunction(rows, cols, (i, j) => Math.sin(i + j / 7));
    const [{ path, content }] = matrixFiles(`x.${extension}`, { X });
    const chunks = [...content];
    const bytes = Buffer.concat(chunks);
    expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(bytes.length / 4);
    const read = readMatrix(bytes, path, 'X');
    expect([read.rows, sameBytes(read.data, X.data)]).toEqual([rows, true]);
  });

  it('has a row on each line as JSON', () => {
    const [{ bytes }] = writeMatrices('x.json', {
      X: fromFunction(2, 2, (i, j) => i - j),
      K: fromFunction(1, 1, () => 3),
    });
    expect(Buffer.from(bytes).toString()).toBe(
      '{\n  "X": [\n    [0, -1],\n    [1, 0]\n  ],\n  "K": [\n    [3]\n  ]\n}\n',
    );
  });
});

describe('jsonText', () => {
  const textOf = (value) => [...jsonText(value)].join('');

  it('is the text of JSON.stringify', () => {
    const anything = fc.anything({
      withBoxedValues: true,
      withDate: true,
      withMap: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
      withUnicodeString: true,
    });
    fc.assert(
      fc.property(anything, (value) => {
        const document = { value, list: [value, {}, () => 1], skipped: () => 1 };
        expect(textOf(document)).toBe(JSON.stringify(document));
      }),
      { seed: 5, numRuns: 400 },
    );
  });

  it('cuts long rows and long lists into pieces', () => {
    const Z = fromFunction(2, 20_000, (i, j) => [NaN, -0, 1e21][j] ?? Math.sin(i + j));
    const tall = Array.from({ length: 9000 }, (_, i) => [i]);
    const document = { Z: new JsonRows(Z), X: toRows(Z), tall };
    expect(textOf(document)).toBe(JSON.stringify({ ...document, Z: toRows(Z) }));
    expect(textOf(document)).toBe(JSON.stringify(document));
    expect([...jsonText(document)].every(({ length }) => length < 1e5)).toBe(true);
  });
});

describe('writeFiles', () => {
  it('takes text, bytes and chunks', async () => {
    const folder = scratchFolder();
    const contents = {
      a: 'é',
      b: Buffer.from('é'),
      c: [[0xc3], [], [0xa9]].map((bytes) => Uint8Array.from(bytes)),
    };
    await writeFiles(
      Object.entries(contents).map(([name, content]) => ({ path: join(folder, name), content })),
    );
    expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
      'é',
      'é',
      'é',
    ]);
  });

  it.each(['aborted', 'broken'])('leaves all as it was when a stream is %s part-way', async (how) => {
    const [folder, controller] = [scratchFolder(), new AbortController()];
    writeFileSync(join(folder, 'a'), 'earlier');
    let made = 0;
    function* content() {
      while (++made < 100) {
        if (made === 3 && how === 'broken') throw new Error(how);
        if (made === 3) controller.abort();
        yield new Uint8Array(10);
      }
    }
    const files = [
      { path: join(folder, 'a'), content: 'later' },
      { path: join(folder, 'new', 'b'), content: content() },
    ];
    await expect(writeFiles(files, { signal: controller.signal })).rejects.toThrow(how);
    expect([made, readdirSync(folder), readFileSync(join(folder, 'a'), 'utf8')]).toEqual([
      3,
      ['a'],
      'earlier',
    ]);
  });
});
