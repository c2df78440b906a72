import { afterEach, describe, expect, it } from 'vitest';
import { cpuBackend } from '../../src/dense/wasm/backend.js';
import { withDevice } from '../../src/dense/webgpu/device.js';
import { setPlatform } from '../../src/dense/webgpu/platform.js';
import {
  care,
  compare,
  computeGain,
  devices,
  dlyap,
  paperProblem,
  periodicRiccati,
} from '../../src/index.js';
import { dawn } from '../../src/node/dawn.js';
import { distance, eye, randomMatrices } from '../support/algebra.js';
import { backendName, backends } from '../support/backends.js';
import { expectCode, residualOf } from '../support/equations.js';
import { describeMachine, laptop } from '../support/machines.js';
import { gainDistance, smallProblem } from '../support/problems.js';

const random = randomMatrices(8);
const system = (n) => ({ A: random(n, n), B: random(n, Math.ceil(n / 2)), Q: eye(n) });
const quickPaper = { ...paperProblem(), riccati: { step: 0.1 } };

/** Makes `auto` take the adapter at hand, as it would a hardware one beside a very slow CPU. */
function pretendHardware() {
  describeMachine({ ...laptop, hostFlop: 1e-6 });
}

afterEach(() => setPlatform(dawn));

const faults = {
  'is lost': ['device-lost', ({ device }) => device.destroy()],
  'runs out of memory': [
    'too-large',
    // Buffers come back invalid, as they do without memory, and the error scope reports it.
    ({ device }) => {
      const [create, pop] = [device.createBuffer.bind(device), device.popErrorScope.bind(device)];
      device.createBuffer = (descriptor) => create({ ...descriptor, size: 2 ** 50 });
      device.popErrorScope = () => pop().then(() => ({ message: 'out of memory' }));
    },
  ],
  'rejects a command': ['device-lost', ({ device }) => device.createBuffer({ size: 4, usage: 0 })],
};

describe.each(Object.keys(faults))('when the device %s in the middle of a solve', (name) => {
  const [code, strike] = faults[name];
  const solveWithFault = (backend) =>
    withDevice(0, (gpu) => {
      let steps = 0;
      return computeGain(quickPaper, {
        backend,
        onProgress: ({ stage }) => stage.startsWith('Riccati') && ++steps === 3 && strike(gpu),
      });
    });

  it('auto ends on the CPU, with a notice and the right gain', async () => {
    pretendHardware();
    const { gain, backend, notices } = await solveWithFault('auto');
    expect([backend.name, notices]).toEqual([
      'wasm',
      expect.arrayContaining([expect.stringMatching(/finished on the CPU, because the GPU/)]),
    ]);
    expect(gainDistance(gain, (await computeGain(quickPaper, { backend: 'cpu' })).gain)).toBe(0);
  });

  it(`gpu ends with ${code}, and the next solve gets a new device`, async () => {
    await expectCode(solveWithFault('gpu'), code);
    expect((await care(system(3), { backend: 'gpu' })).backend.name).toBe('webgpu');
  });
});

describe('auto', () => {
  it('takes a hardware GPU for large problems only', async () => {
    pretendHardware();
    expect((await devices()).auto.name).toBe('webgpu');
    expect((await care(system(10))).backend.name).toBe('wasm');
    expect((await computeGain(quickPaper)).backend.name).toBe('webgpu');
  });

  it('leaves a software adapter alone', async () => {
    setPlatform({
      ...dawn,
      survey: async () => ({ adapters: [{ name: 'webgpu', adapter: 'llvmpipe', software: true }] }),
    });
    expect(await devices()).toMatchObject({
      auto: { name: 'wasm' },
      reason: expect.stringMatching(/software/),
    });
    expect((await computeGain(quickPaper)).backend.name).toBe('wasm');
  });
});

describe.each(backends)('on %s', (backend) => {
  /** Runs `job`, and checks that it leaves no buffer behind on either backend. */
  const withoutLeaks = (job) =>
    withDevice(0, async (gpu) => {
      await job(gpu);
      expect([gpu.liveBuffers, cpuBackend().liveBuffers]).toEqual([0, 0]);
    });

  it.each([
    ['Riccati gain', {}],
    ['Homotopy', { method: 'newton' }],
    ['projecting', { solver: 'reduced' }],
    ['residuals', { solver: 'reduced' }],
    ['Decay rates', {}],
    ['Simulation', {}],
  ])(
    'an abort during "%s" ends the solve before it reports twice more, and frees everything',
    (when, options) =>
      withoutLeaks(async () => {
        const controller = new AbortController();
        let late = 0;
        const onProgress = ({ stage }) =>
          controller.signal.aborted ? late++ : stage.includes(when) && controller.abort();
        await expectCode(
          compare(smallProblem, { backend, ...options, signal: controller.signal, onProgress }),
          'aborted',
        );
        expect(late).toBeLessThan(2);
      }),
  );

  it('an abort from the event loop reaches a long algebraic solve', () =>
    withoutLeaks(() =>
      expectCode(care(system(500), { backend, signal: AbortSignal.timeout(300) }), 'aborted'),
    ));

  it('solves at once are all right, and an abort of one leaves the others alone', () =>
    withoutLeaks(async () => {
      const inputs = [40, 23, 70].map(system);
      const [alone, controller] = [await computeGain(smallProblem, { backend }), new AbortController()];
      const [gain, , ...results] = await Promise.all([
        computeGain(smallProblem, { backend }),
        expectCode(
          computeGain(smallProblem, {
            backend,
            signal: controller.signal,
            onProgress: ({ fraction }) => fraction > 0.2 && controller.abort(),
          }),
          'aborted',
        ),
        ...inputs.map((input) => care(input, { backend })),
      ]);
      expect(gainDistance(gain.gain, alone.gain)).toBe(0);
      results.forEach(({ X, backend: ran }, i) =>
        expect([ran.name, residualOf(inputs[i], X, false) < 1e-13]).toEqual([backendName[backend], true]),
      );
    }));

  it('a thousand solves, failing ones among them, leak no buffer and no WASM memory', () =>
    withoutLeaks(async (gpu) => {
      const input = system(1);
      const { X } = await care(input, { backend });
      const before = cpuBackend().memoryBytes;
      for (let i = 0; i < 1000; i++) {
        if (i % 100 === 0) await expectCode(dlyap({ A: 1, Q: 1 }, { backend }), 'singular');
        else if (i % 100 === 1) await periodicRiccati({ ...input, period: 1 }, { backend, steps: 4 });
        else expect(distance((await care(input, { backend })).X, X)).toBe(0);
      }
      expect(cpuBackend().memoryBytes - before).toBeLessThan(2 ** 18);
      expect(gpu.pool.idleBytes).toBe(0);
    }));
});

it('a sweep on the device reads nothing back and holds no more matrices, however many steps it has', async () => {
  const measure = (step) =>
    withDevice(0, async (gpu) => {
      let most = 0;
      const before = gpu.traffic.readBacks;
      const { history } = await computeGain(
        { ...smallProblem, riccati: { step } },
        { backend: 'gpu', onProgress: () => (most = Math.max(most, gpu.liveBuffers)) },
      );
      return { readBacks: gpu.traffic.readBacks - before - history.length, most };
    });
  expect(await measure(0.002)).toEqual(await measure(0.02));
});
