import type { Matrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Sweep, VaryingSystem } from './system.js';

const SHEET_ENTRIES = 2 ** 20;

/** Collects the samples of a backward sweep on a sheet on the backend, which is read back only when it is full. */
export class Sampler {
  private readonly times: number[] = [];
  private readonly samples: Matrix[] = [];
  private readonly sheet: Tile;
  private heights: number[] = [];
  private used = 0;

  constructor(
    private readonly w: Workspace,
    private readonly system: VaryingSystem,
    n: number,
    time: number,
  ) {
    this.sheet = w.empty(Math.ceil(SHEET_ENTRIES / Math.max(n, 128)) + (system.readout?.(time).rows ?? n), n);
  }

  async add(time: number, X: Tile): Promise<void> {
    const { w, sheet } = this;
    const readout = this.system.readout?.(time);
    const height = readout?.rows ?? X.rows;
    if (this.used + height > sheet.rows) await this.collect();
    const place = sheet.rowRange(this.used, (this.used += height));
    if (readout) w.scope(() => void w.multiply(place, 1, w.upload(readout), X, 0, false));
    else w.assign(place, [X]);
    this.heights.push(height);
    this.times.push(time);
  }

  async finish(): Promise<Sweep> {
    return (await this.finishWith()).sweep;
  }

  /** The sweep, and other matrices in the same read-back. */
  async finishWith(...others: Tile[]): Promise<{ sweep: Sweep; others: Matrix[] }> {
    const read = await this.collect(others);
    return { sweep: { times: this.times.reverse(), samples: this.samples.reverse() }, others: read };
  }

  private async collect(others: Tile[] = []): Promise<Matrix[]> {
    const [{ cols, data }, ...read] = await this.w.readAll(this.sheet.rowRange(0, this.used), ...others);
    let row = 0;
    for (const rows of this.heights)
      this.samples.push({ rows, cols, data: data.slice(row * cols, (row += rows) * cols) });
    [this.heights, this.used] = [[], 0];
    return read;
  }
}
