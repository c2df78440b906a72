// The residual of X = ZZᵀ, from Z and the given matrices alone. No n×n matrix is formed.
import { unlessBreakdown } from '../../core/errors.js';
import type { Tile } from '../../dense/tile.js';
import { randomBlock } from './complex.js';
import type { Terms } from './equation.js';
import { lowerFactor } from './householder.js';
import { orthonormalBasis } from './orthogonal.js';

export interface Residuals {
  /** The Frobenius norm of the equation's left side over the sum of its terms' norms. */
  readonly residual: number;
  /** That norm over ‖CᵀC‖. Where C is zero, the same as `residual`. */
  readonly relativeResidual: number;
}

/** The Frobenius norms of the left side, AᵀXE + EᵀXA − FFᵀ + CᵀC with F the transposed gain, and of its first term. */
interface Sizes {
  readonly left: number;
  readonly linear: number;
}

/** The chance that this many random columns understate a norm by the factor `UNLUCKY` is below 1e-12. */
const PROBES = 12;
const UNLUCKY = 20;
/** A part of this relative size changes a norm by half a percent. */
const NEGLIGIBLE = 0.1;
/** The leading columns of Z, which carry most of the first term. */
const LEADING = 12;
/** Below this value of rows × columns² of Z, the exact norms take a moment. */
const WORTH_SAMPLING = 2e7;

/** The left side times V, and its first term times V. */
function timesLeftSide(terms: Terms, Z: Tile, F: Tile, V: Tile): { left: Tile; linear: Tile } {
  const { w, Ct, timesA, timesE, timesAt, timesEt } = terms;
  const timesX = (M: Tile): Tile => w.product(Z, w.product(Z.T, M));
  return w.scope(() => {
    const linear = w.scope(() => timesAt(timesX(timesE(V))));
    const left = w.sum([linear, w.scope(() => timesEt(timesX(timesA(V))))]);
    w.addProduct(left, F, w.product(F.T, V), -1);
    return { linear, left: w.addProduct(left, Ct, w.product(Ct.T, V)) };
  });
}

/**
 * But for rounding, the residual of an ADI iterate has the rank of C. Its norm on that range is computed, and random
 * probes measure it on all the rest. Nothing is returned unless they show that the rest is too small to matter. The
 * first term only scales the result, so it is enough that the probes measure the smaller part of it.
 */
function sizesOnRange(terms: Terms, Z: Tile, F: Tile): Promise<Sizes | undefined> {
  const { w, Ct, timesEt } = terms;
  return w.scope(async () => {
    const range = await w.scope(() => {
      const sample = timesLeftSide(terms, Z, F, randomBlock(w, Z.rows, Ct.cols + 2, 2)).left;
      return orthonormalBasis(w, w.join(sample, timesEt(Z.colRange(0, LEADING))));
    });
    const probes = randomBlock(w, Z.rows, PROBES, 3);
    w.addProduct(probes, range, w.product(range.T, probes), -1);
    const sizesOn = (V: Tile): Promise<number[]> =>
      w.scope(() => {
        const { left, linear } = timesLeftSide(terms, Z, F, V);
        return w.norms(left, linear);
      });
    const [left, linear] = await sizesOn(range);
    // An entry of a random block has the variance 1/3.
    const [leftRest, linearRest] = (await sizesOn(probes)).map((size) => size * Math.sqrt(3 / PROBES));
    if (!(UNLUCKY * leftRest <= NEGLIGIBLE * left && linearRest <= linear)) return undefined;
    return { left: Math.hypot(left, leftRest), linear: Math.hypot(linear, linearRest) };
  });
}

/** In an orthonormal basis of the range of all the factors, every term is a small matrix of the same norm. */
function sizesInBasis({ w, timesAt, timesEt, Ct }: Terms, Z: Tile, F: Tile): Promise<Sizes> {
  return w.scope(async () => {
    const blocks = [() => timesAt(Z), () => timesEt(Z), () => F, () => Ct];
    const starts = [0, Z.cols, 2 * Z.cols, 2 * Z.cols + F.cols, 2 * Z.cols + F.cols + Ct.cols];
    const part = (M: Tile, k: number): Tile => M.rowRange(starts[k], starts[k + 1]);
    const M = w.empty(starts[blocks.length], Z.rows);
    blocks.forEach((block, k) => w.scope(() => void w.assign(part(M, k), [block().T])));
    const L = await lowerFactor(w, M);
    const [p, q, f, c] = blocks.map((_, k) => part(L, k));
    const product = w.product(p.T, q);
    const sum = w.addSymmetricProduct(w.sum([product, product.T]), f.T, f, -1);
    const [left, linear] = await w.norms(w.addSymmetricProduct(sum, c.T, c), product);
    return { left, linear };
  });
}

/** The residuals at Z, whose transposed gain is F. `size` is the Frobenius norm of the left side itself. */
export function residualsAt(terms: Terms, Z: Tile, F: Tile): Promise<Residuals & { readonly size: number }> {
  const { w, Ct } = terms;
  return w.scope(async () => {
    const isLarge = Z.cols > 2 * (Ct.cols + PROBES) && Z.rows * Z.cols ** 2 > WORTH_SAMPLING;
    const { left, linear } =
      (isLarge && (await unlessBreakdown(sizesOnRange(terms, Z, F)))) || (await sizesInBasis(terms, Z, F));
    const [quadratic, weight] = await w.norms(...[F, Ct].map((M) => w.symmetricProduct(M.T, M)));
    const residual = left === 0 ? 0 : left / (2 * linear + quadratic + weight);
    return { size: left, residual, relativeResidual: weight === 0 ? residual : left / weight };
  });
}
