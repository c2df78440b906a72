import { RiccatiError } from '../core/errors.js';
import type { Task } from '../core/task.js';
import type { Analysis } from './analysis.js';
import { transposeSparse } from './csr.js';
import { Factor } from './factor.js';
import { RefinedSolver } from './refinement.js';
import { finish, finishAsync, type Steps } from './steps.js';

/** Factors of the equilibrated matrix within these bounds are used as they are. */
const SAFE_GROWTH = 500;
const SAFE_PIVOT = 1e-7;
/** What replaces a smaller pivot: √ε balances the change to the matrix against the growth that follows. */
const RAISED_PIVOT = Math.sqrt(Number.EPSILON);

/**
 * LU factors, for any number of matrices in turn on one analysed pattern. Rows are exchanged only within
 * a supernode, which keeps the pattern fixed. Where that leaves a small pivot or large growth, every solve
 * is refined and its residual checked.
 */
export class SparseLu {
  private readonly factors: Factor;
  private readonly rowScale: Float64Array;
  private readonly columnScale: Float64Array;
  private refined?: { plain: RefinedSolver; transposed: RefinedSolver };

  constructor(private readonly analysis: Analysis) {
    this.factors = new Factor(analysis, false);
    this.rowScale = new Float64Array(analysis.order.length);
    this.columnScale = new Float64Array(analysis.order.length);
  }

  /** False if A is singular to working precision, or needs pivots that its supernodes cannot supply. */
  factor(values: Float64Array): boolean {
    return finish(this.steps(values));
  }

  factorAsync(values: Float64Array, task: Task): Promise<boolean> {
    return finishAsync(this.steps(values), task);
  }

  /** out = A⁻¹B, for p columns stored row after row. `out` may be B. */
  solve(B: Float64Array, p = 1, out: Float64Array = new Float64Array(B.length)): Float64Array {
    if (this.refined) return solveChecked(this.refined.plain, B, p, out);
    return this.factors.solve(B, p, out, false);
  }

  /** out = A⁻ᵀB. */
  solveTransposed(B: Float64Array, p = 1, out: Float64Array = new Float64Array(B.length)): Float64Array {
    if (this.refined) return solveChecked(this.refined.transposed, B, p, out);
    return this.factors.solve(B, p, out, true);
  }

  /** Either of those in place, with pauses in which an abort can arrive. */
  async solveAsync(B: Float64Array, p: number, transposed: boolean, task: Task): Promise<void> {
    if (this.refined) solveChecked(this.refined[transposed ? 'transposed' : 'plain'], B, p, B);
    else await finishAsync(this.factors.solving(B, p, B, transposed), task);
  }

  private *steps(values: Float64Array): Steps {
    this.refined = undefined;
    for (const leastPivot of [0, RAISED_PIVOT]) {
      if (!this.equilibrate(this.factors.load(values))) return false;
      if (!(yield* this.factors.eliminate(leastPivot))) continue;
      const { growth, smallestPivot } = this.factors.quality;
      if ((growth <= SAFE_GROWTH && smallestPivot >= SAFE_PIVOT) || this.startRefining(values)) return true;
    }
    this.factors.discard();
    return false;
  }

  /** Scales the rows, then the columns, to a largest entry of 1. False if one is zero or not finite. */
  private equilibrate(values: Float64Array): boolean {
    const { rows, rowStart, columns } = this.analysis.pattern;
    const { rowScale, columnScale } = this;
    columnScale.fill(0);
    for (let i = 0; i < rows; i++) {
      let largest = 0;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) largest = Math.max(largest, Math.abs(values[k]));
      rowScale[i] = 1 / largest;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        values[k] *= rowScale[i];
        columnScale[columns[k]] = Math.max(columnScale[columns[k]], Math.abs(values[k]));
      }
    }
    for (let j = 0; j < rows; j++) {
      columnScale[j] = 1 / columnScale[j];
      if (!Number.isFinite(rowScale[j] + columnScale[j])) return false;
    }
    for (let k = 0; k < values.length; k++) values[k] *= columnScale[columns[k]];
    this.factors.setScales(rowScale, columnScale);
    return true;
  }

  /** Turns refinement on, if it converges with the present factors. */
  private startRefining(values: Float64Array): boolean {
    const { factors, rowScale, columnScale } = this;
    const A = { ...this.analysis.pattern, values: values.slice() };
    const plain = new RefinedSolver(A, factors, false, rowScale, columnScale);
    const transposed = new RefinedSolver(transposeSparse(A), factors, true, columnScale, rowScale);
    if (!plain.isReliable() || !transposed.isReliable()) return false;
    this.refined = { plain, transposed };
    return true;
  }
}

function solveChecked(solver: RefinedSolver, B: Float64Array, p: number, out: Float64Array): Float64Array {
  const X = solver.solve(B, p);
  if (!X)
    throw new RiccatiError(
      'singular',
      'a sparse system cannot be solved accurately: its matrix is nearly singular, or its right-hand side is not finite',
    );
  out.set(X);
  return out;
}
