import type { Matrix, SparseMatrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { multiply } from '../../sparse/csr.js';

/** AᵀXE + EᵀXA − (EᵀXB + S)R⁻¹(BᵀXE + Sᵀ) + CᵀC = 0. With no columns in B, it is a Lyapunov equation. */
export interface SparseEquation {
  readonly A: SparseMatrix;
  readonly E: SparseMatrix;
  readonly B: Matrix;
  readonly C: Matrix;
  readonly R: Matrix;
  readonly S?: Matrix;
}

/** A linear map that acts on each column of a block. */
export type Operator = (V: Tile) => Tile;

/** An equation on a workspace, with its inputs scaled so that R = I. */
export interface Terms {
  readonly w: Workspace;
  readonly At: SparseMatrix;
  readonly Et: SparseMatrix;
  readonly timesA: Operator;
  readonly timesE: Operator;
  readonly timesAt: Operator;
  readonly timesEt: Operator;
  readonly B: Tile;
  readonly Ct: Tile;
  readonly S?: Tile;
}

export function operator(w: Workspace, M: SparseMatrix): Operator {
  return w.hostMap(M.rows, (X, p, out) => multiply(M, X, p, out));
}

/** EᵀXB + S, the transposed gain, at X = ZZᵀ. */
export function gainAt({ w, timesEt, B, S }: Terms, Z: Tile): Tile {
  return w.scope(() => {
    const plain = timesEt(w.product(Z, w.product(Z.T, B)));
    return S ? w.sum([plain, S]) : plain;
  });
}
