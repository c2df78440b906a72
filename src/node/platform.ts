import { availableParallelism } from 'node:os';
import { setThreads } from '../core/crew.js';
import { setLibraries } from '../dense/wasm/backend.js';
import { setPlatform } from '../dense/webgpu/platform.js';
import { setZlib } from '../formats/matrices/compression.js';
import { systemLibraries } from './blas.js';
import { dawn } from './dawn.js';
import { startThread } from './threads.js';
import { nodeZlib } from './zlib.js';

/** Past this, products of the sizes that fit in memory gain little. */
const MOST_THREADS = 8;

/** Gives the library what Node has: WebGPU through Dawn, the system's BLAS, zlib, and threads with shared memory. */
export function useNodePlatform(): void {
  const count = Math.min(
    MOST_THREADS,
    Math.max(1, Math.floor(Number(process.env.RICCATI_THREADS)) || availableParallelism()),
  );
  setPlatform(dawn);
  setZlib(nodeZlib);
  setLibraries(() => systemLibraries(process.env.RICCATI_BLAS, count));
  setThreads({ count, start: startThread });
}
