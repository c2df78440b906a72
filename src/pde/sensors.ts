// The matrix C: a sensor reads the value at a point, or the mean over a box or a group.
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { zeros } from '../core/matrix.js';
import { basisAt } from '../fem/integrals.js';
import { boundingBox, type Mesh } from '../fem/mesh.js';
import type { Space } from '../fem/space.js';
import type { Discretisation } from './discretisation.js';
import type { Sensors } from './pde.js';
import { atUnknowns, integrateOver, type Named, type Support } from './supports.js';
import { formatBox, formatPoint } from './wording.js';

type SensorSite = Support | { readonly point: readonly number[] };

/** What each node counts for in the reading, up to a factor. */
function weightsOf(mesh: Mesh, site: SensorSite, named: Named): Float64Array {
  if (!('point' in site)) return integrateOver(mesh, site, named);
  const { point } = site;
  const weights = basisAt(mesh, point);
  if (weights) return weights;
  const cause = `no cell holds ${formatPoint(point)}, and the domain lies within ${formatBox(boundingBox(mesh))}`;
  throw badInput(`${named.label} lies outside the mesh: ${cause}; move it`, named.key);
}

export function sense(space: Space, { points, boxes, regions }: Sensors): Discretisation['sensors'] {
  const sensors = [
    ...points.map((point, i) => ({ site: { point }, key: `sensors.points[${i}]` })),
    ...boxes.map((box, i) => ({ site: { box }, key: `sensors.boxes[${i}]` })),
    ...regions.map((group, i) => ({ site: { group }, key: `sensors.regions[${i}]` })),
  ];
  checkLimit(
    space.size * sensors.length,
    limits.matrixEntries,
    'the number of unknowns times sensors',
    'sensors',
  );
  const C = zeros(sensors.length, space.size);
  sensors.forEach(({ site, key }, j) => {
    const label = `sensor ${j + 1}`;
    const weights = weightsOf(space.mesh, site, { label, key });
    const row = atUnknowns(space, weights);
    if (!row)
      throw badInput(`${label} reads only a Dirichlet wall, whose value is known: move it inside`, key);
    const total = weights.reduce((sum, weight) => sum + weight);
    for (let i = 0; i < row.length; i++) if (row[i] !== 0) C.data[j * space.size + i] = row[i] / total;
  });
  return { C, sites: sensors.map(({ site }) => site) };
}
