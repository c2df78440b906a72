// A placement on one mesh: where its actuators are, and the matrix B that they make.
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { type Matrix, type SparseMatrix, zeros } from '../core/matrix.js';
import { dependentColumns } from '../fem/dependence.js';
import type { Group } from '../fem/placement.js';
import { nodalValues } from '../fem/space.js';
import type { Actuation } from './discretisation.js';
import type { Domain } from './domain.js';
import { driveWalls } from './driven-walls.js';
import { gridBoxes, gridEigenfunctions } from './grid.js';
import { membersOf } from './groups.js';
import { type Actuator, exactLoad, nodalLoad } from './loads.js';
import type { Placement } from './pde.js';
import { totalSize } from './supports.js';
import { quoteName } from './wording.js';

const WALL_NAMES = { neumann: 'Neumann or interior', dirichlet: 'Dirichlet', robin: 'Robin' };

export function actuatorCount(placement: Placement): number {
  if ('count' in placement) return placement.count;
  return placement.regions.length + placement.boxes.length + placement.shapes.length;
}

function onGroup({ space, walls }: Domain, group: Group, index: number): Actuator {
  const [label, key] = [`actuator ${index + 1} (${quoteName(group.name)})`, `actuators.regions[${index}]`];
  if (group.of === 'cells') return { label, key, site: { group } };
  const facets = membersOf(space.mesh, group, key);
  const { kinds, transfer } = walls.along(facets);
  if (kinds.length === 1) return { label, key, site: { group }, wall: { facets, kind: kinds[0], transfer } };
  const names = kinds.map((kind) => WALL_NAMES[kind]).join(' and ');
  const cure = 'give the whole group one kind of condition, or split it';
  throw badInput(`${label} has ${names} facets, on which an input means different things: ${cure}`, key);
}

function listActuators(domain: Domain, placement: Placement): Actuator[] {
  const { mesh } = domain.space;
  if ('count' in placement) {
    const boxes = gridBoxes(mesh, placement.count, placement.ratio);
    return boxes.map((box, i) => ({ label: `actuator ${i + 1}`, key: 'actuators.count', site: { box } }));
  }
  const actuators = placement.regions.map((group, i) => onGroup(domain, group, i));
  const add = (key: string, site: Actuator['site']): number =>
    actuators.push({ label: `actuator ${actuators.length + 1}`, key, site });
  placement.boxes.forEach((box, i) => add(`actuators.boxes[${i}]`, { box }));
  placement.shapes.forEach((field, i) =>
    add(`actuators.shapes[${i}]`, { shape: field.at(mesh.nodes, mesh.dimension)(0) }),
  );
  return actuators;
}

function checkIndependent(B: Matrix, placement: Placement, actuators: readonly Actuator[]): void {
  const dependent = dependentColumns(B);
  if (dependent.length === 0) return;
  const numbers = dependent.map((index) => index + 1);
  const names = `${numbers.slice(0, -1).join(', ')} and ${numbers.at(-1)}`;
  const cure = 'count' in placement ? 'take fewer' : 'remove or move one of them';
  const { key } = actuators[dependent[dependent.length - 1]];
  throw badInput(`actuators ${names} are linearly dependent on this mesh: ${cure}, or use a finer mesh`, key);
}

/** `mass` is the plain mass matrix of the domain's space. */
export function actuate(domain: Domain, mass: SparseMatrix, placement: Placement): Actuation {
  const { space } = domain;
  const m = actuatorCount(placement);
  const key = 'count' in placement ? 'actuators.count' : 'actuators';
  checkLimit(space.size * m, limits.matrixEntries, 'the number of unknowns times actuators', key);
  const actuators = listActuators(domain, placement);
  const held = actuators.flatMap(({ wall }, input) => (wall?.kind === 'dirichlet' ? { input, ...wall } : []));
  const driven = driveWalls(
    domain,
    held.map(({ facets }) => facets),
  );
  const drivenBy = new Map(held.map(({ input }, k) => [input, driven[k]]));

  const loadOf = (actuator: Actuator, input: number): Float64Array => {
    const { site, wall, label, key } = actuator;
    const load = drivenBy.get(input)?.load;
    if (load && totalSize(load) > 0) return load;
    if (load) throw badInput(`${label} is a Dirichlet wall that reaches no unknown: use a finer mesh`, key);
    const isNodal = placement.sampling === 'nodal' && !wall && !('shape' in site);
    return isNodal ? nodalLoad(domain, mass, site, actuator) : exactLoad(domain, actuator);
  };
  const B = zeros(space.size, m);
  actuators.forEach((actuator, j) => {
    const load = loadOf(actuator, j);
    for (let i = 0; i < load.length; i++) if (load[i] !== 0) B.data[i * m + j] = load[i];
  });
  checkIndependent(B, placement, actuators);

  let known: { testFunctions?: Matrix } | undefined;
  return {
    B,
    distributed: actuators.every(({ wall }) => !wall),
    // They are as large as B, and only the oblique feedback reads them.
    get testFunctions() {
      known ??= 'count' in placement ? { testFunctions: gridEigenfunctions(domain, m) } : {};
      return known.testFunctions;
    },
    surcharges: actuators.map((_, input) => drivenBy.get(input)?.surcharge ?? 0),
    sites: actuators.map(({ site }) => site),
    nodalValues(state, inputs) {
      const values = nodalValues(space, state);
      for (const { input, facets } of held) for (const node of new Set(facets)) values[node] += inputs[input];
      return values;
    },
  };
}
