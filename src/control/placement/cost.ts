// J = ½x₀ᵀΠ(0)x₀ as a function of B. Its gradient is ∫Πx uᵀ dt along the optimal run, which for midpoint steps is
// exactly Σ k·(Πx + Π⁺x⁺)/2·uᵀ. That is linear in x₀x₀ᵀ, so all cycles are summed at once.
import { RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { dot, type Matrix } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { Tile } from '../../dense/tile.js';
import { cpuBackend } from '../../dense/wasm/backend.js';
import { inWorkspace, type Workspace } from '../../dense/workspace.js';
import { column } from '../blocks.js';
import type { Model } from './model.js';
import { optimalStretches, type Stretch } from './sweeps.js';

/** Whose cost counts: that of the dearest state of norm 1, or of the plant's own x₀. */
export type Aim = 'worst' | 'initial';

export interface Cost {
  readonly value: number;
  /** ∂J/∂B */
  readonly gradient: Matrix;
  /** A multiple of the state that has this cost. */
  readonly state: Float64Array;
}

/** After so many squarings, an eigenvalue that is still mixed with the largest is within 1e-7 of it. */
const MOST_SQUARINGS = 24;

/** A loop that has not decayed after 2 to this power cycles is not stable. */
const MOST_DOUBLINGS = 60;

/** xxᵀ for the dearest x of norm 1; where several tie, their mean. */
function worstStates(w: Workspace, { unitStates }: Model, P: Tile): Promise<Tile> {
  return w.scope(async () => {
    const T = w.upload(unitStates);
    let S = w.symmetricProduct(T.T, w.product(P, T));
    for (let round = 0; round < MOST_SQUARINGS; round++) {
      // The square has the trace 1, so its norm is 1 when one direction is left.
      const [size] = await w.norms(S);
      if (round > 0 && size > 1 - 1e-13) break;
      const unit = w.sum([S.times(1 / size)]);
      S = w.symmetricProduct(unit, unit);
    }
    return w.symmetricProduct(w.product(T, S), T.T);
  });
}

/** The closed loop's transitions from the start of a stretch to each of its times. */
function transitions(w: Workspace, { steps, P }: Stretch): Tile[] {
  const all = [w.identity(P[0].rows)];
  for (const { k, D, WB, gain } of steps) {
    const last = all[all.length - 1];
    all.push(
      w.scope(() => w.addProduct(w.addProduct(w.sum([last]), D, last, 2), WB, w.product(gain, last), -k)),
    );
  }
  return all;
}

/** Σ FⁱXFⁱᵀ, by Smith's squaring. */
function overAllCycles(w: Workspace, transition: Tile, X: Tile): Promise<Tile> {
  return w.scope(async () => {
    const sum = w.sum([X]);
    for (let round = 0, F = transition; round < MOST_DOUBLINGS; round++, F = w.product(F, F)) {
      const [size] = await w.norms(F);
      if (size * size < w.epsilon) return sum;
      if (!Number.isFinite(size)) break;
      w.addSymmetricProduct(sum, w.product(F, sum), F.T);
    }
    throw new RiccatiError('not-stabilizable', 'the closed loop does not decay');
  });
}

/** Adds a stretch's share, where X is the sum of xxᵀ over the states that enter it. */
function addShare(w: Workspace, gradient: Tile, { steps, P }: Stretch, F: readonly Tile[], X: Tile): void {
  steps.forEach(({ k, gain }, j) =>
    w.scope(() => {
      const inputs = w.product(X, w.product(gain, F[j]).T, -1);
      for (const end of [j, j + 1]) w.addProduct(gradient, P[end], w.product(F[end], inputs), k / 2);
    }),
  );
}

/** The cost with these loads, projected and for inputs at the price 1. Nothing, if they cannot stabilise the model. */
export function costOf(model: Model, B: Matrix, aim: Aim, task: Task): Promise<Cost | undefined> {
  const n = B.rows;
  return unlessBreakdown(
    inWorkspace(cpuBackend(), task, async (w) => {
      const { lead, cycle } = await optimalStretches(w, model, w.upload(B));
      const initial = w.upload({ rows: n, cols: 1, data: model.initial });
      const X = aim === 'worst' ? await worstStates(w, model, lead.P[0]) : w.product(initial, initial.T);
      const [early, late] = [transitions(w, lead), transitions(w, cycle)];
      const across = early[early.length - 1];
      const entering = w.symmetricProduct(w.product(across, X), across.T);
      const gradient = w.zeros(n, B.cols);
      addShare(w, gradient, lead, early, X);
      addShare(w, gradient, cycle, late, await overAllCycles(w, late[late.length - 1], entering));

      const { data: states } = await w.read(X);
      const value = dot(states, (await w.read(lead.P[0])).data) / 2;
      if (!(value > 0 && value < Infinity)) return undefined;
      const { data: squares } = await w.read(X.diagonal);
      const state = column(states, n, squares.indexOf(Math.max(...squares)));
      return { value, gradient: await w.read(gradient), state };
    }),
  );
}
