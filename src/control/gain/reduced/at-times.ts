// A(t)X for a block whose columns each have a time of their own. A is never assembled at those times.
import type { Matrix } from '../../../core/matrix.js';
import type { Task } from '../../../core/task.js';
import { multiply } from '../../../sparse/csr.js';
import type { Dynamics } from '../../dynamics.js';
import { gather, type Patch, restrict } from './patches.js';

/** Y ← Y + A(t)X, or with A(t)ᵀ. `times` has an entry for each run of as many columns. */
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
  for (const patch of patches) {
    const { unknowns, size } = patch;
    const rows = mirror ? { ...patch, places: patch.places.map((place) => mirror[place]) } : patch;
    const x = gather(patch, X, unknowns.length).data;
    const sum = multiply(restrict(rows, A.constant, 1), x, cols);
    const [c, image] = [new Float64Array(x.length), new Float64Array(sum.length)];
    for (const { kind, values, coefficient } of A.varying) {
      const at = coefficient.at(unknowns);
      times.forEach((time, j) => {
        const now = at(time);
        for (let i = 0; i < now.length; i++)
          for (let p = i * cols + j * width, end = p + width; p < end; p++) c[p] = now[i];
      });
      const N = restrict(rows, values, kind === 'growth' ? 0.5 : 1);
      if (kind === 'growth' || !mirror) {
        multiply(N, x, cols, image);
        for (let p = 0; p < sum.length; p++) sum[p] += c[p] * image[p];
      }
      if (kind === 'growth' || mirror) {
        for (let p = 0; p < c.length; p++) c[p] *= x[p];
        multiply(N, c, cols, image);
        for (let p = 0; p < sum.length; p++) sum[p] += image[p];
      }
    }
    for (let i = 0, q = 0, { data } = Y; i < size; i++)
      for (let p = unknowns[i] * cols, end = p + cols; p < end; p++) data[p] += sum[q++];
    await task.checkpoint();
  }
}
