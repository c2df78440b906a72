import { expect, it, vi } from 'vitest';
import { WasmBackend } from '../../src/dense/wasm/backend.js';
import { withDevice } from '../../src/dense/webgpu/device.js';
import { computeGain, paperProblem } from '../../src/index.js';
import { problemNamed } from '../support/problems.js';
import { expectReducedNearDense, reducedCases } from '../support/reduced.js';

it("the reduced gain is near the dense one on the paper's 1,093 nodes", () =>
  expectReducedNearDense(paperProblem(), { refine: 1 }));

it.each(Object.keys(reducedCases))('and on about 1,000 nodes: %s', (name) =>
  expectReducedNearDense(reducedCases[name](3)),
);

it.each(['paper-1', 'paper-4', 'paper-9', 'silo', 'two-species', 'paper-sensors'])('and for %s', (name) =>
  expectReducedNearDense(problemNamed(name)),
);

it.each(['steel-plate', 'rod-end'])('and for %s, whose estimate allows for a wall', (name) =>
  expectReducedNearDense(problemNamed(name), {}, 50),
);

it('takes at most 100 read-backs on 16,801 nodes, with nine tenths of its dense flops on the device', () =>
  withDevice(1024, async ({ traffic }) => {
    const before = { ...traffic };
    const spy = vi.spyOn(WasmBackend.prototype, 'multiply');
    const { backend, rate } = await computeGain(paperProblem(), { refine: 3, backend: 'gpu' });
    const onHost = spy.mock.calls.reduce((sum, [C, , A]) => sum + 2 * C.rows * C.cols * A.cols, 0);
    spy.mockRestore();
    expect([backend.name, rate.toFixed(2)]).toEqual(['webgpu', '1.35']);
    expect(traffic.readBacks - before.readBacks).toBeLessThanOrEqual(100);
    expect(traffic.flops - before.flops).toBeGreaterThan(9 * onHost);
  }));

it('gives a gain on a 3D mesh of over 30,000 nodes', async () => {
  const problem = {
    ...problemNamed('cube'),
    mesh: { box: [1, 1, 1], cells: [31, 31, 31] },
    actuators: { count: 8, ratio: 0.47 },
  };
  const { unknowns, rate, errorEstimate } = await computeGain(problem, { backend: 'cpu' });
  expect(unknowns).toBe(32768);
  expect(rate).toBeGreaterThan(0.5);
  expect(errorEstimate).toBeLessThan(1e-4);
});
