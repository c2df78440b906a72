import { RiccatiError } from '../../../core/errors.js';
import { addScaled, type Matrix } from '../../../core/matrix.js';
import type { Task } from '../../../core/task.js';
import { SparseCholesky } from '../../../sparse/cholesky.js';
import { combine, withValues } from '../../../sparse/csr.js';
import { SparseLu } from '../../../sparse/lu.js';
import type { Dynamics } from '../../dynamics.js';
import { lengthOf } from '../../time.js';

const TIMES = 7;

/** Solves with F = σE − Ā, where Ā is near the mean of A over time. */
export class ShiftedSolver {
  private readonly factor: SparseCholesky | SparseLu;

  constructor(private readonly dynamics: Dynamics) {
    this.factor = new (dynamics.A.symmetric ? SparseCholesky : SparseLu)(dynamics.analysis);
  }

  /** σ is raised until F can be factorised. */
  async shift(sigma: number, task: Task): Promise<this> {
    const { A, E, time } = this.dynamics;
    const mean = new Float64Array(E.values.length);
    const count = A.varies ? TIMES : 1;
    for (let j = 0; j < count; j++)
      addScaled(mean, 1 / count, A.at((lengthOf(time) * (j + 0.5)) / count).values);
    for (let raised = sigma; raised < 1e6 * sigma; raised *= 3)
      if (await this.factor.factorAsync(combine(raised, E, -1, withValues(E, mean)).values, task))
        return this;
    throw new RiccatiError('not-converged', 'the shifted plant cannot be factorised');
  }

  /** F⁻¹Y or F⁻ᵀY, in place. */
  async solve(Y: Matrix, transposed: boolean, task: Task): Promise<Matrix> {
    await this.factor.solveAsync(Y.data, Y.cols, transposed, task);
    return Y;
  }
}
