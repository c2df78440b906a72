// A closed loop's map over a span of time, by even implicit steps.
import { identity, type Matrix, norm } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { rowProducts } from '../blocks.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import { evenSteps } from '../stepping/steps.js';
import { MOST_HUMP, power, type Scaled } from './powers.js';

/** So many repeats of a cycle of so many steps. The cycle is the period, or for a steady loop one step. */
export interface Span {
  readonly cycle: number;
  readonly steps: number;
  readonly repeats: number;
}

/** A linear map that is e^logScale times what `apply` gives, so that neither growth nor decay leaves float64. */
export interface LinearMap {
  apply(vector: Float64Array): Promise<Float64Array>;
  /** Set by the first call. */
  readonly logScale: number;
  /** Whether it is a power that rounding may have spoiled. */
  readonly isSuspect?: boolean;
}

/** The factors that keep a stepped state in range. A map's first call fixes them, so that it stays linear. */
export class Rescaling {
  logScale = 0;
  private readonly factors: number[] = [];

  factor(index: number, state: Float64Array): number {
    if (index === this.factors.length) {
      this.factors.push(1 / (norm(state) || 1));
      this.logScale -= Math.log(this.factors[index]);
    }
    return this.factors[index];
  }
}

/** Up to this many unknowns a cycle's map may be held as a matrix, whose powers cost next to nothing. */
export const MOST_TABULATED = 600;

/** The steps between two rescalings. */
const STRETCH = 64;

class SteppedMap implements LinearMap {
  private readonly rescaling = new Rescaling();
  private readonly stepper: ImplicitStepper;

  constructor(
    dynamics: Dynamics,
    loops: readonly Loop[],
    private readonly span: Span,
    drift: number,
    private readonly task: Task,
  ) {
    this.stepper = new ImplicitStepper(dynamics, loops, drift);
  }

  get logScale(): number {
    return this.rescaling.logScale;
  }

  async apply(block: Float64Array): Promise<Float64Array> {
    const { stepper, rescaling } = this;
    const { cycle, steps, repeats } = this.span;
    stepper.start(0, block);
    await stepper.prepare(cycle / steps, this.task);
    for (let repeat = 0, taken = 0; repeat < repeats; repeat++) {
      stepper.now.time = 0;
      for (const stepping = evenSteps(stepper, cycle / steps, steps); !stepping.next().done;) {
        if (++taken % STRETCH === 0 || taken === steps * repeats) {
          const factor = rescaling.factor(Math.ceil(taken / STRETCH) - 1, stepper.now.state);
          stepper.rescale(stepper.loops.map(() => factor));
        }
        await this.task.checkpoint();
      }
    }
    return stepper.now.state.slice();
  }
}

/** One cycle's map as a matrix. */
export async function tabulate(
  dynamics: Dynamics,
  loop: Loop,
  span: Span,
  drift: number,
  task: Task,
): Promise<Scaled> {
  const unit = identity(dynamics.size);
  const map = new SteppedMap(
    dynamics,
    Array<Loop>(unit.cols).fill(loop),
    { ...span, repeats: 1 },
    drift,
    task,
  );
  const matrix: Matrix = { ...unit, data: await map.apply(unit.data) };
  return { matrix, logScale: map.logScale };
}

/** The same map as `SteppedMap`, from a matrix where that is the quicker way to `uses` images. */
export async function spanMap(
  dynamics: Dynamics,
  loop: Loop,
  span: Span,
  { drift, uses }: { drift: number; uses: number },
  task: Task,
): Promise<LinearMap> {
  const { size } = dynamics;
  if (size > MOST_TABULATED || 2 * uses * span.repeats < size)
    return new SteppedMap(dynamics, [loop], span, drift, task);
  const {
    matrix,
    logScale,
    hump = 1,
  } = power(await tabulate(dynamics, loop, span, drift, task), span.repeats);
  return {
    logScale,
    isSuspect: hump > MOST_HUMP,
    apply: async (data) => rowProducts(matrix, { rows: size, cols: 1, data }).data,
  };
}
