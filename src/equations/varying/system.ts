import type { Matrix, SparseMatrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { HostMap, Workspace } from '../../dense/workspace.js';

/**
 * The differential Riccati equation Ẋ + AᵀX + XA − XBBᵀX + Q = 0. A function that returns the same object as on
 * its last call saves an upload; a matrix that was returned must never change.
 */
export interface VaryingSystem {
  A(time: number): Matrix;
  B(time: number): Matrix;
  Q(time: number): Matrix;
  /** A sweep keeps `readout(t)·X(t)` at each time, or without a readout all of X. */
  readout?(time: number): Matrix;
  /** For an A that is sparse underneath. The results of the last three calls are valid. */
  resolvent?(time: number, k: number): Resolvent;
}

/** W = (I − kA/2)⁻¹ as Wᵀ = EF⁻¹, where E is positive definite and constant, and F has its pattern. */
export interface Resolvent {
  readonly E: SparseMatrix;
  readonly F: SparseMatrix;
  readonly WB: Matrix;
  /** Z ↦ F⁻¹Z */
  readonly solve: HostMap;
  /** Z ↦ (W − I)ᵀZ */
  readonly applyDt: HostMap;
}

/** Steps over an interval of time. */
export interface TimeGrid {
  readonly start: number;
  readonly length: number;
  readonly steps: number;
  /** The logarithm of the first step over the last. Without it, the steps are equal. */
  readonly grading?: number;
}

export function gridTime({ start, length, steps, grading }: TimeGrid, index: number): number {
  if (!grading) return start + (length * index) / steps;
  return start + length * (1 - Math.expm1(grading * (1 - index / steps)) / Math.expm1(grading));
}

/** What a sweep kept, by ascending time, both ends included. */
export interface Sweep {
  readonly times: number[];
  readonly samples: Matrix[];
}

/** Keeps on the backend the latest of a series of matrices of one shape. */
export function resident(w: Workspace, first: Matrix): (matrix: Matrix) => Tile {
  const tile = w.upload(first);
  let current = first;
  return (matrix) => {
    if (matrix !== current) w.scope(() => w.replace(tile, w.upload(matrix)));
    current = matrix;
    return tile;
  };
}
