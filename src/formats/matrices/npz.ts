import { checkLimit } from '../../core/limits.js';
import type { Matrix } from '../../core/matrix.js';
import { type Chunks, joined } from '../chunks.js';
import { type ArraySource, sourceOf } from './array-source.js';
import { checkAllEntries, locate, type NdArray, USUAL_LIMITS } from './entry.js';
import { npyChunks, openNpy } from './npy.js';
import { zipChunks } from './zip-writer.js';
import { readZip } from './zip.js';

export type NpzEntry = ReturnType<typeof openNpy> & { path: [string] };

/** The arrays of an archive, not yet decoded. */
export function npzEntries(bytes: Uint8Array, name: string, mostBytes = USUAL_LIMITS.bytes): NpzEntry[] {
  checkLimit(bytes.length, mostBytes, `${name}: the size in bytes`);
  return readZip(bytes, name, mostBytes)
    .filter(({ filename }) => /\.npy$/i.test(filename) && !filename.startsWith('__MACOSX/'))
    .map((member) => {
      const path: [string] = [member.filename.slice(0, -'.npy'.length)];
      return { ...openNpy(member, locate(name, path)), path };
    });
}

/** Every real, integer or boolean array of an `.npz`, as float64. Anything else in it is left out. */
export function readNpz(bytes: Uint8Array, name: string, most = USUAL_LIMITS): Map<string, NdArray> {
  const arrays = npzEntries(bytes, name, most.bytes).filter((entry) => entry.kind === 'real');
  checkAllEntries(arrays, most.entries, name);
  return new Map(arrays.map((entry) => [entry.path[0], entry.read()]));
}

/** An `.npz` as `numpy.savez` writes it: not compressed, since computed numbers hardly shrink. */
export function npzChunks(arrays: Record<string, NdArray | Matrix | ArraySource>): Chunks {
  return zipChunks(
    Object.entries(arrays).map(([key, array]) => {
      const source = sourceOf(array);
      return { filename: `${key}.npy`, content: () => npyChunks(source) };
    }),
  );
}

export function writeNpz(arrays: Record<string, NdArray>): Uint8Array {
  return joined(npzChunks(arrays));
}
