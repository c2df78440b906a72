import { badInput } from '../core/errors.js';
import { fromFunction, type Matrix, type SparseMatrix } from '../core/matrix.js';
import { randomSource } from '../core/random.js';
import type { Task } from '../core/task.js';
import { diagonal, multiply } from './csr.js';
import { Arena, FIRST_ADDRESS, type Kernels } from './kernels.js';
import { type BlockAlgebra, orthonormalise } from './orthonormal.js';

/** The columns in a block. Coefficients come as matrices of this many columns, so in tiles of 4×4. */
export const WIDTH = 4;
const TILE = WIDTH * WIDTH;
/** Rows of a block that stay in cache while the other blocks pass. */
const CHUNK = 512;
const MAX_REFILLS = 4;

/** A growing M-orthonormal basis V, in blocks of four columns that lie in WebAssembly memory. */
export class Basis {
  /** The blocks in use. */
  size = 0;
  readonly blocks: Float64Array[];
  private readonly spare: Float64Array;
  private readonly chunks: Float64Array[];
  private readonly coefficients: Float64Array;
  private readonly kernels: Kernels;
  private readonly random = randomSource(1);
  /** Entries of this size give a vector an M-norm near 1. */
  private readonly entrySize: Float64Array;

  constructor(
    private readonly M: SparseMatrix,
    capacity: number,
  ) {
    const [tall, short] = [M.rows * WIDTH, CHUNK * WIDTH];
    const { memory, kernels } = new Arena(
      FIRST_ADDRESS + 8 * (tall + capacity * (tall + short + capacity * TILE)),
    );
    let address = FIRST_ADDRESS;
    function take(length: number): Float64Array {
      address += 8 * length;
      return new Float64Array(memory.buffer, address - 8 * length, length);
    }
    this.blocks = Array.from({ length: capacity }, () => take(tall));
    this.spare = take(tall);
    this.chunks = Array.from({ length: capacity }, () => take(short));
    this.coefficients = take(capacity * capacity * TILE);
    this.kernels = kernels;
    this.entrySize = diagonal(M).map((mass) => 1 / Math.sqrt(mass * M.rows));
  }

  randomize(W: Float64Array, column: number): void {
    for (let i = 0; i < this.M.rows; i++) W[i * WIDTH + column] = this.random() * this.entrySize[i];
  }

  /**
   * Adds a block that takes W into the span, and returns the coefficients VᵀMW in the longer basis.
   * Random directions make up for any that W lacks.
   */
  async append(W: Float64Array, task: Task): Promise<Float64Array> {
    const earlier = this.blocks.slice(0, this.size);
    const block = this.blocks[this.size++];
    block.set(W);
    const removed: Float64Array[] = [];
    // The block stays in its place, so all that is handed on is the number of its columns in use.
    const algebra: BlockAlgebra<number> = {
      epsilon: Number.EPSILON,
      withoutBasis: (count) => {
        removed.push(this.removeComponents(earlier, block));
        return count;
      },
      gram: (count) => {
        const G = this.innerProducts([block], block);
        return fromFunction(count, count, (i, j) => G[i * WIDTH + j]);
      },
      combine: (_, T) => this.transform(block, T),
    };
    for (let refill = 0; refill < MAX_REFILLS; refill++) {
      const count = await orthonormalise(algebra, WIDTH, task);
      if (count === WIDTH) return Float64Array.from([...removed[0], ...this.innerProducts([block], W)]);
      for (let column = count; column < WIDTH; column++) this.randomize(block, column);
    }
    throw badInput('the mass matrix is not positive definite: look for degenerate elements');
  }

  /** Replaces the first `from` blocks V by the `to` blocks VY, and moves the later ones up to them. */
  rotate(from: number, to: number, Y: (row: number, column: number) => number): void {
    const { blocks, chunks, coefficients } = this;
    for (let j = 0, k = 0; j < to; j++)
      for (let row = 0; row < from * WIDTH; row++)
        for (let c = 0; c < WIDTH; c++) coefficients[k++] = Y(row, j * WIDTH + c);
    this.forChunks((rows, offset) => {
      for (let j = 0; j < to; j++) {
        chunks[j].fill(0);
        for (let i = 0; i < from; i++)
          this.kernels.addCombination(
            rows,
            blocks[i].byteOffset + offset,
            this.tile(j * from + i),
            chunks[j].byteOffset,
          );
      }
      for (let j = 0; j < to; j++) blocks[j].set(chunks[j].subarray(0, rows * WIDTH), offset / 8);
    });
    blocks.push(...blocks.splice(to, from - to));
    this.size -= from - to;
  }

  private forChunks(work: (rows: number, byteOffset: number) => void): void {
    for (let row = 0; row < this.M.rows; row += CHUNK)
      work(Math.min(CHUNK, this.M.rows - row), 8 * WIDTH * row);
  }

  private tile(index: number): number {
    return this.coefficients.byteOffset + 8 * TILE * index;
  }

  /** VᵀMW. */
  private innerProducts(V: Float64Array[], W: Float64Array): Float64Array {
    const MW = multiply(this.M, W, WIDTH, this.spare).byteOffset;
    this.coefficients.fill(0, 0, V.length * TILE);
    this.forChunks((rows, offset) =>
      V.forEach((block, i) =>
        this.kernels.addInnerProducts(rows, block.byteOffset + offset, MW + offset, this.tile(i)),
      ),
    );
    return this.coefficients.slice(0, V.length * TILE);
  }

  /** W ← W + VC. */
  private addCombination(V: Float64Array[], C: Float64Array, W: Float64Array): void {
    this.coefficients.set(C);
    this.forChunks((rows, offset) =>
      V.forEach((block, i) =>
        this.kernels.addCombination(rows, block.byteOffset + offset, this.tile(i), W.byteOffset + offset),
      ),
    );
  }

  /** W ← W − VC with C = VᵀMW, which it returns. */
  private removeComponents(V: Float64Array[], W: Float64Array): Float64Array {
    const C = this.innerProducts(V, W);
    this.addCombination(
      V,
      C.map((value) => -value),
      W,
    );
    return C;
  }

  /** W ← WT, with zeros in the columns that T lacks. Returns the number of the others. */
  private transform(W: Float64Array, { rows, cols, data }: Matrix): number {
    const padded = fromFunction(WIDTH, WIDTH, (i, j) => (i < rows && j < cols ? data[i * cols + j] : 0));
    this.spare.set(W);
    this.addCombination([this.spare], padded.data, W.fill(0));
    return cols;
  }
}
