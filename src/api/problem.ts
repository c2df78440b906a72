// Problems: read from text, and resolved for a call.
import { badInput } from '../core/errors.js';
import type { Mesh } from '../fem/mesh.js';
import { readGmsh } from '../formats/gmsh/index.js';
import { readExactMatrices } from '../formats/matrices/index.js';
import type { Placement } from '../pde/pde.js';
import { checkPrices, gridPlacement } from '../problem/devices.js';
import { evaluateConstant } from '../problem/evaluate.js';
import { MATRIX_NAMES } from '../problem/matrices.js';
import { paperMeshText, paperSettings } from '../problem/paper.js';
import { parseProblem } from '../problem/parse.js';
import { type Origin, Place } from '../problem/place.js';
import type { PlantProblem, Problem } from '../problem/problem.js';
import { resolveProblem } from '../problem/resolve.js';
import { isRecord } from '../problem/structure.js';
import { excerpt, quote } from '../problem/wording.js';
import type { Setup } from '../study/setup.js';
import { checkedMatrix } from './matrices.js';

// Problems and meshes stay plain data. What is known of their files is kept beside them.
const origins = new WeakMap<PlantProblem | Setup, Origin | undefined>();
const meshNotices = new WeakMap<object, readonly string[]>();

const NO_COUNT = 'a plant of matrices has the actuators of its B, so no count of them can be asked for';

function toBytes(source: string | Uint8Array): Uint8Array {
  return typeof source === 'string' ? new TextEncoder().encode(source) : source;
}

/** Reads a Gmsh file of version 2.2 or 4.1, text or binary. What was changed on the way is among a result's notices. */
export function readMesh(source: string | Uint8Array, name = 'the mesh'): Mesh {
  const { mesh, notices } = readGmsh(toBytes(source), name);
  meshNotices.set(mesh, notices);
  return mesh;
}

/** How a problem file is read. */
export interface ReadPlantOptions {
  /** The file's name, for messages. */
  readonly name?: string;
  /** Gives the contents of the file that `mesh` or `matrices` names. Without it, that stays a name. */
  readonly load?: (name: string) => string | Uint8Array;
}

function matrixNames({ varying }: PlantProblem): string[] {
  return [...new Set([...MATRIX_NAMES, ...Object.keys(varying ?? {})])];
}

function withFiles(
  problem: PlantProblem,
  load: NonNullable<ReadPlantOptions['load']>,
  root: Place,
): PlantProblem {
  const { mesh, matrices } = problem;
  if (typeof mesh === 'string')
    return { ...problem, mesh: root.child('mesh').blame(() => readMesh(load(mesh), mesh)) };
  if (typeof matrices !== 'string') return problem;
  const place = root.child('matrices');
  if (!/\.(mat|npz|json)$/i.test(matrices)) {
    throw place.error(
      `${quote(matrices)} is no .mat, .npz or .json file: save A, B and the others in one of those`,
    );
  }
  const found = place.blame(() => readExactMatrices(toBytes(load(matrices)), matrices, matrixNames(problem)));
  return { ...problem, matrices: Object.fromEntries(found) };
}

/** Reads a problem file, YAML or JSON. Later errors about the returned object name their line. */
export function readPlant(
  source: string | Uint8Array,
  { name = 'problem', load }: ReadPlantOptions = {},
): PlantProblem {
  const { problem: parsed, lines } = parseProblem(source, name);
  const origin = { name, lines };
  const problem = load ? withFiles(parsed, load, new Place(origin)) : parsed;
  origins.set(problem, origin);
  return problem;
}

/** How `readProblem` reads a file. */
export interface ReadProblemOptions {
  /** The file's name, for messages. */
  readonly name?: string;
  /** Gives the contents of the file that `mesh` or `matrices` names. Without it, that stays a name. */
  readonly loadMesh?: (name: string) => string | Uint8Array;
}

/** `readPlant`, with the result typed as the paper's equation. It reads any problem file all the same. */
export function readProblem(
  source: string | Uint8Array,
  { name, loadMesh }: ReadProblemOptions = {},
): Problem {
  return readPlant(source, { name, load: loadMesh }) as Problem;
}

/** The value of a number as a problem may give it: as it is, or as a constant expression such as `'pi/6'`. */
export function evaluateNumber(quantity: number | string): number {
  return typeof quantity === 'number' ? quantity : evaluateConstant(String(quantity), new Place());
}

/** The experiment of the paper, with four actuators, on a mesh of the unit square with 288 nodes. */
export function paperProblem(): Problem {
  return { ...structuredClone(paperSettings), mesh: readMesh(paperMeshText, 'square-288.msh') };
}

/** The problem with checked copies of the matrices that it uses, and a notice of any others. */
function withCheckedMatrices(
  problem: PlantProblem,
  root: Place,
): { problem: PlantProblem; notices: string[] } {
  if (!isRecord(problem.matrices)) return { problem, notices: [] };
  const names = matrixNames(problem);
  const given = Object.entries(problem.matrices).filter(([, matrix]) => matrix !== undefined);
  const checked = given
    .filter(([name]) => names.includes(name))
    .map(([name, matrix]) => {
      const place = root.child('matrices').named(name);
      return [name, place.blame(() => checkedMatrix(excerpt(name), matrix), place.key)];
    });
  const unused = given.flatMap(([name]) => (names.includes(name) ? [] : quote(name))).join(', ');
  const known = `${MATRIX_NAMES.join(', ')} and those that varying names`;
  return {
    problem: { ...problem, matrices: Object.fromEntries(checked) },
    notices: unused ? [`Among the matrices, ${excerpt(unused, 200)} is not used: only ${known} are.`] : [],
  };
}

/** What a call changes in a problem. */
export interface Changes {
  /** So many actuators on an even grid, in place of the problem's. */
  readonly count?: number;
  readonly refine?: number;
  /** Other values for some of the problem's parameters. */
  readonly parameters?: Readonly<Record<string, number | string>>;
}

/** The problem with these changes, checked. */
export function resolveWith(given: PlantProblem, { count, refine, parameters }: Changes = {}): Setup {
  if (typeof given !== 'object' || given === null)
    throw badInput('the problem must be an object: readProblem makes one from a file');
  const origin = origins.get(given);
  const root = new Place(origin);
  if (count !== undefined && given.matrices !== undefined) throw root.child('matrices').error(NO_COUNT);
  const { problem, notices } = withCheckedMatrices(given, root);
  const { ratio, sampling } = problem.actuators ?? {};
  const changed = {
    ...problem,
    ...(count !== undefined && { actuators: { count, ratio, sampling } }),
    ...(refine !== undefined && { simulation: { ...problem.simulation, refine } }),
  };
  const resolved = resolveProblem(changed, origin, parameters);
  const ofMesh = meshNotices.get(problem.mesh as object) ?? [];
  const setup = { ...resolved, notices: [...ofMesh, ...notices, ...resolved.notices] };
  origins.set(setup, origin);
  return setup;
}

/** So many actuators on an even grid, with the ratio and the sampling of a resolved problem. */
export function placementOf(setup: Setup, count: number): Placement {
  const root = new Place(origins.get(setup));
  if ('matrices' in setup.source) throw root.child('matrices').error(NO_COUNT);
  const placement = gridPlacement(count, setup.source.actuators, root.child('actuators'));
  checkPrices(setup.riccati.beta, count, root.child('riccati.beta'));
  return placement;
}
