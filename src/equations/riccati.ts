import { badInput, hasCode, isBreakdown, RiccatiError } from '../core/errors.js';
import { type Matrix, norm } from '../core/matrix.js';
import { isPositiveDefinite } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import { schurSolver } from './bartels-stewart.js';
import { isClearOfBoundary } from './boundary.js';
import { type Equation, remainderAt, uploadEquation } from './equation.js';
import {
  iterativeSolver,
  type LinearSolver,
  type NewtonEnd,
  newtonSteps,
  noIterations,
  type Solve,
} from './newton.js';
import { iteratesExactly } from './precisions.js';
import { hasUnreachableMode } from './reachability.js';
import { checkedInverse } from './scaling.js';
import { isLyapunovFunction, isStable } from './stability.js';
import { type StandardForm, standardForm } from './standard-form.js';
import { byHomotopy, doublingStarts, measureScales, type Scales, type Start } from './starts.js';

/** `doubling` is the fast method. `newton` is the paper's: a homotopy, and Newton–Kleinman throughout. */
export type Method = 'doubling' | 'newton';

export interface AlgebraicSolution {
  readonly X: Matrix;
  readonly K: Matrix;
  /** Similar to E⁻¹(A − BK), and balanced. */
  readonly closedLoop: Matrix;
  readonly residual: number;
  /** The relative error of X in the Frobenius norm, estimated. It is infinite where nothing measured it. */
  readonly errorEstimate: number;
  /** The relative change of X that rounding the data can make, where it had to be measured. */
  readonly sensitivity?: number;
  /** Whether a Lyapunov equation needed the Schur form. */
  readonly bySchur: boolean;
}

/** A solution of the standard form that float64 has verified. */
export interface StandardSolution {
  readonly X: Matrix;
  readonly K: Matrix;
  readonly closedLoop: Matrix;
  /** The relative error that the iteration left. */
  readonly error: number;
  readonly residual: number;
  /** The relative error for each unit of `residual`, or infinity if it was not measured. */
  readonly condition: number;
  /** Whether its corrections needed the Schur form. */
  readonly bySchur: boolean;
}

export const HOMOTOPY_FAILED =
  'The homotopy failed on this equation, so doubling gave Newton–Kleinman its start.';

const AIM = 1e-14;

/** Doubling that ends this soon has seen poles well clear of the boundary, and a modest spread of time scales. */
const FEW_ROUNDS = 13;

/** Past this spread of the poles, the iterations in float32 take long to fail. */
const WIDEST_IN_FLOAT32 = 1e9;

/** Below this order, every check is too cheap to skip. */
export const SMALL_ORDER = 100;

/** Past this order, a Schur form for each Newton step takes too long. */
export const LARGEST_SCHUR_ORDER = 500;

/** Newton's method to the end. It measures the condition of the equation, which may then need no refinement. */
export function finishInFloat64(
  solve: Solve,
  equation: Equation,
  X: Tile,
  given?: LinearSolver,
): Promise<NewtonEnd> {
  const linearSolver = given ?? iterativeSolver(solve, equation.discrete, true);
  return newtonSteps(solve, equation, X, { tolerance: AIM, linearSolver });
}

/** Whether Newton's result is as good as float64 makes it. If it is not in float32, the caller starts again on the CPU. */
export function isConverged(solve: Solve, { error, rest: { backwardError } }: NewtonEnd): boolean {
  return iteratesExactly(solve)
    ? error < 1e-3 && backwardError < 1e-13
    : error < 1e-8 && backwardError < 1e-14;
}

export async function standardSolution(
  w: Workspace,
  solution: Tile,
  { error, response, rest }: NewtonEnd,
  bySchur: boolean,
): Promise<StandardSolution> {
  const [X, K, closedLoop] = [await w.read(solution), await w.read(rest.K), await w.read(rest.equation.A)];
  const condition = rest.terms === 0 ? 0 : (response * rest.terms) / norm(X.data);
  return { X, K, closedLoop, error, residual: rest.residual, condition, bySchur };
}

export function noticeDigits({ exact }: Solve, error: number): void {
  if (error < 1e-8) return;
  const digits = Math.floor(-Math.log10(error));
  exact.task.notice(`The equation is ill-conditioned: trust about ${Math.max(digits, 0)} digits of X.`);
}

function attempt(
  solve: Solve,
  equation: Equation,
  scales: Scales,
  start: Start,
  linearSolver?: LinearSolver,
): Promise<StandardSolution> {
  const { exact: w, iterations } = solve;
  return w.scope(async () => {
    const X = await start(solve, equation, scales);
    const quick = X.rows > SMALL_ORDER && iterations.doubling > 0 && iterations.doubling <= FEW_ROUNDS;
    const end = await finishInFloat64(solve, equation, X, linearSolver);
    const { rest } = end;
    const { A: closedLoop, discrete } = rest.equation;
    const stable =
      (await isLyapunovFunction(w, closedLoop, X, discrete)) ||
      (await isStable(w, closedLoop, discrete, scales.pole));
    if (!stable || (!quick && !(await isClearOfBoundary(w, equation, X, rest, linearSolver)))) {
      throw new RiccatiError('no-stabilizing-solution', 'the closed loop is not stable beyond doubt');
    }
    if (!isConverged(solve, end)) {
      // With a small residual, what keeps X from settling is the equation's condition.
      throw new RiccatiError(
        rest.backwardError < 1e-10 ? 'singular' : 'not-converged',
        "Newton's method stalled",
      );
    }
    return standardSolution(w, X, end, linearSolver !== undefined);
  });
}

/** The first verified result of the starts, or else the failure of each. */
async function firstSuccess(
  solve: Solve,
  equation: Equation,
  starts: readonly Start[],
  linearSolver?: LinearSolver,
): Promise<StandardSolution | RiccatiError[]> {
  const scales = await measureScales(solve.exact, equation);
  if (!iteratesExactly(solve) && scales.spread > WIDEST_IN_FLOAT32) {
    return [new RiccatiError('not-converged', 'the time scales lie too far apart for float32')];
  }
  const failures: RiccatiError[] = [];
  for (const start of starts) {
    try {
      return await attempt(solve, equation, scales, start, linearSolver);
    } catch (error) {
      if (!isBreakdown(error)) throw error;
      failures.push(error);
    }
  }
  return failures;
}

/** The starts that are worth their time once the usual way has failed. */
function lastResorts(order: number): readonly Start[] {
  if (order <= SMALL_ORDER) return [...doublingStarts, byHomotopy()];
  return doublingStarts.slice(0, order <= LARGEST_SCHUR_ORDER ? 2 : 0);
}

export function illConditioned(): RiccatiError {
  const cause = 'a mode that is not stable is barely reached by B, or one near the boundary is barely moved';
  return new RiccatiError(
    'not-converged',
    `the equation is too ill-conditioned for float64: ${cause}; add inputs, or bring Q and R closer in size`,
  );
}

/** Why there is no solution, although the inputs reach every mode that is not stable. */
async function diagnose(solve: Solve, equation: Equation, failures: RiccatiError[]): Promise<RiccatiError> {
  const { exact: w } = solve;
  const { discrete, A, B, Q, R, S } = equation;
  // With semidefinite weights that see every mode on the boundary, a solution exists, and only precision lacks.
  const [a, b, q] = await w.norms(A, B, Q);
  const semidefinite =
    !S && (await isPositiveDefinite(w, w.sum([Q], 1e-12 * q))) && (await isPositiveDefinite(w, R));
  const exists =
    semidefinite &&
    !(await hasUnreachableMode(w, { discrete, A: await w.read(A.T), B: await w.read(Q) }, [-0.01, 0.01]));
  const plain = {
    discrete,
    A,
    B,
    Q: w.identity(A.rows, discrete ? 1 : a * a || 1),
    R: w.identity(B.cols, b * b || 1),
  };
  if (
    exists ||
    failures.some((failure) => hasCode(failure, 'singular')) ||
    Array.isArray(
      await firstSuccess({ ...solve, iterations: noIterations() }, plain, doublingStarts.slice(0, 2)),
    )
  ) {
    return illConditioned();
  }
  const boundary = discrete ? 'unit circle' : 'imaginary axis';
  return new RiccatiError(
    'no-stabilizing-solution',
    `there is no stabilising solution: the ${discrete ? 'symplectic pencil' : 'Hamiltonian'} has eigenvalues on the ` +
      `${boundary}, to working precision; make Q see every mode of A on it, and keep [Q S; Sᵀ R] positive semidefinite`,
  );
}

export async function checkedForm(w: Workspace, given: Equation<Matrix>): Promise<StandardForm> {
  if (!given.discrete && given.B.cols > 0 && !(await checkedInverse(w, given.R))) {
    throw badInput('R is singular: in continuous time every input must have a price');
  }
  return standardForm(w, given);
}

/** The stabilising solution of a standard form, once float64 has confirmed its residual and a stable closed loop. */
export async function stabilise(
  solve: Solve,
  form: StandardForm,
  method: Method,
  stableA?: Matrix,
): Promise<StandardSolution> {
  const { exact: w } = solve;
  const outcome = await w.scope(async () => {
    const equation = uploadEquation(w, form.equation);
    const homotopy = byHomotopy(stableA && w.upload(await form.dynamics(stableA)));
    const first = method === 'newton' ? [homotopy] : doublingStarts;
    // What float32 does not solve at once is better left to float64.
    const found = await firstSuccess(solve, equation, iteratesExactly(solve) ? first : first.slice(0, 2));
    if (!Array.isArray(found)) return found;
    if (!iteratesExactly(solve)) throw found[0];
    if (await hasUnreachableMode(w, form.equation)) {
      const cause = 'A has a mode that is not stable and that B does not reach, to working precision';
      throw new RiccatiError(
        'not-stabilizable',
        `(A, B) is not stabilisable: ${cause}; add or move an input`,
      );
    }
    // The sign iteration loses its accuracy on a closed loop that is far from normal, and the Schur form does not.
    const bySchur = schurSolver(w, equation.discrete);
    const again = await firstSuccess(solve, equation, lastResorts(equation.A.rows), bySchur);
    if (Array.isArray(again)) throw await diagnose(solve, equation, [...found, ...again]);
    return again;
  });
  if (method === 'newton' && solve.iterations.doubling > 0) w.task.notice(HOMOTOPY_FAILED);
  return outcome;
}

/**
 * A solution of the standard form as one of the given equation. Its error is estimated from the residuals of both,
 * which are never taken for less than their rounding, and from how the way back magnifies an error.
 */
export function inGivenForm(
  w: Workspace,
  given: Equation<Matrix>,
  form: StandardForm,
  found: StandardSolution,
): Promise<AlgebraicSolution> {
  return w.scope(async () => {
    const X = await form.solution(found.X);
    const { residual } = await remainderAt(w, uploadEquation(w, given), w.upload(X));
    const magnified = Math.max(1, (form.magnification * norm(found.X.data)) / (norm(X.data) || 1));
    const noise = found.condition * Math.max(found.residual, residual, w.epsilon);
    const errorEstimate = magnified * Math.max(found.error, noise, w.epsilon);
    const { closedLoop, bySchur } = found;
    return { X, K: form.gain(found.K), closedLoop, residual, errorEstimate, bySchur };
  });
}

/**
 * The stabilising solution of an algebraic Riccati equation, as far as float64 carries it. That serves a caller whose
 * matrices are approximations themselves. `stableA` is where the homotopy of the `newton` method starts.
 */
export async function solveRiccati(
  solve: Solve,
  given: Equation<Matrix>,
  method: Method,
  stableA?: Matrix,
): Promise<AlgebraicSolution> {
  const form = await checkedForm(solve.exact, given);
  const found = await stabilise(solve, form, method, stableA);
  const solution = await inGivenForm(solve.exact, given, form, found);
  if (!(solution.residual < 1e-3)) {
    throw new RiccatiError(
      'not-converged',
      'X cannot be represented in float64: rescale the equation, E above all',
    );
  }
  noticeDigits(solve, Math.max(found.error, solution.residual));
  return solution;
}
