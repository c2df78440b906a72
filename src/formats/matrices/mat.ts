import { badInput } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import { joined } from '../chunks.js';
import { Cursor, startsWith } from './binary.js';
import { checkAllEntries, type Entry, type NdArray, USUAL_LIMITS } from './entry.js';
import { matChunks, type MatValue } from './mat-writer.js';
import { level4Entries } from './mat4.js';
import { HEADER_BYTES } from './mat5-elements.js';
import { level5Entries } from './mat5.js';

const LEVEL_5 = 0x0100;
const HDF5 = 0x0200;

function unreadable(name: string, what: string): Error {
  return badInput(`${name} is ${what}: in MATLAB or Octave, save it again with save('file.mat', '-v7')`);
}

export function matEntries(bytes: Uint8Array, name: string, mostBytes = USUAL_LIMITS.bytes): Entry[] {
  // Level 5 starts with text, and level 4 with a small integer.
  if (bytes.subarray(0, 4).includes(0)) return level4Entries(bytes, name);
  const mark = String.fromCharCode(...bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES));
  if (mark === 'IM' || mark === 'MI') {
    const version = new Cursor(bytes, name, mark === 'IM', HEADER_BYTES - 4).number('u2');
    if (version === LEVEL_5) return level5Entries(bytes, name, mark === 'IM', mostBytes);
    if (version === HDF5) throw unreadable(name, 'a MAT 7.3 (HDF5) file, which is not read');
  }
  if (startsWith(bytes, '\x89HDF')) throw unreadable(name, 'an HDF5 file, which is not read');
  if (startsWith(bytes, '# ')) throw unreadable(name, "in Octave's text format, which is not read");
  if (startsWith(bytes, 'Octave-1-')) throw unreadable(name, "in Octave's binary format, which is not read");
  throw unreadable(name, 'not a MAT file of level 4 or 5');
}

/** Every dense real, integer or logical variable, as float64 and with the shape stored. Anything else is left out. */
export function readMatArrays(bytes: Uint8Array, name: string, most = USUAL_LIMITS): Map<string, NdArray> {
  checkLimit(bytes.length, most.bytes, `${name}: the size in bytes`);
  if (bytes.length === 0) throw badInput(`${name} is empty: save it again`);
  const arrays = matEntries(bytes, name, most.bytes)
    .filter((entry) => entry.kind === 'real')
    .filter((entry) => entry.path.length === 1 && !entry.isSparse?.());
  checkAllEntries(arrays, most.entries, name);
  return new Map(arrays.map((entry) => [entry.path[0], entry.read() as NdArray]));
}

export function writeMat(values: Record<string, MatValue>): Uint8Array {
  return joined(matChunks(values));
}
