// One matrix as delimited text, with the titles, headers and row labels that people put around it.
import { badInput } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { commentsAsRows, findSeparator, type Row, rowsOf } from './csv-cells.js';
import { CellReader, parseCell } from './csv-numbers.js';
import { quote } from './entry.js';
import { formatNumbers, lineError, NumberList } from './text.js';

/** Words that stand where a number should. */
const PLACEHOLDER = /^(?:na|n\/a|null|none|missing|true|false|pi|eps|#.*|\w+\([-\d.].*)$/i;
const PANDAS_CURE = 'save it with header=False and index=False';

function isLabel(cell: string): boolean {
  return /^[^\d\p{L}]{0,8}\p{L}/u.test(cell) && parseCell(cell) === undefined && !PLACEHOLDER.test(cell);
}

/**
 * Whether a row above the numbers is a title or a header. It must take more than one slip of the hand to
 * make it from a row of `width` numbers, so that no such row is ever dropped.
 */
function isHeading({ cells }: Row, width: number, variable: string): boolean {
  const words = cells.filter(
    (cell) => /\p{L}{3}/u.test(cell) && parseCell(cell) === undefined && !PLACEHOLDER.test(cell),
  );
  if (cells.length > 1)
    return cells.every((cell) => !cell || isLabel(cell)) || (words.length > 1 && cells.length !== width);
  return (
    words.length > 0 ||
    (isLabel(cells[0]) && (width > 1 || cells[0].toLowerCase() === variable.toLowerCase()))
  );
}

/** Empty cells at the end of every row are passed over, but not where the header names their column. */
function checkHeader(header: Row, first: Row, name: string): void {
  const [named, filled] = [header, first].map(({ indent, cells }) => indent + cells.length);
  if (filled >= named || filled === first.length) return;
  throw lineError(
    name,
    first.line,
    `column ${filled + 1} is empty, though line ${header.line} names it: write 0 for a zero`,
  );
}

function checkComments(comments: Iterable<Row>, width: number, name: string): void {
  for (const { line, cells } of comments) {
    if (cells.length !== width || cells.some((cell) => parseCell(cell) === undefined)) continue;
    throw lineError(name, line, 'this may be a comment or a mistyped row: correct it, or delete it');
  }
}

interface Layout {
  first: Row;
  /** Whether the first cell of each row is its label. */
  labelled: boolean;
}

function findLayout(rows: () => Iterable<Row>, name: string, variable: string): Layout {
  let width = 0;
  for (const { cells } of rows()) {
    width = cells.length;
    if (cells.every((cell) => parseCell(cell) !== undefined)) break;
  }
  let header: Row | undefined;
  let first: Row | undefined;
  let [count, allNamed, allCounted] = [0, true, true];
  for (const row of rows()) {
    if (!first && isHeading(row, width, variable)) {
      header = row;
      continue;
    }
    first ??= row;
    allNamed &&= isLabel(row.cells[0]);
    allCounted &&= /^[01]$/.test(first.cells[0]) && row.cells[0] === String(Number(first.cells[0]) + count);
    count++;
    if (!allNamed && !allCounted) break;
  }
  if (!first) throw badInput(`${name} holds no numbers: write a row of the matrix on each line`);
  if (header) checkHeader(header, first, name);
  // R and pandas leave the corner above the row labels empty.
  const hasCorner = header?.indent === first.indent + 1 && header.cells.length === first.cells.length - 1;
  const labelled = hasCorner ? allNamed || allCounted : allNamed && count > 1;
  return { first, labelled: labelled && first.cells.length > 1 };
}

function countsFromZero({ cells }: Row): boolean {
  return cells.every((cell, k) => cell === String(k));
}

function checkAlignment(row: Row, first: Row, name: string): void {
  if (row.indent === first.indent && row.cells.length === first.cells.length) return;
  if (first.indent === row.indent + 1 && countsFromZero(first)) {
    throw lineError(
      name,
      first.line,
      `this row lacks its first number, or is a header from pandas: fill it in, or ${PANDAS_CURE}`,
    );
  }
  if (row.indent !== first.indent) {
    const { line, indent } = row.indent > first.indent ? row : first;
    throw lineError(name, line, `column ${indent} is empty: write 0 for a zero`);
  }
  const counts = `${row.cells.length}, and on line ${first.line} it is ${first.cells.length}`;
  throw lineError(
    name,
    row.line,
    `the number of cells is ${counts}: give rows of one length, with one separator and decimal points`,
  );
}

/** By default pandas heads its columns 0, 1, 2, and then writes every number with a point, whole ones too. */
function checkNumericHeader(
  rows: Iterable<Row>,
  { rows: height, cols }: Matrix,
  first: Row,
  name: string,
): void {
  // A 2×2 matrix that begins with the row (0, 1) is too common to be doubted.
  if (cols < 2 || (cols === 2 && height === 2) || !countsFromZero(first)) return;
  let wholeWithPoint = false;
  for (const { line, cells } of rows) {
    if (line <= first.line) continue;
    if (!cells.every((cell) => /[.e]/.test(cell))) return;
    wholeWithPoint ||= cells.some((cell) => /[1-9]\.0$|^0\.0$/.test(cell));
  }
  if (!wholeWithPoint) return;
  throw lineError(
    name,
    first.line,
    `this row may be data or a header from pandas: write its 0 as 0.0, or ${PANDAS_CURE}`,
  );
}

/** `variable` is the matrix's name, which may head its only column. */
export function readCsv(text: string, name: string, variable: string): Matrix {
  if (/^# name: .*\n# type: /m.test(text)) {
    throw badInput(
      `${name} is in Octave's text format, which is not read: save it again with csvwrite or save -v7`,
    );
  }
  const separator = findSeparator(text);
  const rows = (): Iterable<Row> => rowsOf(text, separator, name);
  const { first, labelled } = findLayout(rows, name, variable);
  const [doubtful] = first.cells;
  if (isLabel(doubtful) && !labelled) {
    throw lineError(
      name,
      first.line,
      `${quote(doubtful)} is not a number: correct it or, if this line is a title, begin it with #`,
    );
  }
  const reader = new CellReader(name, separator);
  const numbers = new NumberList(name);
  for (const row of rows()) {
    if (row.line < first.line) continue;
    for (let column = Number(labelled); column < row.cells.length; column++)
      numbers.push(reader.read(row, column));
    checkAlignment(row, first, name);
  }
  const cols = first.cells.length - Number(labelled);
  const matrix = { rows: numbers.length / cols, cols, data: numbers.slice() };
  reader.checkMark(cols);
  checkComments(commentsAsRows(text, separator, name), cols, name);
  checkNumericHeader(rows(), matrix, first, name);
  return matrix;
}

export function* csvText({ rows, cols, data }: Matrix): Generator<string> {
  for (let i = 0; i < rows; i++) {
    yield* formatNumbers(data.subarray(i * cols, (i + 1) * cols), ',');
    yield '\n';
  }
}
