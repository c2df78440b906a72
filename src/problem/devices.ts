// Actuators and sensors, as far as they can be checked without geometry. Assembly sees whether they lie on the mesh.
import { limits } from '../core/limits.js';
import type { Mesh } from '../fem/mesh.js';
import type { Box, Group } from '../fem/placement.js';
import { actuatorCount } from '../pde/actuators.js';
import type { Placement, Sensors } from '../pde/pde.js';
import { FINITE, type Scope, toSteadyField } from './field.js';
import { checkAxes, checkBox, checkGroup, resolveRegion } from './geometry.js';
import type { Place } from './place.js';
import type { EvaluatedProblem } from './problem.js';
import { defaults } from './schema.js';

type Given<Key extends keyof EvaluatedProblem> = NonNullable<EvaluatedProblem[Key]>;

function resolveSupports(
  { regions = [], boxes = [] }: Given<'actuators' | 'sensors'>,
  mesh: Mesh,
  place: Place,
): { regions: Group[]; boxes: readonly Box[] } {
  boxes.forEach((box, i) => checkBox(box, mesh.dimension, place.child('boxes').child(i)));
  return {
    regions: regions.map((region, i) => resolveRegion(region, mesh, place.child('regions').child(i))),
    boxes,
  };
}

/** So many actuators on an even grid. `place` is that of `actuators`. */
export function gridPlacement(
  count: number,
  {
    ratio = defaults.actuators.ratio,
    sampling = defaults.actuators.sampling,
  }: Pick<Given<'actuators'>, 'ratio' | 'sampling'>,
  place: Place,
): Placement {
  if (!Number.isInteger(count) || count < 1) {
    throw place.child('count').error(`must be a whole number, 1 or more, not ${count}`);
  }
  place.child('count').checkLimit(count, limits.actuators, 'the number of actuators');
  return { sampling, count, ratio };
}

export function resolvePlacement(
  actuators: Given<'actuators'>,
  mesh: Mesh,
  scope: Scope,
  place: Place,
): Placement {
  const { count, ratio, shapes = [], sampling = defaults.actuators.sampling } = actuators;
  const list = (['regions', 'boxes', 'shapes'] as const).find((key) => key in actuators);
  if (count !== undefined) {
    if (list) throw place.child(list).error('cannot go with count: keep one of them');
    return gridPlacement(count, actuators, place);
  }
  if (!list) throw place.error('give count, or any of regions, boxes and shapes, such as count: 4');
  if (ratio !== undefined) throw place.child('ratio').error(`goes with count, not with ${list}: remove it`);
  const placement = {
    sampling,
    ...resolveSupports(actuators, mesh, place),
    shapes: shapes.map((shape, i) => toSteadyField(shape, scope, place.child('shapes').child(i), FINITE)),
  };
  if (actuatorCount(placement) === 0) throw place.child(list).error('is empty: give at least one actuator');
  place.checkLimit(actuatorCount(placement), limits.actuators, 'the number of actuators');
  return placement;
}

export function resolveSensors(sensors: Given<'sensors'>, mesh: Mesh, place: Place): Sensors {
  const { points = [] } = sensors;
  points.forEach((point, i) => checkAxes(point, mesh.dimension, place.child('points').child(i)));
  const { boxes, regions } = resolveSupports(sensors, mesh, place);
  const count = points.length + boxes.length + regions.length;
  if (count === 0) throw place.error('is empty: give any of points, boxes and regions, or remove it');
  place.checkLimit(count, limits.actuators, 'the number of sensors');
  return { points, boxes, regions };
}

/** `place` is that of `placement.within`. */
export function resolveWithin(within: string | Box, mesh: Mesh, place: Place): Box | Group {
  if (typeof within !== 'string') {
    checkBox(within, mesh.dimension, place);
    return within;
  }
  const group = { of: 'cells', name: within } as const;
  checkGroup(mesh, group, place);
  return group;
}

/** Refuses a list of prices that has not one for each actuator. `place` is that of `riccati.beta`. */
export function checkPrices(beta: number | readonly number[], actuators: number, place: Place): void {
  if (typeof beta === 'number' || beta.length === actuators) return;
  const counts = `${beta.length} price${beta.length === 1 ? '' : 's'} for ${actuators} actuator${actuators === 1 ? '' : 's'}`;
  throw place.error(`has ${counts}: give one for each, or one number for all`);
}
