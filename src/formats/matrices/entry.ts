import { checkLimit, limits } from '../../core/limits.js';
import type { SparseMatrix } from '../../core/matrix.js';

/** A real array with any number of dimensions. The last index runs fastest. */
export interface NdArray {
  shape: number[];
  data: Float64Array;
}

/** What a file can hold besides real numbers. */
export type OtherKind =
  'complex' | 'long double' | 'text' | 'boolean' | 'cell' | 'struct' | 'struct array' | 'object' | 'pickle';

/** A value in a file. Its numbers are decoded on request, so that one that nobody wants costs little. */
export type Stored =
  | {
      kind: 'real';
      shape: readonly number[];
      read(): NdArray | SparseMatrix;
      /** In a MAT file: whether `read` would give a sparse matrix. */
      isSparse?(): boolean;
    }
  | { kind: 'malformed'; fault: string }
  | { kind: OtherKind };

/** A named value. The path of `Problem.aux.E` has three parts. */
export type Entry = Stored & { path: readonly string[] };

const MOST_NAMES = 1_000_000;

export function sizeOf(shape: readonly number[]): number {
  return shape.includes(0) ? 0 : shape.reduce((size, length) => size * length, 1);
}

/** Text from a file, quoted and cut to fit in a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

/** Where a value is, for messages: `rail.mat: Problem.aux.E`. */
export function locate(name: string, path: readonly string[]): string {
  return path.length === 0 ? name : `${name}: ${dotted(path)}`;
}

export function dotted(path: readonly string[]): string {
  return path.map((part) => (/^\w{1,63}$/.test(part) ? part : quote(part))).join('.');
}

export function checkEntries(count: number, where: string): void {
  checkLimit(count, limits.matrixEntries, `${where}: the number of entries`);
}

/** The most that a file may take, packed or unpacked, and the most numbers in all its arrays. */
export interface FileLimits {
  readonly bytes: number;
  readonly entries: number;
}

export const USUAL_LIMITS: FileLimits = { bytes: limits.fileBytes, entries: limits.matrixEntries };

export function checkAllEntries(
  arrays: readonly { shape: readonly number[] }[],
  most: number,
  name: string,
): void {
  const count = arrays.reduce((sum, { shape }) => sum + sizeOf(shape), 0);
  checkLimit(count, most, `${name}: the number of entries`);
}

export function checkNesting(depth: number, name: string): void {
  checkLimit(depth, limits.nesting, `${name}: the depth of nesting`);
}

export function addEntry(entries: Entry[], entry: Entry, name: string): void {
  if (entries.push(entry) > MOST_NAMES)
    checkLimit(entries.length, MOST_NAMES, `${name}: the number of names`);
}
