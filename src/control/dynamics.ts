import { badInput } from '../core/errors.js';
import type { Matrix, SparseMatrix } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { analyseAsync, type Analysis } from '../sparse/analysis.js';
import { SparseCholesky } from '../sparse/cholesky.js';
import { conjugateGradients } from '../sparse/conjugate-gradients.js';
import { diagonal, withValues } from '../sparse/csr.js';
import { finish, finishAsync, type Steps } from '../sparse/steps.js';
import { column, fromColumns } from './blocks.js';
import { type Bounds, boundsOf } from './bounds.js';
import { Operator } from './operator.js';
import type { FreeSystem, Term } from './plant.js';
import { Survey } from './survey.js';
import type { Time } from './time.js';

const ROWS_FOR_EACH_COLUMN = 2500;

/** Eẋ = A(t)x, with all that is computed once for it and shared by the plants that differ only in their actuators. */
export class Dynamics {
  readonly size: number;
  readonly E: SparseMatrix;
  readonly norm: SparseMatrix;
  /** The diagonal of the norm's matrix, which on a mesh gives a norm within a small factor of it. */
  readonly normDiagonal: Float64Array;
  readonly stiffness: SparseMatrix;
  readonly terms: readonly Term[];
  readonly A: Operator;
  readonly initial: Float64Array;
  readonly time: Time;
  private readonly known: { factor?: SparseCholesky; mirror?: Int32Array; bounds?: Bounds; survey?: Survey } =
    {};

  private readonly solved = new WeakMap<Matrix, Matrix>();

  static async create(system: FreeSystem, task: Task): Promise<Dynamics> {
    return new Dynamics(system, await analyseAsync(system.E, task));
  }

  constructor(
    system: FreeSystem,
    readonly analysis: Analysis,
  ) {
    ({ E: this.E, norm: this.norm, terms: this.terms, initial: this.initial, time: this.time } = system);
    this.size = this.E.rows;
    this.normDiagonal = diagonal(this.norm);
    this.stiffness = withValues(this.E, system.stiffness);
    this.A = new Operator(this.E, system.terms, system.stiffness);
  }

  get bounds(): Bounds {
    return (this.known.bounds ??= boundsOf(this));
  }

  get survey(): Survey {
    return (this.known.survey ??= new Survey(this));
  }

  /** For each entry of the pattern, the place of its mirror image. */
  get mirror(): Int32Array {
    if (this.known.mirror) return this.known.mirror;
    const { rowStart, columns } = this.E;
    const next = rowStart.slice();
    return (this.known.mirror = columns.map((column) => next[column]++));
  }

  transposed({ values }: SparseMatrix): SparseMatrix {
    const { mirror } = this;
    const result = new Float64Array(values.length);
    for (let p = 0; p < result.length; p++) result[p] = values[mirror[p]];
    return withValues(this.E, result);
  }

  /** E⁻¹B. The result for the same B is the same object, and must not be changed. */
  solveE(B: Matrix): Matrix {
    if (!this.solved.has(B)) this.solved.set(B, finish(this.solving(B)));
    return this.solved.get(B)!;
  }

  /** The same, with pauses in which an abort can arrive. */
  async solveEAsync(B: Matrix, task: Task): Promise<Matrix> {
    if (!this.solved.has(B)) this.solved.set(B, await finishAsync(this.solving(B), task));
    return this.solved.get(B)!;
  }

  /** A few long columns are not worth a factor's time and memory. */
  private *solving(B: Matrix): Steps<Matrix> {
    const { rows, cols, data } = B;
    if (cols === 0) return B;
    if (this.known.factor || rows < ROWS_FOR_EACH_COLUMN * cols) return this.factored(B);
    const columns: Float64Array[] = [];
    for (let c = 0; c < cols; c++) {
      const solution = yield* conjugateGradients(this.E, column(data, cols, c));
      if (!solution) return this.factored(B);
      columns.push(solution);
    }
    return { rows, cols, data: fromColumns(columns) };
  }

  private factored(B: Matrix): Matrix {
    if (!this.known.factor) {
      const factor = new SparseCholesky(this.analysis);
      if (!factor.factor(this.E.values)) throw badInput('E is not positive definite');
      this.known.factor = factor;
    }
    return { ...B, data: this.known.factor.solve(B.data, B.cols) };
  }
}
