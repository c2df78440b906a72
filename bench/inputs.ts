// The inputs that all contenders share, and the checks of their results.
import { prepare } from '../src/api/prepare.js';
import { denseSystem } from '../src/control/gain/dense.js';
import { stepsFor } from '../src/control/gain/design.js';
import type { Equation } from '../src/control/gain/in-time.js';
import { lengthOf } from '../src/control/time.js';
import { addScaled, dot, fromFunction, identity, type Matrix, norm } from '../src/core/matrix.js';
import { randomSource } from '../src/core/random.js';
import { Task } from '../src/core/task.js';
import { cpuBackend } from '../src/dense/wasm/backend.js';
import { inWorkspace } from '../src/dense/workspace.js';
import { remainderAt, uploadEquation } from '../src/equations/equation.js';
import { isStable } from '../src/equations/stability.js';
import { type GainResult, paperProblem } from '../src/index.js';
import { demand } from './timing.js';

export type Frozen = Record<'A' | 'B' | 'Q', Matrix>;

/** Random entries that float32 holds exactly, and a strong entry in each row, off the diagonal so that pivoting has work. */
export function testMatrix(n: number): Matrix {
  const random = randomSource(n);
  return fromFunction(n, n, (i, j) => Math.fround(random() + (j === (7 * i + 3) % n ? 2 * Math.sqrt(n) : 0)));
}

function times({ rows, cols, data }: Matrix, x: Float64Array): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => dot(data.subarray(i * cols, (i + 1) * cols), x));
}

/** Checks C = A², or C = A⁻¹, on a random vector. */
export function checkResult(
  kind: 'product' | 'inverse',
  A: Matrix,
  entries: ArrayLike<number>,
  tolerance: number,
): void {
  const x = Float64Array.from({ length: A.rows }, randomSource(1));
  const Cx = times({ ...A, data: Float64Array.from(entries) }, x);
  const [found, wanted] = kind === 'product' ? [Cx, times(A, times(A, x))] : [times(A, Cx), x];
  addScaled(found, -1, wanted);
  demand(norm(found) < tolerance * norm(wanted), `the ${kind} of order ${A.rows}`);
}

/** The equation of the gain for the paper's problem with four actuators. */
export async function paperEquation(refine: number): Promise<Equation> {
  const problem = paperProblem();
  const { study, placements } = await prepare(problem, {}, []);
  const lq = await study.lq(await study.level(refine), placements[0]);
  const steps = stepsFor(lengthOf(lq.plant.dynamics.time), Number(problem.riccati!.step));
  return { lq, pace: await study.pace(), steps, method: 'doubling', stage: '' };
}

/** The same, frozen at t = 0.1, in standard form. */
export async function frozenProblem(refine: number): Promise<Frozen> {
  const { A, B, Q } = denseSystem((await paperEquation(refine)).lq, 1);
  return { A: A(0.1), B, Q };
}

/** The scaled residual of a solution, which must also be stabilising. */
export function checkedResidual(frozen: Frozen, X: Matrix): Promise<number> {
  return inWorkspace(cpuBackend(), new Task(), async (w) => {
    const equation = uploadEquation(w, { ...frozen, discrete: false, R: identity(frozen.B.cols) });
    const { residual, equation: rest } = await remainderAt(w, equation, w.symmetricPart(w.upload(X)));
    demand(residual < 1e-6 && (await isStable(w, rest.A, false)), `a Riccati solution of order ${X.rows}`);
    return residual;
  });
}

/** The decay rate of the paper's problem with four actuators, from an independent implementation. */
export function checkPaperGain({ rate }: Pick<GainResult, 'rate'>): void {
  demand(Math.abs((rate ?? 0) - 1.35) < 0.01, 'the periodic gain');
}
