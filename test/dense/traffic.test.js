// What a solve asks of a device. These counts decide its time on hardware, and hardly depend on the adapter.
import { expect, it } from 'vitest';
import { idleBackend } from '../../bench/idle-device.js';
import { gainWork } from '../../src/control/gain/plan.js';
import { sizesOf, solveGain } from '../../src/control/gain/solve.js';
import { identity, toRows } from '../../src/core/matrix.js';
import { Task } from '../../src/core/task.js';
import { invert } from '../../src/dense/factor.js';
import { fixedPoint } from '../../src/equations/doubling.js';
import { periodicByDoubling } from '../../src/equations/varying/doubling.js';
import { algebraicWork } from '../../src/equations/work.js';
import { care, exportPlant, paperProblem } from '../../src/index.js';
import { combine } from '../../src/sparse/csr.js';
import { add, build, distance, eye, flat, randomMatrices, times } from '../support/algebra.js';
import { onWorkspace } from '../support/backends.js';
import { gainEquation } from '../support/gain-equation.js';

const random = randomMatrices(5);

/** The result of `job` on the device, with the traffic that it caused. */
const counted = (job) =>
  onWorkspace('gpu', async (w) => {
    const before = { ...w.backend.traffic };
    const result = await job(w);
    const counts = Object.entries(w.backend.traffic).map(([key, count]) => [key, count - before[key]]);
    return { result, ...Object.fromEntries(counts) };
  });

it('an inverse of order 512 takes at most 110 dispatches', async () => {
  const A = add(
    random(512, 512),
    build(512, 512, (i, j) => 40 * (j === (5 * i + 3) % 512)),
  );
  const { dispatches } = await counted(async (w) => {
    invert(w, w.upload(flat(A)));
    await w.flush();
  });
  expect(dispatches).toBeLessThanOrEqual(110);
  const x = random(512, 2);
  const back = await onWorkspace('gpu', (w) => {
    const a = w.upload(flat(A));
    return w.read(w.product(invert(w, a).inverse, w.product(a, w.upload(flat(x)))));
  });
  expect(distance(toRows(back), x)).toBeLessThan(1e-5);
});

it('a periodic solve of 100 steps takes at most three read-backs', async () => {
  const [A, B, Q] = [times(0.3, random(20, 20)), flat(random(20, 6)), identity(20)];
  const system = { A: (t) => flat(add(A, eye(20, Math.sin(2 * Math.PI * t) - 0.5))), B: () => B, Q: () => Q };
  const solve = (w) =>
    periodicByDoubling(w, system, { start: 0, length: 1, steps: 100 }, { guess: Q, stage: '' });
  const { result, readBacks } = await counted(solve);
  expect(readBacks).toBeLessThanOrEqual(3);
  expect(distance(toRows(result.X), toRows((await onWorkspace('cpu', solve)).X))).toBeLessThan(1e-4);
});

it('doubling that ran ahead of a failed Cholesky factorisation goes back', async () => {
  // For the first state, x = −3 + x/(4 + 4x), and I + FᵀHF is negative.
  const X = await onWorkspace('gpu', async (w) => {
    const F = w.upload(flat(build(8, 1, (i) => Number(i === 0))));
    const map = { A: w.identity(8, 0.5), G: { F, C: w.identity(1) }, H: w.identity(8, -3) };
    return w.read((await fixedPoint(w, map, { aim: w.epsilon })).X);
  });
  expect(X.data[0]).toBeCloseTo((-15 - Math.sqrt(33)) / 8, 5);
  expect(X.data[9]).toBeCloseTo(-4, 5);
});

/** `auto` goes by these counts. */
function expectNear(work, { bytesWritten, bytesRead, ...counts }) {
  for (const [key, count] of Object.entries({ ...counts, bytes: bytesWritten + bytesRead }))
    expect(Math.abs(count / work[key] - 1), key).toBeLessThan(0.3);
}

it('the dense periodic gain on 1,093 nodes uploads at most 100 MB', async () => {
  const [equation, backend] = [await gainEquation(paperProblem(), 104, 1), idleBackend()];
  const settings = { solver: 'dense', method: 'doubling' };
  const { gains } = await solveGain(equation, settings, backend, new Task());
  expect(gains.rows.cols).toBe(1093);
  const { readBacks, ...counts } = backend.traffic;
  expect(counts.bytesWritten).toBeLessThanOrEqual(100e6);
  expect(readBacks).toBeLessThanOrEqual(3);
  expectNear(gainWork(sizesOf(equation), settings), counts);
});

it('care on 288 nodes takes at most 2,500 dispatches and 20 read-backs', async () => {
  const { A, B, E, Q } = await exportPlant(paperProblem(), { actuators: 4, at: 0.1 });
  const input = { A: combine(1, A, 1, E), B, Q, E };
  const { result, dispatches, readBacks, flops, bytesWritten, bytesRead } = await counted(() =>
    care(input, { backend: 'gpu' }),
  );
  expect([result.backend.name, result.X.length]).toEqual(['webgpu', 288]);
  expect(result.residual).toBeLessThan(1e-13);
  expect(dispatches).toBeLessThanOrEqual(2500);
  expect(readBacks).toBeLessThanOrEqual(20);
  expectNear(algebraicWork(288, 'doubling'), { dispatches, readBacks, flops, bytesWritten, bytesRead });
});
