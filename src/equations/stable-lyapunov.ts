import { RiccatiError } from '../core/errors.js';
import { invert } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import { DecayProbe } from './decay-probe.js';
import { type KeptInverses, signRound } from './kept-inverses.js';

/** The result of an iteration. */
export interface Iterate {
  readonly X: Tile;
  readonly rounds: number;
  /** The size of the solution for a random right side of norm 1, where that was asked for. */
  readonly decayTime?: number;
}

/**
 * After this many rounds, a pole that the backend can tell from the boundary has died out. Double-double
 * gets few more than float64, since the data have no more digits.
 */
export function mostRounds(w: Workspace): number {
  return Math.min(6 - Math.log2(w.epsilon), 70);
}

function unstable(): RiccatiError {
  return new RiccatiError('not-converged', 'a Lyapunov iteration met a matrix that is not stable');
}

/**
 * Solves AᵀX + XA + Q = 0 for a stable A by the scaled sign iteration (Roberts 1971), with c² = ‖A‖/‖A⁻¹‖:
 *
 *     A ← (A/c + cA⁻¹)/2,    Q ← (Q/c + cA⁻ᵀQA⁻¹)/2,    X = Q/2 once A = −I
 */
function lyapunovBySign(
  w: Workspace,
  A0: Tile,
  Q0: Tile,
  probe?: DecayProbe,
  kept?: KeptInverses,
): Promise<Iterate> {
  // The round that finds A this near to −I squares the distance.
  const near = kept?.near ?? w.epsilon ** (1 / 3);
  kept?.forget();
  return w.scope(async () => {
    const [A, X] = [w.sum([A0]), w.sum([Q0.times(0.5)])];
    for (let rounds = 1; rounds <= mostRounds(w); rounds++) {
      const distance = await w.scope(async () => {
        const { inverse } = invert(w, A);
        const [a, b, toLimit, move] = await w.norms(A, inverse, w.sum([A], 1), w.sum([A, inverse.times(-1)]));
        if (!Number.isFinite(a * b) || a * b === 0 || (toLimit > 1 && move < 1e-3 * toLimit))
          throw unstable();
        const c = toLimit < 0.01 ? 1 : Math.sqrt(a / b);
        signRound(w, X, inverse, c);
        probe?.advance(inverse, c / 2, 1 / (2 * c));
        w.replace(A, w.sum([A.times(1 / (2 * c)), inverse.times(c / 2)]));
        kept?.add(inverse, c, toLimit < near);
        return toLimit;
      });
      if (distance < near) return { X, rounds };
    }
    throw unstable();
  });
}

/** Solves AᵀXA − X + Q = 0 for a stable A by Smith's squaring: X ← X + AᵀXA, A ← A². */
function steinBySquaring(w: Workspace, A0: Tile, Q0: Tile, probe?: DecayProbe): Promise<Iterate> {
  return w.scope(async () => {
    const [A, X] = [w.sum([A0]), w.sum([Q0])];
    for (let rounds = 1; rounds <= mostRounds(w); rounds++) {
      w.scope(() => {
        w.addSymmetricProduct(X, A.T, w.product(X, A));
        probe?.advance(A);
        w.replace(A, w.product(A, A));
      });
      const [size] = await w.norms(A);
      if (size * size < w.epsilon) return { X, rounds };
      if (!Number.isFinite(size)) break;
    }
    throw unstable();
  });
}

/**
 * The Lyapunov equation of either kind, for a stable A. With `probed`, its condition is measured on the way. A sign
 * iteration leaves its inverses in `kept`.
 */
export function stableLyapunov(
  w: Workspace,
  discrete: boolean,
  A: Tile,
  Q: Tile,
  probed = false,
  kept?: KeptInverses,
): Promise<Iterate> {
  const iterate = discrete ? steinBySquaring : lyapunovBySign;
  if (!probed) return iterate(w, A, Q, undefined, kept);
  return w.scope(async () => {
    const probe = new DecayProbe(w, A.rows);
    const result = await iterate(w, A, Q, probe, kept);
    const decayTime = (await probe.meanDecayTime()) / (discrete ? 1 : 2);
    if (kept) kept.decayTime = decayTime;
    return { ...result, decayTime };
  });
}
