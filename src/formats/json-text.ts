// The text of JSON.stringify in pieces, for a document that may be longer than a string can be.
import { type Matrix, toRows } from '../core/matrix.js';

const ITEMS_AT_ONCE = 4096;

/** Stands for the array of a matrix's rows, which `jsonText` writes without making it. */
export class JsonRows {
  constructor(readonly matrix: Matrix) {}

  toJSON(): number[][] {
    return toRows(this.matrix);
  }
}

/** Whether a value is written member by member. Any other is left to JSON.stringify. */
function isOpened(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if ('toJSON' in value) return value instanceof JsonRows;
  return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
}

function* listText(length: number, slice: (first: number, end: number) => unknown[]): Generator<string> {
  yield '[';
  for (let first = 0; first < length; first += ITEMS_AT_ONCE) {
    const items = slice(first, Math.min(length, first + ITEMS_AT_ONCE));
    if (first > 0) yield ',';
    if (!items.some(isOpened)) {
      yield JSON.stringify(items).slice(1, -1);
      continue;
    }
    for (const [k, item] of items.entries()) {
      if (k > 0) yield ',';
      yield* jsonText(item);
    }
  }
  yield ']';
}

function* rowsText({ rows, cols, data }: Matrix): Generator<string> {
  yield '[';
  for (let i = 0; i < rows; i++) {
    if (i > 0) yield ',';
    yield* listText(cols, (first, end) => Array.from(data.subarray(i * cols + first, i * cols + end)));
  }
  yield ']';
}

function* objectText(object: object): Generator<string> {
  let separator = '';
  yield '{';
  for (const [key, value] of Object.entries(object)) {
    const text = isOpened(value) ? jsonText(value) : JSON.stringify(value);
    if (text === undefined) continue;
    yield `${separator}${JSON.stringify(key)}:`;
    yield* typeof text === 'string' ? [text] : text;
    separator = ',';
  }
  yield '}';
}

/** What JSON has no text for is null, as it is in an array. */
export function jsonText(value: unknown): Iterable<string> {
  if (!isOpened(value)) return [JSON.stringify(value) ?? 'null'];
  if (value instanceof JsonRows) return rowsText(value.matrix);
  if (Array.isArray(value)) return listText(value.length, (first, end) => value.slice(first, end));
  return objectText(value);
}
