// Recursive blocked factorisations: all but the narrow panels is done by products. None reads anything back.
import { PANEL, type Triangle } from './backend.js';
import type { Tile } from './tile.js';
import type { Workspace } from './workspace.js';

/** PA = LU, both in one matrix. */
export interface Lu {
  readonly factors: Tile;
  readonly pivots: Tile;
}

/** The whole number of panels nearest to half of n. */
function half(n: number): number {
  return PANEL * Math.ceil(n / PANEL / 2);
}

function eliminate(w: Workspace, panel: Tile, pivots: Tile, first: number, jordan: boolean): void {
  if (panel.cols === 0) return;
  w.record(2 * panel.rows * panel.cols * Math.max(panel.cols, 10 * Math.min(panel.cols, PANEL)), (backend) =>
    backend.eliminate(panel, pivots, first, jordan),
  );
}

function swapRows(w: Workspace, A: Tile, pivots: Tile, from: number, to: number, out?: Tile): void {
  w.record(20 * Math.abs(to - from) * A.cols, (backend) => backend.swapRows(A, pivots, from, to, out));
}

/** B ← T⁻¹B */
export function solveTriangle(w: Workspace, T: Tile, B: Tile, triangle: Triangle): Tile {
  if (B.rows * B.cols === 0) return B;
  if (T.rows <= (w.backend.triangleOrder ?? PANEL)) {
    w.record(5 * T.rows ** 2 * B.cols, (backend) => backend.solveTriangle(T, B, triangle));
    return B;
  }
  const k = half(T.rows);
  const [T11, T12, T21, T22] = T.quarters(k);
  const [B1, B2] = [B.rowRange(0, k), B.rowRange(k)];
  if (triangle.lower) {
    w.addProduct(B2, T21, solveTriangle(w, T11, B1, triangle), -1);
    solveTriangle(w, T22, B2, triangle);
  } else {
    w.addProduct(B1, T12, solveTriangle(w, T22, B2, triangle), -1);
    solveTriangle(w, T11, B1, triangle);
  }
  return B;
}

/** LU with partial pivoting. */
export function lu(w: Workspace, A: Tile): Lu {
  const [factors, pivots] = [w.sum([A]), w.empty(A.rows, 2)];
  const factorColumns = (from: number, to: number): void => {
    if (to - from <= PANEL) return eliminate(w, factors.colRange(from, to), pivots, from, false);
    const middle = from + half(to - from);
    const [left, right] = [factors.colRange(from, middle), factors.colRange(middle, to)];
    factorColumns(from, middle);
    swapRows(w, right, pivots, from, middle);
    const U = solveTriangle(w, left.rowRange(from, middle), right.rowRange(from, middle), {
      lower: true,
      unit: true,
    });
    w.addProduct(right.rowRange(middle), left.rowRange(middle), U, -1);
    factorColumns(middle, to);
    swapRows(w, left, pivots, middle, to);
  };
  factorColumns(0, A.cols);
  return { factors, pivots };
}

/** A⁻¹B, from A's factors. */
export function luSolve(w: Workspace, { factors, pivots }: Lu, B: Tile): Tile {
  const X = w.sum([B]);
  if (X.cols > 0) swapRows(w, X, pivots, 0, X.rows);
  solveTriangle(w, factors, X, { lower: true, unit: true });
  return solveTriangle(w, factors, X, { lower: false, unit: false });
}

/** A⁻¹B. For a singular A the result is meaningless: `pivotSizes`, or a residual, tells. */
export function solve(w: Workspace, A: Tile, B: Tile): Tile {
  return w.scope(() => luSolve(w, lu(w, A), B));
}

/** The moduli of the pivots. */
export async function pivotSizes(w: Workspace, { pivots }: Pick<Lu, 'pivots'>): Promise<Float64Array> {
  return (await w.read(pivots.colRange(1))).data.map(Math.abs);
}

/** The inverse by Gauss–Jordan elimination with partial pivoting, in 2n³ operations. */
export function invert(w: Workspace, A: Tile): { inverse: Tile; pivots: Tile } {
  const n = A.rows;
  return w.scope(() => {
    // The row exchanges end as exchanges of the result's columns. Working on Aᵀ turns those into rows again.
    const [X, pivots] = [w.sum([A.T]), w.empty(n, 2)];
    const transform = (target: Tile, from: number, to: number): void =>
      w.scope(() => {
        const pivotRows = w.empty(to - from, target.cols);
        swapRows(w, target, pivots, from, to, pivotRows);
        w.addProduct(target, X.colRange(from, to), pivotRows);
      });
    const invertColumns = (from: number, to: number): void => {
      if (to - from <= (w.backend.jordanColumns ?? PANEL))
        return eliminate(w, X.colRange(from, to), pivots, from, true);
      const middle = from + half(to - from);
      invertColumns(from, middle);
      transform(X.colRange(middle, to), from, middle);
      invertColumns(middle, to);
      transform(X.colRange(from, middle), middle, to);
    };
    invertColumns(0, n);
    const inverse = w.sum([X.T]);
    swapRows(w, inverse, pivots, n - 1, -1);
    return { inverse, pivots };
  });
}

/** A matrix whose upper triangle is U, with UᵀU = A. Its lower triangle means nothing. */
export function cholesky(w: Workspace, A: Tile): Tile {
  const factorBlock = (U: Tile): Tile => {
    if (U.rows <= PANEL) {
      w.record(0, (backend) => backend.cholesky(U));
      return U;
    }
    const [U11, U12, , U22] = U.quarters(half(U.rows));
    solveTriangle(w, factorBlock(U11).T, U12, { lower: true, unit: false });
    factorBlock(w.multiply(U22, -1, U12.T, U12, 1, true));
    return U;
  };
  return factorBlock(w.sum([A]));
}

/** Whether a Cholesky factorisation succeeded. */
export async function hasPositiveDiagonal(w: Workspace, U: Tile): Promise<boolean> {
  return (await w.read(U.diagonal)).data.every((pivot) => pivot > 0 && pivot < Infinity);
}

export function isPositiveDefinite(w: Workspace, A: Tile): Promise<boolean> {
  return w.scope(() => hasPositiveDiagonal(w, cholesky(w, A)));
}
