// Shifts from the residual's Hamiltonian, projected on the latest directions (Benner, Bujanović, Kürschner and Saak).
import { type Matrix, norm } from '../../core/matrix.js';
import { eigenvalues, type Pole } from '../schur.js';
import type { ClosedLoop } from './closed-loop.js';
import { eigenvector, modulus } from './complex.js';
import type { Projection } from './window.js';

/** A pair this near the real axis is not worth complex arithmetic. */
const NEARLY_REAL = 0.1;

/** ‖q‖²/|qᴴr| for an eigenvector [r; q] of the Hamiltonian: the norm of its share of the solution. */
function share({ rows, cols, data }: Matrix): number {
  const [r, q] = [data.subarray(0, (rows * cols) / 2), data.subarray((rows * cols) / 2)];
  let [re, im] = [0, 0];
  for (let k = 0; k < r.length; k++) {
    re += q[k] * r[k];
    if (cols === 2) im += k % 2 === 0 ? q[k] * r[k + 1] : -q[k] * r[k - 1];
  }
  return norm(q) ** 2 / Math.hypot(re, im);
}

/** The stable eigenvalue of the projected Hamiltonian that has the largest share of the solution. */
export function nextShift({ w, speed }: ClosedLoop, { At, B, W }: Projection): Promise<Pole> {
  return w.scope(async () => {
    const [a, b, c] = await w.norms(At, B, W);
    // Scaling Y changes no eigenvalue, and keeps q from drowning in the rounding of r.
    const scale = Math.max(a, b * c) / (c * c);
    if (!(scale > 0 && scale < Infinity)) return { re: -speed, im: 0 };
    const left = w.join(At, w.symmetricProduct(W, W.T, -scale));
    const right = w.join(w.symmetricProduct(B, B.T, -1 / scale), w.sum([At.T.times(-1)]));
    const H = w.join(left.T, right.T);
    const small = await w.read(H);
    const size = norm(small.data);
    let best = { pole: { re: -speed, im: 0 }, share: -1 };
    for (const pole of (await eigenvalues(small, w.task)).slice(At.rows)) {
      const value = share(await w.scope(() => w.read(eigenvector(w, H, size, pole))));
      if (value > best.share) best = { pole, share: value };
    }
    const re = Math.max(Math.abs(best.pole.re), 1e-8 * modulus(best.pole), 100 * Number.EPSILON * speed);
    const im = Math.abs(best.pole.im);
    return { re: -re, im: im < NEARLY_REAL * re ? 0 : im };
  });
}
