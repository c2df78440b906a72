// The coefficients of the equation on the cells of one mesh.
import type { Piecewise } from '../fem/assemble.js';
import { cellCount, type Mesh } from '../fem/mesh.js';
import { centroids } from '../fem/simplex.js';
import { gather } from '../fem/subsets.js';
import { cellParts, type Part } from './groups.js';
import type { Field, Pde } from './pde.js';

/** How many cells are evaluated at once, so that the centroids of a large mesh are never all in memory. */
const BATCH = 2 ** 16;

export interface Materials {
  /** c and, for each axis, ν, at the centroids. One that is a number is constant in space. */
  readonly capacity: Piecewise;
  readonly diffusion: readonly Piecewise[];
  readonly growth: readonly Part<Field>[];
  readonly convection: readonly Part<readonly Field[]>[];
}

function atCentroids(mesh: Mesh, parts: readonly Part<Field>[]): Piecewise {
  const { constant } = parts[0].value;
  if (constant !== undefined && parts.every(({ value }) => value.constant === constant)) return constant;
  const corners = mesh.dimension + 1;
  const values = new Float64Array(cellCount(mesh));
  for (const { value: field, cells } of parts) {
    const count = cells?.length ?? values.length;
    for (let first = 0; first < count; first += BATCH) {
      const batch = new Int32Array(Math.min(BATCH, count - first)).map(
        (_, i) => cells?.[first + i] ?? first + i,
      );
      const points = centroids(mesh, gather(mesh.cells, batch, corners), corners);
      const found = field.at(points, mesh.dimension)(0);
      for (let i = 0; i < batch.length; i++) values[batch[i]] = found[i];
    }
  }
  return values.every((value) => value === values[0]) ? values[0] : values;
}

function diffusionByAxis(mesh: Mesh, parts: readonly Part<readonly Field[]>[]): Piecewise[] {
  const along = (axis: number): Piecewise =>
    atCentroids(
      mesh,
      parts.map(({ value, cells }) => ({ value: value[axis] ?? value[0], cells })),
    );
  const first = along(0);
  const isIsotropic = parts.every(({ value }) => value.length === 1);
  return Array.from({ length: mesh.dimension }, (_, axis) =>
    isIsotropic || axis === 0 ? first : along(axis),
  );
}

export function materialsOn(mesh: Mesh, pde: Pde): Materials {
  return {
    capacity: atCentroids(mesh, cellParts(mesh, pde.capacity, 'capacity')),
    diffusion: diffusionByAxis(mesh, cellParts(mesh, pde.diffusion, 'diffusion')),
    growth: cellParts(mesh, pde.growth, 'growth'),
    convection: cellParts(mesh, pde.convection, 'convection'),
  };
}
