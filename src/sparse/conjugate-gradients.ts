import { addScaled, dot, type SparseMatrix } from '../core/matrix.js';
import { diagonal, multiply } from './csr.js';
import type { Steps } from './steps.js';

const TOLERANCE = 1e-13;

/** Scaled by its diagonal, the mass matrix of any mesh has a condition number of at most 5, and needs about 32. */
const MOST_ITERATIONS = 45;

/** out ← Dr, for the diagonal matrix D. Gives rᵀDr. */
function precondition(D: Float64Array, r: Float64Array, out: Float64Array): number {
  let square = 0;
  for (let i = 0; i < r.length; i++) square += r[i] * (out[i] = D[i] * r[i]);
  return square;
}

/** A⁻¹b for a positive definite A that its diagonal preconditions well, or nothing if it does not. */
export function* conjugateGradients(A: SparseMatrix, b: Float64Array): Steps<Float64Array | undefined> {
  const n = b.length;
  const inverse = diagonal(A).map((entry) => 1 / entry);
  const [x, residual, direction, image] = [
    new Float64Array(n),
    b.slice(),
    new Float64Array(n),
    new Float64Array(n),
  ];
  let square = precondition(inverse, b, direction);
  const enough = TOLERANCE ** 2 * square;
  for (let iteration = 0; !(square <= enough); iteration++) {
    if (iteration === MOST_ITERATIONS) return undefined;
    multiply(A, direction, 1, image);
    const step = square / dot(direction, image);
    addScaled(x, step, direction);
    addScaled(residual, -step, image);
    const next = precondition(inverse, residual, image);
    addScaled(image, next / square, direction);
    direction.set(image);
    square = next;
    yield;
  }
  return x;
}
