// What a mesh and the equation on it give to `control`, and what is needed to show the results on that mesh.
import type { Actuators, FreeSystem } from '../control/plant.js';
import type { Matrix } from '../core/matrix.js';
import type { Mesh } from '../fem/mesh.js';
import type { Box, Group } from '../fem/placement.js';
import type { Placement } from './pde.js';

/** Where one actuator or sensor is. A shape has its values at all nodes. */
export type Site =
  | { readonly box: Box }
  | { readonly group: Group }
  | { readonly shape: Float64Array }
  | { readonly point: readonly number[] };

/** A named group of facets with its condition, or with no name all the rest of the boundary. */
export interface WallPart {
  readonly name?: string;
  readonly kind: 'neumann' | 'dirichlet' | 'robin';
  /** `dimension` nodes for each facet. */
  readonly facets: Int32Array;
}

export interface Actuation extends Actuators {
  /** For each input, what its own wall adds to the squared norm, and so to its price. 0 but on a Dirichlet wall. */
  readonly surcharges: readonly number[];
  readonly sites: readonly Site[];
  /** A state's values at all nodes. Those of Dirichlet walls are 0, or the input that sets them. */
  nodalValues(state: Float64Array, inputs: Float64Array): Float64Array;
}

/** The equation as gain format 1 describes it: c = 1, a constant ν, one condition for all walls, and no regions. */
export interface PaperForm {
  readonly diffusion: number;
  /** a = −1 − g, and the entries of b, at a time: unknowns × (1 + dimension). */
  coefficientsAt(time: number): Matrix;
}

export interface Discretisation {
  readonly mesh: Mesh;
  readonly system: FreeSystem;
  /** The coordinates of the unknowns, which ascend with their nodes: on a refinement the coarse ones come first. */
  readonly points: Matrix;
  /** C, where there are sensors. */
  readonly sensors?: { readonly C: Matrix; readonly sites: readonly Site[] };
  readonly paperForm?: PaperForm;
  /** Sentences for the user, such as that the mesh is too coarse for the convection. */
  readonly notices: readonly string[];
  walls(): WallPart[];
  /** A state's values at all nodes, 0 on Dirichlet walls. */
  nodalValues(state: Float64Array): Float64Array;
  actuate(placement: Placement): Actuation;
}
