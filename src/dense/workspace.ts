import { identity, type Matrix, norm } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import type { Backend } from './backend.js';
import { Recorder } from './recorder.js';
import { Tile } from './tile.js';

/** A matrix, or a number times a matrix. */
export type Term = Tile | readonly [number, Tile];

/** Applies a linear map to the `count` columns of a row-major block, writing the result into `out`. */
export type HostMap = (block: Float64Array, count: number, out: Float64Array) => void;

/** The longest inner dimension of one kernel call: llvmpipe silently ends a shader's loops after 65,535 rounds. */
const LONGEST_SUM = 2 ** 15;

/**
 * A workspace turns to the system's BLAS with its first product of the one size, and then gives it all from the other
 * size on. So small problems never load it, and a solve's rounding does not depend on what ran before.
 */
const FLOPS_WORTH_LOADING = 4e6;
const FLOPS_WORTH_A_CALL = 5e4;

/** Matrix algebra for one solve, the same on every backend. Only the methods that return a promise wait. */
export class Workspace extends Recorder {
  private isLarge = false;

  get epsilon(): number {
    return this.backend.epsilon;
  }

  /** Whether a read waits for a device, so that some needless work is cheaper than one more read. */
  get isRemote(): boolean {
    return this.backend.info.name === 'webgpu';
  }

  /** Copies a matrix to the backend. It must not change before the next wait. */
  upload({ rows, cols, data }: Matrix): Tile {
    const A = this.empty(rows, cols);
    if (data.length > 0) this.record(data.length, (backend) => backend.write(A.store.buffer, data));
    return A;
  }

  /** The n×n matrix of a map, times `factor`. */
  uploadMap(n: number, apply: HostMap, factor = 1): Tile {
    const data = new Float64Array(n * n);
    apply(identity(n, factor).data, n, data);
    return this.upload({ rows: n, cols: n, data });
  }

  async read(A: Tile): Promise<Matrix> {
    const { rows, cols } = A;
    if (rows * cols === 0) return { rows, cols, data: new Float64Array() };
    return this.scope(async () => {
      const { store } = A.isWhole ? A : this.sum([A]);
      await this.flush();
      return { rows, cols, data: await this.backend.read(store.buffer, store.entries) };
    });
  }

  /** Several matrices in one read-back. */
  readAll(...matrices: Tile[]): Promise<Matrix[]> {
    return this.scope(async () => {
      const results: Matrix[] = [];
      if (!this.isRemote) {
        for (const A of matrices) results.push(await this.read(A));
        return results;
      }
      const starts = [0];
      for (const { rows, cols } of matrices) starts.push(starts[starts.length - 1] + rows * cols);
      const all = this.empty(1, starts[matrices.length]);
      matrices.forEach((A, i) => this.assign(new Tile(all.store, A.rows, A.cols, starts[i]), [A]));
      const { data } = await this.read(all);
      return matrices.map(({ rows, cols }, i) => ({
        rows,
        cols,
        data: data.slice(starts[i], starts[i + 1]),
      }));
    });
  }

  zeros(rows: number, cols: number): Tile {
    return this.assign(this.empty(rows, cols), []);
  }

  identity(n: number, scale = 1): Tile {
    return this.assign(this.empty(n, n), [], scale);
  }

  /** Σ terms + shift·I, of one to three terms. */
  sum(terms: readonly Term[], shift = 0): Tile {
    const { rows, cols } = weighted(terms[0])[1];
    return this.assign(this.empty(rows, cols), terms, shift);
  }

  /** C ← Σ terms + shift·I. No term may be a view of the same matrix as C. */
  assign(C: Tile, terms: readonly Term[], shift = 0): Tile {
    const pairs = terms.map(weighted);
    if (
      pairs.length > 3 ||
      pairs.some(([, A]) => A.rows !== C.rows || A.cols !== C.cols || A.store === C.store)
    ) {
      throw new Error('a sum takes up to three other matrices of its own shape');
    }
    const entries = C.rows * C.cols;
    if (entries > 0) this.record(20 * entries, (backend) => backend.combine(C, pairs, shift));
    return C;
  }

  /** (A + Aᵀ)/2 */
  symmetricPart(A: Tile): Tile {
    return this.sum([A.times(0.5), A.T.times(0.5)]);
  }

  /** The matrices side by side. */
  join(...blocks: Tile[]): Tile {
    const C = this.empty(
      blocks[0].rows,
      blocks.reduce((cols, block) => cols + block.cols, 0),
    );
    let from = 0;
    for (const block of blocks) this.assign(C.colRange(from, (from += block.cols)), [block]);
    return C;
  }

  /** αAB */
  product(A: Tile, B: Tile, alpha = 1): Tile {
    return this.multiply(this.empty(A.rows, B.cols), alpha, A, B, 0, false);
  }

  /** αAB where that is known to be symmetric, for half the work. */
  symmetricProduct(A: Tile, B: Tile, alpha = 1): Tile {
    return this.mirror(this.multiply(this.empty(A.rows, B.cols), alpha, A, B, 0, true));
  }

  /** C ← C + αAB */
  addProduct(C: Tile, A: Tile, B: Tile, alpha = 1): Tile {
    return this.multiply(C, alpha, A, B, 1, false);
  }

  /** C ← βC + αAB where both terms are known to be symmetric, for half the work. */
  addSymmetricProduct(C: Tile, A: Tile, B: Tile, alpha = 1, beta = 1): Tile {
    return this.mirror(this.multiply(C, alpha, A, B, beta, true));
  }

  /** A row for each matrix, with the norms of its columns. Once it is read, `rowNorms` gives the matrices' norms. */
  columnNorms(...matrices: Tile[]): Tile {
    const table = this.zeros(matrices.length, Math.max(0, ...matrices.map(({ cols }) => cols)));
    matrices.forEach((A, i) => {
      const row = table.rowRange(i, i + 1).colRange(0, A.cols);
      if (A.rows * A.cols > 0) this.record(20 * A.rows * A.cols, (backend) => backend.columnNorms(row, A));
    });
    return table;
  }

  /** The Frobenius norms, in one read-back. A matrix that has overflowed has a norm that is not finite. */
  async norms(...matrices: Tile[]): Promise<number[]> {
    return rowNorms(await this.scope(() => this.read(this.columnNorms(...matrices))));
  }

  /**
   * Left multiplication by an n×n matrix that the host applies cheaply, such as a sparse solve. A backend in the
   * host's memory calls `apply` each time; any other gets the matrix once, and multiplies. `apply` must not change
   * before the next wait.
   */
  hostMap(n: number, apply: HostMap): (Z: Tile) => Tile {
    if (!this.backend.hostArray) {
      const A = this.uploadMap(n, apply);
      return (Z) => this.product(A, Z);
    }
    return (Z) =>
      this.scope(() => {
        const [input, output] = [Z.isWhole ? Z : this.sum([Z]), this.empty(n, Z.cols)];
        this.record(200 * n * Z.cols, (backend) => {
          const [from, to] = [input, output].map(({ store }) =>
            backend.hostArray!(store.buffer, store.entries),
          );
          apply(from, Z.cols, to);
        });
        return output;
      });
  }

  /** C ← αAB + βC, in bands of rows that each take one slice of time. */
  multiply(C: Tile, alpha: number, A: Tile, B: Tile, beta: number, upper: boolean): Tile {
    if (A.cols !== B.rows || C.rows !== A.rows || C.cols !== B.cols)
      throw new Error('shapes do not fit a product');
    if (A.cols === 0 && beta === 0) this.assign(C, []);
    for (let k = 0; k < A.cols && C.cols > 0; k += LONGEST_SUM) {
      const end = Math.min(k + LONGEST_SUM, A.cols);
      const bands = Math.ceil((2 * (end - k) * C.cols * C.rows) / (4 * this.backend.sliceFlops));
      const height = 64 * Math.ceil(C.rows / bands / 64);
      for (let i = 0; i < C.rows; i += height) {
        const [last, j] = [Math.min(i + height, C.rows), upper ? i : 0];
        const band = C.rowRange(i, last).colRange(j);
        const [left, right] = [A.rowRange(i, last).colRange(k, end), B.rowRange(k, end).colRange(j)];
        this.record(2 * band.rows * band.cols * (left.cols + 10), (backend) =>
          this.runProduct(backend, [band, alpha, left, right, k === 0 ? beta : 1, upper]),
        );
      }
    }
    return C;
  }

  private runProduct(backend: Backend, product: Parameters<Backend['multiply']>): void {
    const [C, , A] = product;
    const flops = 2 * C.rows * C.cols * A.cols;
    this.isLarge ||= flops >= FLOPS_WORTH_LOADING;
    const blas = this.isLarge && flops >= FLOPS_WORTH_A_CALL && backend.multiplyByBlas?.(...product);
    if (blas) this.task.blas = blas;
    else backend.multiply(...product);
  }

  private mirror(C: Tile): Tile {
    if (C.rows > 1) this.record(10 * C.rows * C.cols, (backend) => backend.mirror(C));
    return C;
  }
}

export function rowNorms({ rows, cols, data }: Matrix): number[] {
  return Array.from({ length: rows }, (_, i) => norm(data.subarray(i * cols, (i + 1) * cols)));
}

function weighted(term: Term): readonly [number, Tile] {
  return 'store' in term ? [1, term] : term;
}

/** Runs `job` in a workspace of its own, and frees everything on every exit. */
export async function inWorkspace<Result>(
  backend: Backend,
  task: Task,
  job: (workspace: Workspace) => Promise<Result>,
): Promise<Result> {
  const workspace = new Workspace(backend, task);
  try {
    return await job(workspace);
  } finally {
    workspace.close();
  }
}
