// Orthogonal bases and triangular factors of tall blocks.
import { addScaled, dot, type Matrix, norm, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { cholesky, solveTriangle } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';

const PANEL_ROWS = 4;
/** A unit column whose squared distance from the others is below this adds nothing that a Gram matrix can show. */
const DEPENDENT = 1e-12;

function rowOf({ cols, data }: Matrix, i: number): Float64Array {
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

/** An orthonormal basis of the rows of U, by Gram–Schmidt done twice. It overwrites U, and has fewer rows if they depend. */
export async function orthonormaliseRows(U: Matrix, task: Task): Promise<Matrix> {
  let count = 0;
  for (let i = 0; i < U.rows; i++) {
    const row = rowOf(U, i);
    const [first, second] = [0, 1].map(() => {
      for (let j = 0; j < count; j++) addScaled(row, -dot(row, rowOf(U, j)), rowOf(U, j));
      return norm(row);
    });
    // What the second pass still cancels was only the rounding of the first.
    if (second > first / 2) rowOf(U, count++).set(row.map((value) => value / second));
    await task.checkpoint();
  }
  return { rows: count, cols: U.cols, data: U.data.subarray(0, count * U.cols) };
}

/**
 * Up to `most` combinations of some vectors that span them all and are orthonormal to a few digits, from their Gram
 * matrix. The vectors may differ in size, or be zero.
 */
export function orthonormalising(w: Workspace, gram: Tile, most: number): Promise<Tile> {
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

/** A basis of the range of V, orthonormal to a few digits. */
export function roughBasis(w: Workspace, V: Tile): Promise<Tile> {
  return w.scope(async () => w.product(V, await orthonormalising(w, w.symmetricProduct(V.T, V), V.rows)));
}

/** Makes a few rows lower triangular, in place. Returns the rows v of the reflections I − vᵀv that did it. */
function reflectPanel(panel: Matrix): Matrix {
  const Y = zeros(panel.rows, panel.cols);
  for (let i = 0; i < panel.rows; i++) {
    const [x, v] = [rowOf(panel, i).subarray(i), rowOf(Y, i).subarray(i)];
    const length = x[0] < 0 ? -norm(x) : norm(x);
    if (length === 0) continue;
    const scale = 1 / Math.sqrt(1 + x[0] / length);
    addScaled(v, scale / length, x);
    v[0] += scale;
    x.fill(0)[0] = -length;
    for (let j = i + 1; j < panel.rows; j++) {
      const row = rowOf(panel, j).subarray(i);
      addScaled(row, -dot(row, v), v);
    }
  }
  return Y;
}

/** M ← M(I − y₁ᵀy₁)(I − y₂ᵀy₂)… = M − MYᵀT⁻¹Y, where T is the upper triangle of YYᵀ with ones on its diagonal. */
function reflect(w: Workspace, M: Tile, Y: Tile): void {
  if (M.rows === 0) return;
  w.scope(() => {
    const shares = solveTriangle(w, w.symmetricProduct(Y, Y.T), w.product(Y, M.T), {
      lower: true,
      unit: true,
    });
    w.addProduct(M, shares.T, Y, -1);
  });
}

/** Makes M, which is no taller than wide, lower triangular, and writes its reflections to Y, which starts as zero. */
async function triangularise(w: Workspace, M: Tile, Y: Tile): Promise<void> {
  if (M.rows > PANEL_ROWS) {
    const k = PANEL_ROWS * Math.ceil(M.rows / PANEL_ROWS / 2);
    await triangularise(w, M.rowRange(0, k), Y.rowRange(0, k));
    reflect(w, M.rowRange(k), Y.rowRange(0, k));
    return triangularise(w, M.rowRange(k).colRange(k), Y.rowRange(k).colRange(k));
  }
  const panel = await w.read(M);
  w.scope(() => {
    w.assign(Y, [w.upload(reflectPanel(panel))]);
    w.assign(M, [w.upload(panel)]);
  });
}

/** L of M = LQ, where Q has orthonormal rows, by Householder reflections. It is a view of M, which is overwritten. */
export async function lowerFactor(w: Workspace, M: Tile): Promise<Tile> {
  const order = Math.min(M.rows, M.cols);
  for (let from = 0; from < order; from += 16 * PANEL_ROWS) {
    const to = Math.min(order, from + 16 * PANEL_ROWS);
    await w.scope(async () => {
      const [rest, Y] = [M.colRange(from), w.zeros(to - from, M.cols - from)];
      await triangularise(w, rest.rowRange(from, to), Y);
      reflect(w, rest.rowRange(to), Y);
    });
  }
  return M.colRange(0, order);
}
