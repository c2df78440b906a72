// Named groups of a mesh, and values that are given on them.
import { badInput } from '../core/errors.js';
import { cellCount, type Mesh } from '../fem/mesh.js';
import type { Group } from '../fem/placement.js';
import { centroids } from '../fem/simplex.js';
import { gather, indicesOf } from '../fem/subsets.js';
import type { ByGroup, Field } from './pde.js';
import { formatPoint, listGroups, quoteName } from './wording.js';

/** The cells on which a coefficient has one definition. Without `cells` it is the whole mesh. */
export interface Part<Value> {
  readonly value: Value;
  readonly cells?: Int32Array;
}

function groupsOf(mesh: Mesh, of: Group['of']): Mesh['regions'] {
  return of === 'cells' ? mesh.regions : mesh.boundaries;
}

export function hasGroup(mesh: Mesh, { of, name }: Group): boolean {
  return Boolean(groupsOf(mesh, of)?.get(name)?.length);
}

/** The numbers of a group's cells, or the nodes of its facets. */
export function membersOf(mesh: Mesh, { of, name }: Group, key: string): Int32Array {
  if (hasGroup(mesh, { of, name })) return groupsOf(mesh, of)!.get(name)!;
  const other = of === 'cells' ? 'facets' : 'cells';
  const hint = hasGroup(mesh, { of: other, name }) ? `, and ${quoteName(name)} is a group of ${other}` : '';
  const known = listGroups(groupsOf(mesh, of));
  throw badInput(`the mesh has no group of ${of} ${quoteName(name)}: it has ${known}${hint}`, key);
}

/** Whether two fields, or two lists of them, are certainly equal. */
export function areEqual(a: Field | readonly Field[], b: Field | readonly Field[]): boolean {
  const [first, second] = [[a].flat(), [b].flat()];
  const isEqual = (one: Field, other: Field): boolean =>
    one === other ||
    (one.constant !== undefined && one.constant === other.constant) ||
    (one.definition !== undefined && one.definition === other.definition);
  return first.length === second.length && first.every((field, i) => isEqual(field, second[i]));
}

/** The cells or the facets that a map shares out. */
interface Items {
  readonly count: number;
  readonly noun: 'cell' | 'facet';
  numbersIn(group: string): Int32Array;
}

/** For each item, the place in the map of the first group that has it, or the map's size if none has. */
export function findOwners<Value>(
  { count, noun, numbersIn }: Items,
  groups: ReadonlyMap<string, Value>,
  isSame: (a: Value, b: Value) => boolean,
  key: string,
): Int32Array {
  const entries = [...groups];
  const owners = new Int32Array(count).fill(groups.size);
  entries.forEach(([name, value], index) => {
    const agrees = entries.slice(0, index).map(([, earlier]) => isSame(earlier, value));
    for (const item of numbersIn(name)) {
      if (owners[item] === groups.size) owners[item] = index;
      else if (!agrees[owners[item]]) {
        const names = `${quoteName(entries[owners[item]][0])} and ${quoteName(name)}`;
        const cure = 'give them the same value, or leave the larger group to "default"';
        throw badInput(`the groups ${names} share a ${noun}, and their values differ: ${cure}`, key);
      }
    }
  });
  return owners;
}

function uncovered(mesh: Mesh, cell: number, key: string): Error {
  const corners = mesh.dimension + 1;
  const centre = centroids(mesh, gather(mesh.cells, Int32Array.of(cell), corners), corners);
  const [home] = [...(mesh.regions ?? [])].find(([, cells]) => cells.includes(cell)) ?? [];
  const cure = home === undefined ? 'a "default"' : `its group ${quoteName(home)}, or a "default"`;
  return badInput(`no entry covers the cell at ${formatPoint([...centre])}: add ${cure}`, key);
}

/** Shares the cells out among a coefficient's distinct values. Each cell is in exactly one part. */
export function cellParts<Value extends Field | readonly Field[]>(
  mesh: Mesh,
  { groups, rest }: ByGroup<Value>,
  key: string,
): Part<Value>[] {
  if (groups.size === 0 && rest) return [{ value: rest }];
  const count = cellCount(mesh);
  const numbersIn = (name: string): Int32Array => membersOf(mesh, { of: 'cells', name }, `${key}.${name}`);
  const owners = findOwners({ count, noun: 'cell', numbersIn }, groups, areEqual, key);
  if (!rest && owners.includes(groups.size)) throw uncovered(mesh, owners.indexOf(groups.size), key);
  const values = [...groups.values(), ...(rest ? [rest] : [])];
  const firstEqual = values.map((value) => values.findIndex((other) => areEqual(other, value)));
  const parts = [...new Set(firstEqual)]
    .map((first) => ({
      value: values[first],
      cells: indicesOf(count, (cell) => firstEqual[owners[cell]] === first),
    }))
    .filter(({ cells }) => cells.length > 0);
  return parts.length === 1 ? [{ value: parts[0].value }] : parts;
}
