import { badInput } from '../core/errors.js';
import { identity, toDense, toRows, zeros } from '../core/matrix.js';
import { Task } from '../core/task.js';
import type { Backend } from '../dense/backend.js';
import { onBackend } from '../dense/choice.js';
import { cpuBackend, cpuInfo } from '../dense/wasm/backend.js';
import { inWorkspace } from '../dense/workspace.js';
import { solveAlgebraic } from '../equations/algebraic.js';
import { checkDenseMemory } from '../equations/memory.js';
import { type Iterations, noIterations } from '../equations/newton.js';
import { inPrecisions } from '../equations/precisions.js';
import type { AlgebraicSolution } from '../equations/riccati.js';
import { algebraicWork } from '../equations/work.js';
import { eigenvalues, type Pole } from '../equations/schur.js';
import type { GivenEquation } from '../equations/twofold/form.js';
import { denseMatrix, hasNoColumns, type MatrixInput, squareMatrix, symmetricMatrix } from './matrices.js';
import { checkKeys, checkSolveOptions, type Provenance, type SolveOptions } from './options.js';

/** The matrices of a Lyapunov equation. Give Q, or C for Q = CᵀC. E is I by default. */
export interface LyapunovInput {
  readonly A: MatrixInput;
  readonly Q?: MatrixInput;
  readonly C?: MatrixInput;
  readonly E?: MatrixInput;
}

/** The matrices of a Riccati equation. R is I and S is 0 by default. */
export interface RiccatiInput extends LyapunovInput {
  readonly B: MatrixInput;
  readonly R?: MatrixInput;
  readonly S?: MatrixInput;
}

/** The options of the algebraic solvers. */
export interface EquationOptions extends SolveOptions {
  /** Also give the closed loop's eigenvalues. */
  readonly poles?: boolean;
}

/** A verified solution of a Lyapunov equation. */
export interface LyapunovResult extends Provenance {
  readonly X: number[][];
  /** The Frobenius norm of the equation's left side over the sum of its terms' norms, in float64. */
  readonly residual: number;
  /** The relative error of X in the Frobenius norm, estimated. The given numbers are taken as exact. */
  readonly errorEstimate: number;
  readonly iterations: Readonly<Iterations>;
  /** The eigenvalues of (A − BK, E), by falling real part, if they were asked for. */
  readonly poles?: Pole[];
}

/** The stabilising solution of a Riccati equation, verified. */
export interface RiccatiResult extends LyapunovResult {
  /** The gain, for u = −Kx. */
  readonly K: number[][];
}

async function weight(
  { Q, C }: LyapunovInput,
  n: number,
  because: string,
  task: Task,
): Promise<Pick<GivenEquation, 'Q' | 'C'>> {
  if (Q !== undefined && C !== undefined)
    throw badInput('Q and C are both given: give one, since C stands for Q = CᵀC', 'Q');
  if (Q === undefined && C === undefined) throw badInput('Q is missing: give Q, or C for Q = CᵀC', 'Q');
  if (C === undefined) return { Q: symmetricMatrix('Q', Q, n, because) };
  const factor = denseMatrix('C', C, { cols: n, because });
  return inWorkspace(cpuBackend(), task, async (w) => {
    const tile = w.upload(factor);
    return { Q: await w.read(w.symmetricProduct(tile.T, tile)), C: factor };
  });
}

/** No inputs are solved as one that does nothing, since X must be the stabilising solution all the same. */
function inputs(
  input: Partial<RiccatiInput>,
  n: number,
  because: string,
): Pick<GivenEquation, 'B' | 'R' | 'S'> {
  if (hasNoColumns(input.B, n)) {
    const stray = (['R', 'S'] as const).find(
      (key) => input[key] !== undefined && !hasNoColumns(input[key], n),
    );
    if (stray) throw badInput(`${stray} must be empty or left out, since B has no columns`, stray);
    return { B: zeros(n, 1), R: identity(1) };
  }
  const B = denseMatrix('B', input.B, { rows: n, because });
  const [m, shape] = [B.cols, `B is ${n}×${B.cols}`];
  return {
    B,
    R: input.R === undefined ? identity(m) : symmetricMatrix('R', input.R, m, shape),
    S: input.S === undefined ? undefined : denseMatrix('S', input.S, { rows: n, cols: m, because: shape }),
  };
}

async function checkedEquation(
  input: Partial<RiccatiInput> & LyapunovInput,
  kind: Kind,
  task: Task,
): Promise<GivenEquation> {
  checkKeys('the matrices', input, ['A', 'Q', 'C', 'E', ...(kind.riccati ? ['B', 'R', 'S'] : [])]);
  const A = squareMatrix('A', input.A);
  const n = A.rows;
  const cure = kind.discrete
    ? 'reduce the model first'
    : 'for a sparse model, use careLowRank or lyapLowRank (--low-rank)';
  checkDenseMemory(n, cpuBackend(), true, cure);
  const because = `A is ${n}×${n}`;
  return {
    discrete: kind.discrete,
    A: toDense(A),
    ...(kind.riccati ? inputs(input, n, because) : { B: zeros(n, 0), R: zeros(0, 0) }),
    E: input.E === undefined ? undefined : denseMatrix('E', input.E, { rows: n, cols: n, because }),
    ...(await weight(input, n, because, task)),
  };
}

interface Kind {
  readonly riccati: boolean;
  readonly discrete: boolean;
}

async function solveEquation(
  input: Partial<RiccatiInput> & LyapunovInput,
  options: EquationOptions,
  kind: Kind,
): Promise<RiccatiResult> {
  const { choice, method } = checkSolveOptions(options, ['poles']);
  const task = new Task(options);
  const equation = await checkedEquation(input, kind, task);
  const n = equation.A.rows;
  const job = (chosen: Backend): Promise<AlgebraicSolution & { iterations: Iterations }> =>
    inPrecisions(chosen, task, async (precisions) => {
      const solve = { ...precisions, iterations: noIterations() };
      return { ...(await solveAlgebraic(solve, equation, method)), iterations: solve.iterations };
    });
  const work = algebraicWork(n, equation.B.cols > 0 ? method : 'lyapunov');
  const { result, backend } = await onBackend(choice, n, task, job, work);
  if (result.bySchur)
    task.notice(
      'A is not stable, or barely so: the Bartels–Stewart method solved this in float64 on the CPU.',
    );
  return {
    X: toRows(result.X),
    K: hasNoColumns(input.B, equation.A.rows) ? [] : toRows(result.K),
    residual: result.residual,
    errorEstimate: result.errorEstimate,
    iterations: result.iterations,
    ...(options.poles ? { poles: await eigenvalues(result.closedLoop, task) } : {}),
    backend: result.bySchur ? cpuInfo(task) : backend,
    notices: task.notices,
  };
}

async function solveWithoutInputs(
  input: LyapunovInput,
  options: EquationOptions,
  discrete: boolean,
): Promise<LyapunovResult> {
  const result: LyapunovResult & { K?: unknown } = await solveEquation(input, options, {
    riccati: false,
    discrete,
  });
  delete result.K;
  return result;
}

/** Solves AᵀXE + EᵀXA − (EᵀXB + S)R⁻¹(BᵀXE + Sᵀ) + Q = 0 for the stabilising X. */
export function care(input: RiccatiInput, options: EquationOptions = {}): Promise<RiccatiResult> {
  return solveEquation(input, options, { riccati: true, discrete: false });
}

/** Solves AᵀXA − EᵀXE − (AᵀXB + S)(R + BᵀXB)⁻¹(BᵀXA + Sᵀ) + Q = 0 for the stabilising X. R may be singular. */
export function dare(input: RiccatiInput, options: EquationOptions = {}): Promise<RiccatiResult> {
  return solveEquation(input, options, { riccati: true, discrete: true });
}

/** Solves AᵀXE + EᵀXA + Q = 0. MATLAB's and SciPy's `lyap` have the transpose on the other side. */
export function lyap(input: LyapunovInput, options: EquationOptions = {}): Promise<LyapunovResult> {
  return solveWithoutInputs(input, options, false);
}

/** Solves AᵀXA − EᵀXE + Q = 0. MATLAB's and SciPy's `dlyap` have the transpose on the other side. */
export function dlyap(input: LyapunovInput, options: EquationOptions = {}): Promise<LyapunovResult> {
  return solveWithoutInputs(input, options, true);
}

/**
 * The regulator u = −Kx that minimises ∫ xᵀQx + 2xᵀSu + uᵀRu for Eẋ = Ax + Bu, or with `discrete` the sum for
 * Ex⁺ = Ax + Bu. It gives the poles unless told not to.
 */
export function lqr(
  input: RiccatiInput,
  options: EquationOptions & { readonly discrete?: boolean } = {},
): Promise<RiccatiResult> {
  const { discrete = false, ...rest } = options;
  return solveEquation(input, { poles: true, ...rest }, { riccati: true, discrete });
}
