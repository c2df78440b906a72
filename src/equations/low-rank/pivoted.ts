// The rank of a semidefinite matrix, and a factor of that rank.
import { addScaled, type Matrix, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { cholesky, solveTriangle } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';

/** A unit column whose squared distance from the others is below this adds nothing that a Gram matrix can show. */
const DEPENDENT = 1e-12;

export function rowOf({ cols, data }: Matrix, i: number): Float64Array {
  return data.subarray(i * cols, (i + 1) * cols);
}

/** G ≈ UᵀU by Cholesky with diagonal pivoting. It stops at `most` rows, or when no pivot exceeds `floor`. */
export async function pivotedCholesky(
  G: Matrix,
  floor: number,
  most: number,
  task: Task,
): Promise<{ U: Matrix; pivots: number[] }> {
  const U = zeros(Math.min(most, G.rows), G.rows);
  const left = Float64Array.from({ length: G.rows }, (_, j) => G.data[j * (G.rows + 1)]);
  const pivots: number[] = [];
  while (pivots.length < U.rows) {
    const pivot = left.reduce((best, value, j) => (value > left[best] ? j : best), 0);
    if (!(left[pivot] > floor)) break;
    const row = rowOf(U, pivots.length);
    row.set(rowOf(G, pivot));
    pivots.forEach((_, i) => addScaled(row, -U.data[i * U.cols + pivot], rowOf(U, i)));
    const [bound, root] = [left[pivot], Math.sqrt(left[pivot])];
    for (let j = 0; j < row.length; j++) {
      // In a semidefinite matrix no entry exceeds the pivot. One that does is noise, which must not grow.
      row[j] = Math.max(-bound, Math.min(row[j], bound)) / root;
      left[j] -= row[j] ** 2;
    }
    left[pivot] = 0;
    pivots.push(pivot);
    await task.checkpoint();
  }
  return {
    U: { rows: pivots.length, cols: U.cols, data: U.data.subarray(0, pivots.length * U.cols) },
    pivots,
  };
}

/**
 * Up to `most` combinations of some vectors that span them all and are orthonormal to a few digits, where only their
 * Gram matrix is at hand. The vectors may differ in size, or be zero.
 */
export function whitening(w: Workspace, gram: Tile, most: number): Promise<Tile> {
  return w.scope(async () => {
    const k = gram.cols;
    const G = await w.read(gram);
    const scales = Array.from(
      { length: k },
      (_, j) => 1 / Math.sqrt(Math.max(G.data[j * (k + 1)], 0) || Infinity),
    );
    G.data.forEach((value, at) => (G.data[at] = value * scales[Math.floor(at / k)] * scales[at % k]));
    const { pivots } = await pivotedCholesky(G, DEPENDENT, most, w.task);
    const [choice, chosen] = [zeros(pivots.length, k), zeros(pivots.length, pivots.length)];
    pivots.forEach((pivot, i) => {
      choice.data[i * k + pivot] = scales[pivot];
      pivots.forEach((other, j) => (chosen.data[i * pivots.length + j] = G.data[pivot * k + other]));
    });
    const U = cholesky(w, w.upload(chosen));
    return solveTriangle(w, U.T, w.upload(choice), { lower: true, unit: false }).T;
  });
}
