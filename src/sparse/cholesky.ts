import type { Task } from '../core/task.js';
import type { Analysis } from './analysis.js';
import { Factor } from './factor.js';
import { finish, finishAsync, type Steps } from './steps.js';

/** A = LLᵀ, for any number of symmetric matrices in turn on one analysed pattern. */
export class SparseCholesky {
  private readonly factors: Factor;

  constructor(private readonly analysis: Analysis) {
    this.factors = new Factor(analysis, true);
  }

  /** Takes the values of both triangles. False if A is not positive definite to working precision. */
  factor(values: Float64Array): boolean {
    return finish(this.steps(values));
  }

  factorAsync(values: Float64Array, task: Task): Promise<boolean> {
    return finishAsync(this.steps(values), task);
  }

  /** out = A⁻¹B, for p columns stored row after row. `out` may be B. */
  solve(B: Float64Array, p = 1, out: Float64Array = new Float64Array(B.length)): Float64Array {
    return this.factors.solve(B, p, out, false);
  }

  /** The same in place, with pauses in which an abort can arrive. A is its own transpose. */
  async solveAsync(B: Float64Array, p: number, _transposed: boolean, task: Task): Promise<void> {
    await finishAsync(this.factors.solving(B, p, B, false), task);
  }

  private steps(values: Float64Array): Steps {
    this.factors.load(values);
    // Rounding can leave a pivot of about nε times its diagonal entry where a singular matrix has zero.
    return this.factors.eliminate(4 * this.analysis.order.length * Number.EPSILON);
  }
}
