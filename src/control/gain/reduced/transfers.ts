// The way of a block's pieces to the backend and back. Fresh arrays of this size cost more than the work on them, in
// page faults and collections, so pieces are made in place or in arrays that are used again.
import type { Tile } from '../../../dense/tile.js';
import type { Workspace } from '../../../dense/workspace.js';

/** An array with arbitrary entries, which the next call overwrites. */
export type Scratch<Values = Float64Array> = (length: number) => Values;

export function scratchOf<Values extends Float64Array | Int32Array>(
  Type: new (length: number) => Values,
): Scratch<Values> {
  let array = new Type(0);
  return (length) =>
    (array.length >= length ? array : (array = new Type(length))).subarray(0, length) as Values;
}

export const scratch = (): Scratch => scratchOf<Float64Array>(Float64Array);

export class Transfers {
  private readonly outgoing = scratch();

  constructor(private readonly w: Workspace) {}

  /** A matrix on the backend. `fill` sets all its entries, at the workspace's next wait and in the order of the calls. */
  send(rows: number, cols: number, fill: (entries: Float64Array) => unknown): Tile {
    const A = this.w.empty(rows, cols);
    const { store } = A;
    this.w.record(20 * store.entries, (backend) => {
      if (store.entries === 0) return;
      const entries = backend.hostArray?.(store.buffer, store.entries) ?? this.outgoing(store.entries);
      fill(entries);
      if (!backend.hostArray) backend.write(store.buffer, entries);
    });
    return A;
  }

  /** Shows the entries of a whole matrix to `use`, which must not keep them. */
  async receive(A: Tile, use: (entries: Float64Array) => void): Promise<void> {
    const { w } = this;
    if (!w.backend.hostArray) return use((await w.read(A)).data);
    w.record(20 * A.store.entries, (backend) => use(backend.hostArray!(A.store.buffer, A.store.entries)));
    await w.flush();
  }
}
