import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { setLibraries, setThreads } from '../dense/wasm/backend.js';
import { setPlatform } from '../dense/webgpu/platform.js';
import { systemLibraries } from './blas.js';
import { dawn } from './dawn.js';

/** Past this, products of the sizes that fit in memory gain little. */
const MOST_THREADS = 8;

/** Gives the backends what Node has: WebGPU through Dawn, the system's BLAS, and threads with shared memory. */
export function useNodePlatform(): void {
  const count = Math.min(
    MOST_THREADS,
    Math.max(1, Math.floor(Number(process.env.RICCATI_THREADS)) || availableParallelism()),
  );
  setPlatform(dawn);
  setLibraries(() => systemLibraries(process.env.RICCATI_BLAS, count));
  setThreads({
    count,
    start(source, workerData) {
      try {
        const code = `(${source})(require('node:worker_threads').workerData)`;
        new Worker(code, { eval: true, execArgv: [], workerData }).on('error', () => undefined).unref();
      } catch {
        // Where threads are not allowed, the caller's own does all the work.
      }
    },
  });
}
