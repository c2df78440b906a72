import { EigenvalueDecomposition } from 'ml-matrix';
import { addScaled, dot, fromFunction, type Matrix, norm } from '../../core/matrix.js';
import { toSmall } from '../blocks.js';

/** The Ritz value of largest modulus. */
export interface Leading {
  readonly radius: number;
  /** The norm of its pair's residual, over the radius. */
  readonly residual: number;
  /** The real part of its vector, in the basis. */
  readonly weights: readonly number[];
}

/** Arnoldi's process for a linear map, which the caller applies to `next`. */
export class Arnoldi {
  private readonly basis: Float64Array[];
  /** The columns of the Hessenberg matrix. */
  private readonly heights: number[][] = [];

  constructor(start: Float64Array) {
    const size = norm(start) || 1;
    this.basis = [start.map((value) => value / size)];
  }

  get steps(): number {
    return this.heights.length;
  }

  get next(): Float64Array {
    return this.basis[this.basis.length - 1];
  }

  /** Whether the space is invariant, so that the projection is exact. */
  get exhausted(): boolean {
    return this.basis.length === this.steps;
  }

  /** The map, projected on the space. */
  get projection(): Matrix {
    return fromFunction(this.steps, this.steps, (i, j) => this.heights[j][i] ?? 0);
  }

  combine(weights: ArrayLike<number>): Float64Array {
    const vector = new Float64Array(this.basis[0].length);
    for (let i = 0; i < weights.length; i++) addScaled(vector, weights[i], this.basis[i]);
    return vector;
  }

  /** Takes the image of `next`, and overwrites it. */
  extend(image: Float64Array): void {
    const before = norm(image);
    const heights = this.basis.map(() => 0);
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((vector, i) => {
        const height = dot(vector, image);
        heights[i] += height;
        addScaled(image, -height, vector);
      });
    }
    const rest = norm(image);
    this.heights.push([...heights, rest]);
    if (rest > 1e-13 * before && this.steps < image.length)
      this.basis.push(image.map((value) => value / rest));
  }

  leading(): Leading {
    const { steps } = this;
    const decomposition = new EigenvalueDecomposition(toSmall(this.projection));
    const { realEigenvalues: re, imaginaryEigenvalues: im, eigenvectorMatrix: V } = decomposition;
    const moduli = re.map((x, i) => Math.hypot(x, im[i]));
    const radius = Math.max(...moduli);
    const top = moduli.indexOf(radius);
    // A complex pair has the real and the imaginary part of its vector in neighbouring columns.
    const parts = [top, ...(im[top] === 0 ? [] : [top + Math.sign(im[top])])].map((j) => V.getColumn(j));
    const last = Math.hypot(...parts.map((part) => part[steps - 1])) / Math.hypot(...parts.flat());
    const rest = this.exhausted ? 0 : this.heights[steps - 1][steps];
    return { radius, residual: (rest * last) / radius, weights: parts[0] };
  }
}
