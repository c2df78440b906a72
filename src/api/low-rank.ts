import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { identity, isSparse, type Matrix, type SparseMatrix, toDense, zeros } from '../core/matrix.js';
import { Task } from '../core/task.js';
import { cpuBackend, cpuInfo } from '../dense/wasm/backend.js';
import { inWorkspace } from '../dense/workspace.js';
import { checkFactorSize } from '../equations/low-rank/columns.js';
import type { SparseEquation } from '../equations/low-rank/equation.js';
import { solveLowRank } from '../equations/low-rank/solve.js';
import { fromDense, sparseIdentity } from '../sparse/csr.js';
import { checkedMatrix, type MatrixInput, squareMatrix, symmetricMatrix } from './matrices.js';
import { checkKeys, oneOf, positive, type Provenance, type SolveOptions } from './options.js';

/** The matrices of a large Lyapunov equation: A and E sparse, C with few rows. E is I by default. */
export interface LowRankLyapunovInput {
  readonly A: MatrixInput;
  readonly C: MatrixInput;
  readonly E?: MatrixInput;
}

/** The matrices of a large Riccati equation. B has few columns. R is positive definite, and I by default. */
export interface LowRankRiccatiInput extends LowRankLyapunovInput {
  readonly B: MatrixInput;
  readonly R?: MatrixInput;
  /** The cross term, 0 by default. CᵀC − SR⁻¹Sᵀ must be positive semidefinite. */
  readonly S?: MatrixInput;
}

/** The options of the low-rank solvers. They run in float64 on the CPU whatever `backend` is. */
export interface LowRankOptions extends Omit<SolveOptions, 'method'> {
  /**
   * The largest `relativeResidual` to accept; missing it is `not-converged`. By default the aim is 1e-10, and a
   * result that only rounding keeps above that comes with a notice, as long as `residual` is below 1e-6.
   */
  readonly tolerance?: number;
}

/** A verified solution of a large Lyapunov equation. */
export interface LowRankLyapunovResult extends Provenance {
  /** X = ZZᵀ. Z has a row for each state, and as many columns as X has rank in float64 (one if X = 0). */
  readonly Z: Matrix;
  /** The Frobenius norm of the equation's left side over the sum of its terms' norms, computed from Z. */
  readonly residual: number;
  /** That norm over ‖CᵀC‖. Where C is zero, the same as `residual`. */
  readonly relativeResidual: number;
  /** The shifts used. A complex pair counts once. The dense solver adds none. */
  readonly iterations: number;
}

/** The stabilising solution of a large Riccati equation, verified. */
export interface LowRankRiccatiResult extends LowRankLyapunovResult {
  /** The gain, for u = −Kx. */
  readonly K: Matrix;
}

function sparse(matrix: Matrix | SparseMatrix): SparseMatrix {
  return isSparse(matrix) ? matrix : fromDense(matrix);
}

function checkedEquation(
  input: LowRankLyapunovInput & Partial<LowRankRiccatiInput>,
  riccati: boolean,
): SparseEquation {
  if (Object(input).Q !== undefined) {
    throw badInput(
      'the low-rank solver takes a factor in place of Q: give C with few rows and Q = CᵀC, or use the dense solver',
      'Q',
    );
  }
  checkKeys('the matrices', input, ['A', 'C', 'E', ...(riccati ? ['B', 'R', 'S'] : [])]);
  const A = sparse(squareMatrix('A', input.A));
  const n = A.rows;
  checkLimit(n, limits.sparseOrder, 'the order of A', 'A');
  const because = `A is ${n}×${n}`;
  const B = riccati ? checkedMatrix('B', input.B, { rows: n, because }) : zeros(n, 0);
  const C = checkedMatrix('C', input.C, { cols: n, because });
  const m = B.cols;
  checkFactorSize(n, 2 * (m + C.rows));
  return {
    A,
    E:
      input.E === undefined
        ? sparseIdentity(n)
        : sparse(checkedMatrix('E', input.E, { rows: n, cols: n, because })),
    B: toDense(B),
    C: toDense(C),
    R: input.R === undefined ? identity(m) : symmetricMatrix('R', input.R, m, `B is ${n}×${m}`),
    S:
      input.S === undefined
        ? undefined
        : toDense(checkedMatrix('S', input.S, { rows: n, cols: m, because: `B is ${n}×${m}` })),
  };
}

async function solveEquation(
  input: LowRankLyapunovInput,
  options: LowRankOptions,
  riccati: boolean,
): Promise<LowRankRiccatiResult> {
  checkKeys('the options', options, ['backend', 'signal', 'onProgress', 'tolerance']);
  const tolerance = options.tolerance === undefined ? undefined : positive('tolerance', options.tolerance);
  const task = new Task(options);
  if (oneOf('backend', options.backend, ['auto', 'gpu', 'cpu']) === 'gpu') {
    task.notice('The low-rank solver is sparse and needs float64, so it ran on the CPU and not on the GPU.');
  }
  const equation = checkedEquation(input, riccati);
  const solution = await inWorkspace(cpuBackend(), task, (w) => solveLowRank(w, equation, tolerance));
  return { ...solution, backend: cpuInfo(task), notices: task.notices };
}

/**
 * Solves AᵀXE + EᵀXA − (EᵀXB + S)R⁻¹(BᵀXE + Sᵀ) + CᵀC = 0 for the stabilising X = ZZᵀ, by RADI with automatic
 * shifts. A and E are large and sparse, and need not be symmetric. A need not be stable. Where the iteration fails and
 * the dense solver fits, that one finishes, with a notice.
 */
export function careLowRank(
  input: LowRankRiccatiInput,
  options: LowRankOptions = {},
): Promise<LowRankRiccatiResult> {
  return solveEquation(input, options, true);
}

/**
 * Solves AᵀXE + EᵀXA + CᵀC = 0 for X = ZZᵀ, by ADI with automatic shifts. A and E are large and sparse, and A is
 * stable. MATLAB's and SciPy's `lyap` have the transpose on the other side. Where the iteration fails and the dense
 * solver fits, that one finishes, with a notice.
 */
export async function lyapLowRank(
  input: LowRankLyapunovInput,
  options: LowRankOptions = {},
): Promise<LowRankLyapunovResult> {
  const result: LowRankLyapunovResult & { K?: unknown } = await solveEquation(input, options, false);
  delete result.K;
  return result;
}
