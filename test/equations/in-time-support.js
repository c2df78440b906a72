// The Riccati equation in time by a method that shares nothing with the solvers: linearly implicit Euler steps on the
// entries of X, extrapolated to the sixth order.
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { differentialRiccati, periodicRiccati } from '../../src/index.js';
import { add, build, distance, eye, frobenius, inv, mul, sub, times, tr } from '../support/algebra.js';

const SUBSTEPS = [1, 2, 3, 4, 6, 8];
const STEP_ERROR = 1e-12;

/** What the reference itself may be wrong by. */
const REFERENCE_ERROR = 1e-8;

// X0 and K0 are by SciPy's LSODA.
export const cases = JSON.parse(readFileSync(new URL('fixtures/in-time.json', import.meta.url), 'utf8'));

export const solve = (input, options) =>
  (input.period ? periodicRiccati : differentialRiccati)(input, options);

/** The equation of a stored case, in which A(t) = A + sin(wt)·A1 and B(t) = B + cos(wt)·B1. */
export function equationOf({ A, A1, B, B1, w, Q, R, horizon, terminal, period }) {
  const varying = (M, M1, wave) => (M1 ? (t) => add(M, times(wave(w * t), M1)) : M);
  const coefficients = { A: varying(A, A1, Math.sin), B: varying(B, B1, Math.cos), Q, R };
  return period ? { ...coefficients, period } : { ...coefficients, horizon, terminal };
}

function coefficientsOf(input) {
  const at = (t) => {
    const [A, B, Q, R] = ['A', 'B', 'Q', 'R'].map((name) =>
      typeof input[name] === 'function' ? input[name](t) : input[name],
    );
    return { A, B, Q, W: R ? mul(inv(R), tr(B)) : tr(B) };
  };
  const constant = Object.values(input).every((value) => typeof value !== 'function') && at(0);
  return (t) => constant || at(t);
}

/** −Ẋ, row after row. */
function slope({ A, B, Q, W }, x) {
  const n = A.length;
  const result = Q.flat();
  for (let i = 0; i < n; i++)
    for (let j = 0; j < n; j++)
      for (let k = 0; k < n; k++) result[i * n + j] += A[k][i] * x[k * n + j] + x[i * n + k] * A[k][j];
  for (let a = 0; a < W.length; a++) {
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        let [left, right] = [0, 0];
        for (let k = 0; k < n; k++) {
          left += x[i * n + k] * B[k][a];
          right += W[a][k] * x[k * n + j];
        }
        result[i * n + j] -= left * right;
      }
    }
  }
  return result;
}

/** X a time h earlier, to the sixth order and to the fifth. */
function stepBack(at, t, h, X) {
  const n = X.length;
  const { A, B, W } = at(t);
  const closed = tr(sub(A, mul(B, mul(W, X))));
  // Any matrix near the Jacobian will do, and a step that is not stiff needs none.
  const isStiff = h * Math.max(...closed.map((row, i) => Math.abs(row[i]))) > 0.1;
  const jacobian = (p, q) =>
    (p % n === q % n ? closed[Math.floor(p / n)][Math.floor(q / n)] : 0) +
    (Math.floor(p / n) === Math.floor(q / n) ? closed[p % n][q % n] : 0);
  const start = X.flat();
  let above = [];
  SUBSTEPS.forEach((count, level) => {
    const k = h / count;
    const damping = isStiff && inv(build(n * n, n * n, (p, q) => Number(p === q) - k * jacobian(p, q)));
    let change = start.map(() => 0);
    for (let s = 1; s <= count; s++) {
      const f = slope(
        at(t - s * k),
        start.map((value, p) => value + change[p]),
      );
      const damped = damping ? damping.map((row) => row.reduce((sum, value, q) => sum + value * f[q], 0)) : f;
      change = change.map((value, p) => value + k * damped[p]);
    }
    const row = [change];
    above.forEach((coarser, j) =>
      row.push(
        row[j].map((value, p) => value + (value - coarser[p]) / (count / SUBSTEPS[level - j - 1] - 1)),
      ),
    );
    above = row;
  });
  return [-1, -2].map((j) =>
    build(n, n, (p, q) => X[p][q] + (above.at(j)[p * n + q] + above.at(j)[q * n + p]) / 2),
  );
}

/** X and K at the ascending `instants`, from `terminal` at the last. */
function reference(input, instants, terminal) {
  const at = coefficientsOf(input);
  const solution = [];
  let [t, X, h] = [instants.at(-1), terminal, Infinity];
  for (const next of instants.toReversed()) {
    while (t > next) {
      const earlier = Math.max(next, t - h);
      const [better, worse] = stepBack(at, t, t - earlier, X);
      const { W } = at(earlier);
      const error = Math.max(distance(worse, better), distance(mul(W, worse), mul(W, better)) / 100);
      const factor = Math.min(4, Math.max(0.1, 0.8 * (STEP_ERROR / error) ** (1 / 6) || 0));
      if (earlier > next || factor < 1) h = (t - earlier) * factor;
      if (error <= STEP_ERROR) [t, X] = [earlier, better];
    }
    solution.push({ X, K: mul(at(t).W, X) });
  }
  return solution.reverse();
}

/** The solution at `instants`, which span the interval. A period is swept from `guess` until it closes. */
function truthAt(input, instants, guess) {
  if (!input.period) return reference(input, instants, input.terminal ?? eye(guess.length, 0));
  for (let sweeps = 0, X = guess; sweeps < 100; sweeps++) {
    const solution = reference(input, instants, X);
    if (sweeps > 0 && distance(solution[0].X, X) < REFERENCE_ERROR / 100) return solution;
    X = solution[0].X;
  }
  throw new Error('the reference did not become periodic');
}

/** The largest error of X or of K at any time of a result, over the true size at that time. */
export function trueError(input, result) {
  return truthAt(input, result.times, result.X.at(-1)).reduce(
    (worst, { X, K }, j) => Math.max(worst, distance(result.X[j], X), distance(result.K[j], K)),
    0,
  );
}

/** The same for the straight lines, half way between the times. */
export function trueLineError(input, { times: at, X, K }) {
  const instants = at.flatMap((t, j) => (j === 0 ? t : [(at[j - 1] + t) / 2, t]));
  const truth = truthAt(input, instants, X.at(-1));
  const errors = Object.entries({ X, K }).flatMap(([name, values]) =>
    values.slice(1).map((value, j) => {
      const right = truth[2 * j + 1][name];
      return frobenius(sub(times(0.5, add(values[j], value)), right)) / frobenius(right);
    }),
  );
  return errors.reduce((worst, error) => Math.max(worst, error));
}

export async function expectWithinEstimate(input, options = {}) {
  const result = await solve(input, options);
  expect(trueError(input, result)).toBeLessThan(result.errorEstimate + REFERENCE_ERROR);
  expect(result.errorEstimate).toBeLessThan(options.tolerance ?? 1e-5);
  return result;
}
