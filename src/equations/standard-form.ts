import { badInput } from '../core/errors.js';
import { type Matrix, maxAbs, norm } from '../core/matrix.js';
import type { Workspace } from '../dense/workspace.js';
import type { Equation } from './equation.js';
import { balance, checkedInverse, reciprocals, rescaled } from './scaling.js';

/** An equation without E, in balanced coordinates, and the ways between it and the one that was given. */
export interface StandardForm {
  readonly equation: Equation<Matrix>;
  /** The scales of the states that balance it. */
  readonly scales: Float64Array;
  /** The factor by which `solution` multiplies the norm of a typical matrix. */
  readonly magnification: number;
  /** Another matrix in the place of A, brought to these coordinates. */
  dynamics(A: Matrix): Promise<Matrix>;
  solution(X: Matrix): Promise<Matrix>;
  gain(K: Matrix): Matrix;
}

/** The square roots of the diagonals of BR⁻¹Bᵀ and of Q, roughly: R may be singular, and Q indefinite. */
function weightSizes({ B, Q, R }: Equation<Matrix>): [Float64Array, Float64Array] {
  const [n, m] = [B.rows, B.cols];
  const [g, q] = [new Float64Array(n), new Float64Array(n)];
  if (m === 0) return [g, q];
  for (let j = 0; j < m; j++) {
    const price = Math.abs(R.data[j * (m + 1)]) || maxAbs(R.data) || 1;
    for (let i = 0; i < n; i++) g[i] += B.data[i * m + j] ** 2 / price;
  }
  return [g.map(Math.sqrt), q.map((_, i) => Math.sqrt(Math.abs(Q.data[i * (n + 1)])))];
}

/** With Ã = E⁻¹A and B̃ = E⁻¹B, the solution is EᵀXE and the gain is the same. */
export async function standardForm(w: Workspace, given: Equation<Matrix>): Promise<StandardForm> {
  const { discrete, Q, R, S, E } = given;
  const inverse = E && (await checkedInverse(w, E));
  if (E && !inverse)
    throw badInput('E is singular to working precision: descriptor systems need an invertible E');
  const withoutE = async (M: Matrix): Promise<Matrix> =>
    inverse ? w.scope(() => w.read(w.product(w.upload(inverse), w.upload(M)))) : M;
  const [A, B] = [await withoutE(given.A), await withoutE(given.B)];
  const d = balance(A, ...weightSizes({ ...given, B }));
  const r = reciprocals(d);
  return {
    equation: {
      discrete,
      A: rescaled(A, r, d),
      B: rescaled(B, r),
      Q: rescaled(Q, d, d),
      R,
      S: S && rescaled(S, d),
    },
    scales: d,
    magnification: norm(inverse ? rescaled(inverse, r).data : r) ** 2 / d.length,
    dynamics: async (other) => rescaled(await withoutE(other), r, d),
    gain: (K) => rescaled(K, undefined, r),
    async solution(X) {
      if (!inverse) return rescaled(X, r, r);
      return w.scope(() => {
        const F = w.upload(rescaled(inverse, r));
        return w.read(w.symmetricProduct(F.T, w.product(w.upload(X), F)));
      });
    },
  };
}
