import { invert } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import type { LowRank } from './doubling.js';

/** One implicit midpoint step of length k for ẋ = Ax + Bu, in terms of W = (I − kA/2)⁻¹ and D = W − I. */
export interface MidpointStep {
  readonly k: number;
  /** Z ↦ DᵀZ */
  readonly applyDt: (Z: Tile) => Tile;
  /** WB */
  readonly WB: Tile;
  readonly Q: Tile;
  /** I where absent. */
  readonly R?: Tile;
  /** Receives the step's K. */
  readonly gain?: Tile;
}

/** The matrices D and WB of a step. */
export interface DenseResolvent {
  readonly D: Tile;
  readonly WB: Tile;
}

/** D is formed as W·kA/2, which keeps its accuracy where it is small. */
export function denseResolvent(w: Workspace, A: Tile, B: Tile, k: number): DenseResolvent {
  return w.scope(() => {
    const W = invert(w, w.sum([A.times(-k / 2)], 1)).inverse;
    return { D: w.product(W, A, k / 2), WB: w.product(W, B) };
  });
}

export function byProducts(w: Workspace, { D, WB }: DenseResolvent): Pick<MidpointStep, 'applyDt' | 'WB'> {
  return { applyDt: (Z) => w.product(D.T, Z), WB };
}

/**
 * Takes the cost-to-go P one step back, in place. The step is x⁺ = (I + 2D)x + k·WB·u at the price
 * k(x̄ᵀQx̄ + uᵀRu) of its middle state, and the best input is u = −Kx. With
 *
 *     Y = 4P + kQ,    T = YD + Y + kQ,    N = R + (k/4)(WB)ᵀY(WB),    S = (WB)ᵀ(2T − Y − kQ)/4
 *
 * the gain is K = N⁻¹S, and P ← P + kQ + (DᵀT + TᵀD)/2 − kSᵀK.
 *
 * This takes two products with Dᵀ and inverts only N, which has a row for each input. `At`, the transposed
 * transition of the closed loop over the later steps, is extended by this one; the result is then what the step adds
 * to that loop's Gramian.
 */
export function stepBack(
  w: Workspace,
  { k, applyDt, WB, Q, R, gain }: MidpointStep,
  P: Tile,
  At?: Tile,
): LowRank | undefined {
  return w.scope(() => {
    const Y = w.sum([P.times(4), Q.times(k)]);
    const T = w.sum([applyDt(Y).T, Y, Q.times(k)]);
    const BtY = w.product(WB.T, Y);
    const N = w.addProduct(R ? w.sum([R]) : w.identity(WB.cols), BtY, WB, k / 4);
    const inverseN = invert(w, N).inverse;
    const S = w.addProduct(w.addProduct(w.sum([BtY.times(-1 / 4)]), WB.T, Q, -k / 4), WB.T, T, 1 / 2);
    const K = w.product(inverseN, S);
    if (gain) w.assign(gain, [K]);
    const change = w.addProduct(applyDt(T), S.T, K, -k);
    w.replace(P, w.sum([change.times(0.5), change.T.times(0.5), w.sum([P, Q.times(k)])]));
    if (!At) return undefined;

    const reach = w.product(WB.T, At);
    w.replace(At, w.addProduct(w.sum([At, applyDt(At).times(2)]), K.T, reach, -k));
    return { F: reach.T, C: w.sum([inverseN.times(k)]) };
  });
}
