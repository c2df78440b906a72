import type { Matrix } from '../core/matrix.js';
import { solve } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';

/**
 * An algebraic Riccati equation. With no columns in B, it is a Lyapunov equation.
 *
 *     continuous:  AᵀXE + EᵀXA − (EᵀXB + S) R⁻¹ (BᵀXE + Sᵀ) + Q = 0
 *     discrete:    AᵀXA − EᵀXE − (AᵀXB + S)(R + BᵀXB)⁻¹(BᵀXA + Sᵀ) + Q = 0
 *
 * The iterations work on the standard form, which has no E.
 */
export interface Equation<M = Tile> {
  readonly discrete: boolean;
  readonly A: M;
  readonly B: M;
  readonly Q: M;
  readonly R: M;
  readonly S?: M;
  readonly E?: M;
}

export function uploadEquation(w: Workspace, { discrete, A, B, Q, R, S, E }: Equation<Matrix>): Equation {
  const [a, b, q, r] = [A, B, Q, R].map((matrix) => w.upload(matrix));
  return { discrete, A: a, B: b, Q: q, R: r, S: S && w.upload(S), E: E && w.upload(E) };
}

/** What is left of an equation at some X. */
export interface Remainder {
  /** The equation for the correction to X: its A is the closed loop, and its Q the left side at X. */
  readonly equation: Equation;
  /** The gain, for u = −Kx. */
  readonly K: Tile;
  /** The Frobenius norm of the left side. */
  readonly size: number;
  /** The sum of its terms' norms. */
  readonly terms: number;
  /** The first over the second. */
  readonly residual: number;
  /** The norm over the size of the products that rounding acts on: near 1e-16, X cannot be bettered. */
  readonly backwardError: number;
}

export function remainderAt(
  w: Workspace,
  { discrete, A, B, Q, R, S, E }: Equation,
  X: Tile,
): Promise<Remainder> {
  return w.scope(async () => {
    const XE = E ? w.product(X, E) : X;
    const right = discrete ? w.product(X, A) : XE;
    const first = discrete ? w.symmetricProduct(A.T, right) : w.product(A.T, right);
    const second = discrete ? (E ? w.symmetricProduct(E.T, XE) : X) : first.T;
    const weight = discrete ? w.addSymmetricProduct(w.sum([R]), B.T, w.product(X, B)) : R;
    const coupling = w.addProduct(S ? w.sum([S.T]) : w.zeros(B.cols, B.rows), B.T, right);
    const K = solve(w, weight, coupling);
    const quadratic = w.symmetricProduct(coupling.T, K);
    const left = w.sum([w.sum([first, second.times(discrete ? -1 : 1), quadratic.times(-1)]), Q]);
    const closedLoop = w.addProduct(w.sum([A]), B, K, -1);

    const norms = await w.norms(left, A, right, B, K, quadratic, Q, first, ...(discrete ? [second] : []));
    const [size, a, x, b, k, quadraticSize, q, firstSize, secondSize = firstSize] = norms;
    const sum = firstSize + secondSize + quadraticSize + q;
    return {
      equation: { discrete, A: closedLoop, B, Q: left, R: weight },
      K,
      size,
      terms: sum,
      residual: size === 0 ? 0 : size / sum,
      backwardError: size === 0 ? 0 : size / (sum + 2 * (a + b * k) * x),
    };
  });
}

/** What is left at X = 0, which is the same equation without S. It takes no product of order n³. */
export function withoutCrossTerm(w: Workspace, { discrete, A, B, Q, R, S }: Equation): Equation {
  if (!S) return { discrete, A, B, Q, R };
  return w.scope(() => {
    const K = solve(w, R, S.T);
    return {
      discrete,
      A: w.addProduct(w.sum([A]), B, K, -1),
      B,
      Q: w.addSymmetricProduct(w.sum([Q]), S, K, -1),
      R,
    };
  });
}
