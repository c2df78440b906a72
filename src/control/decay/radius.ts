import { EigenvalueDecomposition, type Matrix as SmallMatrix } from 'ml-matrix';
import { dot, type Matrix, norm } from '../../core/matrix.js';
import { toSmall } from '../blocks.js';
import { Arnoldi } from './arnoldi.js';
import type { Measurement } from './halving.js';
import { MOST_HUMP } from './powers.js';
import type { LinearMap } from './span-map.js';

export interface RadiusOptions {
  /** The time that the map spans. */
  readonly length: number;
  /** Whether the start is the mode of a map like this one. Otherwise a slow mode may need some steps to show. */
  readonly isNear: boolean;
  /** A rate smaller than this need not have three digits of its own. */
  readonly floor: number;
  readonly onStep: () => Promise<void>;
}

const MOST_STEPS = 36;

/** Up to this condition number, the margin between three digits and 1% covers what a residual hides. */
const HARMLESS = 5;

/** What the images' rounding, and the test for an invariant space, leave of a residual. */
const LEAST_RESIDUAL = 1e-12;

/** The real and the imaginary part of the eigenvector whose eigenvalue has the largest modulus. */
function leadingVector(H: SmallMatrix): Float64Array[] {
  const {
    realEigenvalues: re,
    imaginaryEigenvalues: im,
    eigenvectorMatrix: V,
  } = new EigenvalueDecomposition(H);
  const moduli = re.map((x, i) => Math.hypot(x, im[i]));
  const top = moduli.indexOf(Math.max(...moduli));
  const part = (j: number): Float64Array => Float64Array.from(V.getColumn(j));
  if (im[top] === 0) return [part(top), new Float64Array(re.length)];
  return im[top] > 0 ? [part(top), part(top + 1)] : [part(top - 1), part(top)];
}

/** How many times further than a change of the matrix that eigenvalue may move: ‖x‖‖y‖/|yᵀx|. */
function conditionOf(projection: Matrix): number {
  const H = toSmall(projection);
  const [[a, b], [c, d]] = [H, H.transpose()].map(leadingVector);
  const lengths = Math.hypot(norm(a), norm(b)) * Math.hypot(norm(c), norm(d));
  return lengths / Math.hypot(dot(a, c) - dot(b, d), dot(a, d) + dot(b, c));
}

/**
 * The rate of a map's spectral radius, to three digits, by Arnoldi's method. A small residual alone proves nothing: in
 * a strong flow, a wave that has not left the domain yet passes for a mode. So it is weighed by the condition number.
 */
export async function arnoldiRate(
  map: LinearMap,
  start: Float64Array,
  { length, isNear, floor, onStep }: RadiusOptions,
): Promise<Measurement> {
  // One image rids a random start of its stiff part.
  const arnoldi = new Arnoldi(isNear ? start : await map.apply(start));
  for (let earlier = NaN; ;) {
    await onStep();
    const image = await map.apply(arnoldi.next);
    if (!image.every(Number.isFinite))
      return { rate: -Infinity, error: Infinity, mode: start, converged: false };
    arnoldi.extend(image);
    const { radius, residual, weights } = arnoldi.leading();
    const { steps, exhausted } = arnoldi;
    const log = Math.log(radius) + map.logScale;
    const tolerance = Math.min(0.01, Math.max(1e-12, 1e-3 * Math.max(Math.abs(log), floor * length)));
    const stands = steps >= (isNear ? 2 : 6) && Math.abs(log - earlier) < tolerance / 2;
    // One vector shows no condition.
    const allowed = stands ? tolerance : isNear || steps > 1 ? 1e-4 * tolerance : 0;
    const isLast = exhausted || steps === MOST_STEPS;
    earlier = log;
    if (residual > allowed && !isLast) continue;
    const condition = conditionOf(arnoldi.projection);
    const isIll = !(condition <= MOST_HUMP);
    const error = (residual || 0) * Math.max(1, condition / HARMLESS);
    // No more steps cure that. A longer span does, once it outlasts the transient.
    const isLost = isIll && !(LEAST_RESIDUAL * condition <= tolerance);
    const converged = error <= allowed && !isLost;
    if (!converged && !isLast && !isLost) continue;
    // An ill-conditioned mode is nearly one of the next map too, even where their rates differ.
    const mode = isIll ? undefined : arnoldi.combine(weights);
    return { rate: -log / length, error: error / length, mode, converged, isIll };
  }
}
