// Level 5 of MathWorks' "MAT-File Format", little-endian.
import { zlibSync } from 'fflate';
import { checkLimit } from '../../core/limits.js';
import type { Matrix, SparseMatrix } from '../../core/matrix.js';
import { transposeSparse } from '../../sparse/csr.js';
import { type Chunks, joined } from '../chunks.js';
import { type ArraySource, numberChunks, sourceOf } from './array-source.js';
import { bytesOf } from './binary.js';
import { type NdArray, sizeOf } from './entry.js';
import { classes, elementTypes, TAG_BYTES } from './mat5-elements.js';

/** What a MAT file can be given under one name. */
export type MatValue = Matrix | SparseMatrix | NdArray | ArraySource;

/** A compressed array is held whole, since its size stands before it. So a larger one is written as it is. */
const MOST_COMPRESSED_BYTES = 2 ** 24;

interface Part {
  type: number;
  size: number;
  bands: Iterable<ArrayBufferView>;
}

/** An array's class with the room for its entries if it is sparse, its shape, and the elements after its name. */
interface Layout {
  flags: [number, number];
  shape: number[];
  content: Part[];
}

function tag(type: number, size: number): Uint8Array {
  return bytesOf(Uint32Array.of(type, size));
}

function part(type: number, body: ArrayBufferView): Part {
  return { type, size: body.byteLength, bands: [body] };
}

function denseLayout(source: ArraySource): Layout {
  const { shape } = source;
  return {
    flags: [classes.double, 0],
    shape: [shape[0] ?? 1, shape[1] ?? 1, ...shape.slice(2)],
    content: [{ type: elementTypes.double, size: 8 * sizeOf(shape), bands: source.columnMajor() }],
  };
}

/** Compressed columns. MATLAB's sparse matrices store no zeros, and have room for at least one entry. */
function sparseLayout(matrix: SparseMatrix): Layout {
  const { rowStart, columns, values } = transposeSparse(matrix);
  const starts = new Int32Array(rowStart.length);
  let count = 0;
  for (let j = 0; j < matrix.cols; j++) {
    for (let p = rowStart[j]; p < rowStart[j + 1]; p++) {
      if (values[p] === 0) continue;
      columns[count] = columns[p];
      values[count++] = values[p];
    }
    starts[j + 1] = count;
  }
  return {
    flags: [classes.sparse, Math.max(1, count)],
    shape: [matrix.rows, matrix.cols],
    content: [
      part(elementTypes.int32, columns.subarray(0, count)),
      part(elementTypes.int32, starts),
      part(elementTypes.double, values.subarray(0, count)),
    ],
  };
}

function* plainArray(parts: Part[], total: number): Chunks {
  yield tag(elementTypes.matrix, total);
  for (const { type, size, bands } of parts) {
    yield tag(type, size);
    yield* numberChunks(bands);
    yield new Uint8Array(-size & 7);
  }
}

function arrayChunks(name: string, value: MatValue): Chunks {
  const { flags, shape, content } = 'rowStart' in value ? sparseLayout(value) : denseLayout(sourceOf(value));
  const parts = [
    part(elementTypes.uint32, Uint32Array.from(flags)),
    part(elementTypes.int32, Int32Array.from(shape)),
    part(elementTypes.int8, new TextEncoder().encode(name)),
    ...content,
  ];
  const total = parts.reduce((sum, { size }) => sum + TAG_BYTES + size + (-size & 7), 0);
  checkLimit(total, 2 ** 32 - 1, `the size in bytes of ${name} in a .mat file`);
  if (total > MOST_COMPRESSED_BYTES) return plainArray(parts, total);
  const packed = zlibSync(joined(plainArray(parts, total)), { level: 1 });
  return [tag(elementTypes.compressed, packed.length), packed];
}

/** As MATLAB's -v7. An array of no axes is 1×1, and one of one axis a column. */
export function* matChunks(values: Record<string, MatValue>): Chunks {
  // The header is text, 8 bytes that say there is no subsystem, the version, and the mark of the byte order.
  const text = 'MATLAB 5.0 MAT-file, written by riccati-gpu'.padEnd(116);
  yield new TextEncoder().encode(`${text}${'\0'.repeat(8)}\0\x01IM`);
  for (const [name, value] of Object.entries(values)) yield* arrayChunks(name, value);
}
