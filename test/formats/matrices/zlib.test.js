import { deflateRawSync, deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { randomSource } from '../../../src/core/random.js';
import { adler32, crc32, inflateStart, setZlib } from '../../../src/formats/matrices/compression.js';
import { nodeZlib } from '../../../src/node/zlib.js';

const random = randomSource(1);
const bytes = Uint8Array.from({ length: 200_001 }, () => 250 + 5 * random());
const packed = deflateRawSync(bytes);

describe.each([
  ['in JavaScript', undefined],
  ["by Node's zlib", nodeZlib],
])('unpacking %s', (_, zlib) => {
  it.each([100, 50_000, bytes.length, 10 * bytes.length])('gives the first %i bytes', (count) => {
    setZlib(zlib);
    expect(Buffer.compare(inflateStart(packed, count, 'a file'), bytes.subarray(0, count))).toBe(0);
  });

  it('names damage', () => {
    setZlib(zlib);
    expect(() => inflateStart(new Uint8Array(99).fill(255), 1e6, 'a file')).toThrow(/a file.*not valid/);
  });

  it('has the checksums of the formats', () => {
    setZlib(zlib);
    const digits = new TextEncoder().encode('123456789');
    expect(crc32(digits.subarray(4), crc32(digits.subarray(0, 4)))).toBe(0xcbf43926);
    const stream = deflateSync(bytes);
    expect(adler32(bytes)).toBe(stream.readUInt32BE(stream.length - 4));
  });
});
