import type { SparseMatrix } from '../core/matrix.js';
import { diagonal, multiply } from './csr.js';

const TOLERANCE = 1e-13;

/** Scaled by its diagonal, the mass matrix of any mesh has a condition number of at most 5, and needs about 32. */
const MOST_ITERATIONS = 45;

/** A⁻¹b for a positive definite A that its diagonal preconditions well, or nothing if it does not. */
export function conjugateGradients(A: SparseMatrix, b: Float64Array): Float64Array | undefined {
  const n = b.length;
  const inverse = diagonal(A).map((entry) => 1 / entry);
  const [x, residual, direction, image] = [
    new Float64Array(n),
    b.slice(),
    new Float64Array(n),
    new Float64Array(n),
  ];
  let square = 0;
  for (let i = 0; i < n; i++) square += b[i] * (direction[i] = inverse[i] * b[i]);
  const enough = TOLERANCE ** 2 * square;
  for (let iteration = 0; !(square <= enough); iteration++) {
    if (iteration === MOST_ITERATIONS) return undefined;
    multiply(A, direction, 1, image);
    let curvature = 0;
    for (let i = 0; i < n; i++) curvature += direction[i] * image[i];
    const step = square / curvature;
    let next = 0;
    for (let i = 0; i < n; i++) {
      x[i] += step * direction[i];
      const left = (residual[i] -= step * image[i]);
      next += left * left * inverse[i];
    }
    const kept = next / square;
    for (let i = 0; i < n; i++) direction[i] = inverse[i] * residual[i] + kept * direction[i];
    square = next;
  }
  return x;
}
