import { EigenvalueDecomposition, Matrix as SmallMatrix } from 'ml-matrix';
import { addScaled, dot, norm } from '../core/matrix.js';

/** Arnoldi's process for the spectral radius of a linear map, which the caller applies to `next`. */
export class Arnoldi {
  /** The estimate after each step. */
  readonly radii: number[] = [];
  /** The norm of the leading Ritz pair's residual, over its eigenvalue's modulus. */
  residual = Infinity;
  private readonly basis: Float64Array[];
  private readonly hessenberg: number[][] = [];
  private leading: number[] = [1];

  constructor(start: Float64Array) {
    const size = norm(start) || 1;
    this.basis = [start.map((value) => value / size)];
  }

  get next(): Float64Array {
    return this.basis[this.basis.length - 1];
  }

  /** Whether the space is invariant, so that the estimate is exact. */
  get exhausted(): boolean {
    return this.basis.length === this.radii.length;
  }

  /** The real part of the leading Ritz vector. */
  get mode(): Float64Array {
    const vector = new Float64Array(this.basis[0].length);
    this.leading.forEach((weight, i) => addScaled(vector, weight, this.basis[i]));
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
    this.hessenberg.push([...heights, rest]);
    if (rest > 1e-13 * before) this.basis.push(image.map((value) => value / rest));

    const n = heights.length;
    const H = new SmallMatrix(heights.map((_, i) => this.hessenberg.map((entries) => entries[i] ?? 0)));
    const {
      realEigenvalues: re,
      imaginaryEigenvalues: im,
      eigenvectorMatrix: V,
    } = new EigenvalueDecomposition(H);
    const moduli = re.map((x, i) => Math.hypot(x, im[i]));
    const top = moduli.indexOf(Math.max(...moduli));
    // A complex pair has the real and the imaginary part of its vector in neighbouring columns.
    const parts = [top, ...(im[top] === 0 ? [] : [top + Math.sign(im[top])])].map((j) => V.getColumn(j));
    this.leading = parts[0];
    this.residual =
      (rest * Math.hypot(...parts.map((part) => part[n - 1]))) / Math.hypot(...parts.flat()) / moduli[top];
    this.radii.push(moduli[top]);
  }
}
