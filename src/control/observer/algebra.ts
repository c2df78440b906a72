// Small dense algebra on the host, for systems that repeat after a period of samples.
import { addScaled, identity, type Matrix, norm, scaled, transpose, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { hostProduct } from '../../dense/host-product.js';

const MOST_DOUBLINGS = 60;

export function times(...factors: Matrix[]): Matrix {
  return factors.reduce((left, right) => hostProduct(left, right));
}

/** A + αB */
export function plus(A: Matrix, B: Matrix, alpha = 1): Matrix {
  const sum = scaled(A, 1);
  addScaled(sum.data, alpha, B.data);
  return sum;
}

/** The matrices one above the other. */
export function stacked(...blocks: Matrix[]): Matrix {
  const result = zeros(
    blocks.reduce((sum, { rows }) => sum + rows, 0),
    blocks[0].cols,
  );
  blocks.reduce((first, { data }) => (result.data.set(data, first), first + data.length), 0);
  return result;
}

/** Step j of x⁺ = Ax, with the output Gx. */
export type Stage = (j: number) => { readonly A: Matrix; readonly G: Matrix };

/**
 * The transition over a period, and the matrix of the sum of all squared outputs from step 0 on, which is not finite
 * unless the system is stable.
 */
export async function outputGramian(
  steps: number,
  stage: Stage,
  task: Task,
): Promise<{ transition: Matrix; gramian: Matrix }> {
  const size = stage(0).A.rows;
  let [transition, gramian] = [identity(size), zeros(size, size)];
  for (let j = 0; j < steps; j++) {
    const { A, G } = stage(j);
    const seen = times(G, transition);
    [transition, gramian] = [times(A, transition), plus(gramian, times(transpose(seen), seen))];
    await task.checkpoint();
  }
  for (let round = 0, leap = transition; round < MOST_DOUBLINGS; round++, leap = times(leap, leap)) {
    const left = norm(leap.data);
    if (left < 1e-9) return { transition, gramian };
    if (!Number.isFinite(left)) break;
    gramian = plus(gramian, times(transpose(leap), gramian, leap));
    await task.checkpoint();
  }
  return { transition, gramian: scaled(gramian, NaN) };
}
