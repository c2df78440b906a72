import { type SparseMatrix, transpose } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { BlockAlgebra } from '../../sparse/block-algebra.js';
import { fromDense, multiply } from '../../sparse/csr.js';
import { columnOf } from '../blocks.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import { HeldOperator } from '../held-operator.js';
import { Operator } from '../operator.js';
import { Resolvent } from './resolvent.js';
import { algebraFor, emptyStage, inputsOf, rescaleAll, type Stage, type Stepper } from './stepper.js';

/**
 * The paper's Crank–Nicolson/Adams–Bashforth scheme, for steps of one length. With H = A less its transport, f the
 * transport and the feedback, and f₋₁ = f₀:
 *
 *     (E − kH⁺/2)x⁺ = (E + kH/2)x + k(3f − f⁻)/2
 */
export class CnabStepper implements Stepper {
  readonly quadrature = [0.5, 0, 0.5] as const;
  now: Stage;
  before: Stage;
  /** u of each loop, now. */
  inputs: Float64Array[] = [];
  private force: Float64Array;
  private forceBefore: Float64Array;
  /** Hx */
  private readonly implicit: Float64Array;
  private readonly right: Float64Array;
  /** Ax */
  private readonly image: Float64Array;
  private readonly H: Operator;
  private readonly transport?: HeldOperator;
  private readonly algebra: BlockAlgebra;
  private readonly E: Float64Array;
  private readonly loads: (SparseMatrix | undefined)[];
  private readonly resolvent: Resolvent;
  private isFirst = true;

  /** @param damped Whether the first step is two implicit Euler half steps, which kill the stiff modes that would ring. */
  constructor(
    dynamics: Dynamics,
    readonly loops: readonly Loop[],
    private readonly damped = false,
  ) {
    const { E, terms, stiffness } = dynamics;
    const flows = terms.filter(({ kind }) => kind === 'transport');
    const transport = flows.length > 0 ? new Operator(E, flows) : undefined;
    const rest = terms.filter((term) => !flows.includes(term));
    this.H = transport ? new Operator(E, rest, stiffness.values) : dynamics.A;
    const algebra = (this.algebra = algebraFor(
      dynamics,
      loops.length,
      transport ? [this.H, transport] : [this.H],
    ));
    this.E = algebra.hold(E.values);
    this.transport = transport && new HeldOperator(algebra, transport);
    [this.now, this.before] = [emptyStage(algebra), emptyStage(algebra)];
    [this.force, this.forceBefore, this.implicit, this.right] = Array.from({ length: 4 }, () =>
      algebra.block(),
    );
    this.image = algebra.block();
    this.loads = loops.map((loop) => loop && fromDense(transpose(loop.B)));
    this.resolvent = new Resolvent(dynamics, algebra, this.H, Array<Loop>(loops.length).fill(undefined));
  }

  start(time: number, state: Float64Array): void {
    for (const stage of [this.now, this.before]) stage.state.set(state);
    multiply(this.H.at(time), state, this.loops.length, this.implicit);
    this.arrive(time);
    this.forceBefore.set(this.force);
    this.isFirst = true;
  }

  prepare(k: number, task: Task): Promise<void> {
    return this.resolvent.prepare(this.now.time + k, k / 2, task);
  }

  step(k: number, time: number): boolean {
    const { algebra, now, before: next, force, forceBefore, implicit, right } = this;
    const [x, Ex, xNext, h] = [now.state, now.EState, next.state, k / 2];
    const halves = this.damped && this.isFirst;
    algebra.sum(right, 1, Ex, halves ? 0 : h, implicit, halves ? h : 3 * h, force);
    if (!halves) algebra.sum(right, 1, right, -h, forceBefore);
    algebra.sum(xNext, 2, x, -1, xNext);
    if (!this.resolvent.solve(halves ? time - h : time, h, right, xNext)) return false;
    [this.now, this.before, this.force, this.forceBefore, this.isFirst] = [
      next,
      now,
      forceBefore,
      force,
      false,
    ];
    if (halves) {
      this.arrive(time - h, h);
      algebra.sum(right, 1, next.EState, h, this.force);
      if (!this.resolvent.solve(time, h, right, xNext)) return false;
    }
    this.arrive(time, h);
    return true;
  }

  rescale(factors: readonly number[]): void {
    rescaleAll(factors, [this.now, this.before], [this.force, this.forceBefore, this.implicit]);
  }

  /** Ex, the inputs and f at the new state, and after a solve with E − hH also Hx. */
  private arrive(time: number, h?: number): void {
    const { algebra, loops, now, force, implicit, right, image } = this;
    const width = loops.length;
    now.time = time;
    algebra.multiply(this.E, now.state, now.EState);
    if (h) algebra.sum(implicit, 1 / h, now.EState, -1 / h, right);
    if (this.transport) this.transport.apply(time, now.state, force);
    else force.fill(0);
    this.inputs = this.loads.map((loads, c) => {
      const u = inputsOf(loops, c, time, now.state, () => {
        algebra.sum(image, 1, implicit, 1, force);
        return columnOf(image, width, c);
      });
      if (!loads) return u;
      const { rowStart, columns, values } = loads;
      for (let j = 0; j < u.length; j++)
        for (let p = rowStart[j]; p < rowStart[j + 1]; p++) force[columns[p] * width + c] += values[p] * u[j];
      return u;
    });
  }
}
