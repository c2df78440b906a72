// The matrix exponential, by a Taylor polynomial and squaring. It takes products only.
import { RiccatiError } from '../core/errors.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';

/** Up to this norm, the polynomial of degree 12 is exact in float64. */
export const SMALL_NORM = 0.25;

/** 1/k! for k from 0 to 12. */
const TAYLOR = [1];
for (let k = 1; k <= 12; k++) TAYLOR.push(TAYLOR[k - 1] / k);

/**
 * exp(A) − I, for an A that some diagonal scaling brings below `SMALL_NORM`. Horner's rule in A³ takes five products
 * (Paterson and Stockmeyer 1973). Nothing is read back.
 */
export function smallExpm1(w: Workspace, A: Tile): Tile {
  return w.scope(() => {
    const A2 = w.product(A, A);
    const A3 = w.product(A2, A);
    const group = (k: number): Tile =>
      w.sum([A.times(TAYLOR[k + 1]), A2.times(TAYLOR[k + 2]), A3.times(TAYLOR[k + 3])]);
    return [6, 3, 0].reduce((higher, k) => w.addProduct(group(k), A3, higher), group(9));
  });
}

/**
 * exp(time·A). The squarings act on the difference from I, so that a stiff A does not round its slow modes away,
 * until the whole matrix is small. A result that overflows is refused as `not-converged`.
 */
export function exponential(w: Workspace, A: Tile, time = 1): Promise<Tile> {
  const overflow = (): RiccatiError =>
    new RiccatiError('not-converged', 'a matrix exponential overflows: shorten the time step');
  return w.scope(async () => {
    const size = Math.abs(time) * (await w.norms(A))[0];
    if (!Number.isFinite(size)) throw overflow();
    let squarings = Math.max(0, Math.ceil(Math.log2(size) - Math.log2(SMALL_NORM)));
    const D = w.scope(() => smallExpm1(w, w.sum([A.times(time * 2 ** -squarings)])));
    for (; squarings > 0; squarings--) {
      if (!((await w.scope(() => w.norms(w.sum([D], 1))))[0] > 0.5)) break;
      w.scope(() => w.replace(D, w.addProduct(w.sum([D.times(2)]), D, D)));
    }
    const result = w.sum([D], 1);
    for (; squarings > 0; squarings--) w.scope(() => w.replace(result, w.product(result, result)));
    if (!Number.isFinite((await w.norms(result))[0])) throw overflow();
    return result;
  });
}
