// The arrays of level 5 of MathWorks' "MAT-File Format", which MATLAB writes with -v6 and -v7.
import type { SparseMatrix } from '../../core/matrix.js';
import { Cursor, damaged, fromColumnMajor, zeroEndedText } from './binary.js';
import { adler32, inflateStart, unpackingBudget } from './compression.js';
import { addEntry, checkNesting, type Entry, locate, type NdArray, sizeOf, type Stored } from './entry.js';
import {
  classes,
  type Element,
  elementTypes,
  HEADER_BYTES,
  nextElement,
  numbersOf,
  TAG_BYTES,
} from './mat5-elements.js';
import { fromCompressed } from './sparse.js';

const COMPLEX = 0x800;
const LOGICAL = 0x200;
/** Room for an array's flags, shape and name. */
const ARRAY_HEADER_BYTES = 4096;

interface ArrayHeader {
  arrayClass: number;
  flags: number;
  shape: number[];
  name: string;
  /** Where the content starts in the array's element. */
  length: number;
}

/** An array's element. If it is compressed, only its start is inflated until the whole is asked for. */
interface Source {
  start: Cursor;
  whole(): Uint8Array;
}

function readShape(element: Element): number[] {
  const shape = element.body.remaining <= ARRAY_HEADER_BYTES ? Array.from(numbersOf(element)) : [];
  if (shape.length < 2 || !shape.every((length) => Number.isInteger(length) && length >= 0)) {
    throw damaged(element.body.where, 'the shape of an array is not valid');
  }
  return shape;
}

function readArrayHeader(array: Cursor): ArrayHeader {
  // An element with no bytes at all stands for [].
  if (array.remaining === 0)
    return { arrayClass: classes.double, flags: 0, shape: [0, 0], name: '', length: 0 };
  const flags = nextElement(array).body.number('u4');
  const arrayClass = flags & 255;
  // Opaque objects (strings, tables, ss models) are not in the description. They have no shape.
  const shape = arrayClass === classes.opaque ? [] : readShape(nextElement(array));
  const name = zeroEndedText(nextElement(array).body.bytes);
  return { arrayClass, flags, shape, name, length: array.offset };
}

function readDense(content: Cursor, { shape }: ArrayHeader): NdArray {
  const values = numbersOf(nextElement(content));
  if (values.length !== sizeOf(shape)) throw damaged(content.where, 'its numbers do not fit its shape');
  return { shape, data: fromColumnMajor(values, shape) };
}

function readSparse(content: Cursor, { shape, flags }: ArrayHeader): SparseMatrix {
  const indices = numbersOf(nextElement(content));
  const starts = numbersOf(nextElement(content));
  const element = nextElement(content);
  // MATLAB tags the values of a logical matrix as doubles, but writes one byte for each. There may be more
  // indices than entries, since the matrix keeps its spare room (nzmax).
  const size = element.body.remaining;
  const inBytes = flags & LOGICAL && (size === indices.length || size === starts.at(-1));
  const values = inBytes ? element.body.numbers('b1', size) : numbersOf(element);
  return fromCompressed(shape, { by: 'columns', starts, indices, values }, content.where);
}

/** Octave gives a sparse logical matrix a dense class. It shows by having more than one element. */
function holdsSparse({ arrayClass, flags }: ArrayHeader, content: () => Cursor): boolean {
  if (arrayClass === classes.sparse) return true;
  if (!(flags & LOGICAL)) return false;
  const { bytes, where, littleEndian, offset } = content();
  const ahead = new Cursor(bytes, where, littleEndian, offset);
  nextElement(ahead);
  return ahead.remaining > 0;
}

function readReal(content: Cursor, header: ArrayHeader): NdArray | SparseMatrix {
  return (holdsSparse(header, () => content) ? readSparse : readDense)(content, header);
}

function describe(header: ArrayHeader, content: () => Cursor): Stored {
  const { arrayClass, flags, shape } = header;
  if (arrayClass === classes.struct || arrayClass === classes.object) {
    return { kind: sizeOf(shape) === 1 ? 'struct' : 'struct array' };
  }
  if (arrayClass === classes.cell) return { kind: 'cell' };
  if (arrayClass === classes.char) return { kind: 'text' };
  if (arrayClass < classes.sparse || arrayClass > classes.uint64) return { kind: 'object' };
  if (flags & COMPLEX) return { kind: 'complex' };
  return {
    kind: 'real',
    shape,
    isSparse: () => holdsSparse(header, content),
    read: () => readReal(content(), header),
  };
}

/** A zlib stream (2 bytes of header, DEFLATE, a checksum of 4) that holds one array's element. */
function compressedSource({ bytes, where, littleEndian }: Cursor, spend: (bytes: number) => void): Source {
  const inflate = (count: number): Uint8Array => {
    spend(count);
    return inflateStart(bytes.subarray(2, -4), count, where);
  };
  const head = new Cursor(inflate(TAG_BYTES + ARRAY_HEADER_BYTES), where, littleEndian);
  const [type, size] = head.numbers('u4', 2);
  if (type !== elementTypes.matrix) throw damaged(where, 'an element is not an array');
  const verified = (element: Uint8Array): Uint8Array => {
    const checksum = new Cursor(bytes.subarray(-4), where, false).number('u4');
    if (adler32(element) !== checksum) throw damaged(where, 'a checksum is wrong');
    return element.subarray(TAG_BYTES);
  };
  const start = new Cursor(head.bytes.subarray(TAG_BYTES), where, littleEndian);
  if (start.remaining === ARRAY_HEADER_BYTES)
    return { start, whole: () => verified(inflate(TAG_BYTES + size)) };
  const whole = verified(head.bytes);
  return { start, whole: () => whole };
}

/** What comes before the fields of a struct, or of an object of the old kind: the width of a name, and the names. */
function* fieldNames(content: Cursor, { arrayClass }: ArrayHeader): Generator<string> {
  if (arrayClass === classes.object) nextElement(content);
  const width = nextElement(content).body.number('u4');
  const names = nextElement(content).body;
  if (width === 0 && names.remaining > 0)
    throw damaged(content.where, 'the names of its fields are not valid');
  while (names.remaining > 0) yield zeroEndedText(names.take(width));
}

export function level5Entries(
  bytes: Uint8Array,
  name: string,
  littleEndian: boolean,
  mostBytes: number,
): Entry[] {
  const entries: Entry[] = [];

  /** Lists an array and its fields. Returns the size in bytes of a struct, as its fields show it to be. */
  function collect(source: Source, fieldPath?: string[]): number | undefined {
    const header = readArrayHeader(source.start);
    const path = fieldPath ?? [header.name];
    // The variable with no name is MATLAB's own store for the opaque objects.
    if (!path[0]) return undefined;
    checkNesting(path.length - 1, name);
    const open = (): Cursor => new Cursor(source.whole(), locate(name, path), littleEndian, header.length);
    const stored = describe(header, open);
    addEntry(entries, { ...stored, path }, name);
    if (stored.kind !== 'struct') return undefined;
    const content = open();
    for (const key of fieldNames(content, header)) collectNext(content, [...path, key]);
    return content.offset;
  }

  /** Octave declares a few bytes too many for short text and for objects, and so for the structs around them. */
  function collectNext(cursor: Cursor, fieldPath?: string[]): void {
    const [type, size] = cursor.numbers('u4', 2);
    if (type !== elementTypes.matrix) throw damaged(cursor.where, 'an element is not an array');
    const body = cursor.bytes.subarray(cursor.offset, cursor.offset + size);
    const start = new Cursor(body, cursor.where, littleEndian);
    cursor.skip(collect({ start, whole: () => body }, fieldPath) ?? size - (size % 8));
  }

  const file = new Cursor(bytes, name, littleEndian, HEADER_BYTES);
  const spend = unpackingBudget(name, mostBytes);
  while (file.remaining > 0) {
    const type = new Cursor(bytes, name, littleEndian, file.offset).number('u4');
    if (type === elementTypes.compressed) collect(compressedSource(nextElement(file).body, spend));
    else collectNext(file);
  }
  return entries;
}
