// A device follows the resolvent from step to step. That must cost no accuracy, whatever the plant.
import { expect, it } from 'vitest';
import { solveGain } from '../../src/control/gain/solve.js';
import { toRows } from '../../src/core/matrix.js';
import { Task } from '../../src/core/task.js';
import { sparseProduct, uploadPattern, uploadValues } from '../../src/dense/sparse-product.js';
import { cpuBackend } from '../../src/dense/wasm/backend.js';
import { withDevice } from '../../src/dense/webgpu/device.js';
import { fromDense } from '../../src/sparse/csr.js';
import { add, distance, flat, mul, randomMatrices, tr } from '../support/algebra.js';
import { onWorkspace } from '../support/backends.js';
import { gainEquation } from '../support/gain-equation.js';
import { smallProblem } from '../support/problems.js';

it.each([1, 3, 4, 70])('a sparse matrix with an empty row multiplies %i columns', (cols) =>
  onWorkspace('gpu', async (w) => {
    const random = randomMatrices(cols);
    const S = random(37, 37).map((row, i) => row.map((x, j) => (i !== 5 && (i + 3 * j) % 7 < 2 ? x : 0)));
    const [B, A, sparse] = [random(37, cols), random(37, cols), fromDense(flat(S))];
    const product = async (...dense) =>
      toRows(await w.read(sparseProduct(w, uploadPattern(w, sparse), uploadValues(w, sparse), ...dense)));
    expect(distance(await product(w.upload(flat(B))), mul(S, B))).toBeLessThan(2 * w.epsilon);
    expect(
      distance(await product(w.upload(flat(tr(B))).T, w.upload(flat(A))), add(mul(S, B), A)),
    ).toBeLessThan(2 * w.epsilon);
  }),
);

const inSi = {
  mesh: { box: [1e-3], cells: [56] },
  capacity: 3.6e6,
  diffusion: 45,
  reaction: undefined,
  convection: undefined,
  growth: '4.5e8*(2.5 - 1000*x*cos(500*pi*t))',
  period: 0.004,
  riccati: { rate: 125, beta: 1e-18 },
};

// The errors allowed are about twice those with every step's resolvent uploaded, which is a matrix a step and sweep.
it.each([
  ['a smooth plant', {}, 40, 4e-7, 25],
  ['many steps', {}, 240, 4e-7, 100],
  ['jumps in time', { reaction: '-2.5 + 8*x*sign(sin(4*pi*t))' }, 40, 4e-7, 35],
  ['SI units', inSi, 40, 4e-7, 25],
  ['a stiff plant', { diffusion: 100 }, 40, 2e-6, 100],
  ['a finite horizon', { period: undefined, riccati: { horizon: 0.5 }, simulation: {} }, 40, 4e-7, 25],
])('the gain in float32 of %s', async (_, change, steps, error, matrices) => {
  const equation = await gainEquation({ ...smallProblem, mesh: { box: [1], cells: [56] }, ...change }, steps);
  const rowsOn = async (backend) =>
    toRows((await solveGain(equation, { solver: 'dense' }, backend, new Task())).gains.rows);
  await withDevice(0, async (device) => {
    const before = device.traffic.bytesWritten;
    expect(distance(await rowsOn(device), await rowsOn(cpuBackend()))).toBeLessThan(error);
    expect((device.traffic.bytesWritten - before) / 4 / 57 ** 2).toBeLessThan(matrices);
    expect(device.liveBuffers).toBe(0);
  });
});
