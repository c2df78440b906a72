// How good a solution in discrete time is. Rounding is its only error.
import { RiccatiError } from '../../core/errors.js';
import { type Matrix, norm, scaled } from '../../core/matrix.js';
import type { Workspace } from '../../dense/workspace.js';
import { stableLyapunov } from '../stable-lyapunov.js';
import {
  discreteOverHorizon,
  type DiscreteSweep,
  type DiscreteSystem,
  type PeriodicDiscrete,
} from './discrete.js';
import { type Point, pointError } from './points.js';

/** Factors on the weights and on the inputs that change every rounding, and the solution only by those factors. */
const [WEIGHTS, INPUTS] = [0.7319, 1.1893];

/** Of two rounding errors, the one that is not seen may be this much the larger. */
const MARGIN = 10;

/** In float32, an error above this no longer grows in proportion to the rounding. */
const SATURATED = 1e-2;

/**
 * The error of a solution in float64, with X, from the same recursion with other roundings. If that runs in float32,
 * its error is scaled down by the ratio of the precisions.
 */
export async function roundingError(
  w: Workspace,
  system: DiscreteSystem,
  terminal: Matrix,
  { X, K }: DiscreteSweep,
): Promise<number> {
  const times = (list: readonly Matrix[], factor: number): Matrix[] => {
    const copies = new Map([...new Set(list)].map((matrix) => [matrix, scaled(matrix, factor)]));
    return list.map((matrix) => copies.get(matrix)!);
  };
  const { A, B, Q, R } = system;
  const other = await discreteOverHorizon(
    w,
    { A, B: times(B, INPUTS), Q: times(Q, WEIGHTS), R: times(R, WEIGHTS * INPUTS ** 2) },
    scaled(terminal, WEIGHTS),
    { keepX: true },
  );
  const error = K.reduce((worst, gain, j) => {
    const point = (x: Matrix, k: Matrix): Point => ({
      time: j,
      X: x,
      K: k,
      sizes: [norm(x.data) || 1, norm(k.data) || 1],
    });
    const again = point(scaled(other.X![j], 1 / WEIGHTS), scaled(other.K[j], INPUTS));
    return Math.max(worst, pointError(again, point(X![j], gain)));
  }, 0);
  if (w.epsilon > Number.EPSILON && !(error < SATURATED))
    throw new RiccatiError('not-converged', 'the recursion loses its digits in float32');
  return MARGIN * Number.EPSILON * (error / w.epsilon + Math.sqrt(K.length));
}

/** The error that closing the period adds: a slow closed loop sums one period's rounding over many. */
export function closingError(w: Workspace, { transition, X0, error, K }: PeriodicDiscrete): Promise<number> {
  return w.scope(async () => {
    const X = w.upload(X0);
    const summed = await stableLyapunov(w, true, w.upload(transition), X);
    const [total, size] = await w.norms(summed.X, X);
    return MARGIN * (error + w.epsilon * Math.sqrt(K.length) * (total / size || 0));
  });
}

/** The largest norm of Q + AᵀX⁺A − AᵀX⁺BK − X, over the sum of its terms' norms. */
export async function discreteResidual(
  w: Workspace,
  system: DiscreteSystem,
  { X, K }: DiscreteSweep,
): Promise<number> {
  let worst = 0;
  for (let j = 0; j < K.length; j++) {
    const [miss, ...terms] = await w.scope(() => {
      const [A, B, Q, gain, now, next] = [system.A[j], system.B[j], system.Q[j], K[j], X![j], X![j + 1]].map(
        (matrix) => w.upload(matrix),
      );
      const XA = w.product(next, A);
      const [kept, saved] = [w.symmetricProduct(A.T, XA), w.product(w.product(XA.T, B), gain)];
      return w.norms(w.sum([w.sum([Q, kept, saved.times(-1)]), now.times(-1)]), Q, kept, saved, now);
    });
    if (miss !== 0) worst = Math.max(worst, miss / terms.reduce((sum, term) => sum + term));
  }
  return worst;
}
