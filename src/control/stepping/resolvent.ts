import { inverse, Matrix as SmallMatrix } from 'ml-matrix';
import type { Matrix } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { BlockAlgebra } from '../../sparse/block-algebra.js';
import { SparseCholesky } from '../../sparse/cholesky.js';
import { combine } from '../../sparse/csr.js';
import { SparseLu } from '../../sparse/lu.js';
import { addToColumn, column, columnOf, fromSmall, rowProducts, toSmall } from '../blocks.js';
import type { Controller, Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import { HeldOperator } from '../held-operator.js';
import type { Operator } from '../operator.js';

/** Corrections that gain less than this are given up for a new factor. */
const SLOWEST = 0.3;

/** How fast corrections converge is measured anew in one solve of this many. */
const MEASURED_EVERY = 7;

/** Without a drift: the factor by which corrections must shrink the error of the guess, and the least that one must. */
const AIM = 5e-4;
const SLOWEST_BOUND = 0.02;

/** One controller, and the columns that it steers. With G = F⁻¹B, its feedback needs only (I + hKG)⁻¹. */
interface Closure {
  readonly controller: Controller;
  readonly columns: number[];
  G: Matrix;
  gainOnG: (time: number) => Matrix;
  small?: { time: number; inverse: Matrix };
}

/**
 * Solves (E − h(A(t) − BK(t)))x = r, for a block with a loop for each column. One factor F of E − hA at a frozen
 * time serves many solves, through corrections, and each feedback's few rows enter by the Woodbury identity.
 */
export class Resolvent {
  private cholesky?: SparseCholesky;
  private lu?: SparseLu;
  private frozen?: {
    h: number;
    changeAt: (time: number) => number;
    factor: SparseCholesky | SparseLu;
    ratio: number;
    uses: number;
  };
  private closures: Closure[] = [];
  private readonly held: HeldOperator;
  private readonly scratch: Float64Array;
  /** The number of corrections that cost as much as a new factor. */
  private readonly budget: number;

  /**
   * @param drift The error that corrections may leave, relative to the state and in each unit of time. Without it
   * their number follows from a bound on A's change, so that no column depends on the others.
   */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly algebra: BlockAlgebra,
    private readonly A: Operator,
    private readonly loops: readonly Loop[],
    private readonly drift?: number,
  ) {
    this.held = new HeldOperator(algebra, A);
    this.scratch = algebra.block();
    this.budget = Math.min(8, (2 * Math.sqrt(dynamics.size)) / (loops.length + 3));
  }

  /** `state` comes with a guess, and leaves with the solution. Both blocks are the algebra's. False if the matrix is singular. */
  solve(time: number, h: number, right: Float64Array, state: Float64Array): boolean {
    const isKept = this.frozen?.h === h;
    if (
      isKept &&
      this.A.varies &&
      (this.drift === undefined ? this.correctByBound(time, right, state) : this.correct(time, right, state))
    )
      return true;
    if ((!isKept || this.A.varies) && !this.freeze(time, h)) return false;
    this.solveFrozen(time, right, state);
    return true;
  }

  /** The same with A as it was frozen, and the h of the last solve. `out` may be `right`. */
  solveFrozen(time: number, right: Float64Array, out: Float64Array): void {
    const { factor, h } = this.frozen!;
    const [rows, width] = [this.dynamics.size, this.loops.length];
    factor.solve(right, width, out);
    for (const closure of this.closures) {
      const { controller, columns, G } = closure;
      const cols = columns.length;
      const data = cols === width ? out : undefined;
      const small = this.smallInverse(closure, time);
      if (data) {
        const weights = rowProducts(small, controller.gainOn({ rows, cols, data })(time)).data;
        for (const c of columns) addToColumn(out, width, c, -h, G, column(weights, cols, c));
        continue;
      }
      for (const c of columns) {
        const readings = controller.gainOn(columnOf(out, width, c))(time);
        addToColumn(out, width, c, -h, G, rowProducts(small, readings).data);
      }
    }
  }

  private smallInverse(closure: Closure, time: number): Matrix {
    if (closure.small && (closure.small.time === time || !closure.controller.varies))
      return closure.small.inverse;
    const KG = closure.gainOnG(time);
    const matrix = toSmall(KG).mul(this.frozen!.h).add(SmallMatrix.eye(KG.rows));
    return (closure.small = { time, inverse: fromSmall(inverse(matrix)) }).inverse;
  }

  /** out ← the next iterate after `state`. */
  private iterate(time: number, right: Float64Array, state: Float64Array, out: Float64Array): void {
    const { scratch } = this;
    this.held.addChange(right, state, scratch);
    this.solveFrozen(time, scratch, out);
  }

  private correctByBound(time: number, right: Float64Array, state: Float64Array): boolean {
    const ratio = this.frozen!.changeAt(time);
    if (ratio > SLOWEST_BOUND) return false;
    for (let error = 1; error > AIM; error *= ratio) this.iterate(time, right, state, state);
    return true;
  }

  private correct(time: number, right: Float64Array, state: Float64Array): boolean {
    if (this.budget < 2) return false;
    const [{ scratch }, frozen] = [this, this.frozen!];
    frozen.changeAt(time);
    const tolerance = Math.max(Math.min(this.drift! * frozen.h, 1e-5), 1e-13);
    const trusted = frozen.uses++ >= MEASURED_EVERY && frozen.uses % MEASURED_EVERY !== 0;
    for (let round = 0, earlier = NaN; round < this.budget; round++) {
      this.iterate(time, right, state, scratch);
      const moved = this.algebra.replace(state, scratch);
      if (moved <= tolerance / 100) return true;
      if (round > 0) frozen.ratio = Math.max(frozen.ratio, moved / earlier);
      if (!(frozen.ratio <= SLOWEST)) return false;
      if ((round > 0 || trusted) && moved * frozen.ratio <= tolerance) return true;
      earlier = moved;
    }
    return false;
  }

  /** Freezes A ahead of the solves with this h. On a large plant that takes long, and here it can be aborted. */
  async prepare(time: number, h: number, task: Task): Promise<void> {
    if (this.frozen?.h === h) return;
    const values = this.thaw(time, h);
    for (const factor of this.factors())
      if (await factor.factorAsync(values, task)) return this.keep(factor, time, h);
  }

  private freeze(time: number, h: number): boolean {
    const values = this.thaw(time, h);
    for (const factor of this.factors()) {
      if (!factor.factor(values)) continue;
      this.keep(factor, time, h);
      return true;
    }
    return false;
  }

  /** Gives up the factor, and gives the values of the next one's matrix. */
  private thaw(time: number, h: number): Float64Array {
    this.frozen = undefined;
    return combine(1, this.dynamics.E, -h, this.A.at(time)).values;
  }

  /** The factorisations to try, the cheaper one first. */
  private *factors(): Generator<SparseCholesky | SparseLu> {
    if (this.A.symmetric) yield (this.cholesky ??= new SparseCholesky(this.dynamics.analysis));
    yield (this.lu ??= new SparseLu(this.dynamics.analysis));
  }

  private keep(factor: SparseCholesky | SparseLu, time: number, h: number): void {
    const { loops } = this;
    this.frozen = { h, changeAt: this.held.changeSince(time, h), factor, ratio: 0, uses: 0 };
    this.closures = [...new Set(loops)].flatMap((controller) => {
      if (!controller) return [];
      const G = { ...controller.B, data: factor.solve(controller.B.data, controller.B.cols) };
      const columns = [...loops.keys()].filter((c) => loops[c] === controller);
      return { controller, columns, G, gainOnG: controller.gainOn(G) };
    });
  }
}
