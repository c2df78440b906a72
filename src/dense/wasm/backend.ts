import { runParts, type Station, threadCount } from '../../core/crew.js';
import type { Task } from '../../core/task.js';
import { WASM_BYTES } from '../../core/wasm.js';
import type { Backend, BackendInfo, Triangle, View } from '../backend.js';
import { type Blas, blasProduct } from './blas.js';
import { agreesWithWasm } from './blas-check.js';
import { Heap } from './heap.js';
import { instantiateKernels, type Kernels } from './kernels.js';
import { type Part, partCount, splitProduct } from './split.js';

/** A view whose buffer is an address. */
type Block = View<number>;

/** Where the product's packing space starts. */
const SCRATCH = 1024;

/** The least work in a part of a product. */
const FLOPS_WORTH_A_THREAD = 4e5;

function start({ store, offset }: Block): number {
  return store.buffer + 8 * offset;
}

/** The float64 backend, on WebAssembly SIMD. */
export class WasmBackend implements Backend<number> {
  readonly info = { name: 'wasm' } as const;
  readonly epsilon = 2 ** -52;
  readonly sliceFlops = 2e9;
  readonly maxEntries = WASM_BYTES / 8;
  /** How many threads a large product uses, this one included. */
  threads: number;
  private readonly kernels: Kernels;
  private readonly heap: Heap;
  private readonly station: Station;

  constructor(threads = 1) {
    const { kernels, module, memory } = instantiateKernels((this.threads = threads) > 1);
    const scratch = { first: SCRATCH, bytes: kernels.PACKING_BYTES.value };
    this.kernels = kernels;
    this.heap = new Heap(memory, SCRATCH + threads * scratch.bytes);
    this.station = { blueprint: { module, memory, names: ['multiply'], scratch }, exports: kernels };
  }

  get liveBuffers(): number {
    return this.heap.blockCount;
  }

  get memoryBytes(): number {
    return this.heap.memory.buffer.byteLength;
  }

  allocate(entries: number): number {
    return this.heap.allocate(8 * entries);
  }

  release(buffer: number): void {
    this.heap.release(buffer);
  }

  hostArray(buffer: number, entries: number): Float64Array {
    return new Float64Array(this.heap.memory.buffer, buffer, entries);
  }

  write(buffer: number, data: Float64Array): void {
    this.hostArray(buffer, data.length).set(data);
  }

  async read(buffer: number, entries: number): Promise<Float64Array> {
    return this.hostArray(buffer, entries).slice();
  }

  async pace(): Promise<void> {
    // Each kernel has finished when its call returns.
  }

  multiply(C: Block, alpha: number, A: Block, B: Block, beta: number, upper: boolean): void {
    const argumentsOf = ({ top, left, rows, cols }: Part): number[] => {
      const a = start(A) + 8 * top * A.rowStep;
      const b = start(B) + 8 * left * B.colStep;
      const c = start(C) + 8 * (top * C.rowStep + left);
      // prettier-ignore
      return [
        rows, cols, A.cols, alpha,
        a, 8 * A.rowStep, 8 * A.colStep,
        b, 8 * B.rowStep, 8 * B.colStep,
        beta, c, 8 * C.rowStep, Number(upper),
      ];
    };
    const flops = 2 * C.rows * C.cols * A.cols;
    const count = Math.min(partCount(C.rows, C.cols, this.threads), Math.floor(flops / FLOPS_WORTH_A_THREAD));
    if (this.threads > 1 && count > 1)
      runParts(this.station, 'multiply', splitProduct(C.rows, C.cols, upper, count).map(argumentsOf), flops);
    else this.kernels.multiply(...argumentsOf({ top: 0, left: 0, rows: C.rows, cols: C.cols }), SCRATCH);
  }

  multiplyByBlas(
    C: Block,
    alpha: number,
    A: Block,
    B: Block,
    beta: number,
    upper: boolean,
  ): string | undefined {
    const blas = systemBlas();
    return blas && blasProduct(blas, this.heap.memory.buffer, [C, A, B], alpha, beta, upper)
      ? blas.name
      : undefined;
  }

  combine(C: Block, terms: readonly (readonly [number, Block])[], shift: number): void {
    const [c, cRow] = [start(C), 8 * C.rowStep];
    if (terms.length === 0) {
      const entries = this.hostArray(c, (C.rows - 1) * C.rowStep + C.cols);
      for (let i = 0; i < C.rows; i++) entries.fill(0, i * C.rowStep, i * C.rowStep + C.cols);
    } else {
      const values = [C.rows, C.cols, c, cRow, terms.length, SCRATCH];
      for (const [alpha, A] of terms) values.push(alpha, start(A), 8 * A.rowStep, 8 * A.colStep);
      for (let absent = terms.length; absent < 3; absent++) values.push(0, 0, 0, 8);
      this.kernels.sum(...values);
    }
    if (shift !== 0) this.kernels.addDiagonal(Math.min(C.rows, C.cols), c, cRow, shift);
  }

  mirror(C: Block): void {
    this.kernels.mirror(C.rows, start(C), 8 * C.rowStep);
  }

  columnNorms(row: Block, A: Block): void {
    this.kernels.columnNorms(A.rows, A.cols, start(row), start(A), 8 * A.rowStep, 8 * A.colStep);
  }

  eliminate(panel: Block, pivots: Block, first: number, jordan: boolean): void {
    this.kernels.eliminate(
      panel.rows,
      panel.cols,
      start(panel),
      8 * panel.rowStep,
      start(pivots),
      first,
      jordan,
    );
  }

  swapRows(A: Block, pivots: Block, from: number, to: number, out?: Block): void {
    this.kernels.swapRows(A.cols, start(A), 8 * A.rowStep, start(pivots), from, to);
    if (!out) return;
    const rows = { ...A, offset: A.offset + from * A.rowStep, rows: to - from };
    this.combine(out, [[1, rows]], 0);
    this.combine(rows, [], 0);
  }

  solveTriangle(T: Block, B: Block, { lower, unit }: Triangle): void {
    const t = [start(T), 8 * T.rowStep, 8 * T.colStep];
    this.kernels.solveTriangle(B.rows, B.cols, ...t, start(B), 8 * B.rowStep, lower, unit);
  }

  cholesky(A: Block): void {
    this.kernels.cholesky(A.rows, start(A), 8 * A.rowStep);
  }
}

/** WebAssembly memory never shrinks, so an idle backend that has grown past this is left to the collector. */
const LARGEST_IDLE_BYTES = 2 ** 29;

let shared: WasmBackend | undefined;

let libraries: () => Iterable<Blas> = () => [];
let search: { blas?: Blas } | undefined;

/** Says where to look for a BLAS. Nothing is loaded until a large product needs it. */
export function setLibraries(candidates: () => Iterable<Blas>): void {
  [libraries, search] = [candidates, undefined];
}

/** The first of the platform's libraries that passes its test. */
export function systemBlas(): Blas | undefined {
  if (search) return search.blas;
  search = {};
  for (const blas of libraries()) if (agreesWithWasm(blas, new WasmBackend())) return (search.blas = blas);
  return undefined;
}

/** The CPU as what ran a call, with the BLAS if that took part. */
export function cpuInfo({ blas }: Pick<Task, 'blas'>): BackendInfo {
  return { name: 'wasm', ...(blas && { blas }) };
}

/** The backend that the solves of this thread share. */
export function cpuBackend(): WasmBackend {
  if (shared && shared.liveBuffers === 0 && shared.memoryBytes > LARGEST_IDLE_BYTES) shared = undefined;
  return (shared ??= new WasmBackend(threadCount()));
}
