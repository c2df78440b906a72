import sharedAddress from '../../build/sparse-shared.wasm?url&inline';
import plainAddress from '../../build/sparse.wasm?url&inline';
import { runParts, type Station, threadCount } from '../core/crew.js';
import { compileInlined, newMemory } from '../core/wasm.js';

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

/** An instance of the kernels, with a memory of its own. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  private readonly station: Station;

  /**
   * @param globals Those of assembly/sparse/layout.ts.
   * @param isLarge Whether its work is worth threads.
   */
  constructor(globals: Record<string, number> = {}, isLarge = false) {
    const isShared = isLarge && threadCount() > 1;
    const address = isShared ? sharedAddress : plainAddress;
    if (!compiled.has(address)) compiled.set(address, compileInlined(address));
    const [module, memory] = [compiled.get(address)!, (this.memory = newMemory(isShared))];
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    for (const [name, value] of Object.entries(globals)) (exports[name] as WebAssembly.Global).value = value;
    this.kernels = exports as unknown as Kernels;
    this.station = { blueprint: { module, memory, names: IN_PARTS, globals }, exports };
  }

  run(name: (typeof IN_PARTS)[number], parts: readonly number[][], flops: number): void {
    runParts(this.station, name, parts, flops);
  }
}
