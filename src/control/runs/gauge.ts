// What is read off a run's states. They are held at a scale of their own, so that no growth or decay leaves float64.
import { transpose } from '../../core/matrix.js';
import { multiply } from '../../sparse/csr.js';
import { columnDots, rowProducts } from '../blocks.js';
import type { Stage } from '../stepping/stepper.js';
import type { Course } from './trajectory.js';

/** A run is given up when its norm is e^±OUT_OF_RANGE. */
export const OUT_OF_RANGE = 760;

const FAR = 1e60;

/** ‖x‖² and xᵀQx of a state as the stepper holds it. */
export interface Squares {
  readonly square: number;
  readonly weighed: number;
}

/** Whether a state of this squared norm is due to be rescaled. */
export function isFar(square: number): boolean {
  return !(square < FAR && square > 1 / FAR);
}

/** The squares of each of a stage's `cols` columns. */
export function gaugeOf({ dynamics, weight }: Course, cols: number): (stage: Stage) => Squares[] {
  const { E, norm, size } = dynamics;
  let weigh: ((state: Float64Array) => number[]) | undefined;
  if ('F' in weight) {
    const rows = transpose(weight.F);
    weigh = (data) => {
      const parts = rowProducts(rows, { rows: size, cols, data }).data;
      return columnDots(parts, parts, cols);
    };
  } else if (weight !== norm) weigh = (state) => columnDots(state, multiply(weight, state, cols), cols);
  return ({ state, EState }) => {
    const squares = columnDots(state, norm === E ? EState : multiply(norm, state, cols), cols);
    const weighed = weigh?.(state) ?? squares;
    return squares.map((square, c) => ({ square, weighed: Math.max(0, weighed[c]) }));
  };
}

/** Σ βⱼuⱼ² */
export function priceOf(u: Float64Array, prices: readonly number[]): number {
  return u.reduce((sum, value, j) => sum + value * (prices[j] * value), 0);
}

/**
 * The integrands of both costs, for e^logScale times a state whose inputs cost `paid`. `logWeight` is μ̄t. They are
 * formed in logarithms, since on a long run the weight overflows while the state underflows.
 */
export function integrands(
  { square, weighed }: Squares,
  paid: number,
  logScale: number,
  logWeight: number,
): { cost: number; weightedCost: number } {
  return {
    cost: Math.exp(2 * logScale + Math.log(square + paid)) / 2,
    weightedCost: Math.exp(2 * (logScale + logWeight) + Math.log(weighed + paid)) / 2,
  };
}
