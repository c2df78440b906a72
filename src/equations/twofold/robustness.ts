// Rounding turns an equation without a solution into one with a solution: B reaches the unreachable mode by 1e-17,
// or a pole leaves the boundary by as much. Double-double would solve that. What tells it from an equation that is
// merely ill-conditioned is that other last bits in the data give quite another answer.
import { RiccatiError } from '../../core/errors.js';
import { dot, fromFunction, type Matrix, transpose } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { trialWeight } from '../bartels-stewart.js';
import { isClearByGramians, reachOf } from '../boundary.js';
import { type Equation, type Remainder, remainderAt } from '../equation.js';
import type { LinearSolver, Solve } from '../newton.js';
import { eigenvalues } from '../schur.js';
import {
  type Coordinates,
  type GivenEquation,
  type TwofoldForm,
  twofoldForm,
  withoutInputs,
} from './form.js';
import { refine } from './refine.js';

/** Each entry of the data is moved by up to this share of itself, so zeros stay. */
const JITTER = 8 * Number.EPSILON;

/**
 * From this relative change of X under that jitter, X is put down to rounding. A Riccati equation is held to more,
 * since its solution comes with the claim that the loop is stable.
 */
const LARGEST_CHANGE = { lyapunov: 0.5, riccati: 0.05 };

/** And so it is from this move of a pole, relative to its margin. */
const LARGEST_POLE_MOVE = 0.1;

/** One jitter can miss the sensitive direction by chance. Each is tried with both signs. */
const JITTERS = [1, 2, 3].flatMap((seed) => [1, -1].map((sign) => ({ seed, sign })));

/** An equation in double-double, and where it came from. */
export interface Subject extends Coordinates {
  readonly given: GivenEquation;
  readonly form: TwofoldForm;
}

function jittered(
  { discrete, A, B, C, Q, R, S, E }: GivenEquation,
  seed: number,
  sign: number,
): GivenEquation {
  const random = randomSource(seed);
  const move = (M: Matrix): Matrix => ({ ...M, data: M.data.map((x) => x * (1 + sign * JITTER * random())) });
  const symmetric = ({ rows: n, data }: Matrix): Matrix =>
    fromFunction(n, n, (i, j) => data[Math.min(i, j) * n + Math.max(i, j)]);
  const [q, r] = [Q, R].map((M) => symmetric(move(M)));
  return { discrete, A: move(A), B: move(B), C: C && move(C), Q: q, R: r, S: S && move(S), E: E && move(E) };
}

/** The largest change of X that the jitters make, scaled to one rounding. Nothing if it is too large. */
async function sensitivity(
  w: Workspace,
  subject: Subject,
  changeUnder: (equation: Equation) => Promise<number>,
): Promise<number | undefined> {
  const limit = LARGEST_CHANGE[subject.given.B.cols > 0 ? 'riccati' : 'lyapunov'];
  let largest = 0;
  for (const { seed, sign } of JITTERS) {
    const other = jittered(subject.given, seed, sign);
    largest = Math.max(largest, await w.scope(() => changeUnder(twofoldForm(w, other, subject).equation)));
    if (!(largest < limit)) return undefined;
  }
  return (largest * Number.EPSILON) / 2 / JITTER;
}

async function ratio(w: Workspace, change: Tile, X: Tile): Promise<number> {
  const [above, below] = await w.norms(change, X);
  return above === 0 ? 0 : above / below;
}

/** The solution of a Lyapunov equation, less X. */
async function distanceFrom(w: Workspace, equation: Equation, X: Tile, solver: LinearSolver): Promise<Tile> {
  return (await solver(equation.A, (await remainderAt(w, equation, X)).equation.Q)).X;
}

/**
 * The relative change of X under the data's rounding, or nothing if X owes its stable closed loop to that rounding.
 * Under each jitter the gain must still stabilise, which `solver` has to check, and its cost must change by a Δ that
 * moves no pole by much of its margin. With P the closed loop's Gramian for BR⁻¹Bᵀ, the eigenvalues of ΔP are those
 * relative moves.
 */
export function riccatiSensitivity(
  w: Workspace,
  subject: Subject,
  X: Tile,
  rest: Remainder,
  solver: LinearSolver,
): Promise<number | undefined> {
  const { K } = rest;
  return w.scope(async () => {
    const P = await reachOf(w, rest.equation, solver);
    if (!(await isClearByGramians(w, subject.form.equation, X, rest, P, solver)))
      throw new RiccatiError('not-converged', 'the residual leaves the closed loop in doubt');
    return sensitivity(w, subject, async ({ discrete, A, B, Q, R, S }) => {
      const cost = w.addSymmetricProduct(w.sum([Q]), K.T, w.product(R, K));
      const cross = S && w.product(S, K, -1);
      const loop = w.addProduct(w.sum([A]), B, K, -1);
      const equation = withoutInputs(w, discrete, loop, cross ? w.sum([cost, cross, cross.T]) : cost);
      const change = await distanceFrom(w, equation, X, solver);
      const moves = await w.read(w.product(change, P));
      const poleMove = Math.sqrt(Math.abs(dot(moves.data, transpose(moves).data)));
      return poleMove < LARGEST_POLE_MOVE ? ratio(w, change, X) : Infinity;
    });
  });
}

/** Whether two poles add up to 0 within their own rounding. No jitter shows that of an oscillator with a tiny diagonal. */
async function hasMirroredPoles(w: Workspace, A: Tile): Promise<boolean> {
  const poles = await eigenvalues(await w.read(A), w.task);
  return poles.some(
    ({ re, im }) =>
      im !== 0 &&
      poles.some((other) => Math.hypot(re + other.re, im + other.im) < (JITTER / 2) * Math.hypot(re, im)),
  );
}

/** The same for a Lyapunov equation, which must be regular for a better reason than rounding, whatever its own Q. */
export function lyapunovSensitivity(
  solve: Solve,
  subject: Subject,
  solver: LinearSolver,
): Promise<number | undefined> {
  const { exact: w } = solve;
  const { equation, F } = subject.form;
  return w.scope(async () => {
    if (!equation.discrete && (await hasMirroredPoles(w, equation.A))) return undefined;
    const [Q, Y] = [w.upload(trialWeight(F.rows)), w.zeros(F.rows, F.rows)];
    const { error } = await refine(solve, { equation: { ...equation, Q }, F }, Y, solver);
    if (!(error < 1e-6)) return undefined;
    return sensitivity(w, subject, async (other) =>
      ratio(w, await distanceFrom(w, { ...other, Q }, Y, solver), Y),
    );
  });
}
