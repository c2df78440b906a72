import type { PlantProblem } from 'riccati-gpu';

/** The page takes only plants on a mesh. */
export type Problem = PlantProblem & Required<Pick<PlantProblem, 'mesh' | 'actuators'>>;

/** A Gmsh file. An `example` ships with the page, so a link needs only its name. */
export interface MeshFile {
  readonly name: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly example?: true;
}

/** All that the visitor has set, right or wrong. The problem's mesh is a box, or the name of `meshFile`. */
export interface Draft {
  readonly problem: Problem;
  /** Absent for a box, and while the page waits for the file. */
  readonly meshFile?: MeshFile;
  readonly method: 'doubling' | 'newton';
  readonly gainMesh: 'coarse' | 'fine';
}

export type Actuators = Problem['actuators'];

export function newDraft(problem: Problem, meshFile?: MeshFile): Draft {
  return withMesh({ problem, method: 'doubling', gainMesh: 'coarse' }, meshFile);
}

export function withMesh(draft: Draft, meshFile?: MeshFile): Draft {
  return meshFile ? { ...draft, meshFile, problem: { ...draft.problem, mesh: meshFile.name } } : draft;
}

/** The draft with other actuators, sampled as the old ones were. */
export function withActuators(draft: Draft, placement: Actuators): Draft {
  const { sampling } = draft.problem.actuators;
  const actuators = { ...placement, ...(sampling && { sampling }) };
  return { ...draft, problem: { ...draft.problem, actuators } };
}

export function lacksMesh({ problem, meshFile }: Draft): boolean {
  return typeof problem.mesh === 'string' && !meshFile;
}

type Group = Record<string, unknown>;

/**
 * The text of a key such as `riccati.beta` or `convection[1]`. It is empty where the problem omits the key, and
 * undefined for a list or a map of groups, which no field can hold.
 */
export function textAt(problem: Problem, key: string): string | undefined {
  const [first] = [problem.convection].flat();
  if (key.startsWith('convection') && typeof first === 'object') return undefined;
  const lists = { ...problem, convection: [problem.convection].flat() };
  const steps = key.match(/\w+/g)!;
  const value = steps.reduce<unknown>((group, step) => (group as Group | undefined)?.[step], lists) ?? '';
  return typeof value === 'object' ? undefined : String(value);
}

function put(group: Group, [step, ...rest]: string[], value: unknown): Group {
  const inner = rest.length > 0 ? put((group[step] ?? {}) as Group, rest, value) : value;
  return Object.fromEntries(Object.entries({ ...group, [step]: inner }).filter(([, v]) => v !== undefined));
}

function valueOf(text: string): number | string | undefined {
  const trimmed = text.trim();
  if (trimmed === '') return undefined;
  return /^-?\d{1,15}(\.\d+)?$/.test(trimmed) ? Number(trimmed) : trimmed;
}

/** The problem with a key set to what was typed. Empty text removes the key. */
export function withText(problem: Problem, key: string, text: string): Problem {
  if (!key.startsWith('convection'))
    return put({ ...problem }, key.split('.'), valueOf(text)) as unknown as Problem;
  const entry = (own: string): number | string =>
    valueOf(own === key ? text : (textAt(problem, own) ?? '')) ?? 0;
  return { ...problem, convection: [entry('convection[0]'), entry('convection[1]')] };
}
