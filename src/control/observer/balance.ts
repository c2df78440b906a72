// The few directions of the observer's state that matter: those that readings excite and that inputs and readings show.
import { EigenvalueDecomposition, SingularValueDecomposition } from 'ml-matrix';
import { fromFunction, type Matrix, norm, scaled, transpose, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { columnDots, columnRange, fromSmall, scaleColumns, toSmall } from '../blocks.js';
import { outputGramian, plus, stacked, type Stage, times } from './algebra.js';
import type { Gains } from './gains.js';
import type { SampledModel } from './sampling.js';

/** leftᵀ·right = I, and the columns of `right` have the norm 1. They come in the order of their Hankel `values`. */
export interface Bases {
  readonly left: Matrix;
  readonly right: Matrix;
  readonly values: readonly number[];
}

/** Eigenvalues of a Gramian, and Hankel values, below these shares of the largest are rounding. */
const LEAST_EIGENVALUE = 1e-15;
const LEAST_VALUE = 1e-11;

/** F with FFᵀ the mean Gramian over the period, up to a factor. It has no columns if that is zero or not finite. */
async function meanRoot(steps: number, stage: Stage, task: Task): Promise<Matrix> {
  let { gramian } = await outputGramian(steps, stage, task);
  let sum = zeros(gramian.rows, gramian.rows);
  for (let j = steps - 1; j >= 0; j--) {
    const { A, G } = stage(j);
    gramian = plus(times(transpose(A), gramian, A), times(transpose(G), G));
    sum = plus(sum, gramian);
    await task.checkpoint();
  }
  const size = norm(sum.data);
  if (!(size > 0 && size < Infinity)) return zeros(sum.rows, 0);
  const { realEigenvalues: values, eigenvectorMatrix: V } = new EigenvalueDecomposition(
    toSmall(scaled(plus(sum, transpose(sum)), 0.5 / size)),
    { assumeSymmetric: true },
  );
  const kept = [...values.keys()].filter((j) => values[j] > LEAST_EIGENVALUE);
  return fromFunction(sum.rows, kept.length, (i, j) => V.get(i, kept[j]) * Math.sqrt(values[kept[j]]));
}

/** Balances e^(rate·h)(A − BK), with the input L and the outputs K and C, each over its size. */
export async function balance(
  sampled: SampledModel,
  { K, L }: Gains,
  rate: number,
  task: Task,
): Promise<Bases> {
  const { model, whole, sampleTime } = sampled;
  const n = whole.length;
  const loop = (j: number): Matrix =>
    scaled(plus(whole[j].A, times(whole[j].B, K[j]), -1), Math.exp(rate * sampleTime));
  const largest = K.reduce((most, { data }) => Math.max(most, norm(data)), 0) || 1;
  const C = scaled(model.C, 1 / (norm(model.C.data) || 1));
  const shown = await meanRoot(n, (j) => ({ A: loop(j), G: stacked(scaled(K[j], 1 / largest), C) }), task);
  const excited = await meanRoot(
    n,
    (j) => ({ A: transpose(loop(n - 1 - j)), G: transpose(L[n - 1 - j]) }),
    task,
  );
  const none = zeros(shown.rows, 0);
  if (shown.cols === 0 || excited.cols === 0) return { left: none, right: none, values: [] };
  const svd = new SingularValueDecomposition(toSmall(times(transpose(shown), excited)), {
    autoTranspose: true,
  });
  const values = svd.diagonal.filter((value) => value > LEAST_VALUE * svd.diagonal[0]);
  const left = times(shown, columnRange(fromSmall(svd.leftSingularVectors), 0, values.length));
  const right = times(excited, columnRange(fromSmall(svd.rightSingularVectors), 0, values.length));
  const lengths = columnDots(right.data, right.data, right.cols).map(Math.sqrt);
  scaleColumns(
    right.data,
    lengths.map((length) => 1 / length),
  );
  scaleColumns(
    left.data,
    lengths.map((length, j) => length / values[j]),
  );
  return { left, right, values };
}
