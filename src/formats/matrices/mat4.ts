// Level 4 of MathWorks' "MAT-File Format": matrices one after another, each behind five integers and a name.
import { badInput } from '../../core/errors.js';
import type { SparseMatrix } from '../../core/matrix.js';
import { Cursor, damaged, fromColumnMajor, type NumberType, widthOf, zeroEndedText } from './binary.js';
import { addEntry, type Entry, locate } from './entry.js';
import { fromCoordinates } from './sparse.js';

const precisions: NumberType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const [TEXT, SPARSE] = [1, 2];

/** A table with a row (i, j, value) for each entry, counting from 1, and then the row (rows, columns, 0). */
function readSparse(table: Float64Array, where: string): SparseMatrix {
  const height = table.length / 3;
  const column = (k: number): Float64Array => table.subarray(k * height, (k + 1) * height - 1);
  const [i, j] = [0, 1].map((k) => column(k).map((index) => index - 1));
  return fromCoordinates([table[height - 1], table[2 * height - 1]], i, j, column(2), where);
}

function readEntry(file: Cursor): Entry {
  const [code, rows, cols, imaginary, nameLength] = file.numbers('u4', 5);
  // The code's decimal digits are the machine, a zero, the precision and the form.
  const [machine, precision, form] = [Math.floor(code / 1000), Math.floor(code / 10) % 100, code % 10];
  if (machine >= 2 && machine <= 4) {
    throw badInput(`${file.where} has VAX or Cray numbers: load it in MATLAB, and save it again with -v7`);
  }
  const type = precisions[precision];
  if (machine !== (file.littleEndian ? 0 : 1) || !type || form > SPARSE || imaginary > 1) {
    throw damaged(file.where, 'the header of a variable is not valid');
  }
  const path = [zeroEndedText(file.take(nameLength))];
  const where = locate(file.where, path);
  const body = file.take(rows * cols * widthOf(type) * (1 + imaginary));
  const numbers = (first: number, count: number): Float64Array =>
    new Cursor(body, where, file.littleEndian, first * widthOf(type)).numbers(type, count);

  if (form === TEXT) return { kind: 'text', path };
  if (imaginary || (form === SPARSE && cols === 4)) return { kind: 'complex', path };
  if (form === SPARSE) {
    if (cols !== 3 || rows === 0) throw damaged(where, 'its table of entries is not valid');
    const shape = [numbers(rows - 1, 1)[0], numbers(2 * rows - 1, 1)[0]];
    return {
      kind: 'real',
      path,
      shape,
      isSparse: () => true,
      read: () => readSparse(numbers(0, 3 * rows), where),
    };
  }
  const shape = [rows, cols];
  return {
    kind: 'real',
    path,
    shape,
    read: () => ({ shape, data: fromColumnMajor(numbers(0, rows * cols), shape) }),
  };
}

export function level4Entries(bytes: Uint8Array, name: string): Entry[] {
  // The first code is below 5000, and in a big-endian file it is not zero.
  const file = new Cursor(bytes, name, new Cursor(bytes, name).number('u4') < 5000);
  const entries: Entry[] = [];
  while (file.remaining > 0) addEntry(entries, readEntry(file), name);
  return entries;
}
