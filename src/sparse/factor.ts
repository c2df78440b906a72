import { badInput, RiccatiError } from '../core/errors.js';
import type { Analysis } from './analysis.js';
import { type Branches, branchesOf } from './branches.js';
import { bandWidth, copyRows } from './columns.js';
import { Arena, FIRST_ADDRESS } from './kernels.js';
import { finish, type Steps } from './steps.js';

const TABLES = [
  'order',
  'columnStart',
  'parent',
  'rowStart',
  'rows',
  'placeInParent',
  'entryStart',
  'entrySource',
  'entryPlace',
  'stretches',
  'copiedRows',
] as const;
/** BLOCK × PACKED_COLUMNS of assembly/sparse/product.ts. */
const PACKED_DOUBLES = 64 * 512;
const MULTIPLICATIONS_BETWEEN_PAUSES = 1e8;
/** Right-hand sides in one pass over the factor. Three cache lines a row spread evenly over the cache's sets. */
const PASS_COLUMNS = 24;

/** The doubles in the stack at its highest, and along the side of the largest front. */
function measure(
  { columnStart, heights, parent }: Analysis,
  symmetric: boolean,
): { stack: number; front: number } {
  const sizes = { stack: 0, front: 0 };
  const fromChildren = new Float64Array(heights.length);
  for (let s = 0, stack = 0; s < heights.length; s++) {
    const pivots = columnStart[s + 1] - columnStart[s];
    const rest = heights[s] - pivots;
    const passed = rest === 0 ? 0 : 1 + (symmetric ? (rest * (rest + 1)) / 2 : rest * rest);
    if (rest > 0) fromChildren[parent[s]] += passed;
    stack += passed - fromChildren[s];
    sizes.stack = Math.max(sizes.stack, stack);
    sizes.front = Math.max(sizes.front, heights[s]);
  }
  return sizes;
}

/** The addresses of assembly/sparse/layout.ts, and the end of the last. */
function layOut(
  analysis: Analysis & Branches,
  symmetric: boolean,
): { layout: Record<string, number>; end: number } {
  const sizes = measure(analysis, symmetric);
  let end = FIRST_ADDRESS;
  function take(bytes: number): number {
    const address = end;
    end += 64 * Math.ceil(bytes / 64);
    return address;
  }
  const layout = Object.fromEntries(TABLES.map((name) => [name as string, take(analysis[name].byteLength)]));
  layout.supernodes = analysis.heights.length;
  layout.lower = take(8 * analysis.panels);
  layout.upper = symmetric ? layout.lower : take(8 * analysis.panels);
  layout.exchanges = take(4 * analysis.order.length);
  if (!symmetric) {
    layout.rowScale = take(8 * analysis.order.length);
    layout.columnScale = take(8 * analysis.order.length);
  }
  // From here on all is free after a factorisation, and holds the right-hand sides.
  layout.values = take(8 * analysis.entrySource.length);
  layout.pivotFloors = take(8 * sizes.front);
  layout.packed = take(8 * PACKED_DOUBLES);
  layout.stack = take(8 * sizes.stack);
  // Tiles reach three rows and columns past a front.
  layout.front = take(8 * (sizes.front + 4) ** 2);
  return { layout, end };
}

const cuts = new WeakMap<Analysis, Branches>();

/** The triangular factors of one matrix, in a WebAssembly memory of their own. Cholesky and LU share this. */
export class Factor {
  private readonly arena: Arena;
  private readonly branches: Branches;
  private readonly layout: Record<string, number>;
  private work: Float64Array;
  private ready = false;

  constructor(
    private readonly analysis: Analysis,
    symmetric: boolean,
  ) {
    if (!cuts.has(analysis)) cuts.set(analysis, branchesOf(analysis));
    this.branches = cuts.get(analysis)!;
    const tables = { ...analysis, ...this.branches };
    const { layout, end } = layOut(tables, symmetric);
    const { memory } = (this.arena = new Arena(end, layout, this.branches.count > 1));
    for (const name of TABLES) new Int32Array(memory.buffer, layout[name]).set(tables[name]);
    this.layout = layout;
    this.work = new Float64Array(memory.buffer, layout.values);
  }

  /** The largest product |l||u| in any step of the last LU, and its smallest pivot. */
  get quality(): { growth: number; smallestPivot: number } {
    return { growth: this.arena.kernels.growth.value, smallestPivot: this.arena.kernels.smallestPivot.value };
  }

  /** Forbids solves until the next factorisation. */
  discard(): void {
    this.ready = false;
  }

  /** Copies the values to where `eliminate` reads them, and returns that copy. */
  load(values: Float64Array): Float64Array {
    this.discard();
    const count = this.analysis.entrySource.length;
    if (values.length !== count)
      throw badInput(`the sparse pattern has ${count} entries, not ${values.length}`);
    this.work.set(values);
    return this.work.subarray(0, count);
  }

  /** Factorises the loaded values. `least` is the bound on pivots of assembly/sparse/multifrontal.ts. */
  *eliminate(least: number): Steps {
    this.arena.kernels.restart(least);
    let status: number;
    while ((status = this.arena.kernels.advance(MULTIPLICATIONS_BETWEEN_PAUSES)) === 0) yield;
    return (this.ready = status > 0);
  }

  /** Declares the factorised matrix to be diag(rowScale) A diag(columnScale), where solves are to be with A. */
  setScales(rowScale: Float64Array, columnScale: Float64Array): void {
    new Float64Array(this.arena.memory.buffer, this.layout.rowScale).set(rowScale);
    new Float64Array(this.arena.memory.buffer, this.layout.columnScale).set(columnScale);
  }

  /** out = A⁻¹B or A⁻ᵀB. */
  solve(B: Float64Array, p: number, out: Float64Array, transposed: boolean): Float64Array {
    return finish(this.solving(B, p, out, transposed));
  }

  /** The same, with a pause after each band of columns. */
  *solving(B: Float64Array, p: number, out: Float64Array, transposed: boolean): Steps<Float64Array> {
    const n = this.analysis.order.length;
    if (!this.ready)
      throw new RiccatiError(
        'singular',
        'a sparse system cannot be solved: its factorisation has not succeeded',
      );
    if (B.length !== n * p || out.length !== B.length)
      throw badInput(`a sparse solve needs ${n}×${p} values, and has ${B.length} in and ${out.length} out`);
    const band = bandWidth(n, p);
    const passDoubles =
      (n + this.branches.copiedRows.length) * Math.min(PASS_COLUMNS, 4 * Math.ceil(band / 4));
    for (let first = 0; first < p; first += band) {
      const work = this.workSpace(passDoubles + n * band);
      const width = Math.min(band, p - first);
      copyRows(n, width, [B, first, p], [work, passDoubles, width]);
      for (let c = 0; c < width; c += PASS_COLUMNS)
        this.pass(
          work.byteOffset + 8 * (passDoubles + c),
          width,
          Math.min(PASS_COLUMNS, width - c),
          transposed,
        );
      copyRows(n, width, [work, passDoubles, width], [out, first, p]);
      yield;
    }
    return out;
  }

  /** Overwrites `count` columns of the block of p at the address B. */
  private pass(B: number, p: number, count: number, transposed: boolean): void {
    const { arena, branches } = this;
    const width = count <= 2 ? count : 4 * Math.ceil(count / 4);
    const block = [
      B,
      p,
      count,
      this.work.byteOffset,
      width,
      Number(transposed),
      arena.kernels.anyExchange.value,
    ];
    const parts = Array.from({ length: branches.count }, (_, branch) => [branch, ...block]);
    const flops = 2 * branches.panels * width;
    arena.run('forwardBranch', parts, flops);
    arena.kernels.solveTrunk(branches.count, branches.stretches.length / 6, ...block);
    arena.run('backwardBranch', parts, flops);
  }

  private workSpace(doubles: number): Float64Array {
    if (doubles <= this.work.length) return this.work;
    this.arena.enlarge(this.layout.values + 8 * doubles);
    return (this.work = new Float64Array(this.arena.memory.buffer, this.layout.values));
  }
}
