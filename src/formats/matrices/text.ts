// Numbers and lines, for the formats that are text.
import { badInput, type RiccatiError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { checkEntries } from './entry.js';

export interface Line {
  /** Counts from 1. */
  number: number;
  text: string;
}

export function* linesOf(text: string): Generator<Line, void> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const found = text.indexOf('\n', start);
    const end = found < 0 ? text.length : found;
    yield { number, text: text.slice(start, end) };
    start = end + 1;
  }
}

export function lineError(name: string, line: number, message: string): RiccatiError {
  return badInput(`${name}, line ${line}: ${message}`);
}

/** A decimal number, with Fortran's `1D-3`, `Inf` and `NaN`. Anything else gives undefined. */
export function parseNumber(text: string): number | undefined {
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?$/i.test(text)) {
    const value = Number(text);
    return Number.isNaN(value) ? Number(text.replace(/d/i, 'e')) : value;
  }
  if (/^[+-]?inf(?:inity)?$/i.test(text)) return text[0] === '-' ? -Infinity : Infinity;
  return /^[+-]?nan$/i.test(text) ? NaN : undefined;
}

/** The shortest text that gives the same bits back. Python would take -0 and long runs of digits for integers. */
function formatNumber(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Math.abs(value) < 1e15 ? String(value) : value.toExponential();
}

const NUMBERS_AT_ONCE = 4096;

/** Numbers with `separator` between them, in pieces, since one row can be longer than a string. */
export function* formatNumbers(values: Float64Array, separator: string): Generator<string> {
  for (let first = 0; first < values.length; first += NUMBERS_AT_ONCE) {
    const text = Array.from(values.subarray(first, first + NUMBERS_AT_ONCE), formatNumber).join(separator);
    yield first > 0 ? separator + text : text;
  }
}

/** Numbers that take memory as they are read, so that no count in a file decides an allocation. */
export class NumberList {
  length = 0;
  private data = new Float64Array(64);

  constructor(private readonly where: string) {}

  push(value: number): void {
    if (this.length === this.data.length) {
      checkEntries(this.length + 1, this.where);
      const grown = new Float64Array(Math.min(2 * this.length, limits.matrixEntries));
      grown.set(this.data);
      this.data = grown;
    }
    this.data[this.length++] = value;
  }

  /** A view, until the next `push`. */
  values(): Float64Array {
    return this.data.subarray(0, this.length);
  }

  slice(start = 0, end = this.length): Float64Array {
    return this.data.slice(start, end);
  }
}
