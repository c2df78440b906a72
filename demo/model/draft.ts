import type { PlantProblem } from 'riccati-gpu';

/** A Gmsh file, or a file of matrices. An `example` ships with the page, so a link needs only its name. */
export interface DataFile {
  readonly name: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly example?: true;
}

/** All that the visitor has set, right or wrong. Its problem has a box for a mesh, or names `file`. */
export interface Draft {
  readonly problem: PlantProblem;
  /** Absent for a box, and while the page waits for the file. */
  readonly file?: DataFile;
  readonly method: 'doubling' | 'newton';
  readonly gainMesh: 'coarse' | 'fine';
  /** What edits have done to other keys than the one that they were meant for, each a sentence. */
  readonly changes?: readonly string[];
}

/** The way to a value, such as `['diffusion', 'bed', 0]`. The name of a group may hold any character. */
export type Path = readonly (string | number)[];

export function newDraft(problem: PlantProblem, file?: DataFile): Draft {
  return withFile({ problem, method: 'doubling', gainMesh: 'coarse' }, file);
}

/** The key that names a problem's file. */
export function fileKey({ matrices }: PlantProblem): 'mesh' | 'matrices' {
  return matrices === undefined ? 'mesh' : 'matrices';
}

export function namedFile(problem: PlantProblem): string | undefined {
  const name = problem[fileKey(problem)];
  return typeof name === 'string' ? name : undefined;
}

/** The last part of a path. */
export function baseName(path: string): string {
  return path.replace(/^.*[/\\]/, '');
}

export function isNamedBy(problem: PlantProblem, { name }: DataFile): boolean {
  return baseName(namedFile(problem) ?? '').toLowerCase() === baseName(name).toLowerCase();
}

/** A path that leads to a file of this name stays as it is written. */
export function withFile(draft: Draft, file?: DataFile): Draft {
  if (!file) return draft;
  return {
    ...(isNamedBy(draft.problem, file) ? draft : withValue(draft, [fileKey(draft.problem)], file.name)),
    file,
  };
}

export function lacksFile({ problem, file }: Draft): boolean {
  return namedFile(problem) !== undefined && !file;
}

export function withChange(draft: Draft, change: string): Draft {
  return { ...draft, changes: [...new Set([...(draft.changes ?? []), change])] };
}

/** A path as the library's errors name it: `diffusion.bed[0]`. */
export function keyOf(path: Path): string {
  return path.map((step, i) => (typeof step === 'number' ? `[${step}]` : i > 0 ? `.${step}` : step)).join('');
}

type Group = Record<string | number, unknown>;

export function valueAt(problem: PlantProblem, path: Path): unknown {
  return path.reduce<unknown>(
    (group, step) => (typeof group === 'object' ? (group as Group)[step] : undefined),
    problem,
  );
}

function put(group: unknown, [step, ...rest]: Path, value: unknown): unknown {
  const inner = rest.length > 0 ? put((group as Group)[step] ?? {}, rest, value) : value;
  if (Array.isArray(group)) return group.with(step as number, inner);
  const entries = Object.entries({ ...(group as Group), [step]: inner }).filter(([, v]) => v !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** The draft with one value set, and all else as it was. No value removes the key, and a section that it leaves empty. */
export function withValue(draft: Draft, path: Path, value: unknown): Draft {
  return { ...draft, problem: put(draft.problem, path, value) as PlantProblem };
}
