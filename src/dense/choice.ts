import { hasCode, isBreakdown } from '../core/errors.js';
import type { Task } from '../core/task.js';
import type { Backend, BackendInfo } from './backend.js';
import { isFasterOnGpu, type Work } from './cost.js';
import { newRates, recalledRates } from './rates.js';
import { cpuBackend, cpuInfo, systemBlas } from './wasm/backend.js';
import { withDevice } from './webgpu/device.js';
import { platform } from './webgpu/platform.js';

/**
 * `auto` takes a hardware GPU where the machine's measured rates say that it is faster. `gpu` takes any
 * WebGPU adapter, software ones too, and fails if there is none. `cpu` is WebAssembly.
 */
export type BackendChoice = 'auto' | 'gpu' | 'cpu';

/** The adapters of this machine, and what `auto` takes. */
export interface Devices {
  readonly adapters: readonly BackendInfo[];
  /** The CPU backend, with the BLAS that its large products would use. */
  readonly cpu: BackendInfo;
  readonly auto: BackendInfo;
  /** Why `auto` takes that one. */
  readonly reason: string;
}

/** Below this order, opening a device and dispatching cost more than the CPU needs for the whole solve. */
const ORDER_WORTH_A_GPU = 256;

/** A shorter solve, of about two seconds, does not repay looking for a GPU and timing it. */
const FLOPS_WORTH_A_SEARCH = 5e10;
const FLOPS_PER_ENTRY = 20;

/** Lists the WebGPU adapters, and says which backend `auto` takes and why. */
export async function devices(): Promise<Devices> {
  const { adapters, reason = 'there is no WebGPU adapter' } = await platform().survey();
  const cpu = cpuInfo({ blas: systemBlas()?.name });
  if (adapters.length === 0) return { adapters, cpu, auto: cpu, reason };
  const [best] = adapters;
  if (best.software) {
    return {
      adapters,
      cpu,
      auto: cpu,
      reason: `${best.adapter} is a software adapter, which is slower than the CPU backend`,
    };
  }
  const why =
    'it is a hardware GPU; a solve stays on the CPU unless their measured rates say that it would gain';
  return { adapters, cpu, auto: best, reason: why };
}

/** Fails at once, with `no-adapter`, if the GPU is asked for and there is none. */
export async function checkAdapter(choice: BackendChoice): Promise<void> {
  if (choice === 'gpu') await withDevice(0, async () => undefined);
}

/**
 * What `choice` comes to for matrices of this order: nothing for the CPU, or else the adapter. Without `work`, the
 * solve is one that a GPU does not shorten.
 */
export async function chosenAdapter(
  choice: BackendChoice,
  order: number,
  work?: Work,
): Promise<BackendInfo | undefined> {
  if (choice === 'gpu') return (await platform().survey()).adapters[0];
  if (choice === 'cpu' || order < ORDER_WORTH_A_GPU || !work) return undefined;
  const known = await recalledRates();
  const isLong = work.alone.flops + FLOPS_PER_ENTRY * work.alone.entries > FLOPS_WORTH_A_SEARCH;
  if (!isLong && !(known && isFasterOnGpu(work, known))) return undefined;
  const [best] = (await platform().survey()).adapters;
  if (!best || best.software) return undefined;
  const rates = known?.adapter === best.adapter ? known : await newRates(best.adapter);
  return rates && isFasterOnGpu(work, rates) ? best : undefined;
}

/**
 * Runs `job` on the backend chosen for this order and `work`. The job starts again on the CPU, with a notice, if
 * its numbers break down in float32, or if under `auto` the device fails.
 */
export async function onBackend<Result>(
  choice: BackendChoice,
  order: number,
  task: Task,
  job: (backend: Backend) => Promise<Result>,
  work?: Work,
): Promise<{ result: Result; backend: BackendInfo }> {
  if (choice === 'gpu' || (await chosenAdapter(choice, order, work))) {
    try {
      return await withDevice(order, async (backend) => ({
        result: await job(backend),
        backend: backend.info,
      }));
    } catch (error) {
      if (isBreakdown(error)) {
        const result = await job(cpuBackend());
        task.notice(
          'The GPU, in float32, could not carry this problem, so it was finished in float64 on the CPU.',
        );
        return { result, backend: cpuInfo(task) };
      }
      if (choice === 'gpu' || !hasCode(error, 'no-adapter', 'device-lost', 'too-large')) throw error;
      task.notice(`The solve was finished on the CPU, because ${error.message.replace(/: [^:]*$/, '')}.`);
    }
  }
  return { result: await job(cpuBackend()), backend: cpuInfo(task) };
}
