import { addScaled, fromFunction, type Matrix, zeros } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import type { LinearSolver } from './newton.js';
import { diagonalBlocks, type Schur, schur } from './schur.js';
import type { Iterate } from './stable-lyapunov.js';

/** Solves a system of up to four equations in place. Each row ends with its right side. */
function solveSmall(rows: number[][]): number[] {
  const n = rows.length;
  for (let j = 0; j < n; j++) {
    for (let i = j + 1; i < n; i++) {
      if (Math.abs(rows[i][j]) > Math.abs(rows[j][j])) [rows[i], rows[j]] = [rows[j], rows[i]];
    }
    for (let i = j + 1; i < n; i++) {
      const factor = rows[i][j] / rows[j][j];
      for (let k = j; k <= n; k++) rows[i][k] -= factor * rows[j][k];
    }
  }
  const x = rows.map((row) => row[n]);
  for (let i = n - 1; i >= 0; i--) {
    for (let k = i + 1; k < n; k++) x[i] -= rows[i][k] * x[k];
    x[i] /= rows[i][i];
  }
  return x;
}

/**
 * Solves TᵀY + YT + C = 0, or TᵀYT − Y + C = 0, for T in real Schur form, block after block
 * (Bartels and Stewart 1972; Barraud 1977). A singular equation gives entries that are huge or not finite.
 */
async function solveOnSchurForm(T: Matrix, C: Matrix, discrete: boolean, task: Task): Promise<Matrix> {
  const n = T.rows;
  const [Y, YT] = [zeros(n, n), zeros(n, n)];
  const row = ({ data }: Matrix, i: number, from = 0): Float64Array =>
    data.subarray(i * n + from, (i + 1) * n);
  const t = (i: number, j: number): number => T.data[i * n + j];
  const indices = diagonalBlocks(T).map(({ first, order }) => (order === 1 ? [first] : [first, first + 1]));
  // The weight of Y(k, l) in the equation (i, j), within one block.
  const weight = (i: number, j: number, k: number, l: number): number =>
    discrete
      ? t(k, i) * t(l, j) - Number(i === k && j === l)
      : (j === l ? t(k, i) : 0) + (i === k ? t(l, j) : 0);

  for (const I of indices) {
    const known = I.map((i) => row(C, i).slice());
    I.forEach((i, r) => {
      for (let k = 0; k < I[0]; k++) addScaled(known[r], t(k, i), row(discrete ? YT : Y, k));
    });
    for (const J of indices) {
      const places = I.flatMap((i) => J.map((j) => [i, j]));
      const equations = places.map(([i, j]) => {
        const earlier = discrete
          ? I.reduce((sum, k) => sum + t(k, i) * YT.data[k * n + j], 0)
          : YT.data[i * n + j];
        return [...places.map(([k, l]) => weight(i, j, k, l)), -known[i - I[0]][j] - earlier];
      });
      solveSmall(equations).forEach((value, place) => {
        const [i, j] = places[place];
        Y.data[i * n + j] = value;
        addScaled(row(YT, i, J[0]), value, row(T, j, J[0]));
      });
    }
    await task.checkpoint();
  }
  return Y;
}

/** Solves the Lyapunov equation of the A that has this Schur form. A need not be stable, nor near to normal. */
function lyapunovBySchur(w: Workspace, { T, Z }: Schur, Q: Tile, discrete: boolean): Promise<Iterate> {
  return w.scope(async () => {
    const basis = w.upload(Z);
    const C = await w.read(w.symmetricProduct(basis, w.product(Q, basis.T)));
    const Y = w.symmetricPart(w.upload(await solveOnSchurForm(T, C, discrete, w.task)));
    return { X: w.symmetricProduct(basis.T, w.product(Y, basis)), rounds: 0 };
  });
}

/** That solver for any A. It keeps the last Schur form, since refinement asks for the same A again and again. */
export function schurSolver(w: Workspace, discrete: boolean): LinearSolver {
  let last: { A: Matrix; form: Schur } | undefined;
  return async (tile, Q) => {
    const A = await w.read(tile);
    if (!last?.A.data.every((entry, p) => entry === A.data[p])) last = { A, form: await schur(A, w.task) };
    return lyapunovBySchur(w, last.form, Q, discrete);
  };
}

/** A symmetric right side without structure, which shows a singular equation even where its own Q is consistent. */
export function trialWeight(n: number): Matrix {
  return fromFunction(n, n, (i, j) => Math.cos(1 + i * j + 0.7 * (i + j)));
}
