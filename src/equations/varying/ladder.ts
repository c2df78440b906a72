// The flow of the Riccati equation over a panel, for steps of a half, a quarter, an eighth … of its length.
//
// Over any step the flow is a map X ↦ H + AᵀX(I + GX)⁻¹A. A very short step's map comes from the exponential of the
// Hamiltonian, and two maps compose to that of a step twice as long. For constant coefficients this is exact. Else a
// map of given length is as smooth in its starting time as the coefficients are, however stiff or oscillatory the
// solution is. So each level of the ladder is a polynomial in that time, and is composed from the level below.
import { checkLimit } from '../../core/limits.js';
import { lu, luSolve, solve } from '../../dense/factor.js';
import { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { SMALL_NORM, smallExpm1 } from '../exponential.js';
import { chebyshevNodes, interpolationWeights } from './chebyshev.js';
import type { ClosedLoop } from './closing.js';
import { rowBasis } from './frame.js';
import type { Panel } from './panels.js';
import type { VaryingSystem } from './system.js';

/** The step back over 2^−level of a panel, from `offset` of it before its end. */
export interface Step {
  readonly level: number;
  readonly offset: number;
}

/** How a ladder is built: its polynomials' number of nodes, and the levels of its longest and shortest steps. */
export interface Rungs {
  readonly nodes: number;
  readonly top: number;
  readonly bottom: number;
  /** A factor near 1 that is multiplied in and divided out again. It changes every rounding, and nothing else. */
  readonly gauge: number;
}

/** A map with D = A − I in the place of A, which would round a short step's slow modes away. */
interface StepMap {
  readonly D: Tile;
  readonly G: Tile;
  readonly H: Tile;
}

const MOST_TABLE_ENTRIES = 2 ** 27;

/** The distance of the two Gauss points from the middle of a step. */
const GAUSS = Math.sqrt(3) / 6;

export function timeAt({ start, end }: Panel, offset: number): number {
  return offset === 1 ? start : end - offset * (end - start);
}

/** The first level at which one exponential is a step, and errs by about `tolerance` where coefficients vary. */
export function bottomLevel({ start, end, kind, rate }: Panel, tolerance: number): number {
  const turns = Math.log2(rate) + Math.log2(end - start);
  const converges = Math.max(0, Math.ceil(turns - Math.log2(SMALL_NORM)));
  if (kind !== 'smooth') return converges;
  // The error of Magnus's series is about a thousandth of step⁴·rate³, over the panel's length.
  return Math.max(converges, 3, Math.ceil((3 * turns - Math.log2(1e3 * tolerance)) / 4));
}

/** `gauge` times [−A BBᵀ; Q Aᵀ], under which state and costate run backwards. */
function hamiltonian(w: Workspace, system: VaryingSystem, time: number, gauge: number): Tile {
  const [A, B, Q] = [system.A(time), system.B(time), system.Q(time)].map((matrix) => w.upload(matrix));
  const whole = w.empty(2 * A.rows, 2 * A.rows);
  const blocks = [
    A.times(-gauge),
    w.symmetricProduct(w.sum([B.times(gauge)]), B.T),
    Q.times(gauge),
    A.T.times(gauge),
  ];
  whole.quarters(A.rows).forEach((quarter, i) => w.assign(quarter, [blocks[i]]));
  return whole;
}

/**
 * H + AᵀY, which is symmetric but for rounding. Under cheap control BᵀX is what little remains of large terms, and
 * only the rows of this sum keep it. So, given orthonormal rows `U` that span Bᵀ, the columns yield to those rows.
 */
function symmetricSum(w: Workspace, H: Tile, A: Tile, Y: Tile, U?: Tile): Tile {
  if (!U) return w.addSymmetricProduct(w.sum([H]), A.T, Y);
  const X = w.addProduct(w.sum([H]), A.T, Y);
  return w.symmetricPart(w.addProduct(X, U.T, w.product(U, w.sum([X, X.T.times(-1)]))));
}

/** The later map, and then the earlier one. `U` is for `symmetricSum`. */
function compose(w: Workspace, later: StepMap, earlier: StepMap, U?: Tile): StepMap {
  const n = later.D.rows;
  const GH = w.product(earlier.G, later.H);
  const solved = solve(w, w.sum([GH], 1), w.join(w.sum([earlier.D, GH.times(-1)]), earlier.G));
  // I + E takes the state over the earlier step.
  const [E, A] = [solved.colRange(0, n), w.sum([later.D], 1)];
  const HV = w.addProduct(w.sum([later.H]), later.H, E);
  return {
    D: w.addProduct(w.sum([later.D, E]), later.D, E),
    G: w.addSymmetricProduct(w.sum([later.G]), w.product(A, solved.colRange(n)), A.T),
    H: symmetricSum(w, earlier.H, w.sum([earlier.D], 1), HV, U),
  };
}

/** Its matrices belong to the scope in which it is made. Nothing here reads anything back. */
export class Ladder {
  private readonly nodes: number[];
  private readonly order: number;
  /** For each level, a row for each node, which holds D, G and H. */
  private readonly tables: Tile[] = [];

  private constructor(
    private readonly w: Workspace,
    private readonly system: VaryingSystem,
    readonly panel: Panel,
    private readonly rungs: Rungs,
  ) {
    this.nodes = chebyshevNodes(panel.kind === 'smooth' ? rungs.nodes : 1);
    this.order = system.A(panel.end).rows;
  }

  static async build(w: Workspace, system: VaryingSystem, panel: Panel, rungs: Rungs): Promise<Ladder> {
    const ladder = new Ladder(w, system, panel, rungs);
    const entries = 3 * ladder.order ** 2 * ladder.nodes.length * (rungs.bottom - rungs.top + 1);
    checkLimit(entries, MOST_TABLE_ENTRIES, "the number of entries of a panel's maps");
    for (let level = rungs.bottom; level >= rungs.top; level--) {
      ladder.addLevel(level);
      await w.flush();
    }
    return ladder;
  }

  /** X one step earlier. `loop`, the closed loop over the later steps, is extended by this one. */
  back(X: Tile, step: Step, loop?: ClosedLoop): Tile {
    return this.w.scope(() => this.apply(this.mapOf(step), X, step.offset + 2 ** -step.level, loop));
  }

  /** X at any earlier time within `step`, from that at its beginning. */
  backTo(X: Tile, { level, offset }: Step, time: number): Tile {
    const { w, panel, rungs } = this;
    return w.scope(() => {
      const result = w.sum([X]);
      let rest = (panel.end - time) / (panel.end - panel.start) - offset;
      for (; level <= rungs.bottom; level++) {
        if (rest < 2 ** -level) continue;
        w.scope(() => w.replace(result, this.back(result, { level, offset })));
        offset += 2 ** -level;
        rest -= 2 ** -level;
      }
      return rest > 0 ? this.apply(this.shortMap(offset, rest), result, offset + rest) : result;
    });
  }

  /** Orthonormal rows that span Bᵀ, where no fixed coordinates can. */
  private inputsAt(offset: number): Tile | undefined {
    const { w, system, panel } = this;
    return panel.turning ? w.upload(rowBasis(system.B(timeAt(panel, offset)))) : undefined;
  }

  /** Applies the map of a step that ends at `reached`. */
  private apply({ D, G, H }: StepMap, X: Tile, reached: number, loop?: ClosedLoop): Tile {
    const { w } = this;
    const A = w.sum([D], 1);
    const factors = lu(w, w.addProduct(w.identity(X.rows), G, X));
    const V = luSolve(w, factors, A);
    if (loop) {
      w.addSymmetricProduct(loop.G, w.product(loop.A, luSolve(w, factors, G)), loop.A.T);
      w.replace(loop.A, w.product(loop.A, V));
    }
    return symmetricSum(w, H, A, w.product(X, V), this.inputsAt(reached));
  }

  /** The map over a `share` of the panel, by the exponential of Magnus's series of fourth order. */
  private shortMap(offset: number, share: number): StepMap {
    const { w, system, panel, order: n } = this;
    const { gauge } = this.rungs;
    const k = (share * (panel.end - panel.start)) / gauge;
    const exponent = (place: number): Tile =>
      w.sum([hamiltonian(w, system, timeAt(panel, offset + place * share), gauge).times(k)]);
    const series = (later: Tile, earlier: Tile): Tile => {
      const mean = w.sum([later.times(0.5), earlier.times(0.5)]);
      const change = w.sum([earlier, later.times(-1)]);
      return w.addProduct(w.addProduct(w.sum([mean]), change, mean, GAUSS / 2), mean, change, -GAUSS / 2);
    };
    const [F11, F12, F21] = smallExpm1(
      w,
      panel.kind === 'smooth' ? series(exponent(0.5 - GAUSS), exponent(0.5 + GAUSS)) : exponent(0.5),
    ).quarters(n);
    const solved = solve(w, w.sum([F11], 1), w.join(w.sum([F11.times(-1)]), F12));
    const D = solved.colRange(0, n);
    return {
      D,
      G: w.symmetricPart(solved.colRange(n)),
      H: w.symmetricPart(w.addProduct(w.sum([F21]), F21, D)),
    };
  }

  private mapOf({ level, offset }: Step): StepMap {
    const { w, nodes } = this;
    if (level > this.rungs.bottom) return this.shortMap(offset, 2 ** -level);
    if (nodes.length === 1) return this.unpack(this.tables[level]);
    const data = interpolationWeights(nodes, offset / (1 - 2 ** -level));
    return this.unpack(w.product(w.upload({ rows: 1, cols: nodes.length, data }), this.tables[level]));
  }

  private unpack({ store, offset }: Tile): StepMap {
    const n = this.order;
    const [D, G, H] = [0, 1, 2].map((i) => new Tile(store, n, n, offset + i * n * n));
    return { D, G, H };
  }

  private addLevel(level: number): void {
    const { w, nodes } = this;
    const share = 2 ** -level;
    const table = (this.tables[level] = w.empty(nodes.length, 3 * this.order ** 2));
    nodes.forEach((node, i) =>
      w.scope(() => {
        const offset = node * (1 - share);
        const half = (place: number): StepMap => this.mapOf({ level: level + 1, offset: offset + place });
        const map =
          level === this.rungs.bottom
            ? this.shortMap(offset, share)
            : compose(w, half(0), half(share / 2), this.inputsAt(offset + share));
        const row = this.unpack(table.rowRange(i, i + 1));
        for (const name of ['D', 'G', 'H'] as const) w.assign(row[name], [map[name]]);
      }),
    );
  }
}
