import { RiccatiError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import { gainAt, type Terms } from './equation.js';
import { type Residuals, residualsAt } from './residual.js';

export const DEFAULT_TOLERANCE = 1e-10;
/** Where rounding keeps the default tolerance out of reach, a scaled residual up to this earns only a notice. */
const STILL_USEFUL = 1e-6;

/** A factor of X, with the transposed gain for R = I and the residual that follow from it alone. */
export interface Candidate extends Residuals {
  readonly Z: Matrix;
  readonly F: Tile;
  /** The Frobenius norm of the equation's left side. */
  readonly size: number;
}

/** Whether a result meets the caller's tolerance, or without one is worth returning. */
export function isUseful({ residual, relativeResidual }: Residuals, tolerance?: number): boolean {
  return tolerance === undefined ? residual <= STILL_USEFUL : relativeResidual <= tolerance;
}

/** Measures Z. Its gain must be `stabilising`, the one whose closed loop is checked. */
export function checkedCandidate(terms: Terms, factor: Matrix, stabilising: Tile): Promise<Candidate> {
  const { w, B, timesEt } = terms;
  return w.scope(async () => {
    w.task.progress('Checking the residual', 0);
    const Z = w.upload(factor);
    const F = gainAt(terms, Z);
    const [change, size] = await w.norms(w.sum([F, stabilising.times(-1)]), stabilising);
    if (!(change <= STILL_USEFUL * size)) {
      const [z, b, ez] = await w.scope(() => w.norms(Z, B, timesEt(Z)));
      if (!(change <= STILL_USEFUL * size + 100 * Number.EPSILON * z * b * ez))
        throw new RiccatiError('not-converged', 'Z has lost the gain to rounding');
    }
    const residuals = await residualsAt(terms, Z, F);
    w.task.progress('Checking the residual', 1);
    return { Z: factor, F, ...residuals };
  });
}
