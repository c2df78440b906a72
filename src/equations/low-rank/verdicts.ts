// What the modes that a probe finds mean for an equation. A probe that finds none and proves nothing is `not-converged`.
import { hasCode, isBreakdown, RiccatiError } from '../../core/errors.js';
import type { Tile } from '../../dense/tile.js';
import type { ClosedLoop } from './closed-loop.js';
import { advance } from './radi.js';
import { fitted, isExact, type Mode, probe } from './stability.js';

/** The cosine between a mode and an input below which its share of X, about 1/cosine², drowns the rest. */
const WEAKLY_REACHED = 1e-8;
/** A cosine that the rounding of the mode's vector can account for. */
const UNREACHED = 1e-13;
const MAX_MIRRORED = 200;

/** A failure on a plant whose modes were seen to be reached, or perhaps reached: it must not be called unstabilisable. */
export class MaybeStabilisable extends RiccatiError {
  constructor(message: string) {
    super('not-converged', message);
  }
}

type Place = Pick<Mode, 'pole' | 'margin'>;

function describe({ pole, margin }: Place): string {
  const re = Math.abs(pole.re) <= margin ? 0 : Number(pole.re.toPrecision(4));
  return pole.im === 0 ? `${re}` : `${re} ± ${Number(Math.abs(pole.im).toPrecision(4))}i`;
}

/** Why a Lyapunov equation with this pole has no Z. */
export function unstableA(mode: Place): RiccatiError {
  if (mode.pole.re <= mode.margin) {
    return new RiccatiError(
      'singular',
      `A is not stable (it has the pole ${describe(mode)}, to working precision), so X is not unique: add damping`,
    );
  }
  return new RiccatiError(
    'no-stabilizing-solution',
    `A is not stable (it has the pole ${describe(mode)}), and X = ZZᵀ needs a stable A: use the dense solver, lyap (without --low-rank)`,
  );
}

/** Refuses an A that is shown not to be stable. False if neither that nor the opposite could be shown. */
export async function checkOpenLoop(loop: ClosedLoop): Promise<boolean> {
  const verdict = (await loop.pencil.isDissipative()) ? 'stable' : await probe(loop);
  if (typeof verdict === 'string') return verdict === 'stable';
  throw unstableA(verdict);
}

async function requireReached(loop: ClosedLoop, mode: Mode): Promise<void> {
  const { w, B } = loop;
  const reach = w.product(mode.v.T, B);
  let cosine = 0;
  for (let j = 0; j < B.cols; j++) {
    const [along, whole] = await w.norms(reach.colRange(j, j + 1), B.colRange(j, j + 1));
    cosine = Math.max(cosine, along / whole || 0);
  }
  if (cosine > WEAKLY_REACHED) return;
  // A large gain can all but hide from B a mode that it reaches well in A. Only a mode of A itself is a proof.
  const ofA = await fitted(loop.opened(), mode.v);
  if (cosine <= UNREACHED && isExact(ofA)) {
    throw new RiccatiError(
      'not-stabilizable',
      `(A, B) is not stabilisable to working precision: B does not reach the mode of A at ${describe(mode)}; add or move an input`,
    );
  }
  const cause = isExact(ofA)
    ? `B reaches the mode of A at ${describe(mode)} with a cosine of only ${cosine.toExponential(0)}`
    : `the gain for the other modes leaves the one at ${describe(mode)} almost out of reach of B`;
  throw new MaybeStabilisable(`${cause}, so (A, B) was shown neither to be stabilisable nor not to be`);
}

/**
 * Makes the loop stable. RADI leaves alone an unstable mode that C does not see; the stabilising solution mirrors
 * its pole in the imaginary axis, which adds a column or two to Z and leaves the residual as it is.
 */
export async function stabilise(
  loop: ClosedLoop,
  collect: (block: Tile) => Promise<void>,
): Promise<'stable' | 'undecided'> {
  const { w } = loop;
  for (let count = 0; count < MAX_MIRRORED; count++) {
    const verdict = await w.scope(async () => {
      const mode = await probe(loop);
      if (typeof mode === 'string') return mode;
      await requireReached(loop, mode);
      if (mode.pole.re <= mode.margin) {
        const cause = `the closed loop keeps the pole ${describe(mode)}, on the imaginary axis to working precision`;
        throw new RiccatiError(
          'no-stabilizing-solution',
          `there is no stabilising solution: ${cause}; make C see that mode`,
        );
      }
      return collect(
        advance(loop, { re: -mode.pole.re, im: -mode.pole.im }, loop.images(mode.v), undefined, true),
      );
    });
    if (verdict) return verdict;
  }
  return 'undecided';
}

/** A failed iteration leaves no gain to trust, so a mode that no input reaches is sought in the open loop. */
export async function diagnosis(loop: ClosedLoop, failure: RiccatiError): Promise<RiccatiError> {
  try {
    const verdict = await stabilise(loop.opened(), async () => {});
    return verdict === 'stable' ? new MaybeStabilisable(failure.message) : failure;
  } catch (error) {
    if (error instanceof MaybeStabilisable || hasCode(error, 'not-stabilizable')) return error;
    if (!isBreakdown(error)) throw error;
    return failure;
  }
}
