import { zlibSync } from 'fflate';
import { badInput } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import type { Matrix, SparseMatrix } from '../../core/matrix.js';
import { transposeSparse } from '../../sparse/csr.js';
import { bytesOf, concatenate, Cursor, fromColumnMajor, startsWith } from './binary.js';
import { checkEntries, type Entry, type NdArray, sizeOf } from './entry.js';
import { level4Entries } from './mat4.js';
import { classes, elementTypes, HEADER_BYTES } from './mat5-elements.js';
import { level5Entries } from './mat5.js';

const LEVEL_5 = 0x0100;
const HDF5 = 0x0200;

function unreadable(name: string, what: string): Error {
  return badInput(`${name} is ${what}: in MATLAB or Octave, save it again with save('file.mat', '-v7')`);
}

export function matEntries(bytes: Uint8Array, name: string): Entry[] {
  // Level 5 starts with text, and level 4 with a small integer.
  if (bytes.subarray(0, 4).includes(0)) return level4Entries(bytes, name);
  const mark = String.fromCharCode(...bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES));
  if (mark === 'IM' || mark === 'MI') {
    const version = new Cursor(bytes, name, mark === 'IM', HEADER_BYTES - 4).number('u2');
    if (version === LEVEL_5) return level5Entries(bytes, name, mark === 'IM');
    if (version === HDF5) throw unreadable(name, 'a MAT 7.3 (HDF5) file, which is not read');
  }
  if (startsWith(bytes, '\x89HDF')) throw unreadable(name, 'an HDF5 file, which is not read');
  if (startsWith(bytes, '# ')) throw unreadable(name, "in Octave's text format, which is not read");
  if (startsWith(bytes, 'Octave-1-')) throw unreadable(name, "in Octave's binary format, which is not read");
  throw unreadable(name, 'not a MAT file of level 4 or 5');
}

/** Every dense real, integer or logical variable, as float64 and with the shape stored. Anything else is left out. */
export function readMatArrays(bytes: Uint8Array, name: string): Map<string, NdArray> {
  checkLimit(bytes.length, limits.fileBytes, `${name}: the size in bytes`);
  if (bytes.length === 0) throw badInput(`${name} is empty: save it again`);
  const arrays = matEntries(bytes, name)
    .filter((entry) => entry.kind === 'real')
    .filter((entry) => entry.path.length === 1 && !entry.isSparse?.());
  checkEntries(
    arrays.reduce((count, { shape }) => count + sizeOf(shape), 0),
    name,
  );
  return new Map(arrays.map((entry) => [entry.path[0], entry.read() as NdArray]));
}

/** What a MAT file can be given under one name. */
export type MatValue = Matrix | SparseMatrix | NdArray;

/** An array's class with the room for its entries if it is sparse, its shape, and the elements after its name. */
interface Layout {
  flags: [number, number];
  shape: number[];
  content: Uint8Array[][];
}

function tag(type: number, size: number): Uint8Array {
  return bytesOf(Uint32Array.of(type, size));
}

function element(type: number, body: Uint8Array): Uint8Array[] {
  return [tag(type, body.length), body, new Uint8Array(-body.length & 7)];
}

function denseLayout({ shape, data }: NdArray): Layout {
  if (sizeOf(shape) !== data.length) {
    throw badInput(`an array of shape (${shape.join(', ')}) cannot hold ${data.length} numbers`);
  }
  // With its axes reversed, an array whose last index runs fastest is one whose first does.
  const columnMajor = fromColumnMajor(data, shape.toReversed());
  return {
    flags: [classes.double, 0],
    shape: [shape[0] ?? 1, shape[1] ?? 1, ...shape.slice(2)],
    content: [element(elementTypes.double, bytesOf(columnMajor))],
  };
}

/** Compressed columns. MATLAB's sparse matrices store no zeros, and have room for at least one entry. */
function sparseLayout(matrix: SparseMatrix): Layout {
  const { rowStart, columns, values } = transposeSparse(matrix);
  const starts = new Int32Array(rowStart.length);
  for (let j = 0; j < matrix.cols; j++) {
    starts[j + 1] = starts[j];
    for (let p = rowStart[j]; p < rowStart[j + 1]; p++) if (values[p] !== 0) starts[j + 1]++;
  }
  return {
    flags: [classes.sparse, Math.max(1, starts[matrix.cols])],
    shape: [matrix.rows, matrix.cols],
    content: [
      element(elementTypes.int32, bytesOf(columns.filter((_, p) => values[p] !== 0))),
      element(elementTypes.int32, bytesOf(starts)),
      element(elementTypes.double, bytesOf(values.filter((value) => value !== 0))),
    ],
  };
}

function layoutOf(value: MatValue): Layout {
  if ('rowStart' in value) return sparseLayout(value);
  return denseLayout('shape' in value ? value : { shape: [value.rows, value.cols], data: value.data });
}

function compressedArray(name: string, value: MatValue): Uint8Array[] {
  const { flags, shape, content } = layoutOf(value);
  const parts = [
    element(elementTypes.uint32, bytesOf(Uint32Array.from(flags))),
    element(elementTypes.int32, bytesOf(Int32Array.from(shape))),
    element(elementTypes.int8, new TextEncoder().encode(name)),
    ...content,
  ].flat();
  const size = parts.reduce((sum, part) => sum + part.length, 0);
  const packed = zlibSync(concatenate([tag(elementTypes.matrix, size), ...parts]), { level: 1 });
  return [tag(elementTypes.compressed, packed.length), packed];
}

/** Level 5, little-endian and compressed, as MATLAB's -v7. An array of no axes is 1×1, and one of one axis a column. */
export function writeMat(values: Record<string, MatValue>): Uint8Array {
  // The header is text, 8 bytes that say there is no subsystem, the version, and the mark of the byte order.
  const text = 'MATLAB 5.0 MAT-file, written by riccati-gpu'.padEnd(116);
  const header = new TextEncoder().encode(`${text}${'\0'.repeat(8)}\0\x01IM`);
  return concatenate([
    header,
    ...Object.entries(values).flatMap(([name, value]) => compressedArray(name, value)),
  ]);
}
