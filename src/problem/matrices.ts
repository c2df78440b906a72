// A plant that is given as matrices: whether they fit each other.
import { limits } from '../core/limits.js';
import { isSparse, type Matrix, type SparseMatrix, toDense, transpose } from '../core/matrix.js';
import { combine, diagonal, fromDense, transposeSparse } from '../sparse/csr.js';
import type { MatrixSystem } from '../study/setup.js';
import { scalarEvaluator } from './evaluate.js';
import { AXES, parseExpression, type Parameters } from './expression.js';
import { call } from './field.js';
import type { Place } from './place.js';
import type { EvaluatedProblem, Factor } from './problem.js';
import { checkInTime, type Clock } from './time-checks.js';
import { quote } from './wording.js';

/** A well-formed matrix of finite numbers. A plain vector is a column, and is turned if that fits. */
type Loaded = (Matrix & { readonly vector?: boolean }) | SparseMatrix;

/** The names that have a meaning without `varying`. */
export const MATRIX_NAMES = ['A', 'B', 'E', 'C', 'Q', 'R', 'x0'];

/** The relative difference that is put down to rounding, as in a matrix that was saved in single precision. */
const ROUNDING = 1e-7;

function toSparse(matrix: Loaded): SparseMatrix {
  return isSparse(matrix) ? matrix : fromDense(matrix);
}

function misfit({ rows, cols }: Loaded, wanted: string, n: number, place: Place): Error {
  return place.error(`is ${rows}×${cols}, and must ${wanted}, since A is ${n}×${n}`);
}

function square(matrix: Loaded, n: number, place: Place): SparseMatrix {
  if (matrix.rows !== n || matrix.cols !== n) throw misfit(matrix, `be ${n}×${n}`, n, place);
  return toSparse(matrix);
}

/** The symmetric part. An entry is judged beside its own row's and column's diagonal, so units do not matter. */
function symmetric(matrix: SparseMatrix, place: Place): SparseMatrix {
  const mirrored = transposeSparse(matrix);
  const sizes = diagonal(matrix).map((value) => Math.sqrt(Math.abs(value)));
  const { rowStart, columns, values } = combine(1, matrix, -1, mirrored);
  for (let i = 0; i < matrix.rows; i++) {
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      if (Math.abs(values[p]) <= ROUNDING * sizes[i] * sizes[columns[p]]) continue;
      const places = `entries (${i + 1}, ${columns[p] + 1}) and (${columns[p] + 1}, ${i + 1})`;
      throw place.error(
        `must be symmetric, but its ${places} differ by ${Math.abs(values[p]).toPrecision(3)}`,
      );
    }
  }
  return combine(0.5, matrix, 0.5, mirrored);
}

function weight(matrix: Loaded, n: number, place: Place): SparseMatrix {
  const Q = symmetric(square(matrix, n, place), place);
  const row = diagonal(Q).findIndex((value) => value < 0) + 1;
  if (row > 0) throw place.error(`must be positive semidefinite, but its entry (${row}, ${row}) is negative`);
  return Q;
}

/** B or C, which have n entries for each actuator or sensor. */
function thin(matrix: Loaded, long: 'rows' | 'cols', n: number, place: Place): Matrix {
  const fitted = long === 'cols' && n > 1 && !isSparse(matrix) && matrix.vector ? transpose(matrix) : matrix;
  if (fitted[long] !== n) throw misfit(matrix, `have ${n} ${long === 'rows' ? 'rows' : 'columns'}`, n, place);
  const [count, noun] = long === 'rows' ? [fitted.cols, 'actuators'] : [fitted.rows, 'sensors'];
  place.checkLimit(count, limits.actuators, `the number of ${noun}`);
  place.checkLimit(count * n, limits.matrixEntries, `the number of unknowns times ${noun}`);
  return { rows: fitted.rows, cols: fitted.cols, data: toDense(fitted).data };
}

function state(matrix: Loaded, n: number, place: Place): Float64Array {
  if (Math.min(matrix.rows, matrix.cols) === 1 && matrix.rows * matrix.cols === n)
    return toDense(matrix).data;
  throw misfit(matrix, `be a vector of ${n} entries`, n, place);
}

function resolveFactor(
  given: Factor,
  parameters: Parameters,
  clock: Clock,
  place: Place,
): { varies: boolean; factor(time: number): number } {
  const isFunction = typeof given === 'function';
  const expression = isFunction
    ? []
    : typeof given === 'number'
      ? [given]
      : parseExpression(given, place, parameters);
  const axis = AXES.find((name) => expression.includes(name));
  if (axis) throw place.error(`depends on ${axis}, but matrices have no coordinates: use only t`);
  const unchecked = isFunction
    ? (time: number): number => call(given, 't', place, time)
    : scalarEvaluator(expression);
  const factor = (time: number): number => {
    const value = unchecked(time);
    if (Number.isFinite(value)) return value;
    throw place.error(`is ${value} at t = ${Number(time.toPrecision(6))}: it must be finite at all times`);
  };
  const first = factor(0);
  const sample = { at: (time: number) => Float64Array.of(factor(time)) };
  const varies = (isFunction || expression.includes('t')) && checkInTime(sample, isFunction, clock, place);
  return { varies, factor: varies ? factor : () => first };
}

/** The diagonal of an m×m matrix R that has nothing else, or a vector R of m entries, if those are positive. */
function pricesIn(R: Loaded, m: number): number[] | undefined {
  const isSquare = R.rows === m && R.cols === m;
  if (!isSquare && !(Math.min(R.rows, R.cols) === 1 && R.rows * R.cols === m)) return undefined;
  const entries = toDense(R).data;
  const prices = [...(isSquare ? diagonal(toSparse(R)) : entries)];
  return prices.every((price) => price > 0) && entries.filter(Boolean).length === m ? prices : undefined;
}

/** The prices that R gives where the problem has none, and what to say of R. */
function resolvePrices(
  R: Loaded | undefined,
  m: number,
  beta?: number | readonly number[],
): Omit<MatrixPlant, 'system'> {
  if (!R) return { notices: [] };
  const prices = pricesIn(R, m);
  if (!prices) {
    const cause = `it is not a diagonal ${m}×${m} matrix of positive prices`;
    return { notices: [`R among the matrices is not used, since ${cause}. The prices are riccati.beta.`] };
  }
  if (beta === undefined) {
    return {
      beta: prices.every((price) => price === prices[0]) ? prices[0] : prices,
      notices: ['The prices are the diagonal of R among the matrices, since riccati.beta is not given.'],
    };
  }
  const agrees = prices.every(
    (price, j) => Math.abs((typeof beta === 'number' ? beta : beta[j]) - price) <= ROUNDING * price,
  );
  return {
    notices: agrees
      ? []
      : ['R among the matrices is not used: the prices are riccati.beta, which differs from it.'],
  };
}

export interface MatrixPlant {
  readonly system: MatrixSystem;
  /** The prices, where they come from R. */
  readonly beta?: number | readonly number[];
  readonly notices: readonly string[];
}

/** The plant of a problem whose matrices are loaded. */
export function resolveMatrices(
  problem: EvaluatedProblem,
  parameters: Parameters,
  clock: Clock,
  root: Place,
): MatrixPlant {
  const place = root.child('matrices');
  if (typeof problem.matrices === 'string') {
    throw place.error(
      `${quote(problem.matrices)} is a file name: load the matrices first, and give them in its place`,
    );
  }
  const loaded = new Map(Object.entries(problem.matrices as Record<string, Loaded | undefined>));
  const [A, B, E, C, Q, R, x0] = MATRIX_NAMES.map((name) => loaded.get(name));
  if (!A || !B) throw place.error(`there is no matrix ${A ? 'B' : 'A'}: a plant Eẋ = Ax + Bu needs A and B`);
  const n = A.rows;
  if (A.cols !== n) throw place.child('A').error(`is ${n}×${A.cols}, and must be square`);
  const varying = Object.entries(problem.varying ?? {}).map(([name, factor]) => {
    const [matrix, at] = [loaded.get(name), root.child('varying').named(name)];
    if (name !== 'A' && MATRIX_NAMES.includes(name)) {
      throw at.error(
        `only A can vary, and ${name} has a meaning of its own: save the term under another name`,
      );
    }
    if (!matrix)
      throw at.error(`there is no matrix ${quote(name)}: save it with A and B, in this letter case`);
    return { matrix: square(matrix, n, place.named(name)), ...resolveFactor(factor, parameters, clock, at) };
  });
  const system = {
    A: toSparse(A),
    varying,
    B: thin(B, 'rows', n, place.child('B')),
    ...(E && { E: symmetric(square(E, n, place.child('E')), place.child('E')) }),
    ...(Q && { Q: weight(Q, n, place.child('Q')) }),
    ...(C && { C: thin(C, 'cols', n, place.child('C')) }),
    ...(x0 && { x0: state(x0, n, place.child('x0')) }),
  };
  return { system, ...resolvePrices(R, system.B.cols, problem.riccati?.beta) };
}
