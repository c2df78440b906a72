import type { Matrix, SparseMatrix } from '../core/matrix.js';
import type { Mesh } from '../fem/mesh.js';

/** A number, or a constant expression such as `'pi/6'`. */
export type Quantity = number | string;

/** A number, an expression in x, y, z and t, or a function. A function gets 0 for an axis that the mesh lacks. */
export type Coefficient = number | string | ((x: number, y: number, z: number, t: number) => number);

/** The paper's equation ∂y/∂t − νΔy + y + ay + b·∇y = Σ uⱼ 1_ωⱼ. `PlantProblem` has all keys of a problem file. */
export interface Problem {
  /** Where an editor finds the JSON Schema. It has no effect. */
  readonly $schema?: string;
  /** The name of a Gmsh file, a box from the origin with its sides and its cells along each axis, or a mesh. */
  readonly mesh: string | { readonly box: readonly Quantity[]; readonly cells: readonly Quantity[] } | Mesh;
  /** The homogeneous boundary condition. Default `neumann`. */
  readonly boundary?: 'neumann' | 'dirichlet';
  /** ν, positive. */
  readonly diffusion: Quantity;
  /** a. The equation also has a `+ y`, so the whole factor of y is 1 + a. Default 0. */
  readonly reaction?: Coefficient;
  /** b, one entry for each axis. In 1D it needs no list. Default 0, which means none. */
  readonly convection?: Coefficient | readonly Coefficient[];
  /** The initial state, taken at the nodes and at t = 0. */
  readonly initial: Coefficient;
  /** The period of a and b in t. Absent where neither depends on t, or where `riccati.horizon` is given. */
  readonly period?: Quantity;
  /** The sets ωⱼ, by exactly one of `count`, `boxes` and `regions`. */
  readonly actuators: {
    /** m^d boxes, evenly placed on the mesh's bounding box. */
    readonly count?: Quantity;
    /** With `count`: a box's side over its cell's side, in (0, 1]. Default 0.25. */
    readonly ratio?: Quantity;
    /** Boxes by their lowest and highest corners. */
    readonly boxes?: readonly { readonly from: readonly Quantity[]; readonly to: readonly Quantity[] }[];
    /** Names of the mesh's physical groups. */
    readonly regions?: readonly string[];
    /** `exact` (the default) integrates over each actuator; `nodal` takes its indicator at the nodes. */
    readonly sampling?: 'exact' | 'nodal';
  };
  readonly riccati?: {
    /** β, the price of control. Default 1. */
    readonly beta?: Quantity;
    /** μ̄, the decay rate asked for. Default 1. */
    readonly rate?: Quantity;
    /** The time step of the Riccati equation. Default 0.005. */
    readonly step?: Quantity;
    /** τ, where the period of the Riccati solve starts. Default 0. */
    readonly start?: Quantity;
    /** Weighs only this many of the lowest eigenfunctions. Default: the whole L² norm. */
    readonly modes?: Quantity;
    /** For coefficients that are not periodic: the gain is computed from t = 0 to this time. */
    readonly horizon?: Quantity;
  };
  readonly oblique?: {
    /** λ, the decay rate of the projected state. Default 1. */
    readonly lambda?: Quantity;
  };
  readonly simulation?: {
    /** The end of a run. Default: `riccati.horizon` if there is one, else 8. */
    readonly until?: Quantity;
    /** The time step, halved with each refinement. Default 0.01. */
    readonly step?: Quantity;
    /** How many times the mesh is refined. Default 0. */
    readonly refine?: Quantity;
  };
}

/** One value for the whole mesh, or values by the names of its groups, with `default` for all that they leave. */
export type ByName<Value> = Value | Readonly<Record<string, Value>>;

/** One coefficient, or one for each axis. */
export type ByAxis = Coefficient | readonly Coefficient[];

/** No flux, the value 0, or −ν ∂y/∂n = hy with this h ≥ 0, in x, y and z. */
export type WallCondition = 'neumann' | 'dirichlet' | { readonly robin: Coefficient };

/** The name of a group of cells or, if there is none, of facets. `facets` asks for the latter. */
export type Region = string | { readonly facets: string };

/** A number, or an expression or a function in t. */
export type Factor = number | string | ((t: number) => number);

/** An array of rows, a number, a plain vector, or a dense or sparse matrix in typed arrays. */
export type PlantMatrix = number | ArrayLike<number> | readonly ArrayLike<number>[] | Matrix | SparseMatrix;

/**
 * A plant and what is asked of it, with the keys of a problem file. It has either `mesh`, `diffusion`, `initial` and
 * `actuators`, for c ∂y/∂t = ∇·(ν∇y) + gy − b·∇y + Σ uⱼwⱼ, or `matrices`, for Eẋ = A(t)x + Bu.
 */
export interface PlantProblem<Scalar = Quantity> {
  /** Where an editor finds the JSON Schema. It has no effect. */
  readonly $schema?: string;
  /** Named constants for any expression or number. Each may use those before it. */
  readonly parameters?: Readonly<Record<string, Scalar>>;
  /** The name of a Gmsh file, a box from the origin with its sides and its cells along each axis, or a mesh. */
  readonly mesh?: string | { readonly box: readonly Scalar[]; readonly cells: readonly Scalar[] } | Mesh;
  /** The name of a `.mat`, `.npz` or `.json` file, or its matrices: A, B, and any of E, C, Q, R, x0 and those of `varying`. */
  readonly matrices?: string | Readonly<Record<string, PlantMatrix | undefined>>;
  /** With `matrices`: A(t) = A + Σ factor · matrix, by the matrices' names. */
  readonly varying?: Readonly<Record<string, Factor>>;
  /** One condition for all walls, or one for each group of facets. Default `neumann`. */
  readonly boundary?: 'neumann' | 'dirichlet' | Readonly<Record<string, WallCondition>>;
  /** c > 0, in x, y and z. Default 1. */
  readonly capacity?: ByName<Coefficient>;
  /** ν > 0, in x, y and z. */
  readonly diffusion?: ByName<ByAxis>;
  /** g, the whole factor of y. With neither this nor `reaction` it is −1. */
  readonly growth?: ByName<Coefficient>;
  /** The paper's a, in place of `growth`: g = −1 − a. */
  readonly reaction?: Coefficient;
  /** b, one entry for each axis. In 1D it needs no list. Default 0, which means none. */
  readonly convection?: ByName<ByAxis>;
  /** The initial state, taken at the nodes and at t = 0. */
  readonly initial?: Coefficient;
  /** The period in t. Absent where nothing depends on t, or where `riccati.horizon` is given. */
  readonly period?: Scalar;
  /** `count`, or any of `regions`, `boxes` and `shapes`, which are numbered in this order. */
  readonly actuators?: {
    /** m^d boxes, evenly placed on the mesh's bounding box. */
    readonly count?: Scalar;
    /** With `count`: a box's side over its cell's side, in (0, 1]. Default 0.25. */
    readonly ratio?: Scalar;
    /** On facets the input is the inward flux, a Robin wall's outside value, or a Dirichlet wall's own value. */
    readonly regions?: readonly Region[];
    /** Boxes by their lowest and highest corners. */
    readonly boxes?: readonly { readonly from: readonly Scalar[]; readonly to: readonly Scalar[] }[];
    /** The functions wⱼ, in x, y and z. */
    readonly shapes?: readonly Coefficient[];
    /** `exact` (the default) integrates over a box or a group of cells; `nodal` takes its indicator at the nodes. */
    readonly sampling?: 'exact' | 'nodal';
  };
  /** Values at points, and means over boxes and groups, numbered in this order. */
  readonly sensors?: {
    readonly points?: readonly (readonly Scalar[])[];
    readonly boxes?: readonly { readonly from: readonly Scalar[]; readonly to: readonly Scalar[] }[];
    readonly regions?: readonly Region[];
  };
  /** Where `placeActuators` may move the boxes. */
  readonly placement?: {
    /** The name of a group of cells, or a box. Default: the whole domain. */
    readonly within?: string | { readonly from: readonly Scalar[]; readonly to: readonly Scalar[] };
  };
  readonly riccati?: {
    /** β, the price of control: one for all actuators, or one for each. Default 1. */
    readonly beta?: Scalar | readonly Scalar[];
    /** μ̄, the decay rate asked for. Required with `growth` or `matrices`, and otherwise 1 by default. */
    readonly rate?: Scalar;
    /** The time step of the Riccati equation. By default it is chosen. */
    readonly step?: Scalar;
    /** τ, where the period of the Riccati solve starts. Default 0. */
    readonly start?: Scalar;
    /** Weighs only this many of the lowest eigenfunctions. Default: the whole norm. */
    readonly modes?: Scalar;
    /** For a plant that is not periodic: the gain is computed from t = 0 to this time. */
    readonly horizon?: Scalar;
  };
  readonly oblique?: {
    /** λ, the decay rate of the projected state. By default the rate with `growth` or `matrices`, and otherwise 1. */
    readonly lambda?: Scalar;
  };
  readonly simulation?: {
    /** The end of a run. By default the horizon; or about eight decay times with `growth` or `matrices`; or 8. */
    readonly until?: Scalar;
    /** The time step, halved with each refinement. By default it is chosen. */
    readonly step?: Scalar;
    /** The paper's Crank–Nicolson/Adams–Bashforth scheme, or an L-stable one. By default it is chosen. */
    readonly scheme?: 'cnab' | 'implicit';
    /** How many times the mesh is refined. Default 0. */
    readonly refine?: Scalar;
    /** Where a controller's inputs are clipped: one value for all actuators, or one for each. They include 0. */
    readonly limits?: {
      readonly min?: Scalar | readonly Scalar[];
      readonly max?: Scalar | readonly Scalar[];
    };
    /** The standard deviation of a controller's readings: one for all sensors, or one for each. Default 0. */
    readonly noise?: Scalar | readonly Scalar[];
    /** The seed of that noise. Default 0. */
    readonly seed?: Scalar;
  };
  /** A controller that reads the sensors. */
  readonly controller?: {
    /** The time between readings. It must divide the period. */
    readonly sample?: Scalar;
    /** The size of its state. */
    readonly order?: Scalar;
    /** The decay rate asked of the estimate's error. Default `riccati.rate`. */
    readonly rate?: Scalar;
    /** How noisy the sensors are, without a unit. Default 1. */
    readonly noise?: Scalar;
  };
}

/** A problem with a number for each quantity. */
export type EvaluatedProblem = PlantProblem<number>;
