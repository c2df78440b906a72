import { EigenvalueDecomposition, Matrix as SmallMatrix } from 'ml-matrix';
import { type Matrix, type SparseMatrix, zeros } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { Basis, WIDTH } from './basis.js';

/** Applies an operator that is self-adjoint in the M inner product to a block of four columns. */
export type Operator = (block: Float64Array, out: Float64Array) => Float64Array;

/** The blocks that a restart keeps, that a cycle reaches, and that the basis must hold. */
export function lanczosSizes(
  count: number,
  startBlocks: number,
): { kept: number; reached: number; capacity: number } {
  const kept = Math.ceil(count / WIDTH) + startBlocks + 1;
  const reached = kept + Math.max(6 + 3 * startBlocks, Math.ceil(kept / 2));
  return { kept, reached, capacity: reached + startBlocks };
}

/**
 * Band Lanczos for the largest eigenvalues of an operator T, with full orthogonalisation and thick
 * restarts. From k random blocks it sees up to 4k copies of an eigenvalue.
 */
export class Lanczos {
  private readonly basis: Basis;
  private readonly sizes: ReturnType<typeof lanczosSizes>;
  private readonly image: Float64Array;
  /** VᵀMTV. Its columns are known for the `expanded` blocks, to which T has been applied. */
  private H: SmallMatrix;
  private expanded = 0;

  constructor(
    private readonly T: Operator,
    private readonly M: SparseMatrix,
    private readonly count: number,
    private readonly startBlocks: number,
  ) {
    this.sizes = lanczosSizes(count, startBlocks);
    this.basis = new Basis(M, this.sizes.capacity);
    this.H = new SmallMatrix(this.sizes.capacity * WIDTH, this.sizes.capacity * WIDTH);
    this.image = new Float64Array(M.rows * WIDTH);
  }

  /** Grows the basis and restarts it. Returns the kept Ritz values θ, largest first, and the M-norms of Tx − θx. */
  async cycle(task: Task): Promise<{ values: number[]; residuals: number[] }> {
    while (this.basis.size < this.startBlocks) {
      for (let c = 0; c < WIDTH; c++) this.basis.randomize(this.image, c);
      await this.basis.append(this.T(this.image, this.image), task);
    }
    for (; this.expanded < this.sizes.reached; this.expanded++) {
      const coefficients = await this.basis.append(
        this.T(this.basis.blocks[this.expanded], this.image),
        task,
      );
      coefficients.forEach((value, k) => {
        const [row, column] = [Math.floor(k / WIDTH), this.expanded * WIDTH + (k % WIDTH)];
        this.H.set(row, column, value).set(column, row, value);
      });
    }
    return this.restart();
  }

  private restart(): { values: number[]; residuals: number[] } {
    const { H } = this;
    const { kept, reached } = this.sizes;
    const last = reached * WIDTH - 1;
    const ritz = new EigenvalueDecomposition(H.subMatrix(0, last, 0, last), { assumeSymmetric: true });
    const values = ritz.realEigenvalues.toReversed().slice(0, kept * WIDTH);
    const Y = ritz.eigenvectorMatrix.subMatrixColumn(values.map((_, k) => last - k));
    // Tx − θx lies in the blocks not yet expanded, with these coefficients.
    const coupling = H.subMatrix(last + 1, H.rows - 1, 0, last).mmul(Y);
    this.basis.rotate(reached, kept, (row, column) => Y.get(row, column));
    this.expanded = kept;
    // The coupling returns to H when those blocks are expanded.
    this.H = SmallMatrix.diag(values, H.rows, H.rows);
    return { values, residuals: values.map((_, k) => Math.hypot(...coupling.getColumn(k))) };
  }

  /** The leading Ritz vectors, which one more application of T rids of rough rounding errors. Ends the iteration. */
  async vectors(task: Task): Promise<Matrix> {
    const { basis, count } = this;
    const X = zeros(this.M.rows, count);
    basis.size = 0;
    for (let first = 0; first < count; first += WIDTH) {
      const block = basis.blocks[basis.size];
      await basis.append(this.T(block, this.image), task);
      const width = Math.min(WIDTH, count - first);
      for (let i = 0; i < X.rows; i++)
        for (let c = 0; c < width; c++) X.data[i * count + first + c] = block[i * WIDTH + c];
    }
    return X;
  }
}
