// Where the iteration fails, as it does when light damping leaves X no low rank, the dense solver may still serve.
import { hasCode, RiccatiError } from '../../core/errors.js';
import { identity, type Matrix, toDense, transpose, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { Workspace } from '../../dense/workspace.js';
import { solveAlgebraic } from '../algebraic.js';
import { checkDenseMemory } from '../memory.js';
import { noIterations } from '../newton.js';
import { rescaled } from '../scaling.js';
import { eigenvalues } from '../schur.js';
import { isStable } from '../stability.js';
import { type Candidate, checkedCandidate } from './candidate.js';
import type { SparseEquation, Terms } from './equation.js';
import { pivotedCholesky } from './pivoted.js';
import { unstableA } from './verdicts.js';

/** The largest relative distance of ZZᵀ from X. */
const FACTOR_ERROR = 1e-6;

export function fitsDense({ backend }: Workspace, order: number): boolean {
  try {
    checkDenseMemory(order, backend, true, '');
    return true;
  } catch (error) {
    if (hasCode(error, 'too-large')) return false;
    throw error;
  }
}

/** Z with X ≈ ZZᵀ. Each entry of X is kept to the size of its own row and column, so the states' units do not matter. */
async function factorOf(X: Matrix, task: Task): Promise<Matrix> {
  const { rows: n, data } = X;
  const sizes = Float64Array.from({ length: n }, (_, i) => Math.sqrt(Math.max(data[i * (n + 1)], 0)));
  // A state that C does not see has a row of mere rounding, whose diagonal entry may be far below the others.
  const order = Array.from(sizes.keys()).sort((i, j) => sizes[j] - sizes[i]);
  order.forEach((i, place) => {
    for (const j of order.slice(0, place))
      sizes[i] = Math.max(sizes[i], Math.abs(data[i * n + j]) / (sizes[j] || Infinity));
  });
  const scales = sizes.map((size) => 1 / (size || Infinity));
  const { U } = await pivotedCholesky(rescaled(X, scales, scales), Number.EPSILON, n, task);
  return U.rows > 0 ? rescaled(transpose(U), sizes) : zeros(n, 1);
}

/** The dense solver's X as a factor. */
export async function solveDensely({ A, E }: SparseEquation, terms: Terms): Promise<Candidate> {
  const { w, B, Ct, S } = terms;
  const equation = {
    discrete: false,
    A: toDense(A),
    E: toDense(E),
    B: await w.read(B),
    Q: await w.scope(() => w.read(w.symmetricProduct(Ct, Ct.T))),
    R: identity(B.cols),
    S: S && (await w.read(S)),
  };
  const solve = { fast: w, exact: w, iterations: noIterations() };
  const { X, K, closedLoop } = await solveAlgebraic(solve, equation, 'doubling');
  if (B.cols === 0 && !(await w.scope(() => isStable(w, w.upload(closedLoop), false)))) {
    const [pole] = await eigenvalues(closedLoop, w.task);
    if (pole.re >= 0) throw unstableA({ pole, margin: 0 });
  }
  const Z = await factorOf(X, w.task);
  const [missed, size] = await w.scope(() => {
    const factor = w.upload(Z);
    return w.norms(w.addSymmetricProduct(w.upload(X), factor, factor.T, -1), w.upload(X));
  });
  if (!(missed <= FACTOR_ERROR * size)) {
    throw new RiccatiError(
      'not-converged',
      'the low-rank iteration failed, and rounding leaves the dense X too far from semidefinite for a factor Z: use the dense solver, care or lyap (without --low-rank)',
    );
  }
  return checkedCandidate(terms, Z, B.cols > 0 ? w.upload(K).T : B);
}
