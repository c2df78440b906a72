import sharedAddress from '../../build/sparse-shared.wasm?url&inline';
import plainAddress from '../../build/sparse.wasm?url&inline';
import { runParts, type Station, threadCount } from '../core/crew.js';
import { compileInlined, newMemory, reserve } from '../core/wasm.js';

/** The exports of assembly/sparse that one thread runs. */
export interface Kernels {
  restart(least: number): void;
  advance(budget: number): number;
  solveTrunk(branches: number, end: number, ...block: number[]): void;
  multiplyRows(from: number, to: number, ...operands: number[]): void;
  addInnerProducts(rows: number, V: number, W: number, C: number): void;
  addCombination(rows: number, V: number, C: number, W: number): void;
  readonly growth: WebAssembly.Global;
  readonly smallestPivot: WebAssembly.Global;
  readonly anyExchange: WebAssembly.Global;
}

/** Those that threads can share. */
const IN_PARTS = [
  'forwardBranch',
  'backwardBranch',
  'multiplyRows',
  'multiplyTerms',
  'sumRows',
  'replaceRows',
] as const;

/** Addresses below this are the module's own. */
export const FIRST_ADDRESS = 1024;

const compiled = new Map<string, WebAssembly.Module>();

/** Copying a larger memory would cost more than growing it does. */
const MOST_MOVED_BYTES = 2 ** 27;

function newStation(isShared: boolean, bytes: number, globals: Record<string, number>): Station {
  const address = isShared ? sharedAddress : plainAddress;
  if (!compiled.has(address)) compiled.set(address, compileInlined(address));
  const [module, memory] = [compiled.get(address)!, newMemory(isShared, bytes)];
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  for (const [name, value] of Object.entries(globals)) (exports[name] as WebAssembly.Global).value = value;
  return { blueprint: { module, memory, names: IN_PARTS, globals }, exports };
}

/** An instance of the kernels, with a memory of its own. */
export class Arena {
  private readonly isShared: boolean;
  private station: Station;

  /**
   * @param globals Those of assembly/sparse/layout.ts.
   * @param isLarge Whether its work is worth threads.
   */
  constructor(bytes: number, globals: Record<string, number> = {}, isLarge = false) {
    this.isShared = isLarge && threadCount() > 1;
    this.station = newStation(this.isShared, bytes, globals);
  }

  get memory(): WebAssembly.Memory {
    return this.station.blueprint.memory;
  }

  get kernels(): Kernels {
    return this.station.exports as Kernels;
  }

  /**
   * Makes room, between two calls of kernels and outside a factorisation. Older views and `kernels` become invalid:
   * a memory that is not shared moves to a larger one, to avoid what `reserve` costs.
   */
  enlarge(bytes: number): void {
    const old = this.memory.buffer;
    if (bytes <= old.byteLength) return;
    if (this.isShared || old.byteLength > MOST_MOVED_BYTES) return reserve(this.memory, bytes);
    const globals = Object.entries(this.kernels).flatMap(([name, item]) =>
      item instanceof WebAssembly.Global ? [[name, item.value]] : [],
    );
    const ample = Math.max(bytes, Math.min(2 * bytes, MOST_MOVED_BYTES));
    this.station = newStation(false, ample, Object.fromEntries(globals));
    new Uint8Array(this.memory.buffer).set(new Uint8Array(old));
  }

  run(name: (typeof IN_PARTS)[number], parts: readonly number[][], flops: number): void {
    runParts(this.station, name, parts, flops);
  }
}
