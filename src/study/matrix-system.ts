// A plant from another program, in the form that `control` takes.
import type { Coefficient, FreeSystem } from '../control/plant.js';
import { irregularTimes, lengthOf, type Time } from '../control/time.js';
import { badInput } from '../core/errors.js';
import { addScaled, maxAbs, type SparseMatrix } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { analyseAsync, type Analysis } from '../sparse/analysis.js';
import { SparseCholesky } from '../sparse/cholesky.js';
import { combine, diagonal, sparseIdentity, transposeSparse, withValues } from '../sparse/csr.js';
import type { MatrixSystem } from './setup.js';

/** The times over which a factor's mean is taken. */
const MEAN_TIMES = 1000;

/** The shift that makes S definite is sought between these shares of its entries, to a factor of two. */
const [LEAST_SHIFT, MOST_SHIFT] = [2 ** -30, 2 ** 34];

function uniform(size: number, varies: boolean, factor: (time: number) => number): Coefficient {
  return {
    varies,
    at(unknowns) {
      const values = new Float64Array(unknowns?.length ?? size);
      return (time) => values.fill(factor(time));
    },
  };
}

/** S + σE with about the least σ that makes it definite. That changes no eigenvector of (S, E). */
async function madeDefinite(
  S: SparseMatrix,
  E: SparseMatrix,
  factor: SparseCholesky,
  task: Task,
): Promise<SparseMatrix> {
  const scale = maxAbs(S.values) / maxAbs(E.values);
  if (scale === 0) return S;
  const isDefinite = (shift: number): Promise<boolean> =>
    factor.factorAsync(combine(1, S, shift * scale, E).values, task);
  let [low, high] = [LEAST_SHIFT, (await isDefinite(LEAST_SHIFT)) ? LEAST_SHIFT : MOST_SHIFT];
  while (high > 2 * low) {
    const middle = Math.sqrt(low * high);
    if (await isDefinite(middle)) high = middle;
    else low = middle;
  }
  return combine(1, S, high * scale, E);
}

async function checkSemidefinite(Q: SparseMatrix, task: Task): Promise<void> {
  const raised = combine(1, Q, 1e-8 * maxAbs(diagonal(Q)) || 1, sparseIdentity(Q.rows));
  if (await new SparseCholesky(await analyseAsync(raised, task)).factorAsync(raised.values, task)) return;
  throw badInput(
    'Q is not positive semidefinite: as the weight of the state, it must give no state a negative cost',
    'matrices',
  );
}

/** S is the symmetric part of the mean of −A. The runs start from x0, or else from the vector of ones. */
export async function matrixSystem(
  given: MatrixSystem,
  time: Time,
  task: Task,
): Promise<{ system: FreeSystem; analysis: Analysis }> {
  const { varying, x0, Q } = given;
  const size = given.A.rows;
  const union = [given.A, ...(given.E ? [given.E] : []), ...varying.map(({ matrix }) => matrix)].reduce(
    (pattern, matrix) => combine(0, pattern, 0, matrix),
    sparseIdentity(size),
  );
  const pattern = combine(0, union, 0, transposeSparse(union));
  const spread = (matrix: SparseMatrix): SparseMatrix =>
    withValues(pattern, combine(0, pattern, 1, matrix).values);
  const symmetricPart = (matrix: SparseMatrix, factor: number): SparseMatrix =>
    spread(combine(factor / 2, matrix, factor / 2, transposeSparse(matrix)));
  const [A, E] = [spread(given.A), symmetricPart(given.E ?? sparseIdentity(size), 1)];
  const analysis = await analyseAsync(pattern, task);
  const cholesky = new SparseCholesky(analysis);
  if (!(await cholesky.factorAsync(E.values, task)))
    throw badInput(
      'E is not positive definite: it gives the norm, so remove the unknowns that have no time derivative, or change its sign',
      'matrices',
    );
  if (Q) await checkSemidefinite(Q, task);

  const terms = varying.map(({ matrix, varies, factor }) => {
    return {
      kind: 'matrix' as const,
      values: spread(matrix).values,
      coefficient: uniform(size, varies, factor),
    };
  });
  const mean = A.values.slice();
  const times = irregularTimes(0, lengthOf(time), MEAN_TIMES);
  varying.forEach(({ factor }, i) =>
    addScaled(mean, times.reduce((sum, at) => sum + factor(at), 0) / MEAN_TIMES, terms[i].values),
  );
  const S = await madeDefinite(symmetricPart(withValues(pattern, mean), -1), E, cholesky, task);
  const constant = {
    kind: 'matrix' as const,
    values: combine(1, A, 1, S).values,
    coefficient: uniform(size, false, () => 1),
  };
  const initial = x0 ?? new Float64Array(size).fill(1);
  return {
    system: { E, norm: E, stiffness: S.values, terms: [constant, ...terms], initial, time },
    analysis,
  };
}
