import { RiccatiError } from '../core/errors.js';
import { formatBytes } from '../core/limits.js';
import { WASM_BYTES } from '../core/wasm.js';
import type { Backend } from '../dense/backend.js';

/** The most n×n matrices that a dense solver holds at once, whatever the number of time steps. */
const DENSE_MATRICES = 26;

export function fitsOnCpu(n: number): boolean {
  return DENSE_MATRICES * n * n * 8 <= WASM_BYTES;
}

/** Refuses a dense solve of order n that cannot fit. `needsFloat64` says that part of it runs on the CPU in any case. */
export function checkDenseMemory(
  n: number,
  backend: Pick<Backend, 'epsilon' | 'maxEntries'>,
  needsFloat64: boolean,
  cure: string,
): void {
  const onCpu = needsFloat64 || backend.epsilon <= Number.EPSILON;
  const bytes = DENSE_MATRICES * n * n * (onCpu ? 8 : 4);
  // Doubling solves for two matrices side by side.
  if (2 * n * n <= backend.maxEntries && !(onCpu && bytes > WASM_BYTES)) return;
  const limit = onCpu && bytes > WASM_BYTES ? "WebAssembly's 4 GB" : "this adapter's buffers hold";
  const need = `a dense solve with ${n.toLocaleString('en-US')} unknowns needs ${formatBytes(bytes)}`;
  throw new RiccatiError('too-large', `${need}, more than ${limit}: ${cure}`);
}
