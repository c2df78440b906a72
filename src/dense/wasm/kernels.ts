import sharedAddress from '../../../build/dense-shared.wasm?url&inline';
import plainAddress from '../../../build/dense.wasm?url&inline';
import type { Kernel } from '../../core/crew.js';
import { compileInlined, newMemory } from '../../core/wasm.js';

/** The exports of assembly/dense. */
export type Kernels = Record<
  | 'multiply'
  | 'multiplyTile'
  | 'sum'
  | 'addDiagonal'
  | 'mirror'
  | 'columnNorms'
  | 'eliminate'
  | 'swapRows'
  | 'solveTriangle'
  | 'cholesky',
  Kernel
> & { PACKING_BYTES: WebAssembly.Global };

/** Small work, and the check of a BLAS, then need no growth. */
const FIRST_BYTES = 2 ** 24;

/** A new instance of the kernels, with a memory of its own, which other threads can use if it is `shared`. */
export function instantiateKernels(shared = false): {
  kernels: Kernels;
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
} {
  const module = compileInlined(shared ? sharedAddress : plainAddress);
  const memory = newMemory(shared, FIRST_BYTES);
  return {
    kernels: new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels,
    module,
    memory,
  };
}
