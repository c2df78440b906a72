import { RiccatiError } from '../../core/errors.js';
import { formatBytes } from '../../core/limits.js';
import type { Tile } from '../../dense/tile.js';
import { Workspace } from '../../dense/workspace.js';
import type { ClosedLoop } from './closed-loop.js';
import { orthonormaliseRows, pivotedCholesky } from './orthogonal.js';

/** Z and the few blocks of its size that its checks need must fit in WebAssembly's 4 GB. */
const MAX_ENTRIES = 8e7;
const MAX_COLUMNS = 6000;
/** Fewer columns than this are not worth compressing before the end. */
const FIRST_COMPRESSION = 1000;

/** Refuses a factor that would not fit. */
export function checkFactorSize(n: number, columns: number): void {
  const most = Math.min(MAX_COLUMNS, Math.floor(MAX_ENTRIES / n));
  if (columns <= most) return;
  const need = `Z needs ${columns} columns or more (${formatBytes(8 * n * columns)})`;
  const limit = `the limit for ${n.toLocaleString('en-US')} states is ${most}`;
  throw new RiccatiError('too-large', `${need}, and ${limit}: raise the tolerance, or give C fewer rows`);
}

/** The growing factor Z of X = ZZᵀ. */
export class Columns {
  /** The blocks outlive the scopes in which they are made, so they have a workspace of their own. */
  private readonly store: Workspace;
  private blocks: Tile[] = [];
  private count = 0;
  private rank = 0;

  constructor(private readonly loop: ClosedLoop) {
    this.store = new Workspace(loop.w.backend, loop.w.task);
  }

  async add(block: Tile): Promise<void> {
    const count = this.count + block.cols;
    const isFull = count * block.rows > MAX_ENTRIES || count > MAX_COLUMNS;
    if (count > Math.max(FIRST_COMPRESSION, 2 * this.rank) || (isFull && count > 1.1 * this.rank))
      await this.loop.w.scope(async () => this.restore(await this.take()));
    checkFactorSize(block.rows, this.count + block.cols);
    await this.keep(block);
  }

  /** Goes on from what `take` has given. */
  async restore(Z: Tile): Promise<void> {
    this.rank = Z.cols;
    await this.keep(Z);
  }

  /**
   * Hands over Z, without the combinations of its columns that only rounding tells from zero. They are judged by AᵀZ,
   * EᵀZ and BᵀZ, through which they enter the residual: a column that is small in Z may be large in those.
   * X = 0 gets one column.
   */
  take(): Promise<Tile> {
    const { w, B, timesAt, timesEt } = this.loop;
    return w.scope(async () => {
      if (this.count === 0) return w.zeros(B.rows, 1);
      const Z = w.join(...this.blocks);
      await w.flush();
      this.close();
      const G = w.zeros(Z.cols, Z.cols);
      for (const times of [timesAt, timesEt, (V: Tile) => w.product(B.T, V)]) {
        await w.scope(async () => {
          const image = times(Z);
          const [size] = await w.norms(image);
          if (size > 0) w.addSymmetricProduct(G, image.T, image, 1 / size / size);
        });
      }
      const { U } = await pivotedCholesky(await w.read(G), Number.EPSILON / 16, Z.rows, w.task);
      return w.product(Z, w.upload(await orthonormaliseRows(U, w.task)).T);
    });
  }

  /** Frees the columns. */
  close(): void {
    this.store.close();
    [this.blocks, this.count] = [[], 0];
  }

  private async keep(block: Tile): Promise<void> {
    await this.loop.w.flush();
    this.blocks.push(this.store.sum([block]));
    this.count += block.cols;
    await this.store.flush();
  }
}
