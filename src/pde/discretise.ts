// The equation on one mesh, by continuous piecewise linear elements.
import type { Time } from '../control/time.js';
import { badInput } from '../core/errors.js';
import { fromFunction } from '../core/matrix.js';
import type { Mesh } from '../fem/mesh.js';
import { createSpace, nodalValues } from '../fem/space.js';
import { actuate } from './actuators.js';
import type { Discretisation, PaperForm } from './discretisation.js';
import type { Domain } from './domain.js';
import { materialsOn } from './materials.js';
import { assembleOperator } from './operator.js';
import type { Pde } from './pde.js';
import { pecletNotices } from './peclet.js';
import { sense } from './sensors.js';
import { Walls } from './walls.js';

function paperFormOf({ space: { mesh, size, points }, materials, walls }: Domain): PaperForm | undefined {
  const { capacity, growth, convection } = materials;
  const [diffusion] = materials.diffusion;
  if (typeof diffusion !== 'number' || materials.diffusion.some((other) => other !== diffusion))
    return undefined;
  if (capacity !== 1 || !walls.uniform || growth.length > 1 || convection.length > 1) return undefined;
  const fields = [growth[0].value, ...convection[0].value];
  return {
    diffusion,
    coefficientsAt(time) {
      const [g, ...b] = fields.map((field) => field.at(points, mesh.dimension)(time));
      return fromFunction(size, 1 + mesh.dimension, (i, j) => (j === 0 ? -1 - g[i] : (b[j - 1]?.[i] ?? 0)));
    },
  };
}

/** `mesh` is the equation's own, or a refinement of it. An error carries the problem's key that is at fault. */
export function domainOf(pde: Pde, mesh: Mesh, time: Time): Domain {
  const walls = new Walls(mesh, pde.walls);
  if (walls.fixed && !walls.fixed.includes(0)) {
    throw badInput(
      'every node lies on the Dirichlet boundary, so no unknown is left: use a finer mesh',
      'mesh',
    );
  }
  const materials = materialsOn(mesh, pde);
  return { space: createSpace(mesh, walls.fixed), materials, walls, time };
}

export function discretise(pde: Pde, domain: Domain): Discretisation {
  const { space, materials, walls, time } = domain;
  const { mesh } = space;
  const operator = assembleOperator(space, materials, walls);
  return {
    mesh,
    system: { ...operator, initial: pde.initial.at(space.points, mesh.dimension)(0), time },
    points: { rows: space.size, cols: mesh.dimension, data: space.points },
    sensors: pde.sensors && sense(space, pde.sensors),
    paperForm: paperFormOf(domain),
    notices: pecletNotices(domain),
    walls: () => walls.parts(),
    nodalValues: (state) => nodalValues(space, state),
    actuate: (placement) => actuate(domain, operator.norm, placement),
  };
}
