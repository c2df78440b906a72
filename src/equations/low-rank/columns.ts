import { RiccatiError } from '../../core/errors.js';
import { formatBytes } from '../../core/limits.js';
import { type Matrix, zeros } from '../../core/matrix.js';
import { Tile } from '../../dense/tile.js';
import { Workspace } from '../../dense/workspace.js';
import type { ClosedLoop } from './closed-loop.js';
import { embedding } from './embedding.js';
import type { Operator } from './equation.js';
import { orthonormalBasis } from './orthogonal.js';
import { pivotedCholesky } from './pivoted.js';

/** Z and the few blocks of its size that its checks need must fit in WebAssembly's 4 GB. */
const MAX_ENTRIES = 8e7;
const MAX_COLUMNS = 6000;
/** Fewer columns than this are not worth compressing before the end. */
const FIRST_COMPRESSION = 1000;
/** Z is held in panels, and leaves in bands of rows, so that the backend never holds a second copy. */
const PANEL_COLUMNS = 24;
const BAND_ROWS = 1024;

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
  /** The columns outlive the scopes in which they are made, so they have a workspace of their own. */
  private readonly store: Workspace;
  private panels: Tile[] = [];
  private count = 0;
  private rank = 0;

  constructor(private readonly loop: ClosedLoop) {
    this.store = new Workspace(loop.w.backend, loop.w.task);
  }

  async add(block: Tile): Promise<void> {
    const count = this.count + block.cols;
    const isFull = count * block.rows > MAX_ENTRIES || count > MAX_COLUMNS;
    if (count > Math.max(FIRST_COMPRESSION, 2 * this.rank) || (isFull && count > 1.1 * this.rank))
      await this.restore(await this.take());
    checkFactorSize(block.rows, this.count + block.cols);
    await this.keep(block);
  }

  /** Goes on from what `take` has given. */
  restore(Z: Matrix): Promise<void> {
    const { w } = this.loop;
    this.rank = Z.cols;
    return w.scope(() => this.keep(w.upload(Z)));
  }

  /**
   * Hands over Z, without the combinations of its columns that only rounding tells from zero. They are judged by AᵀZ,
   * EᵀZ and BᵀZ, through which they enter the residual: a column that is small in Z may be large in those.
   * X = 0 gets one column.
   */
  take(): Promise<Matrix> {
    const { w, B } = this.loop;
    return w.scope(async () => {
      if (this.count === 0) return zeros(B.rows, 1);
      const { U } = await pivotedCholesky(await this.gram(), Number.EPSILON / 16, B.rows, w.task);
      const kept = await orthonormalBasis(w, w.upload(U).T);
      const Z = zeros(B.rows, kept.cols);
      for (let from = 0; from < B.rows; from += BAND_ROWS) {
        const band = (M: Tile): Tile => M.rowRange(from, Math.min(from + BAND_ROWS, B.rows));
        w.scope(() => {
          const { store } = w.product(w.join(...this.panels.map(band)), kept);
          w.record(store.entries, (cpu) =>
            Z.data.set(cpu.hostArray!(store.buffer, store.entries), from * Z.cols),
          );
        });
      }
      await w.flush();
      this.close();
      return Z;
    });
  }

  /** Frees the columns. */
  close(): void {
    this.store.close();
    [this.panels, this.count] = [[], 0];
  }

  /** The sum of the Gram matrices of AᵀZ, EᵀZ and BᵀZ, each of trace 1. To find a rank, an embedding of them will do. */
  private gram(): Promise<Matrix> {
    const { w, B, timesAt, timesEt } = this.loop;
    const { rows, apply } = embedding(w, B.rows, this.count);
    const maps: [number, Operator][] = [
      [rows, (V) => apply(timesAt(V))],
      [rows, (V) => apply(timesEt(V))],
      [B.cols, (V) => w.product(B.T, V)],
    ];
    return w.scope(async () => {
      const G = w.zeros(this.count, this.count);
      for (const [height, times] of maps) {
        await w.scope(async () => {
          const image = w.empty(height, this.count);
          let from = 0;
          for (const panel of this.panels)
            w.scope(() => void w.assign(image.colRange(from, (from += panel.cols)), [times(panel)]));
          const [size] = await w.norms(image);
          if (size > 0) w.addSymmetricProduct(G, image.T, image, 1 / size / size);
        });
      }
      return w.read(G);
    });
  }

  /** Copies a block to the end of the last panel, or to a new one. */
  private async keep(block: Tile): Promise<void> {
    const { panels, store } = this;
    await this.loop.w.flush();
    for (let from = 0; from < block.cols;) {
      const at = this.count % PANEL_COLUMNS;
      const width = Math.min(block.cols - from, PANEL_COLUMNS - at);
      const { store: buffer } = at === 0 ? store.empty(block.rows, PANEL_COLUMNS) : panels.pop()!;
      const panel = new Tile(buffer, block.rows, at + width, 0, PANEL_COLUMNS);
      store.assign(panel.colRange(at), [block.colRange(from, (from += width))]);
      panels.push(panel);
      this.count += width;
    }
    await store.flush();
  }
}
