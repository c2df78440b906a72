// Orthonormalising a block of long vectors, by Cholesky QR with a shift (Fukaya, Kannan, Nakatsukasa, Yamamoto and
// Yanagisawa, 2020), repeated until the Gram matrix is near I. It asks only for products, so the block may lie anywhere.
import { EigenvalueDecomposition } from 'ml-matrix';
import { badInput, RiccatiError } from '../core/errors.js';
import { fromFunction, type Matrix, toRows, zeros } from '../core/matrix.js';
import type { Task } from '../core/task.js';

/** The products of one kind of block. Each may overwrite the block that it is given. */
export interface BlockAlgebra<Block> {
  /** The precision of the products. */
  readonly epsilon: number;
  /** W − VVᵀMW, for the orthonormal basis V that the result is to extend. */
  withoutBasis(W: Block): Block;
  /** WᵀMW. This one leaves W as it is. */
  gram(W: Block): Matrix | Promise<Matrix>;
  /** WT */
  combine(W: Block, T: Matrix): Block;
}

export interface Selection {
  /** A column is left out if it lies within this distance of the basis and the columns before it. */
  readonly floor?: number;
  /** The columns give way to at most this many principal directions of what the basis lacks, the largest first. */
  readonly most?: number;
}

/** Two rounds do for independent columns, and one more for every seven digits that they cancel. */
const MAX_ROUNDS = 12;
/** The shift, in roundings for each column. */
const SHIFT = 8;
/** A Gram matrix this near to I needs no shift, and its Cholesky factor is exact to rounding. */
const SETTLED = 0.5;
const NOT_DEFINITE = 'the mass matrix is not positive definite: look for degenerate elements';

/** R⁻ᵀ for RᵀR = G + shift·diag(G), or nothing if that is not positive definite. */
async function inverseFactor(
  { rows: k, data }: Matrix,
  shift: number,
  task: Task,
): Promise<Matrix | undefined> {
  const [L, inverse] = [new Float64Array(k * k), zeros(k, k)];
  const X = inverse.data;
  for (let i = 0, row = 0; i < k; i++, row += k) {
    let pivot = data[row + i] * (1 + shift);
    for (let j = 0, other = 0; j < i; j++, other += k) {
      let entry = data[row + j];
      for (let c = 0; c < j; c++) entry -= L[row + c] * L[other + c];
      L[row + j] = entry *= X[other + j];
      pivot -= entry * entry;
      for (let c = 0; c <= j; c++) X[row + c] -= entry * X[other + c];
    }
    if (!(pivot > (data[row + i] * shift) / 2)) return undefined;
    const scale = 1 / Math.sqrt(pivot);
    X[row + i] = 1;
    for (let c = 0; c <= i; c++) X[row + c] *= scale;
    await task.checkpoint();
  }
  return inverse;
}

function distanceFromIdentity({ rows, data }: Matrix): number {
  return Math.sqrt(data.reduce((sum, value, at) => sum + (value - Number(at % (rows + 1) === 0)) ** 2, 0));
}

function principalDirections(gram: Matrix, most: number): Matrix {
  const { eigenvectorMatrix } = new EigenvalueDecomposition(toRows(gram), { assumeSymmetric: true });
  return fromFunction(gram.rows, Math.min(most, gram.rows), (i, j) =>
    eigenvectorMatrix.get(i, gram.rows - 1 - j),
  );
}

/**
 * M-orthonormal columns that are orthogonal to the basis, and with it span W. They keep the order of W's columns, as
 * in Gram–Schmidt, and these may differ in size, depend on each other or be zero. Without a `floor`, what rounding
 * leaves of a dependent column may count as a direction.
 */
export async function orthonormalise<Block>(
  { epsilon, withoutBasis, gram, combine }: BlockAlgebra<Block>,
  block: Block,
  task: Task,
  { floor = 0, most }: Selection = {},
): Promise<Block> {
  async function finiteGram(of: Block): Promise<Matrix> {
    const found = await gram(of);
    if (found.data.every(Number.isFinite)) return found;
    throw new RiccatiError('not-converged', 'a block of vectors has overflowed: rescale the model');
  }
  let W = withoutBasis(block);
  let G = await finiteGram(W);
  if (most !== undefined && G.rows > 0) {
    W = combine(W, principalDirections(G, most));
    G = await finiteGram(W);
  }
  const length = (j: number): number => Math.sqrt(Math.abs(G.data[j * (G.rows + 1)]));
  // The length below which each column stands for nothing. It follows the column's scaling.
  let floors = Array.from({ length: G.rows }, (_, j) => Math.max(floor, epsilon * length(j)));
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const kept = [...floors.keys()].filter((j) => length(j) > floors[j]);
    const k = kept.length;
    const small = fromFunction(k, k, (i, j) => G.data[kept[i] * G.rows + kept[j]]);
    const isSettled = k === 0 || (round > 0 && distanceFromIdentity(small) < SETTLED);
    let inverse = isSettled ? await inverseFactor(small, 0, task) : undefined;
    for (let shift = SHIFT * k * epsilon; !inverse; shift *= 10) {
      if (shift > SETTLED) throw badInput(NOT_DEFINITE);
      inverse = await inverseFactor(small, shift, task);
    }
    const [T, { data }] = [zeros(G.rows, k), inverse];
    kept.forEach((row, i) => {
      for (let j = i; j < k; j++) T.data[row * k + j] = data[j * k + i];
    });
    W = combine(W, T);
    if (isSettled) return W;
    floors = kept.map((j, i) => floors[j] * data[i * (k + 1)]);
    W = withoutBasis(W);
    G = await finiteGram(W);
  }
  throw badInput(NOT_DEFINITE);
}
