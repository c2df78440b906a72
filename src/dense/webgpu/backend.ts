import type { RiccatiError } from '../../core/errors.js';
import { type Backend, type BackendInfo, PANEL, type Triangle, type View } from '../backend.js';
import { BufferPool, type PooledBuffer } from './pool.js';
import { Queue, type Traffic } from './queue.js';
import {
  hardwareShape,
  type ProductShape,
  smallShape,
  softwareShape,
  tallShape,
  wideShape,
} from './shapes.js';

type Block = View<PooledBuffer>;

/** The workgroup size of the simple kernels, and the entries that an invocation of `combine` or `mirror` does. */
const GROUP = 64;
const RUN = 16;

const MOST_IDLE_BYTES = 2 ** 30;

/** A view as the four words of `View` in view.wgsl. */
function words({ offset, rowStep, colStep }: Block): number[] {
  return [offset, rowStep, colStep, 0];
}

function whole(buffer: PooledBuffer, rows: number, cols: number): Block {
  return { store: { buffer }, offset: 0, rows, cols, rowStep: cols, colStep: 1 };
}

function roundUp(value: number, multiple: number): number {
  return multiple * Math.ceil(value / multiple);
}

/** The float32 backend, on WGSL compute shaders. */
export class WebGpuBackend implements Backend<PooledBuffer> {
  readonly epsilon = 2 ** -23;
  /** Updates of a panel's rank are bound by memory, so wider blocks are halved and joined by long products. */
  readonly jordanColumns = 256;
  readonly triangleOrder = 64;
  readonly sliceFlops: number;
  readonly maxEntries: number;
  /** The shape of large products. */
  shape: ProductShape;
  private readonly queue: Queue;
  private readonly pool: BufferPool;
  /** Bound where a kernel has an operand to spare. */
  private readonly spare: PooledBuffer;

  constructor(
    readonly device: GPUDevice,
    readonly info: BackendInfo,
  ) {
    this.queue = new Queue(device);
    this.pool = new BufferPool(device);
    this.spare = this.pool.take(4);
    this.sliceFlops = info.software ? 3e8 : 5e9;
    // A product packs both of its factors, padded, into one buffer.
    this.maxEntries = Math.floor(this.pool.largest / 4 / 2.2);
    this.shape = info.software ? softwareShape : hardwareShape;
  }

  get liveBuffers(): number {
    return this.pool.live - 1;
  }

  get failure(): RiccatiError | undefined {
    return this.queue.failure;
  }

  get traffic(): Traffic {
    return this.queue.traffic;
  }

  allocate(entries: number): PooledBuffer {
    return this.pool.take(4 * entries);
  }

  release(buffer: PooledBuffer): void {
    this.pool.give(buffer);
    if (this.liveBuffers > 0 && this.pool.idleBytes <= Math.max(MOST_IDLE_BYTES, 16 * buffer.bytes)) return;
    this.queue.submit();
    this.queue.forgetBindGroups();
    this.pool.drain();
  }

  write(buffer: PooledBuffer, data: Float64Array): void {
    this.queue.write(buffer, new Float32Array(data));
  }

  read(buffer: PooledBuffer, entries: number): Promise<Float64Array> {
    return this.queue.read(buffer, entries);
  }

  pace(): Promise<void> {
    return this.queue.pace();
  }

  /** Whether the adapter allows a shape, and its compiler takes it. */
  async canRun({ kernel, constants, invocations }: ProductShape): Promise<boolean> {
    return (
      invocations <= this.device.limits.maxComputeInvocationsPerWorkgroup &&
      this.queue.compiles(kernel, constants)
    );
  }

  multiply(C: Block, alpha: number, A: Block, B: Block, beta: number, upper: boolean): void {
    const { rows, cols } = C;
    const shape = this.shapeFor(rows, cols, A.cols, upper);
    const { constants, tile, stage, invocations } = shape;
    const [down, across] = [Math.ceil(rows / 4 / tile[0]), Math.ceil(cols / 4 / tile[1])];
    const blocks = [down * tile[0], across * tile[1], roundUp(Math.ceil(A.cols / 4), stage)];
    const parameters = [
      ...[A, B, C].flatMap(words),
      rows,
      cols,
      A.cols,
      ...blocks,
      Number(upper),
      [alpha],
      [beta],
    ] as const;
    const tiles = down * across - (upper ? (down * (down - 1)) / 2 : 0);
    const workgroups =
      shape.kernel === 'productWorkgroup' ? ([across, down] as const) : Math.ceil(tiles / invocations);
    const [a, b, c] = [A, B, C].map(({ store }) => store.buffer);
    this.traffic.flops += 2 * A.cols * (rows * cols - (upper ? (rows * (rows - 1)) / 2 : 0));

    // Packing pays only where entries are used many times. It also lets C share a buffer with a factor.
    if (shape !== this.shape && c !== a && c !== b) {
      this.queue.dispatch({ kernel: 'productDirect', constants, buffers: [c, a, b], parameters, workgroups });
      return;
    }
    const packedBlocks = (blocks[0] + blocks[1]) * blocks[2];
    const packed = this.allocate(16 * packedBlocks);
    this.queue.dispatch({
      kernel: 'pack',
      buffers: [packed, a, b],
      parameters,
      workgroups: Math.ceil(packedBlocks / GROUP),
    });
    this.queue.dispatch({ kernel: shape.kernel, constants, buffers: [c, packed], parameters, workgroups });
    this.release(packed);
  }

  private shapeFor(rows: number, cols: number, depth: number, upper: boolean): ProductShape {
    if (rows * cols <= 32 * 32) return smallShape;
    if (depth > PANEL && Math.min(rows, cols) > Math.max(12, 2 * this.shape.tile[0])) return this.shape;
    if (upper || !this.info.software) return smallShape;
    return rows > cols ? tallShape : wideShape;
  }

  multiplySparse(C: Block, pattern: PooledBuffer, values: PooledBuffer, B: Block, A?: Block): void {
    this.queue.dispatch({
      kernel: 'productSparse',
      constants: { ADDS: Number(A !== undefined) },
      buffers: [C.store.buffer, pattern, values, B.store.buffer, A?.store.buffer ?? this.spare],
      parameters: [...words(C), ...words(B), ...words(A ?? C), C.rows, C.cols],
      workgroups: Math.ceil((C.rows * Math.ceil(C.cols / 4)) / GROUP),
    });
  }

  combine(C: Block, terms: readonly (readonly [number, Block])[], shift: number): void {
    const slots = [0, 1, 2].map((i) => terms.at(i));
    this.queue.dispatch({
      kernel: 'combine',
      constants: { TERMS: terms.length },
      buffers: [C.store.buffer, ...slots.map((term) => term?.[1].store.buffer ?? this.spare)],
      parameters: [
        ...words(C),
        ...slots.flatMap((term) => words(term?.[1] ?? C)),
        ...slots.map((term) => [term?.[0] ?? 0] as const),
        [shift],
        C.rows,
        C.cols,
      ],
      workgroups: Math.ceil((Math.ceil(C.rows / RUN) * C.cols) / GROUP),
    });
  }

  mirror(C: Block): void {
    this.queue.dispatch({
      kernel: 'mirror',
      buffers: [C.store.buffer],
      parameters: [...words(C), C.rows],
      workgroups: Math.ceil((Math.ceil(C.rows / RUN) * C.cols) / GROUP),
    });
  }

  columnNorms(row: Block, A: Block): void {
    this.queue.dispatch({
      kernel: 'columnNorms',
      buffers: [row.store.buffer, A.store.buffer],
      parameters: [...words(row), ...words(A), A.rows, A.cols],
      workgroups: Math.ceil(A.cols / GROUP),
    });
  }

  /** A wide block goes panel by panel. Each updates all the other columns at once, so it costs three dispatches. */
  eliminate(block: Block, pivots: Block, first: number, jordan: boolean): void {
    const { rows } = block;
    const scratch = this.allocate(PANEL * rows);
    for (let left = 0; left < block.cols; left += PANEL) {
      const [cols, from] = [Math.min(PANEL, block.cols - left), first + left];
      this.queue.dispatch({
        kernel: 'eliminate',
        constants: { LANES: this.info.software ? 8 : 128, JORDAN: Number(jordan) },
        buffers: [block.store.buffer, pivots.store.buffer, scratch],
        parameters: [...words({ ...block, offset: block.offset + left }), rows, cols, from],
        workgroups: 1,
      });
      this.traffic.flops += (jordan ? 2 * rows : rows - from) * cols ** 2;
      if (cols === block.cols) break;
      const pivotRows = whole(this.allocate(cols * block.cols), cols, block.cols);
      this.swapRows(block, pivots, from, from + cols, pivotRows, [cols, left]);
      this.multiply(block, 1, { ...whole(scratch, rows, PANEL), cols }, pivotRows, 1, false);
      this.release(pivotRows.store.buffer);
    }
    this.release(scratch);
  }

  /** `spared` is the count and the first of some columns that are left alone. */
  swapRows(A: Block, pivots: Block, from: number, to: number, out?: Block, spared = [0, 0]): void {
    this.queue.dispatch({
      kernel: 'swapRows',
      constants: { MOVE_OUT: Number(out !== undefined) },
      buffers: [A.store.buffer, out?.store.buffer ?? this.spare, pivots.store.buffer],
      parameters: [
        ...words(A),
        ...words(out ?? A),
        A.cols,
        from,
        Math.abs(to - from),
        Number(to < from),
        ...spared,
      ],
      workgroups: Math.ceil(A.cols / GROUP),
    });
  }

  solveTriangle(T: Block, B: Block, triangle: Triangle): void {
    // A dispatch may not read and write one buffer through two bindings, so such a triangle is copied.
    if (T.store.buffer === B.store.buffer) {
      const copy = whole(this.allocate(T.rows * T.cols), T.rows, T.cols);
      this.combine(copy, [[1, T]], 0);
      this.solveTriangle(copy, B, triangle);
      return this.release(copy.store.buffer);
    }
    this.queue.dispatch({
      kernel: 'solveTriangle',
      buffers: [B.store.buffer, T.store.buffer],
      parameters: [...words(B), ...words(T), B.rows, B.cols, Number(triangle.lower), Number(triangle.unit)],
      workgroups: Math.ceil(B.cols / GROUP),
    });
    this.traffic.flops += B.rows ** 2 * B.cols;
  }

  cholesky(A: Block): void {
    const parameters = [...words(A), A.rows];
    this.queue.dispatch({ kernel: 'cholesky', buffers: [A.store.buffer], parameters, workgroups: 1 });
  }
}
