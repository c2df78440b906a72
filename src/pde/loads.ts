// The column of B of one actuator.
import { badInput } from '../core/errors.js';
import type { SparseMatrix } from '../core/matrix.js';
import { integrateAgainst, integrateOverFacets } from '../fem/integrals.js';
import type { Space } from '../fem/space.js';
import type { Domain } from './domain.js';
import { atUnknowns, integrateOver, type Named, nodesInside, type Support, totalSize } from './supports.js';
import type { WallKind } from './walls.js';

export interface Actuator extends Named {
  readonly site: Support | { readonly shape: Float64Array };
  /** For a group of facets, the wall that it lies on, and h on each facet. */
  readonly wall?: { readonly facets: Int32Array; readonly kind: WallKind; readonly transfer: Float64Array };
}

/** ∫ w φ_i for each node i, where w is what one unit of the input adds to the equation. */
function integralsOf({ mesh }: Space, actuator: Actuator): Float64Array {
  const { site, wall, label, key } = actuator;
  if ('shape' in site) {
    if (totalSize(site.shape) > 0) return integrateAgainst(mesh, site.shape);
    throw badInput(
      `${label} is 0 at every node: widen its shape, move it onto the mesh, or use a finer mesh`,
      key,
    );
  }
  if (wall?.kind !== 'robin') return integrateOver(mesh, site, actuator);
  if (totalSize(wall.transfer) > 0) return integrateOverFacets(mesh, wall.facets, wall.transfer);
  throw badInput(
    `${label} sets the outside value of a wall whose h is 0, so it does nothing: give a positive h`,
    key,
  );
}

/** The same actuator on every mesh. */
export function exactLoad({ space }: Domain, actuator: Actuator): Float64Array {
  const load = atUnknowns(space, integralsOf(space, actuator));
  if (load) return load;
  const where = `${actuator.wall ? 'has only facets' : 'meets only cells'} with every node on the Dirichlet boundary`;
  throw badInput(`${actuator.label} ${where}: use a finer mesh`, actuator.key);
}

/** M times the indicator at the unknowns strictly inside a box or a group of cells. */
export function nodalLoad(
  { space }: Domain,
  mass: SparseMatrix,
  support: Support,
  named: Named,
): Float64Array {
  const { mesh, nodeOf } = space;
  const inside = nodesInside(mesh, support, named);
  if (!nodeOf.some((node) => inside[node])) {
    // Lying outside the mesh is the plainer cause, and this reports it.
    integrateOver(mesh, support, named);
    const cause = `${named.label} holds no node${inside.includes(1) ? ' off the Dirichlet boundary' : ''}`;
    throw badInput(`${cause}: use "sampling: exact", or refine the mesh`, named.key);
  }
  const { rowStart, columns, values } = mass;
  const load = new Float64Array(nodeOf.length);
  for (let i = 0; i < load.length; i++) {
    if (inside[nodeOf[i]]) for (let p = rowStart[i]; p < rowStart[i + 1]; p++) load[columns[p]] += values[p];
  }
  return load;
}
