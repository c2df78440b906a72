// Edits of actuators and sensors. Each leaves the rest of the problem as it is written, or says what else it changed.
import type { Box, PlantProblem } from 'riccati-gpu';
import { gridBoxes } from './boxes.js';
import { type Draft, keyOf, type Path, valueAt, withChange, withValue } from './draft.js';
import { clamp, type Domain, type Marks } from './geometry.js';

export type Kind = keyof Marks;
export type Region = NonNullable<NonNullable<PlantProblem['actuators']>['regions']>[number];

type Written = Readonly<Record<'from' | 'to', readonly (number | string)[]>>;

const PATHS: Record<Kind, Path> = {
  actuator: ['actuators', 'boxes'],
  point: ['sensors', 'points'],
  patch: ['sensors', 'boxes'],
};

/** The keys that may have an entry for each actuator, or for each sensor. */
const LISTS: Record<'actuator' | 'sensor', Path[]> = {
  actuator: [
    ['riccati', 'beta'],
    ['simulation', 'limits', 'min'],
    ['simulation', 'limits', 'max'],
  ],
  sensor: [['simulation', 'noise']],
};

/** How many actuators, or sensors, are numbered before the first of this kind. */
export function firstOf({ actuators, sensors }: PlantProblem, kind: Kind): number {
  return (kind === 'actuator' ? actuators?.regions : kind === 'patch' ? sensors?.points : [])?.length ?? 0;
}

export function actuatorCount({ actuators }: PlantProblem, marks: Marks): number {
  return (actuators?.regions?.length ?? 0) + marks.actuator.length + (actuators?.shapes?.length ?? 0);
}

function withList(draft: Draft, path: Path, list: readonly unknown[]): Draft {
  return withValue(draft, path, list.length > 0 ? list : undefined);
}

/** Keeps prices, limits and noise with their owners, where `added` take the place of `removed` from number `at` on. */
function realigned(
  draft: Draft,
  owner: keyof typeof LISTS,
  at: number,
  removed: number,
  added: number,
): Draft {
  if (removed === added) return draft;
  return LISTS[owner].reduce((result, path) => {
    const list = valueAt(result.problem, path);
    if (!Array.isArray(list)) return result;
    const model = clamp(removed > 0 ? at : at - 1, 0, list.length - 1);
    const entries = list.toSpliced(at, removed, ...new Array(added).fill(list[model]));
    const what =
      added > 0
        ? `a new ${owner} has the entry of its neighbour in the list, so check its unit`
        : `the entry of a removed ${owner} went with it`;
    return withChange(withList(result, path, entries), `In ${keyOf(path)}, ${what}.`);
  }, draft);
}

/** The draft with its `count`, if it has one, written out as boxes. */
function listed(draft: Draft, marks: Marks): Draft {
  const { count, ratio, ...others } = draft.problem.actuators!;
  if (count === undefined) return draft;
  const keys = ratio === undefined ? 'actuators.count is' : 'actuators.count and ratio are';
  return withChange(
    withValue(draft, ['actuators'], { ...others, boxes: marks.actuator }),
    `The actuators have left their even grid, so ${keys} now a list of boxes.`,
  );
}

/** The draft with one mark moved, or with no box removed, or with an index past the last added. */
export function withMark(given: Draft, marks: Marks, kind: Kind, index: number, box?: Box): Draft {
  const old = marks[kind][index] as Box | undefined;
  if (JSON.stringify(old) === JSON.stringify(box)) return given;
  let draft = kind === 'actuator' ? listed(given, marks) : given;
  const path = PATHS[kind];
  const list = (valueAt(draft.problem, path) ?? []) as unknown[];
  const written = (kind === 'point' ? { from: list[index], to: list[index] } : list[index]) as Written;
  // A coordinate that has not moved keeps its expression.
  const corner = (end: keyof Written): Written['from'] =>
    box![end].map((x, axis) => {
      if (!old) return x;
      if (x === old[end][axis]) return written[end][axis];
      if (typeof written[end][axis] === 'string')
        draft = withChange(
          draft,
          `In ${keyOf([...path, index])}, the move put a number in place of ${written[end][axis]}.`,
        );
      return x;
    });
  const entries = !box
    ? []
    : kind === 'point'
      ? [corner('from')]
      : [{ from: corner('from'), to: corner('to') }];
  draft = withList(draft, path, list.toSpliced(index, 1, ...entries));
  const at = firstOf(given.problem, kind) + index;
  return realigned(draft, kind === 'actuator' ? kind : 'sensor', at, old ? 1 : 0, entries.length);
}

/** The draft with all of its actuators' boxes at other places. */
export function withBoxes(draft: Draft, marks: Marks, boxes: readonly Box[]): Draft {
  return boxes.reduce((result, box, index) => withMark(result, marks, 'actuator', index, box), draft);
}

/** The draft with an even grid in place of its actuators' boxes. Regions and shapes stay. */
export function withGrid(draft: Draft, { bounds }: Domain, marks: Marks, count: number): Draft {
  const { actuators } = draft.problem;
  const gridded =
    actuators?.regions || actuators?.shapes
      ? withValue(draft, PATHS.actuator, gridBoxes(bounds, count))
      : withValue(withValue(draft, ['actuators', 'count'], count), PATHS.actuator, undefined);
  return realigned(gridded, 'actuator', firstOf(draft.problem, 'actuator'), marks.actuator.length, count);
}

/** The draft with one more of the mesh's groups among its actuators, after the other groups. */
export function withRegion(given: Draft, marks: Marks, region: Region): Draft {
  const draft = listed(given, marks);
  const regions = draft.problem.actuators?.regions ?? [];
  return realigned(
    withList(draft, ['actuators', 'regions'], [...regions, region]),
    'actuator',
    regions.length,
    0,
    1,
  );
}

export function withoutRegion(draft: Draft, index: number): Draft {
  const regions = draft.problem.actuators!.regions!.toSpliced(index, 1);
  return realigned(withList(draft, ['actuators', 'regions'], regions), 'actuator', index, 1, 0);
}

/** The group of the mesh that a region stands for. One of cells wins over one of facets. */
export function groupOf(
  { mesh }: Domain,
  region: Region,
): { of: 'cells' | 'facets'; name: string } | undefined {
  if (typeof region === 'string' && mesh.regions?.has(region)) return { of: 'cells', name: region };
  const name = typeof region === 'string' ? region : region.facets;
  return mesh.boundaries?.has(name) ? { of: 'facets', name } : undefined;
}
