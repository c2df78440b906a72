import { Inflate } from 'fflate';
import { checkLimit } from '../../core/limits.js';
import { slices } from '../chunks.js';
import { damaged } from './binary.js';

/** DEFLATE (RFC 1951) spends at least 2 bits on a run of 258 bytes. */
const BEST_RATIO = 1032;
/** The most that is inflated in one go, which bounds by how much the output can overshoot. */
const CHUNK = 2 ** 14;
/** Twice the longest stored block. So much input with no output means that the stream has ended. */
const LONGEST_SILENCE = 2 ** 17;

/** A platform's own zlib, which is several times as fast. */
export interface Zlib {
  /** A whole DEFLATE stream, or nothing if it is damaged or has more than `most` bytes. */
  inflate(packed: Uint8Array, most: number): Uint8Array | undefined;
  crc32?(bytes: Uint8Array, earlier: number): number;
}

let native: Zlib | undefined;

export function setZlib(zlib: Zlib): void {
  native = zlib;
}

/** The first `count` bytes of a DEFLATE stream, or all if it has fewer. The rest is never inflated. */
export function inflateStart(packed: Uint8Array, count: number, where: string): Uint8Array {
  const whole = count > CHUNK && native?.inflate(packed, count);
  if (whole) return whole;
  const output = new Uint8Array(Math.min(count, packed.length * BEST_RATIO));
  let [filled, silence] = [0, 0];
  const stream = new Inflate((piece) => {
    const kept = piece.subarray(0, output.length - filled);
    output.set(kept, filled);
    filled += kept.length;
    if (kept.length > 0) silence = 0;
  });
  const step = Math.min(CHUNK, Math.max(count, 256));
  try {
    for (let at = 0; at < packed.length && filled < count && silence < LONGEST_SILENCE; at += step) {
      silence += step;
      stream.push(packed.subarray(at, at + step), at + step >= packed.length);
    }
  } catch {
    throw damaged(where, 'its compressed data are not valid');
  }
  return output.subarray(0, filled);
}

/** A running total of the bytes unpacked from one file. Call it before unpacking more. */
export function unpackingBudget(name: string, most: number): (bytes: number) => void {
  let total = 0;
  return (bytes) => {
    total += bytes;
    checkLimit(total, most, `${name}: the unpacked size in bytes`);
  };
}

let crcTables: Int32Array | undefined;

/** Entry 256k + b is the remainder of the byte b with k zero bytes after it. */
function makeCrcTables(): Int32Array {
  const tables = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
    tables[byte] = crc;
  }
  for (let k = 256; k < tables.length; k++)
    tables[k] = tables[tables[k - 256] & 255] ^ (tables[k - 256] >>> 8);
  return tables;
}

/** Short enough for its indices to stay small integers. */
const CRC_STRETCH = 2 ** 16;

/** Eight bytes a step. */
function crcOver(bytes: Uint8Array, crc: number, t: Int32Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const whole = bytes.length & ~7;
  for (let k = 0; k < whole; k += 8) {
    const low = view.getInt32(k, true) ^ crc;
    const high = view.getInt32(k + 4, true);
    crc = t[1792 + (low & 255)] ^ t[1536 + ((low >>> 8) & 255)] ^ t[1280 + ((low >>> 16) & 255)];
    crc ^= t[1024 + (low >>> 24)] ^ t[768 + (high & 255)] ^ t[512 + ((high >>> 8) & 255)];
    crc ^= t[256 + ((high >>> 16) & 255)] ^ t[high >>> 24];
  }
  for (let k = whole; k < bytes.length; k++) crc = t[(crc ^ bytes[k]) & 255] ^ (crc >>> 8);
  return crc;
}

/** The checksum of ZIP, which fflate does not verify. `earlier` is that of the bytes before these. */
export function crc32(bytes: Uint8Array, earlier = 0): number {
  let crc = earlier;
  for (const stretch of slices(bytes, CRC_STRETCH))
    crc = native?.crc32?.(stretch, crc) ?? ~crcOver(stretch, ~crc, (crcTables ??= makeCrcTables())) >>> 0;
  return crc;
}

/** The checksum of zlib (RFC 1950), which fflate does not verify. */
export function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  // Over this many bytes the sums stay small integers.
  for (let first = 0; first < bytes.length; first += 2048) {
    for (let k = first, end = Math.min(first + 2048, bytes.length); k < end; k++) high += low += bytes[k];
    [low, high] = [low % 65521, high % 65521];
  }
  return high * 65536 + low;
}
