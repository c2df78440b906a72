import { inverse, Matrix as SmallMatrix } from 'ml-matrix';
import { addScaled, type Matrix, type SparseMatrix } from '../../core/matrix.js';
import { SparseCholesky } from '../../sparse/cholesky.js';
import { combine, multiply, withValues } from '../../sparse/csr.js';
import { SparseLu } from '../../sparse/lu.js';
import { addToColumn, column, fromSmall, rowProducts, toSmall } from '../blocks.js';
import type { Controller, Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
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
    changeAt: ReturnType<Operator['changeSince']>;
    factor: SparseCholesky | SparseLu;
    ratio: number;
    uses: number;
  };
  private closures: Closure[] = [];
  private readonly change: SparseMatrix;
  private readonly scratch: Float64Array;
  /** The number of corrections that cost as much as a new factor. */
  private readonly budget: number;

  /**
   * @param drift The error that corrections may leave, relative to the state and in each unit of time. Without it
   * their number follows from a bound on A's change, so that no column depends on the others.
   */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly A: Operator,
    private readonly loops: readonly Loop[],
    private readonly drift?: number,
  ) {
    const { E, size } = dynamics;
    this.change = withValues(E, new Float64Array(A.varies ? E.values.length : 0));
    this.scratch = new Float64Array(A.varies ? size * loops.length : 0);
    this.budget = Math.min(8, (2 * Math.sqrt(size)) / (loops.length + 3));
  }

  /** `state` comes with a guess, and leaves with the solution. False if the matrix is singular. */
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
        const readings = controller.gainOn({ rows, cols: 1, data: column(out, width, c) })(time);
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

  /** scratch ← the next iterate after `state`. */
  private iterate(time: number, right: Float64Array, state: Float64Array): void {
    const { scratch } = this;
    multiply(this.change, state, this.loops.length, scratch);
    addScaled(scratch, 1, right);
    this.solveFrozen(time, scratch, scratch);
  }

  private correctByBound(time: number, right: Float64Array, state: Float64Array): boolean {
    const ratio = this.frozen!.changeAt(time, this.change.values);
    if (ratio > SLOWEST_BOUND) return false;
    for (let error = 1; error > AIM; error *= ratio) {
      this.iterate(time, right, state);
      state.set(this.scratch);
    }
    return true;
  }

  private correct(time: number, right: Float64Array, state: Float64Array): boolean {
    if (this.budget < 2) return false;
    const [{ scratch }, frozen, width] = [this, this.frozen!, this.loops.length];
    frozen.changeAt(time, this.change.values);
    const tolerance = Math.max(Math.min(this.drift! * frozen.h, 1e-5), 1e-13);
    const trusted = frozen.uses++ >= MEASURED_EVERY && frozen.uses % MEASURED_EVERY !== 0;
    for (let round = 0, earlier = NaN; round < this.budget; round++) {
      this.iterate(time, right, state);
      const moved = replace(state, scratch, width);
      if (moved <= tolerance / 100) return true;
      if (round > 0) frozen.ratio = Math.max(frozen.ratio, moved / earlier);
      if (!(frozen.ratio <= SLOWEST)) return false;
      if ((round > 0 || trusted) && moved * frozen.ratio <= tolerance) return true;
      earlier = moved;
    }
    return false;
  }

  private freeze(time: number, h: number): boolean {
    const { dynamics, loops } = this;
    const { values } = combine(1, dynamics.E, -h, this.A.at(time));
    this.frozen = undefined;
    const isDefinite =
      this.A.symmetric && (this.cholesky ??= new SparseCholesky(dynamics.analysis)).factor(values);
    if (!isDefinite && !(this.lu ??= new SparseLu(dynamics.analysis)).factor(values)) return false;
    const factor = isDefinite ? this.cholesky! : this.lu!;
    this.frozen = { h, changeAt: this.A.changeSince(time, h), factor, ratio: 0, uses: 0 };
    this.closures = [...new Set(loops)].flatMap((controller) => {
      if (!controller) return [];
      const G = { ...controller.B, data: factor.solve(controller.B.data, controller.B.cols) };
      const columns = [...loops.keys()].filter((c) => loops[c] === controller);
      return { controller, columns, G, gainOnG: controller.gainOn(G) };
    });
    return true;
  }
}

/** state ← next. Gives the largest relative change of any column. */
function replace(state: Float64Array, next: Float64Array, width: number): number {
  let largest = 0;
  for (let c = 0; c < width; c++) {
    let change = 0;
    let size = 0;
    for (let p = c; p < next.length; p += width) {
      const difference = next[p] - state[p];
      change += difference * difference;
      size += next[p] * next[p];
    }
    if (size !== 0) largest = Math.max(largest, change / size);
  }
  state.set(next);
  return Math.sqrt(largest);
}
