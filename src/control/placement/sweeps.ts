// Π and the optimal steps of a model for one B. The steps' resolvents do not depend on B, and are used again.
import { RiccatiError } from '../../core/errors.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { fixedPoint } from '../../equations/doubling.js';
import { byProducts, type MidpointStep, stepBack } from '../../equations/midpoint.js';
import type { Model, Step } from './model.js';

type OpenStep = MidpointStep & { readonly D: Tile; readonly gain: Tile };

/** Steps x⁺ = (I + 2D)x + k·WB·u under u = −gain·x, and Π before each of them and after the last. */
export interface Stretch {
  readonly steps: readonly OpenStep[];
  readonly P: readonly Tile[];
}

const MOST_PASSES = 3;

/** How far Π may be from its start after a cycle: what is aimed for, and what will do. */
const [AIMED_GAP, WIDEST_GAP] = [1e-8, 1e-3];

function opened(w: Workspace, steps: readonly Step[], B: Tile, Q: Tile): OpenStep[] {
  return steps.map((step) => {
    const D = w.upload(step.D);
    const WB = w.addProduct(w.sum([B]), D, B);
    return { k: step.k, D, ...byProducts(w, { D, WB }), Q, gain: w.empty(B.cols, B.rows) };
  });
}

function sweep(w: Workspace, steps: readonly OpenStep[], end: Tile): Stretch {
  const P = [end];
  for (const step of steps.toReversed()) {
    P.unshift(w.sum([P[0]]));
    stepBack(w, step, P[0]);
  }
  return { steps, P };
}

/** Moves X to the fixed point of the cycle's map, in place. */
function close(w: Workspace, steps: readonly OpenStep[], X: Tile): Promise<void> {
  return w.scope(async () => {
    const [At, G, swept] = [w.identity(X.rows), w.zeros(X.rows, X.rows), w.sum([X])];
    for (const step of steps.toReversed()) {
      w.scope(() => {
        const { F, C } = stepBack(w, step, swept, At)!;
        w.addProduct(G, w.product(F, C), F.T);
      });
    }
    const map = { A: At.T, G: w.symmetricPart(G), H: w.sum([swept, X.times(-1)]) };
    w.replace(X, w.sum([X, (await fixedPoint(w, map, { aim: w.epsilon })).X]));
  });
}

/** Breaks down where B cannot stabilise the model. */
export async function optimalStretches(
  w: Workspace,
  model: Model,
  B: Tile,
): Promise<{ lead: Stretch; cycle: Stretch }> {
  const [Q, X] = [w.upload(model.Q), w.upload(model.guess)];
  const steps = opened(w, model.cycle, B, Q);
  for (let pass = 1; pass <= MOST_PASSES; pass++) {
    await close(w, steps, X);
    const cycle = sweep(w, steps, X);
    const [gap, size] = await w.norms(w.sum([cycle.P[0], X.times(-1)]), X);
    if (gap <= (pass < MOST_PASSES ? AIMED_GAP : WIDEST_GAP) * size)
      return { lead: sweep(w, opened(w, model.lead, B, Q), cycle.P[0]), cycle };
  }
  throw new RiccatiError('not-converged', 'the solution does not return to its start after a period');
}
