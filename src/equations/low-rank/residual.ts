// The residual of X = ZZᵀ, from Z and the given matrices alone. No n×n matrix is formed.
import type { Tile } from '../../dense/tile.js';
import { dot } from '../../core/matrix.js';
import type { Workspace } from '../../dense/workspace.js';
import { randomBlock } from './complex.js';
import type { Terms } from './equation.js';
import { lowerFactor, roughBasis } from './orthogonal.js';

export interface Residuals {
  /** The Frobenius norm of the equation's left side over the sum of its terms' norms. */
  readonly residual: number;
  /** That norm over ‖CᵀC‖. Where C is zero, the same as `residual`. */
  readonly relativeResidual: number;
}

/** The left side is PQᵀ + QPᵀ − FFᵀ + CᵀC, with P = AᵀZ, Q = EᵀZ and F the transposed gain. */
interface Factors {
  readonly P: Tile;
  readonly Q: Tile;
  readonly F: Tile;
  readonly Ct: Tile;
}

/** The Frobenius norms of the left side and of PQᵀ. */
interface Sizes {
  readonly left: number;
  readonly linear: number;
}

/** The chance that this many random columns understate a norm by the factor `UNLUCKY` is below 1e-12. */
const PROBES = 12;
const UNLUCKY = 20;
/** A part of this relative size changes a norm by half a percent. */
const NEGLIGIBLE = 0.1;
/** Gram matrices give ‖PQᵀ‖ to six digits if it is at least this share of ‖P‖‖Q‖. */
const LEAST_PRODUCT = 1e-5;

function timesLeftSide(w: Workspace, { P, Q, F, Ct }: Factors, V: Tile): Tile {
  return w.scope(() => {
    const image = w.product(P, w.product(Q.T, V));
    w.addProduct(image, Q, w.product(P.T, V));
    w.addProduct(image, F, w.product(F.T, V), -1);
    return w.addProduct(image, Ct, w.product(Ct.T, V));
  });
}

/**
 * But for rounding, the residual of an ADI iterate has the rank of C. Its norm on that range is computed, and random
 * probes measure it on all the rest. Nothing is returned unless they show that the rest is too small to matter.
 */
function sizesOnRange(w: Workspace, factors: Factors): Promise<Sizes | undefined> {
  const { P, Q, Ct } = factors;
  return w.scope(async () => {
    const sample = timesLeftSide(w, factors, randomBlock(w, P.rows, Ct.cols + 2, 2));
    const range = await roughBasis(w, await roughBasis(w, sample));
    const probes = randomBlock(w, P.rows, PROBES, 3);
    w.addProduct(probes, range, w.product(range.T, probes), -1);
    const image = timesLeftSide(w, factors, w.join(range, probes));
    const [main, probed] = await w.norms(image.colRange(0, range.cols), image.colRange(range.cols));
    // An entry of a random block has the variance 1/3.
    const rest = probed * Math.sqrt(3 / PROBES);
    if (!(UNLUCKY * rest <= NEGLIGIBLE * main)) return undefined;
    const [ofP, ofQ] = [P, Q].map((M) => w.symmetricProduct(M.T, M));
    const linear = Math.sqrt(dot((await w.read(ofP)).data, (await w.read(ofQ)).data));
    const [p, q] = await w.norms(P, Q);
    const isAccurate = linear > LEAST_PRODUCT * p * q && linear < Infinity;
    return isAccurate ? { left: Math.hypot(main, rest), linear } : undefined;
  });
}

/** In an orthonormal basis of the range of all the factors, every term is a small matrix of the same norm. */
function sizesInBasis(w: Workspace, { P, Q, F, Ct }: Factors): Promise<Sizes> {
  return w.scope(async () => {
    const blocks = [P, Q, F, Ct];
    const starts = [0, P.cols, 2 * P.cols, 2 * P.cols + F.cols, 2 * P.cols + F.cols + Ct.cols];
    const part = (M: Tile, k: number): Tile => M.rowRange(starts[k], starts[k + 1]);
    const M = w.empty(starts[blocks.length], P.rows);
    blocks.forEach((block, k) => w.assign(part(M, k), [block.T]));
    const L = await lowerFactor(w, M);
    const [p, q, f, c] = blocks.map((_, k) => part(L, k));
    const product = w.product(p.T, q);
    const sum = w.addSymmetricProduct(w.sum([product, product.T]), f.T, f, -1);
    const [left, linear] = await w.norms(w.addSymmetricProduct(sum, c.T, c), product);
    return { left, linear };
  });
}

/** The residuals at Z, whose transposed gain is F. `size` is the Frobenius norm of the left side itself. */
export function residualsAt(
  { w, timesAt, timesEt, Ct }: Terms,
  Z: Tile,
  F: Tile,
): Promise<Residuals & { readonly size: number }> {
  return w.scope(async () => {
    const factors = { P: timesAt(Z), Q: timesEt(Z), F, Ct };
    const isWide = Z.cols > 2 * (Ct.cols + PROBES);
    const { left, linear } = (isWide && (await sizesOnRange(w, factors))) || (await sizesInBasis(w, factors));
    const [quadratic, weight] = await w.norms(...[F, Ct].map((M) => w.symmetricProduct(M.T, M)));
    const residual = left === 0 ? 0 : left / (2 * linear + quadratic + weight);
    return { size: left, residual, relativeResidual: weight === 0 ? residual : left / weight };
  });
}
