// RADI (Benner, Bujanović, Kürschner and Saak, 2018) in real arithmetic. Without B it is low-rank ADI.
import { RiccatiError } from '../../core/errors.js';
import { cholesky, solveTriangle } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Pole } from '../schur.js';
import type { ClosedLoop, Images } from './closed-loop.js';
import { modulus } from './complex.js';
import { nextShift } from './shifts.js';
import { type Projection, Window } from './window.js';

/** Steps without a new lowest residual. */
const PATIENCE = 120;
/** A residual that has grown this much leaves a rounding error as large as CᵀC. */
const DIVERGED = 1e16;
const LOWER = { lower: true, unit: false };

/** Solves SᵀY + YS = −H, where S multiplies a block by σ = −α + iβ: it is −αI, or [−αI βI; −βI −αI]. */
function smallLyapunov(w: Workspace, shift: Pole, H: Tile): Tile {
  const [alpha, beta] = [-shift.re, shift.im];
  if (beta === 0) return w.sum([H.times(0.5 / alpha)]);
  const [H11, H12, H21, H22] = H.quarters(H.rows / 2);
  const [a, b] = [alpha, beta].map((part) => part / modulus(shift) / modulus(shift) / 2);
  // T = Y₁₂ + Y₂₁
  const T = w.sum([w.sum([H12, H21]).times(a), H11.times(b), H22.times(-b)]);
  const Y = w.empty(H.rows, H.rows);
  const [Y11, Y12, Y21, Y22] = Y.quarters(H.rows / 2);
  w.assign(Y11, [H11.times(0.5 / alpha), T.times((-0.5 * beta) / alpha)]);
  w.assign(Y22, [H22.times(0.5 / alpha), T.times((0.5 * beta) / alpha)]);
  w.assign(Y12, [T.times(0.5), H12.times(0.25 / alpha), H21.times(-0.25 / alpha)]);
  w.assign(Y21, [T.times(0.5), H12.times(-0.25 / alpha), H21.times(0.25 / alpha)]);
  return Y;
}

/**
 * Let the residual be WWᵀ, and (A − BK + σE)ᵀV = WJ with J = I or [I 0]. Adding VY⁻¹Vᵀ to X, where
 * SᵀY + YS = −JᵀJ − VᵀBBᵀV, makes the residual's factor W + EᵀVY⁻¹Jᵀ. This updates W, and returns Z with
 * ZZᵀ = VY⁻¹Vᵀ. With `feedback` it updates K too; without, B counts as zero.
 * If V is an eigenvector for −σ, then W is left out: the residual stays, and that pole moves to its mirror image.
 */
export function advance(
  loop: ClosedLoop,
  shift: Pole,
  { V, EV, BV }: Images,
  W: Tile | undefined,
  feedback: boolean,
): Tile {
  const { w, F } = loop;
  return w.scope(() => {
    const Jt = w.identity(V.cols).colRange(0, W?.cols ?? 0);
    const sources = feedback ? w.join(Jt, BV.T) : w.sum([Jt]);
    const L = cholesky(w, smallLyapunov(w, shift, w.symmetricProduct(sources, sources.T))).T;
    const inverse = solveTriangle(w, L, w.identity(V.cols), LOWER);
    const weights = w.product(inverse.T, solveTriangle(w, L, sources, LOWER));
    if (W) w.addProduct(W, EV, weights.colRange(0, Jt.cols));
    if (feedback) w.addProduct(F, EV, weights.colRange(Jt.cols));
    return w.product(V, inverse.T);
  });
}

/** The iteration on a residual factor W, which it overwrites, with the shifts that it finds on the way. */
export class Iteration {
  private readonly window: Window;

  constructor(
    private readonly loop: ClosedLoop,
    private readonly W: Tile,
    private readonly feedback: boolean,
  ) {
    this.window = new Window(loop);
    loop.w.scope(() => this.window.add(loop.images(W)));
  }

  project(): Promise<Projection> {
    return this.window.project(this.W);
  }

  /** Takes one real shift or one complex pair, and returns the new columns of Z. */
  step(projection: Projection): Promise<Tile> {
    const { loop, W, feedback } = this;
    const seen = feedback ? projection : { ...projection, B: projection.B.colRange(0, 0) };
    return loop.w.scope(async () => {
      const { shift, images } = await loop.solveNear(await nextShift(loop, seen), W);
      this.window.add(images);
      return advance(loop, shift, images, W, feedback);
    });
  }
}

/** Hands blocks of Z to `collect` until the residual WWᵀ has fallen by the factor `aim`. It overwrites W. */
export function radi(
  loop: ClosedLoop,
  W: Tile,
  aim: number,
  collect: (block: Tile) => Promise<void>,
): Promise<void> {
  const { w } = loop;
  return w.scope(async () => {
    // The tolerance speaks of the given units, but a gain is only right if the residual is small in balanced ones too.
    const sizes = (): Promise<number[]> =>
      w.scope(() =>
        w.norms(...[...new Set([W, loop.inGivenUnits(W)])].map((M) => w.symmetricProduct(M.T, M))),
      );
    const first = await sizes();
    if (first.includes(0)) return;
    const iteration = new Iteration(loop, W, true);
    let best = { residual: 1, step: 0 };
    for (let step = 1; step <= loop.maxSteps && step <= best.step + PATIENCE; step++) {
      w.task.progress('Low-rank iteration', Math.log(best.residual) / Math.log(aim) || 0);
      const residual = await w.scope(async () => {
        await collect(await iteration.step(await iteration.project()));
        return Math.max(...(await sizes()).map((size, k) => size / first[k]));
      });
      if (!(residual < DIVERGED)) break;
      if (residual <= aim) return;
      if (residual < best.residual) best = { residual, step };
    }
    const cause = `the low-rank iteration came no lower than a relative residual of ${best.residual.toExponential(1)}`;
    throw new RiccatiError('not-converged', `${cause} (X may not be of low rank, as with light damping)`);
  });
}
