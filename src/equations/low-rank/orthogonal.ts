import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { type BlockAlgebra, orthonormalise, type Selection } from '../../sparse/orthonormal.js';

export interface BasisOptions extends Selection {
  /** MW, for the inner product xᵀMy. M is I by default. */
  readonly timesMass?: (W: Tile) => Tile;
  /** The blocks of an M-orthonormal basis that the result is to extend. */
  readonly basis?: readonly Tile[];
}

/** `orthonormalise` on a workspace, in its precision. With a `basis` it overwrites `block`. A round reads back once. */
export function orthonormalBasis(
  w: Workspace,
  block: Tile,
  { timesMass = (W) => W, basis = [], ...selection }: BasisOptions = {},
): Promise<Tile> {
  const algebra: BlockAlgebra<Tile> = {
    epsilon: w.epsilon,
    withoutBasis: (W) =>
      w.scope(() => {
        if (basis.length === 0) return W;
        const MW = timesMass(W);
        basis.map((V) => w.product(V.T, MW)).forEach((shares, k) => w.addProduct(W, basis[k], shares, -1));
        return W;
      }),
    gram: (W) => w.scope(() => w.read(w.symmetricProduct(W.T, timesMass(W)))),
    combine: (W, T) => w.product(W, w.upload(T)),
  };
  return w.scope(() => orthonormalise(algebra, block, w.task, selection));
}
