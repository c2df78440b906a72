import type { Task } from '../../core/task.js';
import { BlockAlgebra } from '../../sparse/block-algebra.js';
import { columnOf, type Columns, scaleColumns } from '../blocks.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import { HeldOperator } from '../held-operator.js';
import type { Operator } from '../operator.js';

/** A block of states at one time, a column for each closed loop. */
export interface Stage {
  time: number;
  readonly state: Float64Array;
  readonly EState: Float64Array;
}

/** A time scheme that advances several closed loops at once. */
export interface Stepper {
  readonly loops: readonly Loop[];
  readonly now: Stage;
  /** Where the last step began. */
  readonly before: Stage;
  /** A stage within the last step, if the scheme has one. */
  readonly inner?: Stage;
  /** u of each loop now, if the scheme has had to compute it. */
  readonly inputs?: readonly Float64Array[];
  /** The weights of `before`, `inner` and `now` in an integral over that step. */
  readonly quadrature: readonly [number, number, number];
  start(time: number, state: Float64Array): void;
  /** Does the work that steps of length k begin with, where it can be aborted. They do it themselves otherwise. */
  prepare(k: number, task: Task): Promise<void>;
  /** A step of length k, which ends at `time`. False if its matrix is singular. */
  step(k: number, time: number): boolean;
  /** Multiplies each column, and all that the scheme remembers of it, by a factor. */
  rescale(factors: readonly number[]): void;
}

/** The most blocks that a stepper and its `Resolvent` have. */
const BLOCKS = 12;

/** The memory of a stepper with so many columns, with room for E and for these operators. */
export function algebraFor({ E }: Dynamics, width: number, operators: readonly Operator[]): BlockAlgebra {
  const room = { blocks: BLOCKS, matrices: 1, vectors: 0 };
  for (const { matrices, vectors } of operators.map(HeldOperator.roomFor)) {
    room.matrices += matrices;
    room.vectors += vectors;
  }
  return new BlockAlgebra(E, width, room);
}

export function emptyStage(algebra: BlockAlgebra): Stage {
  return { time: 0, state: algebra.block(), EState: algebra.block() };
}

export function rescaleAll(factors: readonly number[], stages: Stage[], more: Float64Array[]): void {
  for (const block of [...stages.flatMap(({ state, EState }) => [state, EState]), ...more])
    scaleColumns(block, factors);
}

const NO_INPUTS = new Float64Array();

/** u = −K(t)x of one column of a block. */
export function inputsOf(
  loops: readonly Loop[],
  c: number,
  time: number,
  block: Float64Array,
  image?: () => Columns,
): Float64Array {
  const loop = loops[c];
  if (!loop) return NO_INPUTS;
  const u = loop.gainOn(columnOf(block, loops.length, c))(time, image).data;
  for (let j = 0; j < u.length; j++) u[j] = -u[j];
  return u;
}
