// Turns the coordinates so that B acts on the first few alone.
//
// Under cheap control BBᵀ is huge, and its rounding acts on every state like an input of its own. Where B has zero
// rows, that rounding stays among the states that are driven anyway. The turn is orthogonal, so it keeps every norm.
import { isBreakdown, unlessBreakdown } from '../../core/errors.js';
import { addScaled, dot, type Matrix, maxAbs, norm, transpose } from '../../core/matrix.js';
import { IllConditioned, largestNorms, sampleTimes } from './accuracy.js';
import type { InTime, SolvedInTime } from './adaptive.js';
import { type Point, pointAt } from './points.js';

/** Control is cheap where its rate is this many times the plant's own. */
const CHEAP = 100;

/** What is left of a column of B below this share of it is rounding. */
const DEPENDENT = 1e-14;

/** x ← x − 2v(vᵀx) for each of the unit vectors v in turn. */
function reflect(x: Float64Array, normals: readonly Float64Array[]): void {
  for (const v of normals) addScaled(x, -2 * dot(v, x), v);
}

/** Householder's reflections for the columns of these matrices. Each leads with its largest entry, which spares small states. */
function normalsFor(samples: readonly Matrix[]): Float64Array[] {
  const [normals, leaders]: [Float64Array[], number[]] = [[], []];
  for (const { rows, cols, data } of samples.map(transpose)) {
    for (let i = 0; i < rows; i++) {
      const v = data.slice(i * cols, (i + 1) * cols);
      const whole = norm(v);
      reflect(v, normals);
      for (const leader of leaders) v[leader] = 0;
      if (!(norm(v) > DEPENDENT * whole)) continue;
      const leader = v.map(Math.abs).indexOf(maxAbs(v));
      v[leader] += Math.sign(v[leader]) * norm(v);
      const length = norm(v);
      normals.push(v.map((value) => value / length));
      leaders.push(leader);
    }
  }
  return normals;
}

/** Orthonormal rows that span the columns of B. */
export function rowBasis(B: Matrix): Matrix {
  const { rows, cols, data } = transpose(B);
  const row = (i: number): Float64Array => data.subarray(i * cols, (i + 1) * cols);
  for (let i = 0; i < rows; i++) {
    const [v, whole] = [row(i), norm(row(i))];
    for (let k = 0; k < i; k++) addScaled(v, -dot(v, row(k)), row(k));
    const length = norm(v);
    for (let j = 0; j < cols; j++) v[j] = length > DEPENDENT * whole ? v[j] / length : 0;
  }
  return { rows, cols, data };
}

/** MU, where U is the product of the reflections. */
function turnRows({ rows, cols, data }: Matrix, normals: readonly Float64Array[]): Matrix {
  const turned = data.slice();
  for (let i = 0; i < rows; i++) reflect(turned.subarray(i * cols, (i + 1) * cols), normals);
  return { rows, cols, data: turned };
}

/** The same for rows that the reflections were made for. What is left of them is dropped, so that B and the gain agree. */
function turnInputs(M: Matrix, normals: readonly Float64Array[]): Matrix {
  const turned = turnRows(M, normals);
  for (let i = 0; i < M.rows; i++) {
    const row = turned.data.subarray(i * M.cols, (i + 1) * M.cols);
    const rounding = DEPENDENT * norm(row);
    row.set(row.map((value) => (Math.abs(value) > rounding ? value : 0)));
  }
  return turned;
}

/** UᵀMU */
function turnSquare(M: Matrix, normals: readonly Float64Array[]): Matrix {
  return transpose(turnRows(transpose(turnRows(M, normals)), normals));
}

/** The same, with the symmetry of M kept to the last bit. */
function turnSymmetric(M: Matrix, normals: readonly Float64Array[]): Matrix {
  const turned = turnSquare(M, normals);
  const mirrored = transpose(turned).data;
  return { ...turned, data: turned.data.map((value, i) => (value + mirrored[i]) / 2) };
}

/** A coefficient in other coordinates. What was the same object at two times in a row still is. */
function changed(
  coefficient: (time: number) => Matrix,
  change: (M: Matrix) => Matrix,
): (time: number) => Matrix {
  let last: { from: Matrix; to: Matrix } | undefined;
  return (time) => {
    const from = coefficient(time);
    return (last = last?.from === from ? last : { from, to: change(from) }).to;
  };
}

type Solver = (problem: InTime) => Promise<SolvedInTime>;

/** A periodic solution's transition stays in the turned coordinates. */
async function solveTurned(
  problem: InTime,
  normals: readonly Float64Array[],
  solver: Solver,
): Promise<SolvedInTime> {
  const { system, terminal } = problem;
  const solved = await solver({
    ...problem,
    terminal: terminal && turnSymmetric(terminal, normals),
    system: {
      A: changed(system.A, (A) => turnSquare(A, normals)),
      B: changed(system.B, (B) => transpose(turnInputs(transpose(B), normals))),
      Q: changed(system.Q, (Q) => turnSymmetric(Q, normals)),
      gain: changed(system.gain, (W) => turnInputs(W, normals)),
    },
  });
  const back = [...normals].reverse();
  const points = solved.points.map((point): Point => ({
    ...point,
    X: turnSymmetric(point.X, back),
    K: turnRows(point.K, back),
  }));
  if (terminal) points.push(pointAt(system, points.pop()!.time, terminal));
  return { ...solved, points };
}

/**
 * Runs `solver` in such coordinates if control is cheap, and else in the given ones, whose exact zeros can matter
 * too. If that breaks down, or errs by more than `aim`, the others are tried.
 */
export async function inBetterFrame(problem: InTime, solver: Solver, aim: number): Promise<SolvedInTime> {
  const { system, interval, terminal } = problem;
  const times = sampleTimes(interval);
  const { rows: n, cols: m } = system.B(times[0]);
  const normals = m < n ? normalsFor(times.map((time) => system.B(time))) : [];
  if (normals.length === n || normals.every((v) => maxAbs(v) === 1)) return solver(problem);
  const [a, b, q] = largestNorms(system, times);
  const weight = q + (terminal ? norm(terminal.data) / interval.length : 0);
  const isCheap = b * Math.sqrt(weight) > CHEAP * (a + 1 / interval.length);
  const attempt = (turned: boolean): Promise<SolvedInTime> =>
    turned ? solveTurned(problem, normals, solver) : solver(problem);
  let first: SolvedInTime;
  try {
    first = await attempt(isCheap);
  } catch (error) {
    if (!isBreakdown(error) || !(isCheap || error instanceof IllConditioned)) throw error;
    return attempt(!isCheap);
  }
  // Where the range of B moves, neither is much the better.
  if (first.errorEstimate <= aim || normals.length > m) return first;
  const second = await unlessBreakdown(attempt(!isCheap));
  return second && second.errorEstimate < first.errorEstimate ? second : first;
}
