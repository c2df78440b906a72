import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { DenseResolvent } from '../midpoint.js';

const MOST_ENTRIES = 2 ** 23;

/**
 * The dense resolvents of a grid's steps, as many as fit, for the later sweeps over that grid. Forming one is nearly
 * half of a step's work. They last as long as the scope in which this is made.
 */
export class KeptSteps {
  private readonly known = new Map<number, DenseResolvent>();
  private readonly sheet: Tile;

  constructor(
    private readonly w: Workspace,
    { rows: n, cols: m }: { rows: number; cols: number },
    steps: number,
  ) {
    const room = Math.floor(Math.min(MOST_ENTRIES, w.backend.maxEntries) / (n * (n + m)));
    this.sheet = w.empty(n * Math.min(steps, room), n + m);
  }

  /** That of the step whose middle is at this time, which is formed only if it was not kept. */
  at(time: number, form: () => DenseResolvent): DenseResolvent {
    const { w, sheet, known } = this;
    const kept = known.get(time);
    if (kept) return kept;
    const { D, WB } = form();
    const n = D.rows;
    if (n * known.size < sheet.rows) {
      const place = sheet.rowRange(n * known.size, n * (known.size + 1));
      known.set(time, { D: w.assign(place.colRange(0, n), [D]), WB: w.assign(place.colRange(n), [WB]) });
    }
    return { D, WB };
  }
}
