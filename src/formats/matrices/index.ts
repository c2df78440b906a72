// Matrices from the bytes of a file, and back. The file's extension gives the format.
import { badInput } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import type { Matrix } from '../../core/matrix.js';
import { decodeText } from '../../core/text.js';
import { type Chunks, joined, textChunks } from '../chunks.js';
import { sourceOf } from './array-source.js';
import { startsWith } from './binary.js';
import { csvText, readCsv } from './csv.js';
import type { Entry } from './entry.js';
import { jsonEntries, jsonMatricesText } from './json.js';
import {
  type FileMatrix,
  findEntries,
  findEntry,
  findExactEntries,
  nonzeroKeys,
  onlyEntry,
  toMatrix,
  withoutContainers,
} from './lookup.js';
import { matChunks } from './mat-writer.js';
import { matEntries } from './mat.js';
import { isMatrixMarket, matrixMarketText, readMatrixMarket } from './matrix-market.js';
import { npyChunks, openNpy } from './npy.js';
import { npzChunks, npzEntries } from './npz.js';
import { sciPySparse } from './scipy-sparse.js';

const TEXT_EXTENSIONS = ['.mtx', '.csv', '.tsv', '.txt'];

const listers: Record<string, (bytes: Uint8Array, name: string) => Entry[]> = {
  '.json': (bytes, name) => jsonEntries(decodeText(bytes, name), name),
  '.mat': matEntries,
  '.npy': (bytes, name) => [
    { ...openNpy({ peek: (count) => bytes.subarray(0, count), read: () => bytes }, name), path: [] },
  ],
  '.npz': (bytes, name) => {
    const entries = npzEntries(bytes, name);
    const sparse = sciPySparse(entries, name);
    return sparse ? [sparse] : entries;
  },
};

const writersOfMany: Record<string, (matrices: Record<string, Matrix>) => Chunks> = {
  '.json': (matrices) => textChunks(jsonMatricesText(matrices)),
  '.npz': npzChunks,
  '.mat': matChunks,
};

const writersOfOne: Record<string, (matrix: Matrix) => Chunks> = {
  '.npy': (matrix) => npyChunks(sourceOf(matrix)),
  '.mtx': (matrix) => textChunks(matrixMarketText(matrix)),
  '.csv': (matrix) => textChunks(csvText(matrix)),
};

function extensionOf(name: string): string {
  return /\.\w+$/.exec(name)?.[0].toLowerCase() ?? '';
}

function checkInput(bytes: Uint8Array, name: string): void {
  checkLimit(bytes.length, limits.fileBytes, `${name}: the size in bytes`);
  const known = [...Object.keys(listers), ...TEXT_EXTENSIONS];
  if (startsWith(bytes, '\x1f\x8b')) throw badInput(`${name} is compressed with gzip: unpack it with gunzip`);
  if (!known.includes(extensionOf(name))) {
    throw badInput(
      `${name} is not a kind of matrix file that is read: save it as one of ${known.join(', ')}`,
    );
  }
  if (bytes.length === 0) throw badInput(`${name} is empty: save it again`);
}

function namedEntries(bytes: Uint8Array, name: string): Entry[] {
  checkInput(bytes, name);
  const entries = listers[extensionOf(name)]?.(bytes, name);
  if (!entries || entries.some(({ path, kind }) => path.length === 0 && kind !== 'struct')) {
    throw badInput(
      `${name} has no named matrices: say which one it is, as in A=${name}, or save them all in one .json, .npz or .mat file`,
    );
  }
  return entries;
}

function toMatrices(found: Map<string, Entry>, name: string): Map<string, FileMatrix> {
  return new Map([...found].map(([key, entry]) => [key, toMatrix(entry, name, key)]));
}

/**
 * Those of the `wanted` matrices that a `.json`, `.npz` or `.mat` file holds, at any depth. Empty ones are left out.
 * `unused` is told which of its `keys` the file has too, unless they are zero.
 */
export function readMatrices(
  bytes: Uint8Array,
  name: string,
  wanted: readonly string[],
  unused?: { keys: readonly string[]; found: (key: string) => void },
): Map<string, FileMatrix> {
  const entries = namedEntries(bytes, name);
  if (unused) nonzeroKeys(entries, unused.keys).forEach((key) => unused.found(key));
  return toMatrices(findEntries(entries, wanted, name), name);
}

/** The same, where a name in other letter case is another name. */
export function readExactMatrices(
  bytes: Uint8Array,
  name: string,
  wanted: readonly string[],
): Map<string, FileMatrix> {
  return toMatrices(findExactEntries(namedEntries(bytes, name), wanted, name), name);
}

/** The matrix called `variable` in a file of any format, or else the only matrix in it. */
export function readMatrix(bytes: Uint8Array, name: string, variable: string): FileMatrix {
  checkInput(bytes, name);
  const extension = extensionOf(name);
  if (TEXT_EXTENSIONS.includes(extension)) {
    if (startsWith(bytes, 'PK\x03\x04'))
      throw badInput(`${name} is a workbook or an archive, not text: save it as CSV`);
    const text = decodeText(bytes, name);
    return extension === '.mtx' || isMatrixMarket(text)
      ? readMatrixMarket(text, name)
      : readCsv(text, name, variable);
  }
  const entries = listers[extension](bytes, name);
  const named = findEntry(withoutContainers(entries, [variable]), variable, name);
  return toMatrix(named ?? onlyEntry(entries, variable, name), name, variable);
}

/** Refuses a name whose extension is not written. Call it before a long solve. */
export function checkOutputName(name: string): void {
  const known = Object.keys({ ...writersOfMany, ...writersOfOne });
  if (!known.includes(extensionOf(name))) {
    throw badInput(
      `${name} is not a kind of file that is written: end the name in one of ${known.join(', ')}`,
    );
  }
}

/** The files to write. Where a format holds one matrix, the first goes to `name` and the others to `stem.K.ext`. */
export function matrixFiles(
  name: string,
  matrices: Record<string, Matrix>,
): { path: string; content: Chunks }[] {
  checkOutputName(name);
  const extension = extensionOf(name);
  if (extension in writersOfMany) return [{ path: name, content: writersOfMany[extension](matrices) }];
  const [stem, ending] = [name.slice(0, -extension.length), name.slice(-extension.length)];
  return Object.entries(matrices).map(([key, matrix], k) => ({
    path: k === 0 ? name : `${stem}.${key}${ending}`,
    content: writersOfOne[extension](matrix),
  }));
}

/** Those files, each whole. */
export function writeMatrices(
  name: string,
  matrices: Record<string, Matrix>,
): { name: string; bytes: Uint8Array }[] {
  return matrixFiles(name, matrices).map(({ path, content }) => ({ name: path, bytes: joined(content) }));
}
