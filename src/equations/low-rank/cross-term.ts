import { badInput } from '../../core/errors.js';
import type { Tile } from '../../dense/tile.js';
import type { Terms } from './equation.js';
import { orthonormalBasis } from './orthogonal.js';
import { pivotedCholesky } from './pivoted.js';

/** The share of ‖CᵀC‖ by which rounding in S and R may leave a semidefinite weight indefinite. */
const ROUNDING = 1e-11;

/** W with WWᵀ = CᵀC − SSᵀ, which is the residual at X = 0. Refuses a difference that has no such factor. */
export function firstResidual({ w, Ct, S }: Terms): Promise<Tile> {
  return w.scope(async () => {
    if (!S) return w.sum([Ct]);
    const basis = (await orthonormalBasis(w, w.join(Ct, S))).T;
    const [c, s] = [Ct, S].map((M) => w.product(basis, M));
    const G = w.symmetricProduct(c, c.T);
    const [size] = await w.norms(G);
    w.addSymmetricProduct(G, s, s.T, -1);
    const { U } = await pivotedCholesky(await w.read(G), 8 * Number.EPSILON * size, Ct.cols, w.task);
    const factor = w.upload(U);
    const [missed] = await w.norms(w.addSymmetricProduct(G, factor.T, factor, -1));
    if (missed <= ROUNDING * size) return w.product(basis.T, factor.T);
    throw badInput(
      'the cross term S makes CᵀC − SR⁻¹Sᵀ indefinite, and X = ZZᵀ needs it semidefinite: for the cost of y = Cx + Du give S = CᵀD and add DᵀD to R, or use the dense solver',
      'S',
    );
  });
}
