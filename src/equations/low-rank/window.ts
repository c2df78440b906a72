import type { Tile } from '../../dense/tile.js';
import type { ClosedLoop, Images } from './closed-loop.js';
import { randomBlock } from './complex.js';
import { whitening } from './pivoted.js';

/** The real poles of a symmetric model are found as well from fewer directions. */
const WINDOW_COLUMNS = { general: 24, symmetric: 12 };
/** A wider block is represented by this many random combinations of its columns. */
const BLOCK_COLUMNS = 12;

/** The equation for what X still lacks, in the basis `directions`·`coefficients`: AᵀY + YA − YBBᵀY + WWᵀ = 0. */
export interface Projection {
  readonly directions: Tile;
  readonly coefficients: Tile;
  readonly At: Tile;
  readonly B: Tile;
  readonly W: Tile;
}

/**
 * The latest directions V of an iteration, and the equation's matrices between them and a test space T. Only the rows
 * and columns of a new block are computed. T is V if E is definite, and else EᵀV, so TᵀEᵀV is always a Gram matrix.
 */
export class Window {
  private readonly V: Tile;
  private readonly T: Tile;
  /** AᵀV, unless symmetry makes it needless. */
  private readonly image?: Tile;
  private readonly small: { readonly Et: Tile; readonly At: Tile; readonly B: Tile };
  private count = 0;

  constructor(private readonly loop: ClosedLoop) {
    const { w, B, pencil } = loop;
    const isSymmetric = pencil.hasMass && pencil.symmetric;
    const width = WINDOW_COLUMNS[isSymmetric ? 'symmetric' : 'general'];
    const columns = (rows: number): Tile => w.zeros(rows, width);
    this.V = columns(B.rows);
    this.T = pencil.hasMass ? this.V : columns(B.rows);
    if (!isSymmetric) this.image = columns(B.rows);
    this.small = { Et: columns(width), At: columns(width), B: w.zeros(width, B.cols) };
  }

  add(given: Images): void {
    const { loop } = this;
    const { w } = loop;
    w.scope(() => {
      const { cols } = given.V;
      const { V, AV, EV, BV } =
        cols > BLOCK_COLUMNS
          ? loop.images(w.product(given.V, randomBlock(w, cols, BLOCK_COLUMNS, this.count)))
          : given;
      for (let from = 0; from < V.cols;) {
        const at = this.count % this.V.cols;
        const width = Math.min(V.cols - from, this.V.cols - at);
        const part = (M: Tile): Tile => M.colRange(from, from + width);
        this.put({ V: part(V), AV: part(AV), EV: part(EV), BV: part(BV) }, at);
        from += width;
        this.count += width;
      }
    });
  }

  project(W: Tile): Promise<Projection> {
    const { V, T, small } = this;
    const { w, F } = this.loop;
    return w.scope(async () => {
      const coefficients = await whitening(w, small.Et, V.rows);
      const closed = w.addProduct(w.sum([small.At]), w.product(T.T, F), small.B.T, -1);
      const [At, B, projectedW] = [w.product(closed, coefficients), small.B, w.product(T.T, W)].map((M) =>
        w.product(coefficients.T, M),
      );
      return { directions: V, coefficients, At, B, W: projectedW };
    });
  }

  private put({ V: block, AV, EV, BV }: Images, at: number): void {
    const { V, T, image, small } = this;
    const { w } = this.loop;
    const columnsOf = (M: Tile): Tile => M.colRange(at, at + block.cols);
    const rowsOf = (M: Tile): Tile => M.rowRange(at, at + block.cols);
    w.assign(columnsOf(V), [block]);
    if (T !== V) w.assign(columnsOf(T), [EV]);
    if (image) w.assign(columnsOf(image), [AV]);
    const [ofA, ofE] = [AV, EV].map((M) => w.product(T.T, M));
    w.assign(columnsOf(small.Et), [ofE]);
    w.assign(rowsOf(small.Et), [ofE.T]);
    w.assign(columnsOf(small.At), [ofA]);
    w.assign(rowsOf(small.At), [(image ? w.product(image.T, T === V ? block : EV) : ofA).T]);
    w.assign(rowsOf(small.B), [BV.T]);
  }
}
