import { isBreakdown, RiccatiError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import type { Workspace } from '../dense/workspace.js';
import { schurSolver, trialWeight } from './bartels-stewart.js';
import { type Equation, uploadEquation } from './equation.js';
import type { LinearSolver, Solve } from './newton.js';
import { iteratesExactly } from './precisions.js';
import { finishInFloat64, isConverged, type StandardSolution, standardSolution } from './riccati.js';
import { isStable } from './stability.js';

/** Past this condition number, rounding alone can make the equation singular. */
const SINGULAR_CONDITION = 1e14;

export function singular(discrete: boolean): RiccatiError {
  const pair = discrete ? 'multiply to 1' : 'add up to 0';
  return new RiccatiError(
    'singular',
    `the equation has no unique solution: two eigenvalues of A (or one with itself) ${pair}, to working precision`,
  );
}

/** The Bartels–Stewart solver, for an A that need not be stable but must leave the equation regular. */
function checkedSchurSolver(w: Workspace, { A, discrete }: Equation): Promise<LinearSolver> {
  return w.scope(async () => {
    const [solver, trial] = [schurSolver(w, discrete), w.upload(trialWeight(A.rows))];
    const [a, input, output] = await w.norms(A, trial, (await solver(A, trial)).X);
    const size = a / Math.sqrt(A.rows);
    if (!(((discrete ? 1 + size : size) * output) / input < SINGULAR_CONDITION)) throw singular(discrete);
    return solver;
  });
}

/**
 * Solves a Lyapunov equation in standard form, given as a Riccati equation without inputs, so that Newton's method is
 * iterative refinement. A stable A is iterated on the chosen backend; any other takes the Schur form on the CPU.
 */
export function solveStandardLyapunov(solve: Solve, standard: Equation<Matrix>): Promise<StandardSolution> {
  const { exact: w } = solve;
  return w.scope(async () => {
    const equation = uploadEquation(w, standard);
    const { A, discrete } = equation;
    const refine = async (on: Solve, linearSolver?: LinearSolver): Promise<StandardSolution> => {
      const X = w.zeros(A.rows, A.rows);
      const end = await finishInFloat64(on, equation, X, linearSolver);
      if (!isConverged(on, end)) throw singular(discrete);
      return standardSolution(w, X, end, linearSolver !== undefined);
    };
    const iterated = (await isStable(w, A, discrete))
      ? await refine(solve).catch((error: unknown) => {
          if (!iteratesExactly(solve) || !isBreakdown(error)) throw error;
        })
      : undefined;
    return iterated ?? refine({ ...solve, fast: w }, await checkedSchurSolver(w, equation));
  });
}
