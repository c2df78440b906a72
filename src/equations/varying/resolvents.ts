// The resolvents of a sweep's steps, one after the other.
import { sparseProduct, takesSparse, uploadPattern, uploadValues } from '../../dense/sparse-product.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { combine } from '../../sparse/csr.js';
import { byProducts, type DenseResolvent, denseResolvent, type MidpointStep } from '../midpoint.js';
import { Forecast } from './forecast.js';
import type { KeptSteps } from './kept-steps.js';
import type { Resolvent, VaryingSystem } from './system.js';

/** With a larger share of its entries stored, a matrix is too small or too full to gain from being sent sparse. */
const SPARSE_SHARE = 1 / 16;

/** The most uploads of a matrix that a sweep loses by trying to follow. */
const MOST_LOST = 3;

/** What stays on a device. Those with a 0 are the anchor's, G is F⁻¹, and U is G − G0 at the last two steps. */
const HELD = ['pattern', 'E', 'minusF0', 'G0', 'Dt0', 'lostDt0', 'U', 'earlierU'] as const;
type Held = Record<(typeof HELD)[number], Tile>;

/**
 * The host applies a sparse resolvent by its factors. A device needs it dense, and is given it only at an anchor. For
 * the steps after that it gets the sparse F₀ − F, and follows F⁻¹ = G₀ + U by Newton–Schulz:
 *
 *     U ← U + (G₀ + U)((F₀ − F)(G₀ + U) − F₀U),    Dᵀ = D₀ᵀ + EU
 *
 * Only the change since the anchor is computed, so only that is open to cancellation. A step that this would not get
 * to rounding, as after a jump or in a very stiff plant, is the next anchor.
 *
 * What is held lasts as long as the scope in which this is made.
 */
export class Resolvents {
  private readonly held: Held;
  private forecast?: Forecast;
  private isFollowing = false;
  /** The uploads that following has saved. It costs two to begin, and is given up if it keeps ending too soon. */
  private saved = 0;

  constructor(
    private readonly w: Workspace,
    private readonly system: VaryingSystem,
    private readonly steps: number,
    private readonly kept?: KeptSteps,
  ) {
    this.held = Object.fromEntries(HELD.map((name) => [name, w.empty(0, 0)])) as Held;
  }

  /** Valid until the next call, and within the caller's scope. */
  at(time: number, k: number): Pick<MidpointStep, 'applyDt' | 'WB'> {
    const { w, system } = this;
    const step = system.resolvent?.(time, k);
    if (!step) {
      const form = (): DenseResolvent =>
        denseResolvent(w, w.upload(system.A(time)), w.upload(system.B(time)), k);
      return byProducts(w, this.kept?.at(time, form) ?? form());
    }
    const { E } = step;
    const WB = w.upload(step.WB);
    if (!takesSparse(w, E) || E.values.length > SPARSE_SHARE * E.rows ** 2)
      return { WB, applyDt: w.hostMap(E.rows, step.applyDt) };
    const rounds = this.isFollowing || this.saved > -MOST_LOST ? this.forecast?.roundsFor(step) : undefined;
    const Dt = w.scope(() => (rounds ? this.follow(step, rounds) : this.anchorAt(step)));
    return { WB, applyDt: (Z) => w.product(Dt, Z) };
  }

  private hold(tiles: Partial<Held>): void {
    for (const name of HELD)
      if (tiles[name]) this.held[name] = this.w.supersede(this.held[name], tiles[name]);
  }

  private anchorAt(step: Resolvent): Tile {
    const { w } = this;
    this.forecast = new Forecast(step, w.epsilon, this.steps);
    this.isFollowing = false;
    this.hold({ Dt0: w.uploadMap(step.E.rows, step.applyDt) });
    return this.held.Dt0;
  }

  private follow(step: Resolvent, rounds: number): Tile {
    const { w, held } = this;
    const { anchor, unit } = this.forecast!;
    const n = step.E.rows;
    // An anchor that no step follows costs no more than its D.
    if (!this.isFollowing)
      this.hold({
        pattern: uploadPattern(w, step.E),
        E: uploadValues(w, step.E, 1 / unit),
        minusF0: uploadValues(w, anchor.F, -1 / unit),
        G0: w.uploadMap(n, anchor.solve, unit),
        // Rounded anew at each step, D errs at random. The anchor's rounding would add up over the steps.
        lostDt0: w.uploadMap(n, (Z, count, out) => {
          anchor.applyDt(Z, count, out);
          for (let p = 0; p < out.length; p++) out[p] -= Math.fround(out[p]);
        }),
        U: w.zeros(n, n),
        earlierU: w.zeros(n, n),
      });
    this.saved += this.isFollowing ? 1 : -1;
    this.isFollowing = true;

    const { pattern } = held;
    const change = uploadValues(w, combine(1, anchor.F, -1, step.F), 1 / unit);
    const U = w.sum([held.U.times(2), held.earlierU.times(-1)]);
    for (let round = 0; round < rounds; round++)
      w.scope(() => {
        const G = w.sum([held.G0, U]);
        const residual = sparseProduct(w, pattern, held.minusF0, U, sparseProduct(w, pattern, change, G));
        w.addProduct(U, G, residual);
      });
    w.replace(held.earlierU, held.U);
    w.replace(held.U, U);
    return w.sum([held.Dt0, sparseProduct(w, pattern, held.E, held.U, held.lostDt0)]);
  }
}
