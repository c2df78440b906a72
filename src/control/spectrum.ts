import { CholeskyDecomposition, inverse } from 'ml-matrix';
import { badInput } from '../core/errors.js';
import { type Matrix, transpose } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { multiply } from '../sparse/csr.js';
import { type Eigenpairs, lowestEigenpairs } from '../sparse/eigen.js';
import { columnRange, fromSmall, rowProducts, toSmall } from './blocks.js';
import type { Dynamics } from './dynamics.js';
import type { Weight } from './plant.js';
import { lengthOf } from './time.js';

/** A mesh splits a multiple eigenvalue by about this share of it, or less. */
const SPLIT = 0.005;

const ROUGH = 0.03;

const computed = new WeakMap<Dynamics, Eigenpairs>();

/** The lowest eigenpairs of (S, E), orthonormal in E. There may be more of them than `count`. */
export async function lowestModes(dynamics: Dynamics, count: number, task: Task): Promise<Eigenpairs> {
  const { size, stiffness, E, analysis } = dynamics;
  const wanted = Math.min(count, size);
  let pairs = computed.get(dynamics);
  if (!pairs || pairs.values.length < wanted) {
    pairs = await lowestEigenpairs(stiffness, E, wanted, task, { analysis });
    computed.set(dynamics, pairs);
  }
  return pairs;
}

/** The same to a few percent, which is enough for a space to start from. */
export async function roughModes(dynamics: Dynamics, count: number, task: Task): Promise<Eigenpairs> {
  const { size, stiffness, E, analysis } = dynamics;
  return lowestEigenpairs(stiffness, E, Math.min(count, size), task, { analysis, tolerance: ROUGH });
}

/** Exactly `count` eigenfunctions, with a warning if the next one has the same eigenvalue as the last. */
export async function eigenfunctions(
  dynamics: Dynamics,
  count: number,
  purpose: string,
  task: Task,
): Promise<Matrix> {
  const { values, vectors } = await lowestModes(dynamics, count + 1, task);
  if (
    count < values.length &&
    values[count] - values[count - 1] <= SPLIT * values[count] + 1e-10 * values[values.length - 1]
  ) {
    task.notice(
      `${purpose} takes ${count} eigenfunctions, which cuts through a multiple eigenvalue: the result depends on the mesh. Take one more or one fewer.`,
    );
  }
  return columnRange(vectors, 0, count);
}

/** The weight of a state's projection, in the norm, on the lowest modes. */
export async function modeWeight(dynamics: Dynamics, modes: number, task: Task): Promise<Weight> {
  if (modes > dynamics.size)
    throw badInput(
      `is ${modes}, but there are only ${dynamics.size} unknowns: ask for fewer`,
      'riccati.modes',
    );
  const V = await eigenfunctions(dynamics, modes, 'riccati.modes', task);
  const MV = { ...V, data: multiply(dynamics.norm, V.data, modes) };
  const gram = toSmall(rowProducts(transpose(V), MV));
  const L = new CholeskyDecomposition(gram.add(gram.transpose()).div(2)).lowerTriangularMatrix;
  return { F: rowProducts(MV, fromSmall(inverse(L).transpose())) };
}

/** A rate of the free system's own size, for a problem that asks for none: how fast its second mode diffuses. */
export async function ownPace(dynamics: Dynamics, task: Task): Promise<number> {
  const { values } = await lowestModes(dynamics, 4, task);
  const { growth, turning, stiffness } = dynamics.bounds;
  const diffusive = values
    .subarray(0, 4)
    .find((value, i) => (i > 0 || values.length === 1) && value > 1e-12 * stiffness);
  const length = lengthOf(dynamics.time);
  // A plant that does nothing has no time of its own, and any will do.
  return diffusive ?? (growth || turning || stiffness || (length > 0 ? 1 / length : 1));
}
