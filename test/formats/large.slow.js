// Files past the sizes at which one string, one read or one write ends.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { limits } from '../../src/core/limits.js';
import { textChunks } from '../../src/formats/chunks.js';
import { decodeGain, gainChunks } from '../../src/formats/gain.js';
import { JsonRows, jsonText } from '../../src/formats/json-text.js';
import { seriesCsv, seriesLines } from '../../src/formats/series.js';
import { readBytes, writeFiles } from '../../src/node/files.js';
import { gainsOf } from '../../src/study/stored-gain.js';
import { scratchFolder } from '../support/command.js';
import { gainOf, sameBytes } from '../support/made-gains.js';

function lengthOf(pieces) {
  let length = 0;
  for (const chunk of textChunks(pieces)) length += chunk.length;
  return length;
}

it.each([
  ['mat', 130, 2 ** 30],
  ['npz', 260, 2 ** 31],
])('stores the gain of a million nodes as .%s, with a basis of %i rows', async (format, rank, passed) => {
  const gain = gainOf({ samples: 105, m: 4, n: 1_002_001, rank, paper: true });
  const path = join(scratchFolder(), `gain.${format}`);
  await writeFiles([{ path, content: gainChunks(gain, { format }) }]);
  expect(statSync(path).size).toBeGreaterThan(passed);
  const read = decodeGain(readBytes(path, limits.gainFileBytes), path);
  for (const key of ['rows', 'basis'])
    expect(sameBytes(gainsOf(read)[key].data, gainsOf(gain)[key].data)).toBe(true);
  expect(sameBytes(read.signature.products.data, gain.signature.products.data)).toBe(true);
});

const [rows, cols, entry] = [240_000, 100, -1.2345678901234567e-100];
const matrix = () => ({ rows, cols, data: new Float64Array(rows * cols).fill(entry) });
const rowLength = cols * (String(entry).length + 1);

it('gives JSON that is longer than a string', () => {
  const length = lengthOf(jsonText(new JsonRows(matrix())));
  expect([length, length > 2 ** 29]).toEqual([rows * (rowLength + 2) + 1, true]);
});

it('gives a CSV that is longer than a string, and refuses it as one', () => {
  const run = { details: { times: new Float64Array(rows), norms: new Float64Array(rows), inputs: matrix() } };
  const [header] = seriesLines(run);
  expect(lengthOf(seriesLines(run))).toBe(header.length + rows * (rowLength + 4));
  expect(() => seriesCsv(run)).toThrow(/--out writes a file of any length/);
});
