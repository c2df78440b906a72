// All that `control` knows of what it controls: Eẋ = A(t)x + Bu and z = Cx, in sparse matrices, with no mesh.
import type { Matrix, SparseMatrix } from '../core/matrix.js';
import type { Dynamics } from './dynamics.js';
import type { Time } from './time.js';

/** A number for each unknown, as a function of time. */
export interface Coefficient {
  /** False only where it is certain that the values are the same at all times. */
  readonly varies: boolean;
  /** Its values at these unknowns, or at all, in an array that the function's next call may overwrite. */
  at(unknowns?: Int32Array): (time: number) => Float64Array;
}

/**
 * A part of A that is linear in a coefficient c, with N the matrix of `values`. `growth` is (D_c N + N D_c)/2 for a
 * symmetric N. The others are D_c N, and the paper's time scheme takes `transport` explicitly.
 */
export interface Term {
  readonly kind: 'growth' | 'transport' | 'matrix';
  readonly values: Float64Array;
  readonly coefficient: Coefficient;
}

/** Eẋ = A(t)x with A = −S + Σ terms. All values lie on the pattern of E, which is symmetric and has the diagonal. */
export interface FreeSystem {
  readonly E: SparseMatrix;
  /** M, with ‖x‖² = xᵀMx. It is the same object as E where they are equal. */
  readonly norm: SparseMatrix;
  /** The values of S, the stiff part, which is symmetric and positive semidefinite. */
  readonly stiffness: Float64Array;
  readonly terms: readonly Term[];
  readonly initial: Float64Array;
  readonly time: Time;
}

/** How the inputs enter. */
export interface Actuators {
  /** Unknowns × inputs. */
  readonly B: Matrix;
  /** Whether each column is the load of a function on the domain. One on a wall has no angle that outlives the mesh. */
  readonly distributed: boolean;
  /** The oblique feedback's test functions, a column for each input, where they are known in closed form. */
  readonly testFunctions?: Matrix;
}

export interface Plant extends Actuators {
  readonly dynamics: Dynamics;
  /** Sensors × unknowns. */
  readonly C?: Matrix;
}

/** Q: a sparse matrix, or F with Q = FFᵀ. */
export type Weight = SparseMatrix | { readonly F: Matrix };

/** The least ½∫e^{2μ̄t}(xᵀQx + Σ βⱼuⱼ²) dt is sought. This is all that a solver of the gain sees. */
export interface Lq {
  readonly plant: Plant;
  readonly weight: Weight;
  /** βⱼ */
  readonly prices: readonly number[];
  /** μ̄ */
  readonly rate: number;
}
