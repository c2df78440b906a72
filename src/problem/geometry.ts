// The mesh of a problem, and the points, boxes and groups that it names on that mesh.
import { boxMesh } from '../fem/box.js';
import { checkMesh } from '../fem/check.js';
import type { Mesh } from '../fem/mesh.js';
import type { Box, Group } from '../fem/placement.js';
import { hasGroup, membersOf } from '../pde/groups.js';
import { listGroups } from '../pde/wording.js';
import type { Place } from './place.js';
import type { EvaluatedProblem, Region } from './problem.js';
import { isMesh } from './structure.js';
import { quote } from './wording.js';

/** Refuses a list that has not one entry for each axis. */
export function checkAxes(list: readonly unknown[], dimension: number, place: Place): void {
  if (list.length === dimension) return;
  const mayBeSplit = list.length > dimension && list.slice(1).some((entry) => /^\d/.test(String(entry)));
  const hint = mayBeSplit ? ', and write decimals with a point, not a comma' : '';
  const entries = list.length === 1 ? '1 entry' : `${list.length} entries`;
  const mayBeFace = list.length === 3 && dimension === 2;
  const solid = mayBeFace ? '. A solid needs "gmsh -3" and a Physical Volume' : '';
  throw place.error(`has ${entries}, but the mesh is ${dimension}D: give one for each axis${hint}${solid}`);
}

export function resolveMesh(mesh: NonNullable<EvaluatedProblem['mesh']>, place: Place): Mesh {
  if (typeof mesh === 'string') {
    throw place.error(`${quote(mesh)} is a file name: load the mesh first, and give the mesh in its place`);
  }
  if (isMesh(mesh)) {
    place.blame(() => checkMesh(mesh, place.key));
    return mesh;
  }
  const { box, cells } = mesh;
  const made = place.blame(() => boxMesh(box, cells));
  place.child('box').blame(() => checkMesh(made, 'mesh.box'));
  return made;
}

export function checkBox({ from, to }: Box, dimension: number, place: Place): void {
  checkAxes(from, dimension, place.child('from'));
  checkAxes(to, dimension, place.child('to'));
  const axis = from.findIndex((low, i) => low >= to[i]);
  if (axis < 0) return;
  throw place.error(
    `from must be below to on every axis, but in ${'xyz'[axis]} they are ${from[axis]} and ${to[axis]}`,
  );
}

/** Refuses a group that the mesh lacks. */
export function checkGroup(mesh: Mesh, group: Group, place: Place): void {
  place.blame(() => membersOf(mesh, group, place.key));
}

/** Cells win over facets of the same name. */
export function resolveRegion(region: Region, mesh: Mesh, place: Place): Group {
  if (typeof region !== 'string') {
    const group = { of: 'facets', name: region.facets } as const;
    checkGroup(mesh, group, place);
    return group;
  }
  const of = (['cells', 'facets'] as const).find((of) => hasGroup(mesh, { of, name: region }));
  if (of) return { of, name: region };
  const known = `of cells it has ${listGroups(mesh.regions)}, and of facets ${listGroups(mesh.boundaries)}`;
  throw place.error(`the mesh has no region ${quote(region)}: ${known}`);
}
