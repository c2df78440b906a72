import { RiccatiError } from './errors.js';
import { formatBytes } from './limits.js';

const PAGE_BYTES = 65536;

/** All that a 32-bit WebAssembly memory can address. */
export const WASM_BYTES = 2 ** 32 - PAGE_BYTES;

/** Compiles a module that the build has inlined as a base64 data address. */
export function compileInlined(address: string): WebAssembly.Module {
  const binary = atob(address.slice(address.indexOf(',') + 1));
  return new WebAssembly.Module(Uint8Array.from(binary, (character) => character.charCodeAt(0)));
}

/** An empty memory, which other threads can use if it is `shared`. */
export function newMemory(shared: boolean): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, ...(shared && { maximum: 65536, shared }) });
}

/** Grows a memory to hold `bytes`. Views of its old buffer become invalid. */
export function reserve(memory: WebAssembly.Memory, bytes: number): void {
  const missing = bytes - memory.buffer.byteLength;
  if (missing <= 0) return;
  const refusal = `this needs ${formatBytes(bytes)} of WebAssembly memory, which is not to be had`;
  if (bytes > WASM_BYTES) throw new RiccatiError('too-large', `${refusal}: its limit is 4 GB`);
  try {
    memory.grow(Math.ceil(missing / PAGE_BYTES));
  } catch {
    throw new RiccatiError('too-large', `${refusal} on this machine`);
  }
}
