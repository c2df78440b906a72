// The triangular factor of a wide block, accurate however its rows depend on each other.
import { addScaled, dot, type Matrix, norm, zeros } from '../../core/matrix.js';
import { solveTriangle } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { rowOf } from './pivoted.js';

const PANEL_ROWS = 4;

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
