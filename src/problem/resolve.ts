import { limits } from '../core/limits.js';
import { nodeCount } from '../fem/mesh.js';
import { piecesNotice } from '../fem/pieces.js';
import { refinedSize } from '../fem/refine.js';
import { actuatorCount } from '../pde/actuators.js';
import type { Setup } from '../study/setup.js';
import { checkPrices, resolvePlacement, resolveSensors, resolveWithin } from './devices.js';
import { resolveEquation } from './equation.js';
import type { Parameters } from './expression.js';
import { resolveMesh } from './geometry.js';
import { resolveMatrices } from './matrices.js';
import type { Overrides } from './parameters.js';
import { Place, type Origin } from './place.js';
import type { EvaluatedProblem, PlantProblem } from './problem.js';
import { defaults } from './schema.js';
import { evaluateStructure, isMesh } from './structure.js';
import type { Clock } from './time-checks.js';
import { resolveTime } from './times.js';

/** On the paper's time scale, a run that has no end given is checked until this time. */
const PAPER_RUN = 8;

/** The keys that have a value when a problem omits them. `riccati.rate` has one on the paper's scale alone. */
const HAS_DEFAULT =
  /^(boundary|capacity|actuators\.(ratio|sampling)|riccati\.(beta|step|start)|(oblique|simulation|controller)\.(?!order)\w+)$/;

const PAPER_GROWTH =
  'Neither growth nor reaction is given, so the equation has the paper\'s own term, a growth of −1. Write "growth: 0" for none.';

/** The plant, and what the rest of the problem must fit. */
interface Resolved {
  readonly source: Setup['source'];
  readonly within?: Setup['within'];
  readonly inputs: number;
  /** The most eigenfunctions that it can have, and why. */
  readonly size: { readonly most: number; readonly because: string };
  readonly beta?: number | readonly number[];
  readonly notices: readonly string[];
}

function plantOnMesh(given: EvaluatedProblem, parameters: Parameters, clock: Clock, root: Place): Resolved {
  const mesh = resolveMesh(given.mesh!, root.child('mesh'));
  const { nodes, cells } = refinedSize(mesh, given.simulation?.refine ?? defaults.simulation.refine);
  root.child('simulation.refine').checkLimit(nodes, limits.nodes, 'the number of nodes after refinement');
  root.child('simulation.refine').checkLimit(cells, limits.cells, 'the number of cells after refinement');
  const context = { mesh, dimension: mesh.dimension, parameters, clock };
  const actuators = resolvePlacement(given.actuators!, mesh, context, root.child('actuators'));
  const pde = {
    ...resolveEquation(given, context, root),
    ...(given.sensors && { sensors: resolveSensors(given.sensors, mesh, root.child('sensors')) }),
  };
  const pieces = isMesh(given.mesh) ? piecesNotice(mesh) : undefined;
  const { within } = given.placement ?? {};
  return {
    source: { pde, actuators },
    within: within === undefined ? undefined : resolveWithin(within, mesh, root.child('placement.within')),
    inputs: actuatorCount(actuators),
    size: { most: nodeCount(mesh), because: `the mesh has only ${nodeCount(mesh)} nodes` },
    notices: [
      ...(pieces ? [pieces] : []),
      ...('growth' in given || 'reaction' in given ? [] : [PAPER_GROWTH]),
    ],
  };
}

function plantOfMatrices(
  given: EvaluatedProblem,
  parameters: Parameters,
  clock: Clock,
  root: Place,
): Resolved {
  if (given.simulation?.refine) {
    throw root.child('simulation.refine').error('must be 0 with matrices, which have no mesh to refine');
  }
  const { system, beta, notices } = resolveMatrices(given, parameters, clock, root);
  const { rows, cols } = system.B;
  const size = { most: rows, because: `A has only ${rows} rows` };
  return { source: { matrices: system }, inputs: cols, size, beta, notices };
}

function hasPath(value: unknown, path: string): boolean {
  const step = (parent: unknown, key: string): unknown =>
    typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key)
      ? (parent as Record<string, unknown>)[key]
      : undefined;
  return (path.match(/[^.[\]]+/g) ?? []).reduce(step, value) !== undefined;
}

/**
 * Checks a problem and fills in the defaults that do not depend on its plant. Its mesh must be a box or loaded
 * already, and its matrices loaded and well formed. With the `origin` that `parseProblem` gives, errors name the file
 * and the line as well as the key.
 */
export function resolveProblem(problem: PlantProblem, origin?: Origin, overrides?: Overrides): Setup {
  const root = new Place(origin);
  const { given, parameters } = evaluateStructure(problem, root, overrides);
  const paperScale = given.growth === undefined && given.matrices === undefined;
  const time = resolveTime(given, root);
  const until = given.simulation?.until ?? (paperScale ? PAPER_RUN : undefined);
  const clock = { time, until, period: root.child('period') };
  const plant = (given.matrices === undefined ? plantOnMesh : plantOfMatrices)(
    given,
    parameters,
    clock,
    root,
  );

  const { beta = plant.beta ?? defaults.riccati.beta, rate, step, modes } = given.riccati ?? {};
  checkPrices(beta, plant.inputs, root.child('riccati.beta'));
  if (modes !== undefined && modes > plant.size.most) {
    throw root.child('riccati.modes').error(`is ${modes}, but ${plant.size.because}: ask for fewer`);
  }
  const written = { ...given, ...(parameters.size > 0 && { parameters: Object.fromEntries(parameters) }) };
  const gives = (key: string): boolean => hasPath(written, key);
  const hasDefault = (key: string): boolean =>
    HAS_DEFAULT.test(key) || (paperScale && key === 'riccati.rate');
  return {
    source: plant.source,
    within: plant.within,
    time,
    paperScale,
    riccati: { beta, rate, step, modes },
    oblique: { ...given.oblique },
    simulation: { ...defaults.simulation, ...given.simulation },
    controller: { ...defaults.controller, ...given.controller },
    notices: plant.notices,
    gives,
    locate: (key) => new Place(origin, key).label + (hasDefault(key) && !gives(key) ? ' (the default)' : ''),
  };
}
