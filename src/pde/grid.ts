// A count of actuators on an even grid, and the oblique feedback's test functions that go with it.
import { badInput } from '../core/errors.js';
import { fromFunction, type Matrix } from '../core/matrix.js';
import { gridPosition } from '../fem/box.js';
import { boundingBox, boxSides, fillsBoundingBox, type Mesh } from '../fem/mesh.js';
import type { Box } from '../fem/placement.js';
import type { Domain } from './domain.js';
import { ROUNDING } from './supports.js';

/** m, for m^d actuators. */
function countPerAxis(count: number, d: number): number {
  const m = Math.floor(count ** (1 / d) + ROUNDING);
  if (m ** d === count) return m;
  const cure = `take ${m ** d} or ${(m + 1) ** d}, or list boxes`;
  throw badInput(
    `${count} actuators do not fill an even grid in ${d}D, which needs m^${d}: ${cure}`,
    'actuators.count',
  );
}

/** A box in the middle of each cell of the grid on the mesh's bounding box. The first axis runs fastest. */
export function gridBoxes(mesh: Mesh, count: number, ratio: number): Box[] {
  const d = mesh.dimension;
  const m = countPerAxis(count, d);
  const bounds = boundingBox(mesh);
  const sides = boxSides(bounds);
  return Array.from({ length: count }, (_, index) => {
    const position = gridPosition(index, new Array<number>(d).fill(m));
    const corner = (offset: number): number[] =>
      position.map((place, axis) => bounds.from[axis] + (sides[axis] * (place + offset)) / m);
    return { from: corner((1 - ratio) / 2), to: corner((1 + ratio) / 2) };
  });
}

/**
 * Products of cos(jπξ), j = 0…m−1, or of sin(jπξ), j = 1…m, with ξ running from 0 to 1 across the box.
 * Nothing where those are not eigenfunctions of the diffusion.
 */
export function gridEigenfunctions({ space, materials, walls }: Domain, count: number): Matrix | undefined {
  const { mesh, points, size } = space;
  const isHomogeneous = [materials.capacity, ...materials.diffusion].every((c) => typeof c === 'number');
  if (!walls.uniform || !isHomogeneous || !fillsBoundingBox(mesh)) return undefined;
  const { from, to } = boundingBox(mesh);
  const d = mesh.dimension;
  const m = countPerAxis(count, d);
  const [wave, lowest] = walls.uniform === 'neumann' ? [Math.cos, 0] : [Math.sin, 1];
  const waves = new Float64Array(d * m);
  return fromFunction(size, count, (i, index) => {
    // A row's d·m waves are computed once, at its first column.
    for (let axis = 0; index === 0 && axis < d; axis++) {
      const angle = (Math.PI * (points[i * d + axis] - from[axis])) / (to[axis] - from[axis]);
      for (let j = 0; j < m; j++) waves[axis * m + j] = wave((lowest + j) * angle);
    }
    let value = 1;
    for (let axis = 0, rest = index; axis < d; axis++, rest = Math.floor(rest / m)) {
      value *= waves[axis * m + (rest % m)];
    }
    return value;
  });
}
