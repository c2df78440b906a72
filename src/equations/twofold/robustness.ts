// Rounding turns an equation without a solution into one with a solution: B reaches the unreachable mode by 1e-17,
// or a pole leaves the boundary by as much. Double-double would solve that. What tells it from an equation that is
// merely ill-conditioned is that other last bits in the data give quite another answer.
import { dot, fromFunction, type Matrix, transpose } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { trialWeight } from '../bartels-stewart.js';
import { isClearByGramians, reachOf } from '../boundary.js';
import { type Equation, type Remainder, remainderAt } from '../equation.js';
import type { LinearSolver, Solve } from '../newton.js';
import { type GivenEquation, type TwofoldForm, twofoldForm, withoutInputs } from './form.js';
import { refine } from './refine.js';

/** Each entry of the data is moved by up to this share of itself, so zeros stay. */
const JITTER = 8 * Number.EPSILON;

/** The relative change under that jitter from which a result is put down to rounding. */
const LARGEST_RESPONSE = 0.1;

/** One jitter can miss the sensitive direction by chance. */
const TRIALS = 3;

/** An equation in double-double, and where it came from. */
export interface Subject {
  readonly given: GivenEquation;
  readonly scales: Float64Array;
  readonly form: TwofoldForm;
}

function jittered({ discrete, A, B, C, Q, R, S, E }: GivenEquation, seed: number): GivenEquation {
  const random = randomSource(seed);
  const move = (M: Matrix): Matrix => ({ ...M, data: M.data.map((x) => x * (1 + JITTER * random())) });
  const symmetric = ({ rows: n, data }: Matrix): Matrix =>
    fromFunction(n, n, (i, j) => data[Math.min(i, j) * n + Math.max(i, j)]);
  const [q, r] = [Q, R].map((M) => symmetric(move(M)));
  return { discrete, A: move(A), B: move(B), C: C && move(C), Q: q, R: r, S: S && move(S), E: E && move(E) };
}

async function respondsLittle(
  w: Workspace,
  { given, scales }: Subject,
  response: (equation: Equation) => Promise<number>,
): Promise<boolean> {
  for (let seed = 1; seed <= TRIALS; seed++) {
    const size = await w.scope(() => response(twofoldForm(w, jittered(given, seed), scales).equation));
    if (!(size < LARGEST_RESPONSE)) return false;
  }
  return true;
}

/** The solution of a Lyapunov equation, less X. */
async function distanceFrom(w: Workspace, equation: Equation, X: Tile, solver: LinearSolver): Promise<Tile> {
  return (await solver(equation.A, (await remainderAt(w, equation, X)).equation.Q)).X;
}

/**
 * Whether X stabilises for a better reason than rounding. Under each jitter the gain must still stabilise, which
 * `solver` has to check, and its cost must change by a Δ that moves no pole by much of its margin. With P the closed
 * loop's Gramian for BR⁻¹Bᵀ, the eigenvalues of ΔP are those relative moves.
 */
export function isRobustlyStabilising(
  w: Workspace,
  subject: Subject,
  X: Tile,
  rest: Remainder,
  solver: LinearSolver,
): Promise<boolean> {
  const { K } = rest;
  return w.scope(async () => {
    const P = await reachOf(w, rest.equation, solver);
    if (!(await isClearByGramians(w, subject.form.equation, X, rest, P, solver))) return false;
    return respondsLittle(w, subject, async ({ discrete, A, B, Q, R, S }) => {
      const cost = w.addSymmetricProduct(w.sum([Q]), K.T, w.product(R, K));
      const cross = S && w.product(S, K, -1);
      const loop = w.addProduct(w.sum([A]), B, K, -1);
      const equation = withoutInputs(w, discrete, loop, cross ? w.sum([cost, cross, cross.T]) : cost);
      const moves = await w.read(w.product(await distanceFrom(w, equation, X, solver), P));
      return Math.sqrt(Math.abs(dot(moves.data, transpose(moves).data)));
    });
  });
}

/** Whether a Lyapunov equation is regular for a better reason than rounding, whatever its own Q. */
export function isRobustlyRegular(solve: Solve, subject: Subject, solver: LinearSolver): Promise<boolean> {
  const { exact: w } = solve;
  const { equation, F } = subject.form;
  return w.scope(async () => {
    const [Q, Y] = [w.upload(trialWeight(F.rows)), w.zeros(F.rows, F.rows)];
    const { error } = await refine(solve, { equation: { ...equation, Q }, F }, Y, solver);
    if (!(error < 1e-6)) return false;
    return respondsLittle(w, subject, async (other) => {
      const [change, size] = await w.norms(await distanceFrom(w, { ...other, Q }, Y, solver), Y);
      return change / size;
    });
  });
}
