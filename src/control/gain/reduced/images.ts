// Sparse products with wide blocks, a patch at a time, so that they stay in the cache and need no copy of the block.
import { addScaled, type Matrix } from '../../../core/matrix.js';
import type { Task } from '../../../core/task.js';
import { multiply } from '../../../sparse/csr.js';
import type { Dynamics } from '../../dynamics.js';
import { gather, type Patch, restrict } from './patches.js';
import { scratch } from './transfers.js';

/** Sets `width` columns of a block, from `first` on, to the same values. */
function spread(values: Float64Array, out: Float64Array, first: number, width: number, cols: number): void {
  for (let c = first; c < first + width; c++)
    for (let i = 0, p = c; i < values.length; i++, p += cols) out[p] = values[i];
}

/** sum ← sum + c∘x */
function addProducts(sum: Float64Array, c: Float64Array, x: Float64Array): void {
  for (let p = 0; p < sum.length; p++) sum[p] += c[p] * x[p];
}

/** c ← c∘x */
function multiplyEntries(c: Float64Array, x: Float64Array): void {
  for (let p = 0; p < c.length; p++) c[p] *= x[p];
}

function addToRows({ unknowns, size }: Patch, part: Float64Array, { cols, data }: Matrix): void {
  for (let i = 0, q = 0; i < size; i++)
    for (let p = unknowns[i] * cols, end = p + cols; p < end; p++) data[p] += part[q++];
}

/** Y ← Y + NX, for the values of N on the plant's pattern. */
export async function addImages(
  patches: readonly Patch[],
  values: Float64Array,
  X: Matrix,
  Y: Matrix,
  task: Task,
): Promise<void> {
  const [forX, forImage] = [scratch(), scratch()];
  for (const patch of patches) {
    const x = gather(patch, X, patch.unknowns.length, 1, forX(patch.unknowns.length * X.cols));
    addToRows(patch, multiply(restrict(patch, values, 1), x, X.cols, forImage(patch.size * X.cols)), Y);
    await task.checkpoint();
  }
}

/** Y ← Y + A(t)X, or with A(t)ᵀ, which is never assembled. `times` has an entry for each run of as many columns. */
export async function addImagesAt(
  dynamics: Dynamics,
  patches: readonly Patch[],
  { X, times, transposed }: { X: Matrix; times: readonly number[]; transposed: boolean },
  Y: Matrix,
  task: Task,
): Promise<void> {
  const { A } = dynamics;
  const { cols } = X;
  const [width, mirror] = [cols / times.length, transposed && !A.symmetric ? dynamics.mirror : undefined];
  const [forX, forC, forSum, forImage] = Array.from({ length: 4 }, scratch);
  for (const patch of patches) {
    const { unknowns, size } = patch;
    const rows = mirror ? { ...patch, places: patch.places.map((place) => mirror[place]) } : patch;
    const x = gather(patch, X, unknowns.length, 1, forX(unknowns.length * cols));
    const sum = multiply(restrict(rows, A.constant, 1), x, cols, forSum(size * cols));
    const [c, image] = [forC(x.length), forImage(sum.length)];
    for (const { kind, values, coefficient } of A.varying) {
      const at = coefficient.at(unknowns);
      times.forEach((time, j) => spread(at(time), c, j * width, width, cols));
      const N = restrict(rows, values, kind === 'growth' ? 0.5 : 1);
      if (kind === 'growth' || !mirror) addProducts(sum, c, multiply(N, x, cols, image));
      if (kind === 'growth' || mirror) {
        multiplyEntries(c, x);
        addScaled(sum, 1, multiply(N, c, cols, image));
      }
    }
    addToRows(patch, sum, Y);
    await task.checkpoint();
  }
}
