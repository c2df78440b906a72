// Matrices on one pattern and blocks of vectors, which stay in a WebAssembly memory while they are worked on.
import type { SparseMatrix } from '../core/matrix.js';
import { Arena, FIRST_ADDRESS } from './kernels.js';

/** With N the matrix of `values`: (D_c N + N D_c)/2 if it is `symmetric`, and otherwise D_c N. */
export interface Weighted {
  readonly symmetric: boolean;
  readonly values: Float64Array;
  readonly c: Float64Array;
}

/** A block is cut into parts of at least this many entries. The cut does not depend on the threads, nor does rounding. */
const PART_ENTRIES = 4096;
const MOST_PARTS = 16;

/** What one call of `multiplyTerms` takes: a symmetric term and three others, in a table of nine addresses. */
const [OTHER_TERMS, TABLE_DOUBLES] = [3, 5];

/** Each array starts a cache line, and the kernels may read a value past its end. */
const PADDING = 8;

/** Its methods take only the arrays that it has given out. */
export class BlockAlgebra {
  private readonly arena: Arena;
  private next = FIRST_ADDRESS;
  private readonly pattern: [rowStart: number, columns: number];
  private readonly table: Uint32Array;
  private readonly sums: Float64Array;
  private readonly entries: number;
  readonly rows: number;

  /** The memory cannot grow under its arrays, so `room` counts all that will be asked for. What is not used costs nothing. */
  constructor(
    { rows, rowStart, columns }: Omit<SparseMatrix, 'values'>,
    readonly width: number,
    room: { blocks: number; matrices: number; vectors: number },
  ) {
    [this.rows, this.entries] = [rows, columns.length];
    const own = [rows / 2 + 1, columns.length / 2, TABLE_DOUBLES, 2 * width * MOST_PARTS].map(Math.ceil);
    const padded = (length: number): number => length + 2 * PADDING;
    const doubles =
      own.reduce((sum, length) => sum + padded(length), 0) +
      room.blocks * padded(rows * width) +
      room.matrices * padded(columns.length) +
      room.vectors * padded(rows);
    this.arena = new Arena(FIRST_ADDRESS + 8 * doubles, {}, this.partsOf(width).length > 1);
    const [starts, places, table, sums] = own.map((length) => this.take(length));
    const { buffer } = this.arena.memory;
    new Int32Array(buffer, starts.byteOffset).set(rowStart);
    new Int32Array(buffer, places.byteOffset).set(columns);
    this.pattern = [starts.byteOffset, places.byteOffset];
    this.table = new Uint32Array(buffer, table.byteOffset, 2 * TABLE_DOUBLES);
    this.sums = sums;
  }

  /** A block of zeros. */
  block(width = this.width): Float64Array {
    return this.take(this.rows * width);
  }

  /** A copy of a matrix's values. */
  hold(values: Float64Array): Float64Array {
    const copy = this.take(values.length);
    copy.set(values);
    return copy;
  }

  /** out ← αx + βy + γz */
  sum(
    out: Float64Array,
    alpha: number,
    x: Float64Array,
    beta: number,
    y: Float64Array,
    gamma = 0,
    z?: Float64Array,
  ): void {
    const operands = [this.at(out), alpha, this.at(x), beta, this.at(y), gamma, this.at(z)];
    const parts = this.partsOf(this.width).map((range) => [...range, this.width, ...operands]);
    this.arena.run('sumRows', parts, 4 * out.length);
  }

  /** x ← y. Gives the largest relative change of any column. */
  replace(x: Float64Array, y: Float64Array): number {
    const { width, sums } = this;
    const parts = this.partsOf(width).map((range, i) => [
      ...range,
      width,
      this.at(x),
      this.at(y),
      sums.byteOffset + 16 * width * i,
    ]);
    this.arena.run('replaceRows', parts, 5 * x.length);
    let largest = 0;
    for (let c = 0; c < width; c++) {
      const [change, size] = [0, 1].map((k) =>
        parts.reduce((sum, _, i) => sum + sums[2 * (i * width + c) + k], 0),
      );
      if (size !== 0) largest = Math.max(largest, change / size);
    }
    return Math.sqrt(largest);
  }

  /** out ← AX, which must be another block than X. */
  multiply(values: Float64Array, X: Float64Array, out: Float64Array): void {
    const operands = [...this.pattern, this.at(values), this.at(X), this.width, this.at(out)];
    const parts = this.partsOf(this.width).map((range) => [...range, ...operands]);
    this.arena.run('multiplyRows', parts, 2 * this.entries * this.width);
  }

  /** out ← Z + (A + Σ terms)X, for blocks of any width. */
  multiplyTerms(
    { values, terms }: { values?: Float64Array; terms: readonly Weighted[] },
    X: Float64Array,
    out: Float64Array,
    Z?: Float64Array,
  ): void {
    const { table } = this;
    const width = X.length / this.rows;
    const [symmetric, others] = [true, false].map((kind) => terms.filter((term) => term.symmetric === kind));
    do {
      table.fill(0);
      table[0] = this.at(values);
      [symmetric.shift(), ...others.splice(0, OTHER_TERMS)].forEach((term, i) =>
        table.set([this.at(term?.values), this.at(term?.c)], 1 + 2 * i),
      );
      const operands = [...this.pattern, table.byteOffset, this.at(X), width, this.at(Z), this.at(out)];
      const parts = this.partsOf(width).map((range) => [...range, ...operands]);
      this.arena.run('multiplyTerms', parts, 2 * this.entries * width);
      [values, Z] = [undefined, out];
    } while (symmetric.length + others.length > 0);
  }

  private take(length: number): Float64Array {
    const array = new Float64Array(this.arena.memory.buffer, this.next, length);
    this.next += 8 * PADDING * Math.ceil((length + 1) / PADDING);
    return array;
  }

  private at(array?: Float64Array): number {
    if (array && array.buffer !== this.sums.buffer) throw new Error('an array of another memory');
    return array?.byteOffset ?? 0;
  }

  private partsOf(width: number): number[][] {
    const count =
      2 **
      Math.floor(
        Math.log2(
          Math.max(1, Math.min(MOST_PARTS, this.rows, (this.rows * Math.min(width, 1.5)) / PART_ENTRIES)),
        ),
      );
    return Array.from({ length: count }, (_, i) =>
      [i, i + 1].map((k) => Math.floor((k * this.rows) / count)),
    );
  }
}
