// The results of runs, as callers see them.
import type { GainReport } from '../control/gain/design.js';
import type { Scheme } from '../control/runs/trajectory.js';
import type { SampledController } from '../control/sampled/controller.js';
import type { Matrix } from '../core/matrix.js';
import type { BackendInfo } from '../dense/backend.js';
import type { Mesh } from '../fem/mesh.js';
import type { Box } from '../fem/placement.js';
import type { Site, WallPart } from '../pde/discretisation.js';
import type { Gain } from './stored-gain.js';

/** `none` is the free system. */
export type Feedback = 'none' | 'oblique' | 'riccati';

/** Those, and the controller of a plant that has sensors. */
export type PlantFeedback = Feedback | 'controller';

/** What runs were asked for: μ̄, β, λ, and when they end. */
export type RunSettings = Readonly<Record<'rate' | 'beta' | 'lambda' | 'until', number>>;

/** Those, and the steps that were taken. Where the runs differ in them, each has its own too. */
export interface UsedSettings extends RunSettings {
  /** The price of each actuator, where the problem gives a list. `beta` is then their geometric mean. */
  readonly prices?: readonly number[];
  readonly scheme?: Scheme;
  /** As `simulation.step`: on the unrefined mesh. Where the steps were chosen one by one, the longest. */
  readonly simulationStep?: number;
  /** As `riccati.step`. Absent where no gain that varies in time was computed. */
  readonly riccatiStep?: number;
}

/** A function on a mesh at one time, by its values at all nodes. */
export interface Frame {
  readonly time: number;
  readonly values: Float64Array;
}

/** The bulky part of a run, for plots and files. */
export interface RunDetails {
  /** For a plant given as matrices it has no nodes, and a frame holds the state. */
  readonly mesh: Mesh;
  /** The actuators that are boxes, and those that are among the mesh's regions. */
  readonly boxes: readonly Box[];
  readonly regions: readonly string[];
  /** Where each actuator and each sensor is, in their order, and the walls. Absent without a mesh. */
  readonly sites?: {
    readonly actuators: readonly Site[];
    readonly sensors: readonly Site[];
    readonly walls: readonly WallPart[];
  };
  /** The time of each step, the L² norm then, and the inputs, a row for each time. Empty if the run is unavailable. */
  readonly times: Float64Array;
  readonly norms: Float64Array;
  readonly inputs: Matrix;
  /** The price that each input pays in the costs: the problem's, raised on a Dirichlet wall. */
  readonly prices?: readonly number[];
  /** Of a controller's run: its latest readings at each time, with their noise, and the controller itself. */
  readonly readings?: Matrix;
  readonly controller?: SampledController;
  /** As many states as the option `frames` asks for, evenly spread. */
  readonly frames: readonly Frame[];
  readonly gain?: Gain;
  /** With the option `gainFrames`: for each actuator, the function κ(t) with u = −∫κy, on the gain's own mesh. */
  readonly gainFrames?: { readonly mesh: Mesh; readonly actuators: readonly (readonly Frame[])[] };
}

/** One closed loop on one mesh. A number that does not exist, has overflowed, or that a given step ruins is null. */
export interface Run<Kind extends PlantFeedback = PlantFeedback> {
  readonly feedback: Kind;
  readonly actuators: number;
  readonly refine: number;
  readonly unknowns: number;
  readonly gainMesh?: 'coarse' | 'fine';
  readonly status: 'stable' | 'unstable' | 'unavailable';
  /** Present where the rate is zero to its accuracy. The status is then `unstable`. */
  readonly neutral?: true;
  /** Why the feedback is unavailable. */
  readonly reason?: string;
  /** ½∫(‖y‖² + β|u|²) dt over the run. */
  readonly cost: number | null;
  /** ½∫e^{2μ̄t}(yᵀQy + β|u|²) dt over the run, which is what the Riccati feedback minimises. */
  readonly weightedCost: number | null;
  /** ½y₀ᵀΠ(0)y₀ on the gain's mesh: the least weighted cost of a run without end. */
  readonly optimalCost?: number | null;
  readonly finalNorm: number | null;
  readonly peakNorm: number | null;
  /** The largest Euclidean norm of u. */
  readonly peakInput: number | null;
  /** The decay rate of the slowest Floquet mode: positive means stable from every initial state. */
  readonly rate: number | null;
  /** On a finite horizon, in place of `rate`: log(‖y(0)‖/‖y(T)‖)/T, for this initial state alone. */
  readonly observedRate?: number | null;
  /** The scheme of this run, and its step on this mesh: the longest, where they were chosen one by one. */
  readonly scheme?: Scheme;
  readonly step?: number;
  /** Present where the first step was damped, because rough initial data would ring. */
  readonly dampedStart?: true;
  /** How the Riccati gain was computed, unless it was a stored one. */
  readonly gain?: GainReport;
  /** Of a controller: the size of its state, the time between its samples, and unless it was stored what designed it. */
  readonly order?: number;
  readonly sampleTime?: number;
  readonly designedOn?: BackendInfo;
  /** Present where a controller's run has noise, or limits. `status` and `rate` are of the linear loop all the same. */
  readonly noisy?: true;
  readonly limited?: true;
  readonly details: RunDetails;
}

/** A run of the free system, or of a feedback that reads the whole state. */
export type StateRun = Run<Feedback>;
