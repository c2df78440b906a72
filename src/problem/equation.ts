// The coefficients and the walls of a problem on a mesh.
import { cellCount, type Mesh } from '../fem/mesh.js';
import type { Group } from '../fem/placement.js';
import { cornerMarks, gather, indicesOf, marks } from '../fem/subsets.js';
import { cellParts, hasGroup } from '../pde/groups.js';
import type { ByGroup, Field, Pde, Wall } from '../pde/pde.js';
import { frozen, NOT_NEGATIVE, POSITIVE, type Scope, toField, toSteadyField } from './field.js';
import { checkAxes, checkGroup } from './geometry.js';
import { canonical } from './keys.js';
import type { Place } from './place.js';
import type { ByAxis, ByName, Coefficient, EvaluatedProblem, WallCondition } from './problem.js';
import { defaults } from './schema.js';
import { isRecord } from './structure.js';
import { checkInTime, type Clock, sampleField } from './time-checks.js';

interface Context extends Scope {
  readonly mesh: Mesh;
  readonly clock: Clock;
}

/** A value as it is given, with its key and its group. One with no group is for all that the groups leave. */
interface Entry<Given> {
  readonly given: Given;
  readonly place: Place;
  readonly name?: string;
}

function entriesOf<Given>(value: ByName<Given>, of: Group['of'], mesh: Mesh, parent: Place): Entry<Given>[] {
  if (!isRecord(value)) return [{ given: value as Given, place: parent }];
  const entries = Object.entries(value as Record<string, Given>).map(([name, given]): Entry<Given> => {
    const place = parent.named(name);
    // As a keyword it may be in any letter case, but a group called "Default" keeps its name.
    const isDefault = name === 'default' || (canonical(name) === 'default' && !hasGroup(mesh, { of, name }));
    if (isDefault) return { given, place };
    checkGroup(mesh, { of, name }, place);
    return { given, place, name };
  });
  const [, second] = entries.filter(({ name }) => name === undefined);
  if (second) throw second.place.error('is given twice: keep one');
  return entries;
}

function byGroup<Given, Value>(
  entries: Entry<Given>[],
  resolve: (entry: Entry<Given>) => Value,
): ByGroup<Value> {
  const groups = new Map<string, Value>();
  let rest: Value | undefined;
  for (const entry of entries) {
    if (entry.name === undefined) rest = resolve(entry);
    else groups.set(entry.name, resolve(entry));
  }
  return { groups, rest };
}

/** The coordinates of the nodes at which an entry of a map on cells applies. */
function nodesOf(mesh: Mesh, name: string | undefined, names: string[]): Float64Array {
  if (names.length === 0) return mesh.nodes;
  const cellsOf = (group: string): Int32Array => mesh.regions!.get(group)!;
  const taken = marks(cellCount(mesh), ...names.map(cellsOf));
  const cells = name === undefined ? indicesOf(taken.length, (cell) => !taken[cell]) : cellsOf(name);
  const inside = cornerMarks(mesh, cells);
  return gather(
    mesh.nodes,
    indicesOf(inside.length, (node) => inside[node] === 1),
    mesh.dimension,
  );
}

/** A coefficient on the cells. `resolve` can ask for the nodes at which its value applies. */
function onCells<Given, Value extends Field | Field[]>(
  value: ByName<Given>,
  mesh: Mesh,
  parent: Place,
  resolve: (given: Given, place: Place, nodes: () => Float64Array) => Value,
): ByGroup<Value> {
  const entries = entriesOf(value, 'cells', mesh, parent);
  const names = entries.flatMap(({ name }) => name ?? []);
  const resolved = byGroup(entries, ({ given, place, name }) =>
    resolve(given, place, () => nodesOf(mesh, name, names)),
  );
  parent.blame(() => cellParts(mesh, resolved, parent.key));
  return resolved;
}

/** A field that may depend on t, checked at some nodes against the period or the horizon. */
function fieldInTime(given: Coefficient, context: Context, place: Place, nodes: () => Float64Array): Field {
  const field = toField(given, context, place);
  if (field.constant !== undefined) return field;
  const sample = sampleField(field, nodes(), context.dimension);
  sample.at(0);
  if (!field.dependsOnTime) return field;
  return checkInTime(sample, typeof given === 'function', context.clock, place) ? field : frozen(field);
}

function axisEntries(given: ByAxis, place: Place): [Coefficient, Place][] {
  return typeof given === 'object' ? given.map((entry, i) => [entry, place.child(i)]) : [[given, place]];
}

function diffusionFields(given: ByAxis, context: Context, place: Place): Field[] {
  if (typeof given === 'object') checkAxes(given, context.dimension, place);
  return axisEntries(given, place).map(([entry, at]) => toSteadyField(entry, context, at, POSITIVE));
}

/** The entries of b: one for each axis, or none where b is 0. */
function convectionFields(given: ByAxis, context: Context, place: Place, nodes: () => Float64Array): Field[] {
  const entries = axisEntries(given, place);
  const isZero = ([entry, at]: [Coefficient, Place]): boolean => toField(entry, context, at).constant === 0;
  const isNone = typeof given === 'object' ? given.length === 0 : isZero(entries[0]);
  if (!isNone) checkAxes([given].flat(), context.dimension, place);
  return entries.every(isZero) ? [] : entries.map(([entry, at]) => fieldInTime(entry, context, at, nodes));
}

/** g = −1 − a: the paper's equation has a + y beside its a y. */
function growthOfReaction(reaction: Field): Field {
  const { dependsOnTime, constant } = reaction;
  return {
    dependsOnTime,
    ...(constant !== undefined && { constant: -1 - constant }),
    at(points, dimension) {
      const reactionAt = reaction.at(points, dimension);
      const values = new Float64Array(points.length / dimension);
      return (time) => {
        const a = reactionAt(time);
        for (let i = 0; i < a.length; i++) values[i] = -1 - a[i];
        return values;
      };
    },
  };
}

function resolveGrowth(
  { growth, reaction }: EvaluatedProblem,
  context: Context,
  root: Place,
): ByGroup<Field> {
  const { mesh } = context;
  if (growth === undefined) {
    const a = fieldInTime(reaction ?? 0, context, root.child('reaction'), () => mesh.nodes);
    return { groups: new Map(), rest: growthOfReaction(a) };
  }
  if (reaction !== undefined) {
    throw root.child('reaction').error('cannot go with growth, which is −1 − reaction: keep one of them');
  }
  return onCells<Coefficient, Field>(growth, mesh, root.child('growth'), (given, ...at) =>
    fieldInTime(given, context, ...at),
  );
}

function resolveWalls(boundary: ByName<WallCondition>, context: Context, parent: Place): ByGroup<Wall> {
  return byGroup(entriesOf<WallCondition>(boundary, 'facets', context.mesh, parent), ({ given, place }) =>
    typeof given === 'string'
      ? given
      : { robin: toSteadyField(given.robin, context, place.child('robin'), NOT_NEGATIVE) },
  );
}

/** The equation of a problem that has all the keys which a mesh requires. */
export function resolveEquation(problem: EvaluatedProblem, context: Context, root: Place): Pde {
  const { mesh } = context;
  const { capacity = defaults.capacity, diffusion, convection = 0, boundary = defaults.boundary } = problem;
  const pde = {
    mesh,
    walls: resolveWalls(boundary, context, root.child('boundary')),
    capacity: onCells<Coefficient, Field>(capacity, mesh, root.child('capacity'), (given, place) =>
      toSteadyField(given, context, place, POSITIVE),
    ),
    diffusion: onCells<ByAxis, Field[]>(diffusion!, mesh, root.child('diffusion'), (given, place) =>
      diffusionFields(given, context, place),
    ),
    growth: resolveGrowth(problem, context, root),
    convection: onCells<ByAxis, Field[]>(convection, mesh, root.child('convection'), (given, ...at) =>
      convectionFields(given, context, ...at),
    ),
    initial: frozen(toField(problem.initial!, context, root.child('initial'))),
  };
  sampleField(pde.initial, mesh.nodes, mesh.dimension).at(0);
  return pde;
}
