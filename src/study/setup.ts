import type { Scheme } from '../control/runs/trajectory.js';
import type { Time } from '../control/time.js';
import { RiccatiError } from '../core/errors.js';
import type { Matrix, SparseMatrix } from '../core/matrix.js';
import type { Box, Group } from '../fem/placement.js';
import type { Pde, Placement } from '../pde/pde.js';

/** A plant from another program: Eẋ = (A + Σ factor(t)·matrix)x + Bu. Its shapes fit, and E and Q are symmetric. */
export interface MatrixSystem {
  readonly A: SparseMatrix;
  readonly varying: readonly {
    readonly matrix: SparseMatrix;
    readonly varies: boolean;
    factor(time: number): number;
  }[];
  readonly B: Matrix;
  readonly E?: SparseMatrix;
  readonly Q?: SparseMatrix;
  readonly C?: Matrix;
  readonly x0?: Float64Array;
}

/** One value for all sensors or actuators, or one for each. */
export type PerChannel = number | readonly number[];

/** A checked problem. A value that is absent is the product's to choose. */
export interface Setup {
  readonly source: { readonly pde: Pde; readonly actuators: Placement } | { readonly matrices: MatrixSystem };
  readonly time: Time;
  /** Whether the problem has neither `growth` nor `matrices`. It then has the paper's time scale for its defaults. */
  readonly paperScale: boolean;
  readonly riccati: {
    /** One price for all actuators, or one for each. */
    readonly beta: number | readonly number[];
    readonly rate?: number;
    readonly step?: number;
    readonly modes?: number;
  };
  readonly oblique: { readonly lambda?: number };
  readonly simulation: {
    readonly until?: number;
    readonly step?: number;
    readonly scheme?: Scheme;
    readonly refine: number;
    readonly limits?: { readonly min?: PerChannel; readonly max?: PerChannel };
    readonly noise?: PerChannel;
    readonly seed?: number;
  };
  readonly controller: {
    readonly sample?: number;
    readonly order?: number;
    readonly rate?: number;
    readonly noise: number;
  };
  /** The box, or the group of cells, that placed actuators must lie in. */
  readonly within?: Box | Group;
  /** What the user should know of how the problem was read, each a sentence. */
  readonly notices: readonly string[];
  /** Whether the problem gives this key. */
  gives(key: string): boolean;
  /**
   * Names a key for the start of a message: `heat.yaml:12: simulation.step`, or the key alone without a file.
   * A key that has a default and is not given is said to be the default.
   */
  locate(key: string): string;
}

/** Runs `job`, and puts the file and line before the message of an error that names a key and not yet its place. */
export async function located<Result>(setup: Setup, job: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await job();
  } catch (error) {
    if (!(error instanceof RiccatiError) || !error.key || error.key === 'gain') throw error;
    const place = setup.locate(error.key);
    if (error.message.startsWith(place)) throw error;
    throw new RiccatiError(error.code, `${place}: ${error.message}`, error.key);
  }
}
