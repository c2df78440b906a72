// The equation c ∂y/∂t = ∇·(ν∇y) + g y − b·∇y + Σ uⱼwⱼ, checked, before it meets a refinement of its mesh.
import type { Mesh } from '../fem/mesh.js';
import type { Box, Group } from '../fem/placement.js';

/** A scalar function of space and time. */
export interface Field {
  /** False only where it is certain that the values are the same at all times. */
  readonly dependsOnTime: boolean;
  /** Its value, where that is certainly the same everywhere and always. */
  readonly constant?: number;
  /** What it was made from. Two fields with the same one, by `===`, are equal. */
  readonly definition?: unknown;
  /**
   * Fixes the points, given as `dimension` coordinates each. The function returned gives the values there at a
   * time, in an array that its next call may overwrite. A value out of the field's range is a `bad-input` error.
   */
  at(points: Float64Array, dimension: number): (time: number) => Float64Array;
}

/** Values on named groups of the mesh, and `rest` on all that they leave. */
export interface ByGroup<Value> {
  readonly groups: ReadonlyMap<string, Value>;
  readonly rest?: Value;
}

export type Wall = 'neumann' | 'dirichlet' | { readonly robin: Field };

/** The actuators: on an even grid over the mesh's bounding box, or listed, and then numbered in this order. */
export type Placement = { readonly sampling: 'exact' | 'nodal' } & (
  | { readonly count: number; readonly ratio: number }
  | { readonly regions: readonly Group[]; readonly boxes: readonly Box[]; readonly shapes: readonly Field[] }
);

/** The sensors, numbered in this order. */
export interface Sensors {
  readonly points: readonly (readonly number[])[];
  readonly boxes: readonly Box[];
  readonly regions: readonly Group[];
}

export interface Pde {
  readonly mesh: Mesh;
  readonly capacity: ByGroup<Field>;
  /** One entry for all axes, or one for each. */
  readonly diffusion: ByGroup<readonly Field[]>;
  /** The whole factor of y. */
  readonly growth: ByGroup<Field>;
  /** One entry for each axis, or none. */
  readonly convection: ByGroup<readonly Field[]>;
  readonly walls: ByGroup<Wall>;
  readonly initial: Field;
  readonly sensors?: Sensors;
}
