import zlib from 'node:zlib';
import type { Zlib } from '../formats/matrices/compression.js';

export const nodeZlib: Zlib = {
  inflate(packed, most) {
    try {
      const { buffer, byteOffset, length } = zlib.inflateRawSync(packed, {
        maxOutputLength: most,
        chunkSize: 2 ** 20,
      });
      return new Uint8Array(buffer, byteOffset, length);
    } catch {
      return undefined;
    }
  },
  crc32: zlib.crc32,
};
