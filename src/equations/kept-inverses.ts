import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';

/** A sign iteration is not kept if it has more rounds than this, or its inverses more entries. */
const MOST_ROUNDS = 12;
const MOST_ENTRIES = 2 ** 25;

/** One round of the sign iteration, as it acts on the right side. */
export function signRound(w: Workspace, X: Tile, inverse: Tile, c: number): void {
  w.scope(() => void w.addSymmetricProduct(X, inverse.T, w.product(X, inverse), c / 2, 1 / (2 * c)));
}

/**
 * The inverses of one sign iteration. They solve its Lyapunov equation for another right side by products alone, with
 * no read-back, and that of a nearby matrix nearly. They last as long as the scope in which this is made.
 */
export class KeptInverses {
  /** Whether they are those of a whole iteration. */
  ready = false;
  /** That iteration's measure of the condition, if it took one. */
  decayTime?: number;
  private readonly inverses: Tile[];
  private scales: number[] = [];

  /** `near` is the distance from −I at which the last round starts, where a rough solution will do. */
  constructor(
    private readonly w: Workspace,
    order: number,
    readonly near?: number,
  ) {
    const length = Math.min(MOST_ROUNDS, Math.floor(MOST_ENTRIES / order ** 2));
    this.inverses = Array.from({ length }, () => w.empty(0, 0));
  }

  forget(): void {
    [this.ready, this.scales] = [false, []];
  }

  add(inverse: Tile, c: number, isLast: boolean): void {
    const i = this.scales.push(c) - 1;
    if (i >= this.inverses.length) return;
    this.inverses[i] = this.w.supersede(this.inverses[i], inverse);
    this.ready = isLast;
  }

  solve(Q: Tile): { X: Tile; rounds: number; decayTime?: number } {
    const X = this.w.sum([Q.times(0.5)]);
    this.scales.forEach((c, i) => signRound(this.w, X, this.inverses[i], c));
    return { X, rounds: this.scales.length, decayTime: this.decayTime };
  }
}
