// NumPy's .npy, versions 1 to 3, as numpy.lib.format describes it.
import { badInput } from '../../core/errors.js';
import { checkLimit } from '../../core/limits.js';
import type { Chunks } from '../chunks.js';
import { type ArraySource, numberChunks } from './array-source.js';
import { Cursor, damaged, fromColumnMajor, isNumberType, startsWith } from './binary.js';
import { type NdArray, type OtherKind, quote, sizeOf } from './entry.js';

const MAGIC = '\x93NUMPY';
/** The magic string, the version and the length of the header fit in this many bytes. */
const PREAMBLE = 12;
const LONGEST_HEADER = 2 ** 20;
const MOST_AXES = 64;

/** By the first letter of the dtype. A float is looked up here only if it is wider than 8 bytes. */
const otherKinds: Record<string, Exclude<OtherKind, 'text'>> = {
  c: 'complex',
  f: 'long double',
  O: 'pickle',
  M: 'object',
  m: 'object',
  V: 'object',
};

const shortNames = new Map(Object.entries({ d: 'f8', f: 'f4', e: 'f2', '?': 'b1', bool: 'b1' }));

/** `descr` is anything that numpy.dtype takes. NumPy itself writes `f8`, but others may write `d` or `float64`. */
function typeCode(descr: string): string {
  const [, kind, bits] = /^(float|int|uint)(8|16|32|64)$/.exec(descr) ?? [];
  return kind ? `${kind[0]}${Number(bits) / 8}` : (shortNames.get(descr) ?? descr);
}

/** Bytes that may be costly to get in full. */
interface Source {
  peek(count: number): Uint8Array;
  read(): Uint8Array;
}

type NpyValue =
  | { kind: 'real'; shape: number[]; read(): NdArray }
  | { kind: 'text'; start(): string }
  | { kind: Exclude<OtherKind, 'text'> };

function readHeader(source: Source, where: string): { text: string; dataStart: number } {
  const preamble = new Cursor(source.peek(PREAMBLE), where, true, MAGIC.length);
  if (!startsWith(preamble.bytes, MAGIC))
    throw badInput(`${where} is not a NumPy array: save it with numpy.save`);
  const [major, minor] = preamble.take(2);
  if (major < 1 || major > 3 || minor !== 0) {
    throw badInput(
      `${where} has .npy version ${major}.${minor}, and 1.0 to 3.0 are read: save it as one of those`,
    );
  }
  const length = preamble.number(major === 1 ? 'u2' : 'u4');
  checkLimit(length, LONGEST_HEADER, `${where}: the size in bytes of the header`);
  const dataStart = preamble.offset + length;
  const header = new Cursor(source.peek(dataStart), where, true, preamble.offset).take(length);
  return { text: new TextDecoder().decode(header), dataStart };
}

/** Python 2 wrote lengths as `3L`. */
function parseShape(header: string, where: string): number[] {
  const lengths = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1].split(',', MOST_AXES + 2);
  if (lengths?.at(-1)?.trim() === '') lengths.pop();
  if (
    !lengths ||
    lengths.length > MOST_AXES ||
    !lengths.every((length) => /^\s*\d{1,19}L?\s*$/.test(length))
  ) {
    throw damaged(where, 'its header has no valid shape');
  }
  return lengths.map((length) => parseInt(length));
}

/** The header is a Python dictionary. Its three values are picked out: nothing is evaluated or unpickled. */
export function openNpy(source: Source, where: string): NpyValue {
  const { text, dataStart } = readHeader(source, where);
  if (/['"]descr['"]\s*:\s*\[/.test(text)) return { kind: 'struct array' };
  const [, order, descr = ''] = /['"]descr['"]\s*:\s*['"]([<>|=]?)([\w[\]?]+)['"]/.exec(text) ?? [];
  const type = typeCode(descr);
  const fortran = /['"]fortran_order['"]\s*:\s*(True|False)\b/.exec(text)?.[1];
  if (!type || !fortran) throw damaged(where, 'its header is not valid');
  const shape = parseShape(text, where);
  if (/^[SU]/.test(type)) {
    // Without their zero bytes, ASCII letters are the same in bytes and in UTF-32 of either order.
    const letters = (): Uint8Array =>
      source
        .read()
        .subarray(dataStart, dataStart + 64)
        .filter(Boolean);
    return { kind: 'text', start: () => String.fromCharCode(...letters()) };
  }
  if (!isNumberType(type)) {
    if (type[0] in otherKinds) return { kind: otherKinds[type[0]] };
    throw damaged(where, `there is no dtype ${quote(type)}`);
  }
  const read = (): NdArray => {
    const cursor = new Cursor(source.read(), where, order !== '>', dataStart);
    const values = cursor.numbers(type, sizeOf(shape));
    if (cursor.remaining > 0) throw damaged(where, 'there are more bytes than its shape needs');
    return { shape, data: fortran === 'True' ? fromColumnMajor(values, shape) : values };
  };
  return { kind: 'real', shape, read };
}

/** Version 1.0, float64, C order, with the data aligned to 64 bytes. */
export function* npyChunks(source: ArraySource): Chunks {
  const { shape } = source;
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '<f8', 'fortran_order': False, 'shape': (${tuple}), }`;
  const length = Math.ceil((dictionary.length + 11) / 64) * 64 - 10;
  const header = `${MAGIC}${String.fromCharCode(1, 0, length & 255, length >> 8)}${dictionary.padEnd(length - 1)}\n`;
  yield Uint8Array.from(header, (letter) => letter.charCodeAt(0));
  yield* numberChunks(source.rowMajor());
}
