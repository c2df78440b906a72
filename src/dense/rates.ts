// The rates of this machine's CPU and GPU. They are measured once, and remembered beside the product's shape.
import { fromFunction, type Matrix } from '../core/matrix.js';
import { Task } from '../core/task.js';
import type { Rates } from './cost.js';
import { invert } from './factor.js';
import { cpuBackend, systemBlas } from './wasm/backend.js';
import type { WebGpuBackend } from './webgpu/backend.js';
import { withDevice } from './webgpu/device.js';
import { platform } from './webgpu/platform.js';
import { inWorkspace, type Workspace } from './workspace.js';

export type AdapterRates = Rates & { readonly adapter?: string };

const KEYS = ['hostFlop', 'hostEntry', 'flop', 'dispatch', 'readBack', 'byte', 'start'] as const;

/** No device starts faster than this. One that is open already would seem to. */
const LEAST_START_SECONDS = 0.1;

/** Browsers round their clock to about this. */
const CLOCK_SECONDS = 1e-4;

const sample = (n: number): Matrix => fromFunction(n, n, (i, j) => Math.sin(i + 2 * j) + (i === j ? n : 0));

/** The least time of three, since the first includes compiling and any may be disturbed. */
async function secondsOf(w: Workspace, work: () => unknown): Promise<number> {
  let least = Infinity;
  for (let round = 0; round < 3; round++) {
    const start = performance.now();
    await w.scope(async () => {
      work();
      await w.read(w.zeros(1, 1));
    });
    least = Math.min(least, performance.now() - start);
  }
  return Math.max(least / 1000, CLOCK_SECONDS);
}

async function hostRates(w: Workspace, n: number): Promise<Pick<Rates, 'hostFlop' | 'hostEntry'>> {
  const A = w.upload(sample(n));
  return {
    hostFlop: (await secondsOf(w, () => w.product(A, A))) / (2 * n ** 3),
    hostEntry: (await secondsOf(w, () => w.sum([A, A, A]))) / (3 * n * n),
  };
}

async function deviceRates(
  w: Workspace,
  { traffic }: WebGpuBackend,
  n: number,
): Promise<Pick<Rates, 'flop' | 'dispatch' | 'readBack' | 'byte'>> {
  const matrix = sample(n);
  const [A, C] = [w.upload(matrix), w.zeros(n, n)];
  const readBack = await secondsOf(w, () => undefined);
  // Where waits end on a timer's tick, short work hides behind the read-back. So it is doubled until it shows.
  const perUnit = async (count: keyof typeof traffic, work: () => unknown): Promise<number> => {
    for (let repeats = 1; ; repeats *= 2) {
      const before = traffic[count];
      const seconds = await secondsOf(w, () => {
        for (let i = 0; i < repeats; i++) w.scope(() => void work());
      });
      if (seconds > 3 * readBack || repeats === 64)
        return (3 * Math.max(seconds - readBack, seconds / 2)) / (traffic[count] - before);
    }
  };
  return {
    readBack,
    flop: await perUnit('flops', () => w.addProduct(C, A, A)),
    // Most dispatches are those of factorisations, whose narrow panels take longer than an empty kernel.
    dispatch: await perUnit('dispatches', () => invert(w, A.quarters(n / 4)[0])),
    byte: await perUnit('bytesWritten', () => w.upload(matrix)),
  };
}

/** Times both backends, the device on matrices of this order and the CPU on half of it. */
export async function measureRates(order = 1024): Promise<Rates> {
  const task = new Task();
  const opening = performance.now();
  await withDevice(0, (gpu) => inWorkspace(gpu, task, (w) => w.norms(invert(w, w.identity(48)).inverse)));
  // That has compiled about half of the kernels.
  const start = Math.max(LEAST_START_SECONDS, (2 * (performance.now() - opening)) / 1000);
  const device = await withDevice(order, (gpu) => inWorkspace(gpu, task, (w) => deviceRates(w, gpu, order)));
  return { ...device, ...(await inWorkspace(cpuBackend(), task, (w) => hostRates(w, order / 2))), start };
}

function cacheKey(): string {
  return `rates with ${cpuBackend().threads} threads and ${systemBlas()?.name ?? 'no BLAS'}`;
}

/** The rates that were last measured with these threads and this BLAS, if they can be read. */
export async function recalledRates(): Promise<AdapterRates | undefined> {
  try {
    const rates = JSON.parse((await platform().recall(cacheKey())) ?? '') as AdapterRates;
    return KEYS.every((key) => rates[key] > 0) ? rates : undefined;
  } catch {
    return undefined;
  }
}

const measured = new Map<string | undefined, Promise<Rates | undefined>>();

/** Measures, once a process, and remembers. A device that fails meanwhile has no rates. */
export function newRates(adapter: string | undefined): Promise<Rates | undefined> {
  const measure = async (): Promise<Rates | undefined> => {
    const rates = await measureRates().catch(() => undefined);
    // A cache that cannot be written only costs the timing again.
    if (rates)
      await platform()
        .remember(cacheKey(), JSON.stringify({ ...rates, adapter }))
        .catch(() => undefined);
    return rates;
  };
  if (!measured.has(adapter)) measured.set(adapter, measure());
  return measured.get(adapter)!;
}
