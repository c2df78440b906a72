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

function obtain<T>(bytes: number, attempt: (pages: number) => T): T {
  const refusal = `this needs ${formatBytes(bytes)} of WebAssembly memory, which is not to be had`;
  if (bytes > WASM_BYTES) throw new RiccatiError('too-large', `${refusal}: its limit is 4 GB`);
  try {
    return attempt(Math.ceil(bytes / PAGE_BYTES));
  } catch {
    throw new RiccatiError('too-large', `${refusal} on this machine`);
  }
}

/** A memory of zeros, which other threads can use if it is `shared`. */
export function newMemory(shared: boolean, bytes: number): WebAssembly.Memory {
  return obtain(
    bytes,
    (initial) => new WebAssembly.Memory({ initial, ...(shared && { maximum: 65536, shared }) }),
  );
}

/**
 * Grows a memory to hold `bytes`. Views of its old buffer become invalid. Unless the memory is shared this detaches that
 * buffer, after which V8 checks every access to any typed array of the process, and loops take up to twice as long.
 */
export function reserve(memory: WebAssembly.Memory, bytes: number): void {
  const held = memory.buffer.byteLength;
  if (bytes > held) obtain(bytes, (pages) => memory.grow(pages - held / PAGE_BYTES));
}
