import { Arnoldi } from './arnoldi.js';
import type { LinearMap } from './span-map.js';

export interface Radius {
  /** The logarithm of the spectral radius, and a bound on its error that holds for a normal map. */
  readonly log: number;
  readonly error: number;
  /** The real part of its eigenvector. */
  readonly mode: Float64Array;
  readonly converged: boolean;
}

export interface RadiusOptions {
  /** Whether the start is the mode of a map like this one. Otherwise a slow mode may need some steps to show. */
  readonly isNear: boolean;
  /** A logarithm smaller than this need not have three digits of its own. */
  readonly floor: number;
  readonly onStep: () => Promise<void>;
}

const MOST_STEPS = 36;

/** The spectral radius of a map, by Arnoldi's method, with its logarithm right to three digits. */
export async function spectralRadius(
  map: LinearMap,
  start: Float64Array,
  options: RadiusOptions,
): Promise<Radius> {
  const { isNear, floor, onStep } = options;
  // One image rids a random start of its stiff part.
  const arnoldi = new Arnoldi(isNear ? start : await map.apply(start));
  for (let earlier = NaN; ;) {
    await onStep();
    const image = await map.apply(arnoldi.next);
    if (!image.every(Number.isFinite))
      return { log: Infinity, error: Infinity, mode: start, converged: false };
    arnoldi.extend(image);
    const { radius, residual, weights } = arnoldi.leading();
    const log = Math.log(radius) + map.logScale;
    const tolerance = Math.min(0.01, Math.max(1e-12, 1e-3 * Math.max(Math.abs(log), floor)));
    const moved = Math.abs(log - earlier);
    const converged =
      !(residual > 1e-4 * tolerance) ||
      (arnoldi.steps >= (isNear ? 2 : 6) && residual < tolerance && moved < tolerance / 2);
    if (converged || arnoldi.steps === MOST_STEPS)
      return { log, error: residual || 0, mode: arnoldi.combine(weights), converged };
    earlier = log;
  }
}
