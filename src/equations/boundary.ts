// Newton's method creeps towards a solution that has a pole on the stability boundary, and stops, with a tiny
// residual, at an X whose pole is stable by 1e-8 or so. This tells such an X from a sound one, in float64.
import { isBreakdown } from '../core/errors.js';
import { dot, fromFunction, type Matrix } from '../core/matrix.js';
import { solve } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import { type Equation, type Remainder } from './equation.js';
import { type LinearSolver, newtonSteps, noIterations } from './newton.js';
import { eigenvalues } from './schur.js';
import { margin } from './stability.js';
import { stableLyapunov } from './stable-lyapunov.js';

function moduli(M: Matrix): Matrix {
  return { ...M, data: M.data.map(Math.abs) };
}

/** A diagonal matrix that bounds the rounding in the residual at X, and with `whole` the residual too. */
export async function residualBound(
  w: Workspace,
  equation: Equation,
  X: Tile,
  rest: Remainder,
  whole = true,
): Promise<Tile> {
  const tiles: Tile[] = [];
  for (const M of [equation.A, X, equation.Q, rest.K, rest.equation.R, rest.equation.Q])
    tiles.push(w.upload(moduli(await w.read(M))));
  const [A, P, Q, K, R, left] = tiles;
  const n = X.rows;
  const ones = w.upload(fromFunction(n, 1, () => 1));
  const rowSums = (...factors: Tile[]): Tile =>
    factors.reduceRight((vector, factor) => w.product(factor, vector), ones);
  const linear = equation.discrete ? [rowSums(A.T, P, A), rowSums(P)] : [rowSums(A.T, P), rowSums(P, A)];
  const terms = w.sum([w.sum(linear), rowSums(K.T, R, K), rowSums(Q)]);
  const { data } = await w.read(w.sum([rowSums(left).times(Number(whole)), terms.times(w.epsilon / 4)]));
  return w.upload(fromFunction(n, n, (i, j) => (i === j ? data[i] : 0)));
}

/** The Gramian of a closed loop for BR⁻¹Bᵀ. */
export function reachOf(w: Workspace, { A, B, R }: Equation, linearSolver: LinearSolver): Promise<Tile> {
  return w.scope(async () => (await linearSolver(A.T, w.symmetricProduct(B, solve(w, R, B.T)))).X);
}

/**
 * In the scalar equation, a residual δ and a pole λ leave it open on which side the pole lies once |gδ| reaches λ²,
 * with g = b²/r. The matrix form of gδ/4λ² is the trace of the product of the closed loop's Gramians for δ and for g,
 * which is `reach`. It is 1/4 or more all along the approach to the boundary.
 */
export function isClearByGramians(
  w: Workspace,
  equation: Equation,
  X: Tile,
  rest: Remainder,
  reach: Tile,
  linearSolver: LinearSolver,
): Promise<boolean> {
  return w.scope(async () => {
    const spread = await linearSolver(rest.equation.A, await residualBound(w, equation, X, rest));
    return Math.abs(dot((await w.read(spread.X)).data, (await w.read(reach)).data)) < 0.2;
  });
}

async function leastMargin(w: Workspace, { A, discrete }: Equation): Promise<number> {
  return Math.min(...(await eigenvalues(await w.read(A), w.task)).map((pole) => margin(pole, discrete)));
}

/**
 * Whether the closed loop at X is stable for a better reason than the residual and its rounding. An ill-conditioned
 * equation can fail the quick test too. Then Q is raised by a hundred times the doubt: that pushes a pole which
 * belongs on the boundary much further off it, and leaves a sound one where it is.
 */
export function isClearOfBoundary(
  w: Workspace,
  equation: Equation,
  X: Tile,
  rest: Remainder,
  linearSolver: LinearSolver = (A, Q) => stableLyapunov(w, equation.discrete, A, Q),
): Promise<boolean> {
  return w.scope(async () => {
    try {
      const reach = await reachOf(w, rest.equation, linearSolver);
      if (await isClearByGramians(w, equation, X, rest, reach, linearSolver)) return true;
      const doubt = await residualBound(w, equation, X, rest);
      const [raised, Y] = [{ ...equation, Q: w.sum([equation.Q, doubt.times(100)]) }, w.sum([X])];
      const end = await newtonSteps({ fast: w, exact: w, iterations: noIterations() }, raised, Y, {
        tolerance: 1e-14,
        linearSolver,
      });
      const moved = await leastMargin(w, end.rest.equation);
      return Math.abs(moved / (await leastMargin(w, rest.equation)) - 1) < 0.25;
    } catch (error) {
      if (isBreakdown(error)) return false;
      throw error;
    }
  });
}
