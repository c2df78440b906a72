import type { Matrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';

/** No more steps of a sweep are remembered than have this many entries. */
export const MOST_ENTRIES = 2 ** 25;

/** A step back from `time`, of length k. */
export interface Step {
  readonly time: number;
  readonly k: number;
}

/**
 * Predicts dX/dt over a step. Sweeps of one period differ little and smoothly, so the slope is that of the same step
 * in the sweep before, plus what the last step added to its own. Without such a step, it is the last step's slope.
 */
export class Slopes {
  private readonly earlier: (Step & { slope: Matrix })[] = [];
  private readonly last: Tile;
  private readonly added: Tile;
  private taken = 0;

  /** `repeats` says whether there will be more sweeps than one. */
  constructor(
    private readonly w: Workspace,
    n: number,
    private readonly repeats: boolean,
  ) {
    [this.last, this.added] = [w.zeros(n, n), w.zeros(n, n)];
  }

  startSweep(): void {
    this.taken = 0;
    this.w.assign(this.added, []);
  }

  predict(step: Step): Tile {
    const before = this.before(step);
    return before ? this.w.sum([before, this.added]) : this.last;
  }

  /** Notes the slope that the step really had. */
  async record(step: Step, slope: Tile): Promise<void> {
    const { w } = this;
    const before = this.before(step);
    w.assign(this.added, before ? [slope, before.times(-1)] : []);
    w.assign(this.last, [slope]);
    if (this.repeats && (this.taken + 1) * slope.rows ** 2 <= MOST_ENTRIES)
      this.earlier[this.taken] = { ...step, slope: await w.read(slope) };
    this.taken++;
  }

  private before({ time, k }: Step): Tile | undefined {
    const found = this.earlier.at(this.taken);
    const isSame = found && Math.abs(found.time - time) + Math.abs(found.k - k) < 1e-6 * k;
    return isSame ? this.w.upload(found.slope) : undefined;
  }
}
