import { addScaled } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { BlockAlgebra } from '../../sparse/block-algebra.js';
import { multiply } from '../../sparse/csr.js';
import { addToColumn, columnDots } from '../blocks.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import type { Rule } from '../survey.js';
import { Resolvent } from './resolvent.js';
import { algebraFor, emptyStage, inputsOf, rescaleAll, type Stage, type Stepper } from './stepper.js';

const GAMMA = 2 - Math.SQRT2;
const D = GAMMA / 2;
const W = Math.SQRT2 / 4;

/** The weights of the third-order formula on the same stages. */
const THIRD_ORDER = [(1 - W) / 3, (3 * W + 1) / 3, D / 3] as const;

export const IMPLICIT_RULE: Rule = [
  [0, W],
  [GAMMA, W],
  [1, D],
];

/**
 * TR-BDF2 (Bank et al. 1985, with the error estimate of Hosea and Shampine 1996): L-stable, of second order, and
 * with one matrix for both stages. With f = (A − BK)x, and the inner stage at t + γk:
 *
 *     Ex_γ = Ex + dk(f + f_γ),    Ex⁺ = Ex + wk(f + f_γ) + dk·f⁺
 */
export class ImplicitStepper implements Stepper {
  readonly quadrature = THIRD_ORDER;
  now: Stage;
  before: Stage;
  readonly inner: Stage;
  /** A term of Eẋ that is constant over a step, such as Bu for a held input. The caller sets it, and rescales it. */
  load?: Float64Array;
  private force: Float64Array;
  private forceBefore: Float64Array;
  private readonly innerForce: Float64Array;
  private readonly right: Float64Array;
  private readonly resolvent: Resolvent;
  private readonly algebra: BlockAlgebra;
  private readonly E: Float64Array;
  /** The last step's length, if its stages are there to extrapolate from. */
  private last = 0;

  /** @param drift As in `Resolvent`. */
  constructor(
    private readonly dynamics: Dynamics,
    readonly loops: readonly Loop[],
    drift: number,
  ) {
    const algebra = (this.algebra = algebraFor(dynamics, loops.length, [dynamics.A]));
    this.E = algebra.hold(dynamics.E.values);
    [this.now, this.before, this.inner] = Array.from({ length: 3 }, () => emptyStage(algebra));
    [this.force, this.forceBefore, this.innerForce, this.right] = Array.from({ length: 4 }, () =>
      algebra.block(),
    );
    this.resolvent = new Resolvent(dynamics, algebra, dynamics.A, loops, drift);
  }

  start(time: number, state: Float64Array): void {
    const { dynamics, loops, now, force } = this;
    now.time = time;
    now.state.set(state);
    this.algebra.multiply(this.E, now.state, now.EState);
    multiply(dynamics.A.at(time), now.state, loops.length, force);
    loops.forEach(
      (loop, c) =>
        loop && addToColumn(force, loops.length, c, 1, loop.B, inputsOf(loops, c, time, now.state)),
    );
    this.last = 0;
  }

  prepare(k: number, task: Task): Promise<void> {
    return this.resolvent.prepare(this.now.time + GAMMA * k, D * k, task);
  }

  step(k: number, time: number): boolean {
    const { now, inner, before: next, force, innerForce, forceBefore: nextForce, right, resolvent } = this;
    const [{ algebra, E }, h] = [this, D * k];
    const [x, Ex, xInner, ExInner, xNext, ExNext] = [
      now.state,
      now.EState,
      inner.state,
      inner.EState,
      next.state,
      next.EState,
    ];
    const ahead = this.last > 0 ? (GAMMA * k) / ((1 - GAMMA) * this.last) : 0;
    this.last = 0;
    algebra.sum(right, 1, Ex, h, force);
    if (ahead === 0) xInner.set(x);
    else algebra.sum(xInner, 1 + ahead, x, -ahead, xInner);
    if (this.load) addScaled(right, 2 * h, this.load);
    inner.time = time - (1 - GAMMA) * k;
    if (!resolvent.solve(inner.time, h, right, xInner)) return false;
    algebra.multiply(E, xInner, ExInner);
    algebra.sum(innerForce, 1 / h, ExInner, -1 / h, right);
    algebra.sum(right, 1, Ex, W * k, force, W * k, innerForce);
    algebra.sum(xNext, 1 - 1 / GAMMA, x, 1 / GAMMA, xInner);
    if (this.load) addScaled(right, k, this.load);
    next.time = time;
    if (!resolvent.solve(time, h, right, xNext)) return false;
    algebra.multiply(E, xNext, ExNext);
    algebra.sum(nextForce, 1 / h, ExNext, -1 / h, right);
    this.swap();
    this.last = k;
    return true;
  }

  /** The largest relative error that the last step made in any column. */
  error(): number {
    const { right, forceBefore, innerForce, force, now, last: k } = this;
    const [a, b, c] = [W, W, D].map((weight, i) => k * (THIRD_ORDER[i] - weight));
    this.algebra.sum(right, a, forceBefore, b, innerForce, c, force);
    this.resolvent.solveFrozen(now.time, right, right);
    const [errors, sizes] = [right, now.state].map((x) =>
      columnDots(x, x, this.loops.length, this.dynamics.normDiagonal),
    );
    return Math.sqrt(
      errors.reduce((most, error, i) => Math.max(most, sizes[i] === 0 ? 0 : error / sizes[i]), 0),
    );
  }

  /** Takes the last step back. */
  undo(): void {
    this.swap();
    this.last = 0;
  }

  rescale(factors: readonly number[]): void {
    rescaleAll(factors, [this.now, this.before, this.inner], [this.force]);
  }

  private swap(): void {
    [this.now, this.before, this.force, this.forceBefore] = [
      this.before,
      this.now,
      this.forceBefore,
      this.force,
    ];
  }
}
