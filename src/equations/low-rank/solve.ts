import { badInput, RiccatiError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { cholesky, isPositiveDefinite, solveTriangle } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { transposeSparse } from '../../sparse/csr.js';
import { DEFAULT_TOLERANCE, isUseful } from './candidate.js';
import { bestCandidate } from './choice.js';
import { operator, type SparseEquation, type Terms } from './equation.js';
import type { Residuals } from './residual.js';

export interface LowRankSolution extends Residuals {
  readonly Z: Matrix;
  readonly K: Matrix;
  readonly iterations: number;
}

/** The dense solver has checked its own X, so the residual that rounding leaves to its factor is no ground to refuse. */
function checkAccuracy(
  { task }: Workspace,
  found: Residuals & { isDense: boolean },
  tolerance?: number,
): void {
  if (found.relativeResidual <= (tolerance ?? DEFAULT_TOLERANCE)) return;
  const reached = `keeps ‖residual‖/‖CᵀC‖ at ${found.relativeResidual.toExponential(1)}`;
  if (tolerance !== undefined || !(isUseful(found) || (found.isDense && found.residual < 1))) {
    throw new RiccatiError(
      'not-converged',
      `rounding ${reached}: raise the tolerance above that, or rescale the model`,
    );
  }
  task.notice(
    `Rounding ${reached}, above the ${DEFAULT_TOLERANCE} aimed at: the equation is ill-conditioned, and X may have far fewer right digits.`,
  );
}

/** The stabilising solution X = ZZᵀ, with its residual recomputed and its closed loop checked. `w` is in float64. */
export async function solveLowRank(
  w: Workspace,
  equation: SparseEquation,
  tolerance?: number,
): Promise<LowRankSolution> {
  const { A, E, B, C, R, S } = equation;
  if (!(await isPositiveDefinite(w, w.upload(R)))) {
    throw badInput(
      'R is not positive definite, as X = ZZᵀ needs: give every input a price, or use the dense solver',
      'R',
    );
  }
  // With R = UᵀU, the inputs Uu have the price I.
  const U = cholesky(w, w.upload(R));
  const overU = (M: Tile): Tile =>
    w.scope(() => w.sum([solveTriangle(w, U.T, w.sum([M.T]), { lower: true, unit: false }).T]));
  const [At, Et] = [A, E].map(transposeSparse);
  const terms: Terms = {
    w,
    At,
    Et,
    timesA: operator(w, A),
    timesE: operator(w, E),
    timesAt: operator(w, At),
    timesEt: operator(w, Et),
    B: overU(w.upload(B)),
    Ct: w.sum([w.upload(C).T]),
    S: S && overU(w.upload(S)),
  };

  const found = await bestCandidate(equation, terms, tolerance);
  checkAccuracy(w, found, tolerance);
  const K = solveTriangle(w, U, w.sum([found.F.T]), { lower: false, unit: false });
  const { residual, relativeResidual, iterations } = found;
  return { Z: found.Z, K: await w.read(K), residual, relativeResidual, iterations };
}
