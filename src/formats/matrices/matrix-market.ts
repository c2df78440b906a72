// NIST's Matrix Market exchange format: a banner, comments, a line of sizes, and one entry a line.
import { badInput } from '../../core/errors.js';
import { type Matrix, type SparseMatrix, transpose, zeros } from '../../core/matrix.js';
import { fromTriplets } from '../../sparse/csr.js';
import { sourceOf } from './array-source.js';
import { checkEntries, quote } from './entry.js';
import { checkSparseShape } from './sparse.js';
import { formatNumbers, type Line, lineError, linesOf, NumberList, parseNumber } from './text.js';

/** The factor that takes an entry to its mirror image, or 0 where both are in the file. */
const mirrors = new Map([
  ['general', 0],
  ['symmetric', 1],
  ['hermitian', 1],
  ['skew-symmetric', -1],
]);
const fields = ['real', 'double', 'integer', 'unsigned-integer', 'pattern'];
const BANNER = '%%MatrixMarket matrix coordinate real general';

interface Banner {
  sparse: boolean;
  pattern: boolean;
  mirror: number;
}

export function isMatrixMarket(text: string): boolean {
  return /^\s*%%?MatrixMarket\b/i.test(text);
}

/** The lines that hold numbers. */
class Records {
  line = 0;
  private readonly lines: Iterator<Line, void>;

  constructor(
    text: string,
    readonly name: string,
  ) {
    this.lines = linesOf(text);
  }

  /** The numbers on the next line, which must be one for each of `meanings`. */
  next(meanings: readonly string[]): number[] {
    const text = this.nextText();
    if (!text)
      this.fail('the file ends before all the entries that it declares: copy it again, or correct its sizes');
    const words = text.split(/\s+/, meanings.length + 1);
    if (words.length !== meanings.length)
      this.fail(`${quote(text)} does not fit here: write "${meanings.join(' ')}"`);
    return words.map(
      (word) => parseNumber(word) ?? this.fail(`${quote(word)} is not a number: write it like -1.5e-3`),
    );
  }

  end(): void {
    if (this.nextText())
      this.fail('there are more entries than the file declares: correct its line of sizes');
  }

  fail(message: string): never {
    throw lineError(this.name, this.line, message);
  }

  private nextText(): string | undefined {
    for (let step = this.lines.next(); !step.done; step = this.lines.next()) {
      this.line = step.value.number;
      const text = step.value.text.trim();
      if (text && text[0] !== '%') return text;
    }
  }
}

function readBanner(text: string, name: string): Banner {
  if (!isMatrixMarket(text))
    throw badInput(`${name} has no Matrix Market banner: begin it with a line like "${BANNER}"`);
  const [line] = text.trimStart().split('\n', 1);
  const [, object, format, field, symmetry] = line.toLowerCase().split(/\s+/, 5);
  if (field === 'complex')
    throw badInput(`${name} is complex, and only real matrices are read: save its real part`);
  const [mirror, sparse, pattern] = [mirrors.get(symmetry), format === 'coordinate', field === 'pattern'];
  if (
    object !== 'matrix' ||
    !fields.includes(field) ||
    mirror === undefined ||
    !(sparse || (format === 'array' && !pattern))
  ) {
    throw badInput(
      `${name}: the banner is not valid: write "%%MatrixMarket matrix", then coordinate or array, ` +
        'then real, integer or (not with array) pattern, then general, symmetric or skew-symmetric',
    );
  }
  return { sparse, pattern, mirror };
}

/** Column after column. With a symmetry only the lower triangle is there, and if skew without the diagonal. */
function readArray(records: Records, [rows, cols]: number[], { mirror }: Banner): Matrix {
  checkEntries(rows * cols, records.name);
  const count = mirror ? (rows * (rows + mirror)) / 2 : rows * cols;
  const list = new NumberList(records.name);
  while (list.length < count) list.push(records.next(['value'])[0]);
  const values = list.slice();
  if (!mirror) return transpose({ rows: cols, cols: rows, data: values });
  const matrix = zeros(rows, cols);
  for (let j = 0, k = 0; j < cols; j++) {
    for (let i = mirror > 0 ? j : j + 1; i < rows; i++, k++) {
      matrix.data[i * cols + j] = values[k];
      matrix.data[j * cols + i] = mirror * values[k];
    }
  }
  return matrix;
}

/** With a symmetry either triangle is taken, but not both: their entries would count twice. */
function readCoordinates(
  records: Records,
  [rows, cols, count]: number[],
  { pattern, mirror }: Banner,
): SparseMatrix {
  checkEntries(count, records.name);
  const [I, J, V] = [0, 1, 2].map(() => new NumberList(records.name));
  const add = (i: number, j: number, value: number): void => {
    I.push(i - 1);
    J.push(j - 1);
    V.push(value);
  };
  const meanings = pattern ? ['row', 'column'] : ['row', 'column', 'value'];
  for (let k = 0, triangle = 0; k < count; k++) {
    const [i, j, value = 1] = records.next(meanings);
    if (!Number.isInteger(i) || !Number.isInteger(j) || i < 1 || j < 1 || i > rows || j > cols) {
      records.fail(`(${i}, ${j}) is not in the ${rows}×${cols} matrix: count rows and columns from 1`);
    }
    add(i, j, value);
    if (mirror < 0 && i === j && value !== 0)
      records.fail('a skew-symmetric matrix has no diagonal: declare it general');
    if (!mirror || i === j) continue;
    triangle ||= Math.sign(i - j);
    if (triangle !== Math.sign(i - j))
      records.fail(
        'there are entries on both sides of the diagonal: give one triangle, or declare the matrix general',
      );
    add(j, i, mirror * value);
  }
  return fromTriplets(rows, cols, I.slice(), J.slice(), V.slice());
}

export function readMatrixMarket(text: string, name: string): Matrix | SparseMatrix {
  const banner = readBanner(text, name);
  const records = new Records(text, name);
  const sizes = records.next(banner.sparse ? ['rows', 'columns', 'entries'] : ['rows', 'columns']);
  if (!sizes.every((size) => Number.isInteger(size) && size >= 0))
    records.fail('the sizes are not valid: write whole numbers');
  if (banner.mirror && sizes[0] !== sizes[1])
    records.fail('only a square matrix has a symmetry: declare it general');
  checkSparseShape(sizes.slice(0, 2), name);
  const matrix = (banner.sparse ? readCoordinates : readArray)(records, sizes, banner);
  records.end();
  return matrix;
}

export function* matrixMarketText(matrix: Matrix): Generator<string> {
  yield `%%MatrixMarket matrix array real general\n${matrix.rows} ${matrix.cols}\n`;
  for (const band of sourceOf(matrix).columnMajor()) {
    yield* formatNumbers(band, '\n');
    yield '\n';
  }
}
