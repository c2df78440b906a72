import { badInput } from '../../core/errors.js';
import type { SparseMatrix } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { HostMap } from '../../dense/workspace.js';
import { analyseAsync, type Analysis } from '../../sparse/analysis.js';
import { SparseCholesky } from '../../sparse/cholesky.js';
import { combine, isSymmetric, transposeSparse, withValues } from '../../sparse/csr.js';
import { SparseLu } from '../../sparse/lu.js';
import type { Pole } from '../schur.js';

/** The sparse matrices Aᵀ + σEᵀ, factorised for one σ at a time. */
export class Pencil {
  /** Whether E is symmetric and positive definite. */
  hasMass = false;
  /** Bounds on the 2-norms of A and E. */
  readonly norms: { readonly A: number; readonly E: number };
  readonly symmetric: boolean;
  private readonly hasSymmetricE: boolean;
  private readonly values: Float64Array;
  private dissipation?: SparseMatrix;
  private cholesky?: SparseCholesky;
  private lu?: SparseLu;
  private complexLu?: SparseLu;

  /** Aᵀ and Eᵀ share the pattern that was analysed. */
  private constructor(
    readonly At: SparseMatrix,
    readonly Et: SparseMatrix,
    private readonly analysis: Analysis,
    private readonly task: Task,
  ) {
    this.hasSymmetricE = isSymmetric(Et);
    this.symmetric = this.hasSymmetricE && isSymmetric(At);
    this.values = new Float64Array(At.values.length);
    this.norms = { A: normBound(At), E: normBound(Et) };
  }

  /** Takes Aᵀ and Eᵀ. Refuses a singular E. */
  static async of(givenAt: SparseMatrix, givenEt: SparseMatrix, task: Task): Promise<Pencil> {
    // The pattern is made symmetric, so that A + Aᵀ lies on it too.
    const both = combine(0, givenAt, 0, givenEt);
    const pattern = combine(0, both, 0, transposeSparse(both));
    const [At, Et] = [givenAt, givenEt].map((M) => withValues(pattern, combine(1, M, 0, pattern).values));
    const pencil = new Pencil(At, Et, await analyseAsync(pattern, task), task);
    pencil.hasMass = pencil.hasSymmetricE && (await pencil.factorDefinite(Et.values));
    if (pencil.hasMass || (await pencil.factorGeneral(Et.values))) return pencil;
    const cure =
      'eliminate the algebraic equations, and order the rest so that the diagonal of E has no zero';
    throw badInput(`E is singular to working precision, or has no usable sparse pivots: ${cure}`, 'E');
  }

  /**
   * Whether the energy xᵀEx falls along every solution of Eẋ = Ax, which proves that A is stable. With a diagonal
   * matrix `floor`, whether it falls faster than xᵀ·floor·x.
   */
  async isDissipative(floor?: SparseMatrix): Promise<boolean> {
    if (!this.hasMass) return false;
    // A definite E has put the whole diagonal in the pattern.
    this.dissipation ??= combine(-1, this.At, -1, transposeSparse(this.At));
    return this.factorDefinite((floor ? combine(1, this.dissipation, -1, floor) : this.dissipation).values);
  }

  /** Multiplication by (−A − Aᵀ)⁻¹ if A is dissipative, valid until the next factorisation. */
  async inverseDissipation(): Promise<HostMap | undefined> {
    return (await this.isDissipative()) ? (X, p, out) => this.cholesky!.solve(X, p, out) : undefined;
  }

  /**
   * Multiplication by (Aᵀ + σEᵀ)⁻¹, valid until the next factorisation, or nothing if that matrix is singular.
   * For a complex σ it acts on blocks [real part, imaginary part].
   */
  async inverse({ re, im }: Pole): Promise<HostMap | undefined> {
    if (im !== 0) {
      const real = realForm(withValues(this.At, this.shifted(1, re)), im, this.Et);
      const lu = (this.complexLu ??= new SparseLu(await analyseAsync(real, this.task)));
      // Row after row, an n×2p block [real part, imaginary part] is the 2n×p block that the real form takes.
      return (await lu.factorAsync(real.values, this.task))
        ? (X, p, out) => lu.solve(X, p / 2, out)
        : undefined;
    }
    if (this.symmetric && (await this.factorDefinite(this.shifted(-1, re)))) {
      return (X, p, out) => {
        this.cholesky!.solve(X, p, out);
        for (let k = 0; k < out.length; k++) out[k] = -out[k];
      };
    }
    return (await this.factorGeneral(this.shifted(1, re)))
      ? (X, p, out) => this.lu!.solve(X, p, out)
      : undefined;
  }

  /** The values of ±(Aᵀ + σEᵀ), until the next call. */
  private shifted(sign: number, sigma: number): Float64Array {
    const [a, e, { values }] = [this.At.values, this.Et.values, this];
    for (let k = 0; k < values.length; k++) values[k] = sign * (a[k] + sigma * e[k]);
    return values;
  }

  private factorDefinite(values: Float64Array): Promise<boolean> {
    return (this.cholesky ??= new SparseCholesky(this.analysis)).factorAsync(values, this.task);
  }

  private factorGeneral(values: Float64Array): Promise<boolean> {
    return (this.lu ??= new SparseLu(this.analysis)).factorAsync(values, this.task);
  }
}

/** √(‖M‖₁‖M‖∞) */
function normBound({ rows, rowStart, columns, values }: SparseMatrix): number {
  const [rowSums, columnSums] = [new Float64Array(rows), new Float64Array(rows)];
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      rowSums[i] += Math.abs(values[k]);
      columnSums[columns[k]] += Math.abs(values[k]);
    }
  }
  const rootOfLargest = (sums: Float64Array): number => Math.sqrt(sums.reduce((a, b) => Math.max(a, b)));
  return rootOfLargest(rowSums) * rootOfLargest(columnSums);
}

/** M + iβN as a real matrix of twice the order, in which each entry a + ib becomes [a −b; b a]. */
function realForm(M: SparseMatrix, beta: number, N: SparseMatrix): SparseMatrix {
  const order = 2 * M.rows;
  const rowStart = new Int32Array(order + 1);
  const columns = new Int32Array(4 * M.values.length);
  const values = new Float64Array(columns.length);
  for (let row = 0, count = 0; row < order; rowStart[++row] = count) {
    const [i, lower] = [row >> 1, row % 2 === 1];
    for (let k = M.rowStart[i]; k < M.rowStart[i + 1]; k++) {
      columns[count] = 2 * M.columns[k];
      values[count++] = lower ? beta * N.values[k] : M.values[k];
      columns[count] = 2 * M.columns[k] + 1;
      values[count++] = lower ? M.values[k] : -beta * N.values[k];
    }
  }
  return { rows: order, cols: order, rowStart, columns, values };
}
