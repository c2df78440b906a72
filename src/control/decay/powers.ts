import { type Matrix, norm, scaled } from '../../core/matrix.js';
import { hostProduct } from '../../dense/host-product.js';

/** e^logScale times a matrix. */
export interface Scaled {
  readonly matrix: Matrix;
  readonly logScale: number;
  /** The largest ‖A‖‖B‖/‖AB‖ of the products that made it, from factors of norm 1. */
  readonly hump?: number;
}

/** A map is far from normal if its powers exceed those of its radius so many times. Squaring errs by ε times the cube. */
export const MOST_HUMP = 1e3;

export function product(A: Scaled, B: Scaled): Scaled {
  const C = hostProduct(A.matrix, B.matrix);
  const size = norm(C.data) || 1;
  return {
    matrix: scaled(C, 1 / size),
    logScale: A.logScale + B.logScale + Math.log(size),
    hump: Math.max(A.hump ?? 1, B.hump ?? 1, 1 / size),
  };
}

/** By squaring. The exponent is a whole number, at least 1. */
export function power(A: Scaled, exponent: number): Scaled {
  if (exponent === 1) return A;
  const even = power(product(A, A), Math.floor(exponent / 2));
  return exponent % 2 === 1 ? product(even, A) : even;
}
