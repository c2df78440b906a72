// Every kernel and one solve on the runtime's own WebGPU, each against WebAssembly. scripts/on-deno.js runs this.
import { toRows } from '../../src/core/matrix.js';
import { Task } from '../../src/core/task.js';
import { cholesky, invert, solve, solveTriangle } from '../../src/dense/factor.js';
import { sparseProduct, uploadPattern, uploadValues } from '../../src/dense/sparse-product.js';
import { cpuBackend } from '../../src/dense/wasm/backend.js';
import { withDevice } from '../../src/dense/webgpu/device.js';
import { productShapes } from '../../src/dense/webgpu/shapes.js';
import { inWorkspace } from '../../src/dense/workspace.js';
import { care } from '../../src/index.js';
import { fromDense } from '../../src/sparse/csr.js';
import { add, build, distance, eye, flat, randomMatrices } from '../support/algebra.js';

const n = 75;
const random = randomMatrices(4);
/** Its strong entries are off the diagonal, so that pivoting has work. */
const matrix = flat(
  add(
    random(n, n),
    build(n, n, (i, j) => 20 * (j === (7 * i + 3) % n)),
  ),
);

const factorisations = {
  inverse: (w, A) => invert(w, A).inverse,
  'LU and triangles': (w, A) => solve(w, A, A.T),
};
const kernels = {
  sums: (w, A) => w.sum([w.sum([A, A.T.times(2), w.zeros(n, n)]), w.sum([A])], 3),
  norms: (w, A) => w.columnNorms(A, A.T),
  'thin products': (w, A) => w.join(w.product(A, A.colRange(0, 3)), w.product(A.rowRange(0, 3), A).T),
  'sparse products': (w, A) => {
    if (!w.isRemote) return w.addProduct(w.product(A, A.T), A, A);
    const S = [uploadPattern(w, fromDense(matrix)), uploadValues(w, fromDense(matrix))];
    return sparseProduct(w, ...S, A, sparseProduct(w, ...S, A.T));
  },
  Cholesky: (w, A) =>
    solveTriangle(w, cholesky(w, w.symmetricProduct(A, A.T)), w.sum([A]), { lower: false, unit: false }),
  ...factorisations,
};
const products = (w, A) => w.join(w.product(A, A.T), w.symmetricProduct(A.T, A));

const verdicts = [];

function report(name, error, tolerance) {
  verdicts.push(error < tolerance);
  console.log(`${error < tolerance ? 'ok' : 'FAILED'} ${name}: ${error.toExponential(1)}`);
}

async function check(name, gpu, job) {
  const on = (backend) =>
    inWorkspace(backend, new Task(), async (w) => toRows(await w.read(job(w, w.upload(matrix)))));
  report(name, distance(await on(gpu), await on(cpuBackend())), 1e-5);
}

await withDevice(0, async (gpu) => {
  console.log(`On ${gpu.info.adapter}${gpu.info.software ? ', a software adapter' : ''}:`);
  for (const [name, job] of Object.entries(kernels)) await check(name, gpu, job);
  for (const shape of productShapes)
    await check(shape.name, Object.create(gpu, { shape: { value: shape } }), products);
  const other = Object.create(gpu, { info: { value: { ...gpu.info, software: !gpu.info.software } } });
  for (const [name, job] of Object.entries(factorisations))
    await check(`${name}, as on the other kind of adapter`, other, job);

  const input = { A: random(24, 24), B: random(24, 12), Q: eye(24) };
  const [found, wanted] = [await care(input, { backend: 'gpu' }), await care(input, { backend: 'cpu' })];
  report('care', found.backend.name === 'webgpu' ? distance(found.X, wanted.X) : Infinity, 1e-12);
});

const failed = verdicts.filter((passed) => !passed).length;
console.log(`${verdicts.length - failed} passed, ${failed} failed`);
globalThis.Deno.exit(failed > 0 ? 1 : 0);
