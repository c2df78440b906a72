// The solution H of a Lyapunov equation for Q = I measures its condition: a random right side of norm 1 gives a
// solution of norm at most tr(H)/n, on average. A thin random factor of H can ride along with an iteration, at a cost
// of order n² a round.
import { fromFunction, type Matrix, zeros } from '../core/matrix.js';
import { randomSource } from '../core/random.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';

const COLUMNS = 8;

/** A matrix Z whose ZZᵀ is proportional to H on average, where H starts as I. */
export class DecayProbe {
  private readonly random = randomSource(0);
  private readonly Z: Tile;

  constructor(
    private readonly w: Workspace,
    order: number,
  ) {
    this.Z = w.upload(fromFunction(order, COLUMNS, () => Math.sign(this.random())));
  }

  /** A quarter turn in random pairs of columns. It is skew and orthogonal, so it adds no noise for a real pole. */
  private mixer(): Matrix {
    const turn = zeros(COLUMNS, COLUMNS);
    const free = Array.from({ length: COLUMNS }, (_, j) => j);
    const draw = (): number =>
      free.splice(Math.floor(Math.abs(this.random()) * free.length) % free.length, 1)[0];
    while (free.length > 0) {
      const [i, j] = [draw(), draw()];
      [turn.data[i * COLUMNS + j], turn.data[j * COLUMNS + i]] = [1, -1];
    }
    return turn;
  }

  /** H ← βH + αMᵀHM. The columns of the second term are mixed, so that the cross terms cancel on average. */
  advance(M: Tile, alpha = 1, beta = 1): void {
    const { w, Z } = this;
    w.scope(() => {
      const mixer = w.upload(this.mixer());
      const next = w.sum([Z.times(Math.sqrt(beta))]);
      w.replace(Z, w.addProduct(next, M.T, w.product(Z, mixer), Math.sqrt(alpha)));
    });
  }

  /** tr(H)/n, within a small factor. */
  async meanDecayTime(): Promise<number> {
    const [size] = await this.w.norms(this.Z);
    return (size * size) / (this.Z.rows * COLUMNS);
  }
}
