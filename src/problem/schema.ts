import * as z from 'zod/mini';
import { limits } from '../core/limits.js';

/** The defaults that are fixed numbers or words. Rates, times and steps depend on the plant, and a study chooses them. */
export const defaults = {
  boundary: 'neumann',
  capacity: 1,
  actuators: { ratio: 0.25, sampling: 'exact' },
  riccati: { beta: 1, start: 0 },
  simulation: { refine: 0 },
  controller: { noise: 1 },
} as const;

/** The keys that a plant on a mesh must have, and the others that only such a plant may have. */
export const meshKeys = {
  required: ['mesh', 'diffusion', 'initial', 'actuators'],
  optional: ['boundary', 'capacity', 'growth', 'reaction', 'convection', 'sensors', 'placement'],
} as const;

function required(schema: z.ZodMiniType, description: string): z.ZodMiniType {
  return schema.clone().register(z.globalRegistry, { ...z.globalRegistry.get(schema), description });
}

function optional(schema: z.ZodMiniType, description: string, fallback?: number | string): z.ZodMiniType {
  return z.optional(schema).register(z.globalRegistry, { description, default: fallback });
}

/** A number that passes the checks, or a constant expression. `rule` completes "must be". */
function quantity(rule: string, ...checks: z.core.$ZodCheck<number>[]): z.ZodMiniType {
  return z.union([z.number().check(...checks), z.string()]).register(z.globalRegistry, { title: rule });
}

const real = quantity('a finite number');
const positive = quantity('a positive number', z.positive());
const notNegative = quantity('0 or a positive number', z.nonnegative());
const share = quantity('a number above 0 and at most 1', z.positive(), z.maximum(1));
const counting = quantity('a whole number, 1 or more', z.multipleOf(1), z.minimum(1));
const whole = quantity('a whole number, 0 or more', z.multipleOf(1), z.minimum(0));
const notPositive = quantity(
  '0 or a negative number, since inputs are deviations from an operating point',
  z.nonpositive(),
);
const seed = quantity(
  'a whole number from 0 to 4294967295',
  z.multipleOf(1),
  z.minimum(0),
  z.maximum(2 ** 32 - 1),
);

/** Unlike a quantity it may vary in space and time, and in a program it may be a function. */
export const coefficient = z.union([z.number(), z.string()]);

/** A group may have a number for its name, which YAML does not read as text. */
export const groupName = z.union([z.string(), z.number()]);

function byName(entry: z.ZodMiniType): z.ZodMiniType {
  return z.record(z.string(), entry);
}

function perAxis(entry: z.ZodMiniType): z.ZodMiniType {
  return z.array(entry).check(z.minLength(1), z.maxLength(3));
}

function listOf(entry: z.ZodMiniType): z.ZodMiniType {
  return z.array(entry).check(z.minLength(1), z.maxLength(limits.actuators));
}

const boxMesh = z.strictObject({
  box: required(perAxis(positive), 'The sides of a box from the origin, such as [2, 1]'),
  cells: required(perAxis(counting), 'The number of cells along each axis, such as [32, 16]'),
});

const box = z.strictObject({
  from: required(perAxis(real), 'The lowest corner, such as [0.1, 0.1]'),
  to: required(perAxis(real), 'The highest corner, such as [0.3, 0.3]'),
});

const byAxis = z.union([coefficient, perAxis(coefficient)]);
const condition = z.enum(['neumann', 'dirichlet']);
const robin = z.strictObject({
  robin: required(z.union([coefficient]), 'h(x, y, z) in −ν ∂y/∂n = h y, such as 25'),
});

const region = z.union([
  groupName,
  z.strictObject({
    facets: required(z.union([groupName]), 'A group of facets, even if cells have its name'),
  }),
]);

const actuators = z.strictObject({
  count: optional(counting, "m^d boxes, evenly placed on the mesh's bounding box"),
  ratio: optional(share, "With count: a box's side over its cell's side", defaults.actuators.ratio),
  regions: optional(listOf(region), "The mesh's groups of cells or facets, such as [heater1, left]"),
  boxes: optional(listOf(box), 'Boxes, such as [{from: [0.1, 0.1], to: [0.3, 0.3]}]'),
  shapes: optional(listOf(coefficient), 'Functions of x, y and z, such as [exp(-x^2/0.002)]'),
  sampling: optional(
    z.enum(['exact', 'nodal']),
    'exact integrates over a box or a group of cells; nodal takes its indicator at the nodes',
    defaults.actuators.sampling,
  ),
});

const sensors = z.strictObject({
  points: optional(listOf(perAxis(real)), 'The values at points, such as [[0.1, 0.2], [0.5, 0.2]]'),
  boxes: optional(listOf(box), 'The means over boxes, such as [{from: [0.1, 0.1], to: [0.3, 0.3]}]'),
  regions: optional(listOf(region), "The means over the mesh's groups of cells or facets, such as [copper]"),
});

const placement = z.strictObject({
  within: optional(
    z.union([groupName, box]),
    'A group of cells, or a box such as {from: [0, 0], to: [0.5, 1]}, that the boxes must lie in',
  ),
});

const riccati = z.strictObject({
  beta: optional(
    z.union([positive, listOf(positive)]),
    'β, the price of control: one, or one for each actuator',
    defaults.riccati.beta,
  ),
  rate: optional(notNegative, 'The decay rate asked for: required with growth or matrices, and else 1'),
  step: optional(positive, 'The time step of the Riccati equation; by default it is chosen'),
  start: optional(real, 'τ, where the period of the Riccati solve starts', defaults.riccati.start),
  modes: optional(counting, 'Weighs only this many of the lowest eigenfunctions, not the whole L² norm'),
  horizon: optional(positive, 'For a plant that is not periodic: the gain runs from 0 to this time'),
});

const oblique = z.strictObject({
  lambda: optional(
    positive,
    'λ, the decay rate of the projected state; by default riccati.rate with growth or matrices, and else 1',
  ),
});

const inputLimits = z.strictObject({
  min: optional(
    z.union([notPositive, listOf(notPositive)]),
    'The least input: one, or one for each actuator',
  ),
  max: optional(
    z.union([notNegative, listOf(notNegative)]),
    'The largest input: one, or one for each actuator',
  ),
});

const simulation = z.strictObject({
  until: optional(
    positive,
    'The end of a run; by default riccati.horizon, or about eight decay times with growth or matrices, or 8',
  ),
  step: optional(positive, 'The time step, halved with each refinement; by default it is chosen'),
  scheme: optional(z.enum(['cnab', 'implicit']), "cnab is the paper's time scheme; implicit is L-stable"),
  refine: optional(whole, 'How many times the mesh is refined', defaults.simulation.refine),
  limits: optional(inputLimits, "Where a controller's inputs are clipped, such as {min: -5, max: 5}"),
  noise: optional(
    z.union([notNegative, listOf(notNegative)]),
    "The standard deviation of a controller's readings: one, or one for each sensor",
  ),
  seed: optional(seed, 'The seed of that noise', 0),
});

const controller = z.strictObject({
  sample: optional(positive, 'The time between readings, which must divide the period'),
  order: optional(counting, "The size of the controller's state"),
  rate: optional(positive, "The decay rate asked of the estimate's error; by default riccati.rate"),
  noise: optional(positive, 'How noisy the sensors are, without a unit', defaults.controller.noise),
});

/** The keys of a problem file. `problem.schema.json` is made from it. */
export const problemSchema = z
  .strictObject({
    $schema: optional(z.string(), 'Where an editor finds this schema'),
    parameters: optional(byName(real), 'Named constants for any expression or number, such as {h: 25}'),
    mesh: optional(
      z.union([z.string(), boxMesh]),
      'A Gmsh file, or a box such as {box: [2, 1], cells: [32, 16]}',
    ),
    matrices: optional(z.string(), 'In place of a mesh: a .mat, .npz or .json file with A and B'),
    varying: optional(
      byName(coefficient),
      'With matrices: factors in t of further terms of A, such as {A1: sin(t)}',
    ),
    boundary: optional(
      z.union([condition, byName(z.union([condition, robin]))]),
      'One word, or conditions by group of facets, such as {left: dirichlet, default: {robin: 25}}',
      defaults.boundary,
    ),
    capacity: optional(
      z.union([coefficient, byName(coefficient)]),
      'c(x, y, z), or values by group of cells, such as {copper: 3.45e6, default: 3.6e6}',
      defaults.capacity,
    ),
    diffusion: optional(
      z.union([...byAxis.def.options, byName(byAxis)]),
      'ν(x, y, z), such as 0.1; or one entry an axis; or either by group of cells',
    ),
    growth: optional(
      z.union([coefficient, byName(coefficient)]),
      'g(x, y, z, t), the whole factor of y; or values by group of cells',
    ),
    reaction: optional(coefficient, "In place of growth, the paper's a(x, y, z, t): g = −1 − a"),
    convection: optional(
      z.union([...byAxis.def.options, byName(byAxis)]),
      'b(x, y, z, t), one entry an axis; or such lists by group of cells',
      0,
    ),
    initial: optional(coefficient, 'The state at t = 0, such as 1 - 2*x'),
    period: optional(positive, 'The period in t of the coefficients, such as pi/6'),
    actuators: optional(actuators, 'count, or any of regions, boxes and shapes, such as {count: 4}'),
    sensors: optional(sensors, 'Any of points, boxes and regions, such as {points: [[0.1, 0.2]]}'),
    placement: optional(placement, 'Where riccati place may move the boxes'),
    riccati: optional(riccati, 'The Riccati feedback'),
    oblique: optional(oblique, 'The oblique-projection feedback'),
    simulation: optional(simulation, 'The runs'),
    controller: optional(controller, 'A controller that reads the sensors'),
  })
  .register(z.globalRegistry, {
    title: 'riccati-gpu problem',
    description:
      'c ∂y/∂t = ∇·(ν∇y) + g y − b·∇y + Σ uⱼwⱼ, or Eẋ = A(t)x + Bu. Any number may be a constant expression, such as pi/6.',
    oneOf: [{ required: meshKeys.required }, { required: ['matrices'] }],
  });
