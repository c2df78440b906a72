// The boxes and groups on which actuators act and over which sensors take a mean.
import { badInput } from '../core/errors.js';
import { integrateOverBox } from '../fem/clip.js';
import { integrateOverCells, integrateOverFacets } from '../fem/integrals.js';
import { boundingBox, boxSides, cellCount, nodeCount, type Mesh } from '../fem/mesh.js';
import type { Box, Group } from '../fem/placement.js';
import type { Space } from '../fem/space.js';
import { gather, marks } from '../fem/subsets.js';
import { membersOf } from './groups.js';
import { formatBox } from './wording.js';

/** The share of a length or a measure that is put down to rounding. Gmsh places nodes to about 1e-12. */
export const ROUNDING = 1e-9;

/** An actuator or a sensor, as messages name it. */
export interface Named {
  readonly label: string;
  readonly key: string;
}

export type Support = { readonly box: Box } | { readonly group: Group };

export function totalSize(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += Math.abs(values[i]);
  return sum;
}

/** A box's sides, but none longer than the mesh's. */
function sidesWithin(box: Box, bounds: Box): number[] {
  const extent = boxSides(bounds);
  return boxSides(box).map((side, axis) => Math.min(side, extent[axis]));
}

/** ∫ φ_i over a support, for each node i. */
export function integrateOver(mesh: Mesh, support: Support, { label, key }: Named): Float64Array {
  if ('group' in support) {
    const integrate = support.group.of === 'cells' ? integrateOverCells : integrateOverFacets;
    return integrate(mesh, membersOf(mesh, support.group, key));
  }
  const { box } = support;
  const [integrals, bounds] = [integrateOverBox(mesh, box), boundingBox(mesh)];
  const least = sidesWithin(box, bounds).reduce((product, side) => product * side, ROUNDING);
  if (totalSize(integrals) > least) return integrals;
  const cause = `its box ${formatBox(box)} meets no cell of the domain, which lies within ${formatBox(bounds)}`;
  const cure = key === 'actuators.count' ? 'place the actuators by boxes or regions' : 'move it';
  throw badInput(`${label} lies outside the mesh: ${cause}; ${cure}`, key);
}

/** 1 at each node strictly inside a box or a group of cells. */
export function nodesInside(mesh: Mesh, support: Support, { key }: Named): Uint8Array {
  const { dimension: d, nodes, cells } = mesh;
  const inside = new Uint8Array(nodeCount(mesh)).fill(1);
  if ('group' in support) {
    const member = marks(cellCount(mesh), membersOf(mesh, support.group, key));
    cells.forEach((node, i) => (inside[node] &= member[Math.floor(i / (d + 1))]));
    return inside;
  }
  const { from, to } = support.box;
  sidesWithin(support.box, boundingBox(mesh)).forEach((side, axis) => {
    const [low, high] = [from[axis] + ROUNDING * side, to[axis] - ROUNDING * side];
    for (let node = 0; node < inside.length; node++) {
      if (nodes[node * d + axis] <= low || nodes[node * d + axis] >= high) inside[node] = 0;
    }
  });
  return inside;
}

/** The entries at the unknowns of a vector on the nodes, or nothing if all but rounding lies on Dirichlet walls. */
export function atUnknowns({ nodeOf }: Space, values: Float64Array): Float64Array | undefined {
  const kept = gather(values, nodeOf);
  return totalSize(kept) > ROUNDING * totalSize(values) ? kept : undefined;
}
