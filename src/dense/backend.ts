import type { RiccatiError } from '../core/errors.js';

/** What ran a computation. */
export interface BackendInfo {
  /** `webgpu` computes in float32 by WGSL shaders, `wasm` in float64 by WebAssembly SIMD. */
  readonly name: 'webgpu' | 'wasm';
  /** The WebGPU adapter's name. */
  readonly adapter?: string;
  /** Whether that adapter is a program on the CPU. Its speed then says nothing of a GPU's. */
  readonly software?: boolean;
  /** With `wasm`: the system's BLAS, if it did the large products. */
  readonly blas?: string;
}

/** A matrix in a backend's buffer: entry (i, j) is at `offset + i·rowStep + j·colStep`. */
export interface View<Buffer> {
  readonly store: { readonly buffer: Buffer };
  readonly offset: number;
  readonly rows: number;
  readonly cols: number;
  readonly rowStep: number;
  readonly colStep: number;
}

export interface Triangle {
  readonly lower: boolean;
  /** The diagonal is taken as ones. */
  readonly unit: boolean;
}

/** The most columns of `eliminate`, and the largest order of `solveTriangle` and `cholesky`. */
export const PANEL = 16;

/**
 * The kernels that a device provides. They take effect in the order of the calls, and only `read` and `pace`
 * wait. A view that is written has `colStep` 1, and no view is empty. `Workspace` builds the algebra on these.
 */
export interface Backend<Buffer = unknown> {
  readonly info: BackendInfo;
  /** The spacing of its numbers at 1. */
  readonly epsilon: number;
  /** About a tenth of a second's work, in floating-point operations. */
  readonly sliceFlops: number;
  /** The most columns of `eliminate` with `jordan`, if that is more than `PANEL`. */
  readonly jordanColumns?: number;
  /** The largest order of `solveTriangle`, if that is more than `PANEL`. */
  readonly triangleOrder?: number;
  /** The most entries that one buffer holds. */
  readonly maxEntries: number;
  /** Buffers that are allocated and not yet released. */
  readonly liveBuffers: number;
  /** Why the device can no longer be used, once that is so. */
  readonly failure?: RiccatiError;

  /** A buffer with arbitrary contents. */
  allocate(entries: number): Buffer;
  release(buffer: Buffer): void;
  write(buffer: Buffer, data: Float64Array): void;
  read(buffer: Buffer, entries: number): Promise<Float64Array>;
  /** A buffer's own memory, where the host can reach it. Valid until the next allocation. */
  hostArray?(buffer: Buffer, entries: number): Float64Array;
  /** Starts the work recorded so far, and waits until the device is no longer far behind. */
  pace(): Promise<void>;

  /** C ← αAB + βC. With `upper`, entries below the diagonal may be left in any state. */
  multiply(
    C: View<Buffer>,
    alpha: number,
    A: View<Buffer>,
    B: View<Buffer>,
    beta: number,
    upper: boolean,
  ): void;
  /** The same by the system's BLAS, whose name it gives. Where there is none that can, it does nothing. */
  multiplyByBlas?(...product: Parameters<Backend<Buffer>['multiply']>): string | undefined;
  /** C ← SB + A, on a device. `pattern` holds where S's rows start and the last ends, and then its columns. */
  multiplySparse?(C: View<Buffer>, pattern: Buffer, values: Buffer, B: View<Buffer>, A?: View<Buffer>): void;
  /** C ← Σ αA + shift·I, of up to three terms, none of them in C's buffer. */
  combine(C: View<Buffer>, terms: readonly (readonly [number, View<Buffer>])[], shift: number): void;
  /** Copies the upper triangle onto the lower one. */
  mirror(C: View<Buffer>): void;
  /** Writes the Euclidean norm of each column of A into one row. */
  columnNorms(row: View<Buffer>, A: View<Buffer>): void;

  /**
   * Gaussian elimination with partial pivoting on a panel whose first pivot belongs in row `first`. It leaves the
   * columns of L and U, or with `jordan` those of the Gauss–Jordan transformation. Row i of `pivots` gets the row
   * that was exchanged with row i, and the pivot's value. A zero pivot eliminates nothing.
   */
  eliminate(panel: View<Buffer>, pivots: View<Buffer>, first: number, jordan: boolean): void;
  /**
   * Repeats on A the exchanges that `pivots` holds for the rows from `from` to before `to`, up or down. With `out`,
   * those rows then move there and leave zeros.
   */
  swapRows(A: View<Buffer>, pivots: View<Buffer>, from: number, to: number, out?: View<Buffer>): void;
  /** B ← T⁻¹B. T and B may share a buffer. */
  solveTriangle(T: View<Buffer>, B: View<Buffer>, triangle: Triangle): void;
  /** Overwrites the upper triangle by U, with UᵀU = A. A pivot that is not positive gives a row of zeros. */
  cholesky(A: View<Buffer>): void;
}
