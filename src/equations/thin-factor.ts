import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import { pivotedCholesky } from './low-rank/pivoted.js';
import { reciprocals, rescaled } from './scaling.js';

/** What is left of a diagonal entry of 1 after this many roundings is noise. */
const ROUNDINGS = 32;

/**
 * A factor of G = FFᵀ with fewer than `most` columns, if there is one. Each entry is kept to the rounding of its own
 * row and column, as in G itself, so the units of the states do not matter.
 */
export function thinFactor(w: Workspace, F: Tile, most: number): Promise<Tile | undefined> {
  return w.scope(async () => {
    const scales = (await w.read(w.columnNorms(F.T))).data.map((size) => size || 1);
    if (!scales.every(Number.isFinite)) return undefined;
    const unit = w.upload(rescaled(await w.read(F), reciprocals(scales)));
    const G = await w.read(w.symmetricProduct(unit, unit.T));
    const { U } = await pivotedCholesky(G, ROUNDINGS * w.epsilon, Math.ceil(most), w.task);
    return U.rows > 0 && U.rows < most ? w.upload(rescaled(U, undefined, scales)).T : undefined;
  });
}
