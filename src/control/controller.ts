import type { Matrix } from '../core/matrix.js';
import type { Columns } from './blocks.js';

/** The feedback u = −K(t)x, which acts through B. */
export interface Controller {
  readonly B: Matrix;
  /** False only where K is the same at all times. */
  readonly varies: boolean;
  /**
   * K(t)X for a block X, inputs × columns, as a function of time. X must not change while the function is in use.
   * A caller that has A(t)X at hand may offer it.
   */
  gainOn(X: Columns): (time: number, image?: () => Columns) => Matrix;
}

/** A closed loop: its controller, or none for the free system. */
export type Loop = Controller | undefined;
