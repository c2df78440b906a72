// The basis V of the reduced space, with VᵀEV = I. It lives on the backend, in its precision, in slabs of whole
// patches. Blocks of the mesh's size stay on the host, and pass through the backend a patch or a slab at a time.
import { addScaled, type Matrix, maxAbs, scaled, transpose, zeros } from '../../../core/matrix.js';
import type { Task } from '../../../core/task.js';
import { hostProduct } from '../../../dense/host-product.js';
import type { Tile } from '../../../dense/tile.js';
import type { Workspace } from '../../../dense/workspace.js';
import { multiply } from '../../../sparse/csr.js';
import type { Dynamics } from '../../dynamics.js';
import { type Group, leadingDirections } from './directions.js';
import { cutIntoPatches, gather, type Patch, restrict, scatter } from './patches.js';
import { type Scratch, scratch, Transfers } from './transfers.js';

/** No basis has more vectors, and a slab of that width must fit in a buffer. */
const MOST_VECTORS = 1024;
const SLAB_ROWS = 2 ** 15;

/** A direction is rounding if its squared length is below this many ε of its candidates'. */
const ROUNDING = 1e3;

interface Slab {
  readonly patches: { readonly patch: Patch; readonly first: number }[];
  readonly rows: number;
  V: Tile;
}

/** A block Y against the basis: C = VᵀEY, and the Gram matrices of Y and of Y − VC. */
export interface Remainder {
  readonly Y: Matrix;
  readonly C: Matrix;
  readonly whole: Matrix;
  readonly gram: Matrix;
}

export class Basis {
  size = 0;
  readonly patches: Patch[];
  private readonly slabs: Slab[] = [];
  /** The backend holds V·unit, whose columns have a Euclidean length near 1. */
  readonly unit: number;
  readonly transfers: Transfers;
  private readonly gathered = scratch();

  /** The basis belongs to the workspace's current scope. */
  constructor(
    private readonly w: Workspace,
    private readonly dynamics: Dynamics,
  ) {
    this.transfers = new Transfers(w);
    this.patches = cutIntoPatches(dynamics);
    this.unit = Math.sqrt(maxAbs(dynamics.E.values));
    const most = Math.min(SLAB_ROWS, w.backend.maxEntries / MOST_VECTORS);
    let [members, rows]: [Slab['patches'], number] = [[], 0];
    this.patches.forEach((patch, i, all) => {
      members.push({ patch, first: rows });
      rows += patch.size;
      if (i + 1 < all.length && rows + all[i + 1].size <= most) return;
      this.slabs.push({ patches: members, rows, V: w.empty(rows, 0) });
      [members, rows] = [[], 0];
    });
  }

  get task(): Task {
    return this.w.task;
  }

  /** Runs `job` for each patch, in a scope of its own, with that patch's rows of V·unit. */
  async overPatches(job: (patch: Patch, V: Tile, index: number) => void): Promise<void> {
    let index = 0;
    for (const { patches, V } of this.slabs) {
      for (const { patch, first } of patches) {
        this.w.scope(() => job(patch, V.rowRange(first, first + patch.size), index++));
        await this.w.flush();
      }
    }
  }

  /** VᵀY. Each column of Y must be of about the same size. */
  project(Y: Matrix): Promise<Matrix> {
    const { w } = this;
    const size = maxAbs(Y.data) || 1;
    return w.scope(async () => {
      const sum = w.zeros(this.size, Y.cols);
      await this.overPatches((patch, V) => w.addProduct(sum, V.T, this.send(patch, Y, 1 / size)));
      return scaled(await w.read(sum), size / this.unit);
    });
  }

  /** VC, with as many of the first vectors as C has rows. Each column of C must be of about the same size. */
  async lift(C: Matrix, room?: Scratch): Promise<Matrix> {
    const { w } = this;
    const size = maxAbs(C.data) || 1;
    const out = this.blockOf(C.cols, room);
    await w.scope(async () => {
      const weights = w.upload(scaled(C, 1 / size));
      for (const slab of this.slabs)
        await w.scope(() =>
          this.fetch(slab, w.product(slab.V.colRange(0, C.rows), weights), out, size / this.unit),
        );
    });
    return out;
  }

  remainder(Y: Matrix): Promise<Remainder> {
    const { w, size: r, unit, transfers } = this;
    const size = maxAbs(Y.data) || 1;
    return w.scope(async () => {
      const sums = w.zeros(r + Y.cols, Y.cols);
      await this.overPatches((patch, V) => {
        const { size: own, unknowns } = patch;
        const E = restrict(patch, this.dynamics.E.values, unit ** -2);
        const rows = gather(patch, Y, unknowns.length, 1 / size, this.gathered(unknowns.length * Y.cols));
        const image = transfers.send(own, Y.cols, (out) => multiply(E, rows, Y.cols, out));
        w.addProduct(sums.rowRange(0, r), V.T, image);
        w.addProduct(
          sums.rowRange(r),
          w.upload({ rows: own, cols: Y.cols, data: rows.subarray(0, own * Y.cols) }).T,
          image,
        );
      });
      const { data, cols } = await w.read(sums);
      const C = scaled({ rows: r, cols, data: data.subarray(0, r * cols) }, size * unit);
      const whole = scaled({ rows: cols, cols, data: data.subarray(r * cols) }, (size * unit) ** 2);
      const gram = scaled(hostProduct(transpose(C), C), -1);
      addScaled(gram.data, 1, whole.data);
      return { Y, C, whole, gram };
    });
  }

  /** Adds the leading directions of each group of a remainder, and gives them, with how many each group gave. */
  async extend(
    remainder: Remainder,
    groups: readonly Group[],
    spare?: Scratch,
  ): Promise<{ block: Matrix; counts: number[] }> {
    const { whole } = remainder;
    let room = Math.min(this.dynamics.size, MOST_VECTORS) - this.size;
    let next = 0;
    const floors = groups.map(({ columns }) => {
      const squares = Array.from({ length: columns }, () => whole.data[next++ * (whole.cols + 1)]);
      return ROUNDING * this.w.epsilon * Math.max(0, ...squares);
    });
    const rough = leadingDirections(remainder.gram, groups, floors);
    if (rough.T.cols === 0 || room === 0)
      return { block: zeros(this.dynamics.size, 0), counts: groups.map(() => 0) };
    // The second pass removes what rounding left of the basis in the first.
    const again = await this.remainder(await this.combine(remainder, rough.T, false, spare));
    const second = rough.counts.map((columns) => {
      const most = Math.min(columns, room);
      room -= most;
      return { columns, most };
    });
    const { T, counts } = leadingDirections(
      again.gram,
      second,
      groups.map(() => 0.25),
    );
    return { block: await this.combine(again, T, true), counts };
  }

  /** (Y − VC)T, which may join the basis. */
  private async combine({ Y, C }: Remainder, T: Matrix, joins: boolean, room?: Scratch): Promise<Matrix> {
    const { w, unit } = this;
    const size = maxAbs(Y.data) || 1;
    const out = this.blockOf(T.cols, room);
    if (T.cols === 0) return out;
    await w.scope(async () => {
      const [own, old] = [w.upload(scaled(T, size * unit)), w.upload(hostProduct(C, T))];
      for (const slab of this.slabs) {
        await w.scope(async () => {
          const block = w.product(slab.V, old, -1);
          for (const { patch, first } of slab.patches) {
            w.scope(() =>
              w.addProduct(block.rowRange(first, first + patch.size), this.send(patch, Y, 1 / size), own),
            );
            await w.flush();
          }
          if (joins) slab.V = w.supersede(slab.V, w.join(slab.V, block));
          await this.fetch(slab, block, out, 1 / unit);
        });
      }
    });
    if (joins) this.size += T.cols;
    return out;
  }

  /** A block of the mesh's size, whose entries are arbitrary if it is in a `room`. */
  blockOf(cols: number, room?: Scratch): Matrix {
    const rows = this.dynamics.size;
    return room ? { rows, cols, data: room(rows * cols) } : zeros(rows, cols);
  }

  /** A patch's own rows of a block, times a factor. */
  private send(patch: Patch, Y: Matrix, factor: number): Tile {
    return this.transfers.send(patch.size, Y.cols, (out) => gather(patch, Y, patch.size, factor, out));
  }

  private fetch({ patches }: Slab, block: Tile, out: Matrix, factor: number): Promise<void> {
    return this.transfers.receive(block, (data) => {
      for (const { patch, first } of patches) scatter(patch, data, first, out, factor);
    });
  }
}
