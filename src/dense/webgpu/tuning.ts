import { fromFunction } from '../../core/matrix.js';
import { Task } from '../../core/task.js';
import { inWorkspace } from '../workspace.js';
import type { WebGpuBackend } from './backend.js';
import { type ProductShape, productShapes } from './shapes.js';

/** Timings are noisy, so another shape must take less than this share of the time to replace the adapter's usual one. */
const CLEAR_WIN = 0.8;

/** The first shape that the adapter can run: `preferred`, or else any other. */
export async function workingShape(backend: WebGpuBackend, preferred: ProductShape): Promise<ProductShape> {
  for (const shape of new Set([preferred, ...productShapes])) if (await backend.canRun(shape)) return shape;
  return preferred;
}

/** Times products in each shape that the adapter can run, and gives the name of the fastest. */
export async function fastestShape(backend: WebGpuBackend): Promise<string> {
  // Enough work that packing and the read-back do not decide.
  const [n, repeats] = backend.info.software ? [512, 1] : [1024, 4];
  const usual = backend.shape;
  const others = productShapes.filter((shape) => shape !== usual);
  let best = { name: usual.name, time: Infinity };
  await inWorkspace(backend, new Task(), async (w) => {
    const [A, C] = [w.upload(fromFunction(n, n, (i, j) => Math.sin(i + 2 * j))), w.zeros(n, n)];
    for (const shape of [usual, ...others]) {
      if (!(await backend.canRun(shape))) continue;
      backend.shape = shape;
      // The first round includes compiling. A shape that is far behind after the second gets no more.
      for (let round = 0, time = 0; round < 4 && (round < 2 || time < 2 * best.time); round++) {
        const start = performance.now();
        for (let i = 0; i < repeats; i++) w.addProduct(C, A, A);
        await w.read(C.rowRange(0, 1));
        time = (performance.now() - start) * (shape === usual ? CLEAR_WIN : 1);
        if (time < best.time) best = { name: shape.name, time };
      }
    }
  });
  return best.name;
}
