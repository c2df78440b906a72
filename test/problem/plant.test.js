import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { placementOf, readPlant, resolveWith } from '../../src/api/problem.js';
import { limits } from '../../src/core/limits.js';
import { boxMesh } from '../../src/fem/box.js';
import { discretise, domainOf } from '../../src/pde/discretise.js';
import { parseProblem } from '../../src/problem/parse.js';
import { withRegions } from '../pde/support.js';
import { attempt, expectMistake, failure, file, smallProblem } from './support.js';

const meshes = new URL('../formats/fixtures/meshes/', import.meta.url);
const read = (source) =>
  readPlant(source, { name: 'p.yaml', load: (name) => readFileSync(new URL(name, meshes)) });
const load = (source, changes) => resolveWith(read(source), changes);
const resolve = (changes, more) => resolveWith({ ...smallProblem, ...changes }, more);

const plate = `mesh: steel-plate.msh
parameters:
  h: 25
  H: 2*h
capacity: {copper: 3.45e6, default: 3.6e6}
diffusion:
  copper: 400
  default: [45, 30]
growth: {heater1: -1 + sin(2*pi*t/600), default: 0}
convection: {steel: [1, -2], default: 0}
period: 600
boundary:
  cooled: {robin: h}
  bore:
    robin: H
  clamp: dirichlet
initial: 20 - 90*x
actuators:
  regions: [heater1, {facets: side}]
  shapes: [exp(-x^2/0.002)]
sensors: {points: [[0.02, 0.18]], regions: [copper, cooled]}
riccati: {rate: 0.002, beta: [1e-9, 1e-9, 4e-9]}
simulation: {scheme: implicit}
controller: {sample: 10, order: 4, rate: 1/h, noise: 2}
`;

/** What the solvers get from a file. */
function numbersOf(source) {
  const { source: plant, time, riccati, simulation, controller, notices } = load(source);
  const { system, sensors, actuate } = discretise(plant.pde, domainOf(plant.pde, plant.pde.mesh, time));
  const terms = system.terms.map(({ values, coefficient }) => [values, coefficient.at()(100)]);
  const matrices = [system.E, system.stiffness, terms, system.initial, sensors.C, actuate(plant.actuators).B];
  return JSON.stringify([matrices, time, riccati, simulation, controller, notices]);
}

it('reads every key of a plant', () => {
  const setup = load(plate);
  expect(setup).toMatchObject({
    paperScale: false,
    notices: [],
    riccati: { rate: 0.002, beta: [1e-9, 1e-9, 4e-9] },
    simulation: { scheme: 'implicit' },
    controller: { sample: 10, order: 4, rate: 0.04, noise: 2 },
  });
  const { pde, actuators } = setup.source;
  expect(Object.fromEntries(pde.walls.groups)).toMatchObject({
    cooled: { robin: { constant: 25 } },
    bore: { robin: { constant: 50 } },
    clamp: 'dirichlet',
  });
  expect(pde.diffusion.rest.map(({ constant }) => constant)).toEqual([45, 30]);
  expect([...actuators.regions, ...pde.sensors.regions].map(({ of }) => of)).toEqual([
    'cells',
    'facets',
    'cells',
    'facets',
  ]);
});

describe('a plant as people save it', () => {
  const expected = numbersOf(plate);
  const keywords =
    /\b(mesh|parameters|capacity|diffusion|growth|boundary|default|robin|dirichlet|facets|regions|points|scheme|implicit|sample)\b/g;

  it.each([
    ['in UTF-16 with CRLF', Buffer.from(`\ufeff${plate.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['with tabs', plate.replace(/^( {2})+/gm, (indent) => '\t'.repeat(indent.length / 2))],
    ['with keywords in capitals', plate.replace(keywords, (word) => word.toUpperCase())],
    [
      'with a typographic minus and no-break spaces',
      plate.replace(/-(?=\d)/g, '−').replaceAll(' ', '\u00a0'),
    ],
    ['with its parameters last', plate.replace(/(parameters:.*?)(capacity.*)/s, '$2$1')],
    ['with numbers in quotes', plate.replace('3.45e6', '"3.45E+06"').replace('400', "'400'")],
    ['as JSON', JSON.stringify(parseProblem(plate).problem, null, '\t')],
  ])('is the same %s', (_, source) => expect(numbersOf(source)).toBe(expected));

  it('is read, or refused in one line, whatever the damage', () => {
    const pieces = [...' \n:-,[]{}#"0xt', '', 'default', 'robin', 'copper', 'side', '__proto__: ', '1e999'];
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(8), fc.constantFrom(...pieces)), {
      minLength: 1,
      maxLength: 2,
    });
    const isSafe = (chosen) => {
      const text = chosen.reduce((before, [position, removed, piece]) => {
        const at = 22 + (position % (before.length - 22));
        return before.slice(0, at) + piece + before.slice(at + removed);
      }, plate);
      const error = attempt(() => load(text));
      if (error) expect(error.message).toMatch(/^p\.yaml:[1-9]\d*: /);
      else attempt(() => numbersOf(text));
    };
    fc.assert(fc.property(edits, isSafe), { seed: 7, numRuns: 400 });
  });
});

describe('parameters', () => {
  it('serve any number or expression, in their own letter case', () => {
    const { source, time } = load(
      file('parameters: {L: 2, l: L/4, T: 3, E: 1e1}\nmesh: {box: [L], cells: [E]}\nperiod: T\ninitial: l*x'),
    );
    expect(source.pde.mesh).toEqual(boxMesh([2], [10]));
    expect(time.length).toBe(3);
    expect([...source.pde.initial.at(Float64Array.of(8), 1)(0)]).toEqual([4]);
  });

  it.each(['__proto__', 'constructor', 'toString', 'true', 'null', 'this'])('may be called %s', (name) => {
    const text = file(`parameters: {${name}: 3}\nriccati: {beta: 2*${name}}`);
    expect(load(text).riccati.beta).toBe(6);
    expect(load(text, { parameters: { [name]: 4 } }).riccati.beta).toBe(8);
    expect(failure(() => load(file(`riccati: {beta: 2*${name}}`))).message).toContain('unknown name');
  });

  it('are overridden, and so are those that use them', () => {
    const problem = read(plate);
    const bore = (parameters) =>
      resolveWith(problem, { parameters }).source.pde.walls.groups.get('bore').robin.constant;
    expect([{ h: 40 }, { H: 'h + 1' }, { h: '2^3' }, {}].map(bore)).toEqual([80, 26, 16, 50]);
  });

  it.each([
    [{ hhh: 1 }, /^parameters: the problem has no parameter "hhh" to set: use one of h, H$/],
    [{ h: '1,5' }, /^parameters.h: write a decimal point/],
    [{ h: NaN }, /^parameters.h: must be a finite number, not NaN/],
    [{ h: -1 }, /^p.yaml:\d+: controller.rate: must be a positive number/],
    [new Map([['h', 1]]), /plain object/],
  ])('cannot be overridden by %j', (parameters, message) => {
    expect(failure(() => load(plate, { parameters })).message).toMatch(message);
  });
});

describe('growth', () => {
  const growthOf = ({ source }) => source.pde.growth.rest.constant;

  it('is −1 − reaction, and −1 with a notice where neither is given', () => {
    const setups = [{ growth: 2 }, { reaction: 2 }, { reaction: 0 }, {}].map((changes) => resolve(changes));
    expect(setups.map(growthOf)).toEqual([2, -3, -1, -1]);
    expect(setups.map(({ paperScale }) => paperScale)).toEqual([false, true, true, true]);
    expect(setups.map(({ notices }) => notices)).toEqual([
      [],
      [],
      [],
      [expect.stringContaining('"growth: 0"')],
    ]);
  });

  it('is held against the period only where it applies', () => {
    const mesh = withRegions(boxMesh([1], [4]), { low: ([x]) => x <= 0.5 });
    const growth = { low: 'x > 0.5 ? t : sin(t)', default: 'x < 0.5 ? t : cos(t)' };
    expect(resolve({ mesh, growth, period: '2*pi' }).time.kind).toBe('periodic');
    expect(failure(() => resolve({ mesh, growth, period: 'pi' })).message).toMatch(
      /^period: growth.low does not have/,
    );
  });
});

describe('names of groups', () => {
  const mesh = withRegions(boxMesh([1], [4]), {
    left: ([x]) => x <= 0.5,
    Default: ([x]) => x >= 0.75,
    ['__proto__']: () => true,
  });

  it('mean cells before facets, unless facets are asked for', () => {
    const { regions } = resolve({ mesh, actuators: { regions: ['left', { facets: 'left' }, 'right'] } })
      .source.actuators;
    expect(regions.map(({ of }) => of)).toEqual(['cells', 'facets', 'facets']);
  });

  it('may be Default or __proto__', () => {
    const groupsOf = (capacity) => [...resolve({ mesh, capacity }).source.pde.capacity.groups.keys()];
    expect(groupsOf({ Default: 2, default: 3 })).toEqual(['Default']);
    expect(groupsOf({ ['__proto__']: 2 })).toEqual(['__proto__']);
  });

  it('win over numbers, with a notice', () => {
    const { source, notices } = load(
      file('mesh: name-like-a-number.msh\ngrowth: {2: 1, "#2": 3, default: 0}'),
    );
    expect([...source.pde.growth.groups.keys()]).toEqual(['2', '#2']);
    expect(notices).toEqual([expect.stringContaining('goes by "#2"')]);
  });
});

it('has a notice for a mesh in pieces', () => {
  expect(load(file('mesh: pieces-overlaid.msh\ngrowth: 0')).notices).toEqual([
    expect.stringContaining('unconnected pieces'),
  ]);
});

it('takes another count of actuators, with the same ratio and sampling', () => {
  const problem = read(
    file('actuators: {count: 4, ratio: 0.5, sampling: nodal}\nriccati: {beta: [1, 2, 3, 4]}'),
  );
  const setup = resolveWith(problem, { count: 4, refine: 1 });
  expect(setup.simulation.refine).toBe(1);
  expect(placementOf(setup, 4)).toEqual({ count: 4, ratio: 0.5, sampling: 'nodal' });
  expect(placementOf(resolve({ actuators: { regions: ['top'] } }), 9)).toEqual({
    count: 9,
    ratio: 0.25,
    sampling: 'exact',
  });
  expectMistake(() => placementOf(setup, 9), 3, 'riccati.beta', '4 prices for 9 actuators');
  expectMistake(() => resolveWith(problem, { count: 1 }), 3, 'riccati.beta', '4 prices for 1 actuator:');
  expectMistake(() => placementOf(setup, 1.5), 2, 'actuators.count', 'whole number');
  expect(failure(() => placementOf(setup, limits.actuators + 1)).code).toBe('too-large');
});

it.each([
  ['pi/6', 'pi/120'],
  [0.3, 0.1],
  [1e-9, 1e-9],
  [undefined, 0.7],
])('lets the period %s have the sample %s', (period, sample) => {
  expect(resolve({ period, controller: { sample } }).controller.sample).toBeGreaterThan(0);
});

it.each([
  ['parameters: {x: 1}', 2, 'parameters.x', 'x is a variable'],
  ['parameters: {e: 1}', 2, 'parameters.e', 'e is a constant'],
  ['parameters: {Exp: 1}', 2, 'parameters.Exp', 'is a function'],
  ['parameters: {my-h: 1}', 2, 'parameters.my-h', 'only the letters'],
  ['parameters:\n  a: 2*b\n  b: 1', 3, 'parameters.a', 'uses "b" before it is defined'],
  ['parameters:\n  a: 1\n  a: 2', 4, 'parameters.a', 'twice'],
  ['parameters: {a: x}', 2, 'parameters.a', 'must be a constant'],
  ['parameters: {a: 1/0}', 2, 'parameters.a', 'not Infinity'],
  ['parameters: {a: 0,5}', 2, 'parameters.a', 'decimal point'],
  ['parameters: {rho: 1}\ncapacity: Rho', 3, 'capacity', 'did you mean "rho"?'],
  ['parameters: {h: 1}\ngrowth: h(1 + x)', 3, 'growth', 'write h*(…)'],
  ['growth: 1\nreaction: 1', 3, 'reaction', 'cannot go with growth'],
  ['growth: sin(t)', 2, 'growth', 'give period'],
  ['capacity: 0', 2, 'capacity', 'must be positive'],
  ['capacity: [1, 2]', 2, 'capacity', 'not a list'],
  ['capacity:\n  default: 1\n  Steel: 2', 4, 'capacity.Steel', 'no group of cells "Steel": it has none'],
  ['capacity:\n  default: 1\n  DEFAULT: 2', 4, 'capacity.DEFAULT', 'twice'],
  ['mesh: steel-plate.msh\ndiffusion: {copper: 1}', 3, 'diffusion', 'no entry covers the cell'],
  ['diffusion: [1, 2, 3]', 2, 'diffusion', 'has 3 entries'],
  ['diffusion: {default: [1, -2]}', 2, 'diffusion.default[1]', 'not -2'],
  ['boundary: robin', 2, 'boundary', '{robin: 25}'],
  ['boundary: {robin: 5}', 2, 'boundary.robin', 'default: {robin: 25}'],
  ['boundary: {left: {robin: -1}}', 2, 'boundary.left.robin', '0 or positive'],
  ['boundary: {left: {robin: t}}', 2, 'boundary.left.robin', 'cannot depend on t'],
  ['boundary: {left: {robbin: 1}}', 2, 'boundary.left.robbin', 'did you mean "robin"?'],
  ['boundary: {Left: dirichlet}', 2, 'boundary.Left', 'it has "left", "right"'],
  ['actuators: {regions: [{facets: 3}]}', 2, 'actuators.regions[0]', 'no group of facets "3"'],
  ['actuators: {shapes: [x*t]}', 2, 'actuators.shapes[0]', 'cannot depend on t'],
  ['actuators: {count: 4, shapes: [x]}', 2, 'actuators.shapes', 'cannot go with count'],
  ['sensors: {points: [0.5, 0.5]}', 2, 'sensors.points[0]', 'such as [[0.1, 0.2]'],
  ['sensors: {points: [[0.5]]}', 2, 'sensors.points[0]', 'the mesh is 2D'],
  ['sensors: {boxes: [{from: [1, 0], to: [0, 1]}]}', 2, 'sensors.boxes[0]', 'below'],
  ['sensors: {regions: [lid]}', 2, 'sensors.regions[0]', 'no region "lid"'],
  ['sensors: {points: []}', 2, 'sensors', 'is empty'],
  ['riccati: {beta: [1, 2]}', 2, 'riccati.beta', '2 prices for 4 actuators'],
  ['riccati: {beta: [1, 2, 0, 4]}', 2, 'riccati.beta[2]', 'positive'],
  ['simulation: {scheme: euler}', 2, 'simulation.scheme', 'cnab, implicit'],
  ['period: 1\ncontroller: {sample: 0.3}', 3, 'controller.sample', 'the nearest that does is 1/3'],
  ['period: 1e-9\ncontroller: {sample: 3e-9}', 3, 'controller.sample', 'does not divide'],
  ['controller: {order: 1.5}', 2, 'controller.order', 'whole number'],
  ['controller: {noise: 0}', 2, 'controller.noise', 'positive'],
  ['varying: {A1: t}', 2, 'varying', 'goes with matrices'],
])('%j names its line, key and cure', (lines, line, key, words) => {
  expectMistake(() => load(file(lines)), line, key, words);
});

it('has limits on parameters, and on all actuators and all sensors together', () => {
  const most = (entry) => Array(limits.actuators).fill(entry);
  const parameters = Object.fromEntries(most(1).map((value, k) => [`p${k}`, value]));
  expect(resolve({ parameters, sensors: { points: most([0, 0]) } }).source.pde.sensors.points).toHaveLength(
    1000,
  );
  for (const [key, value] of [
    ['parameters', { ...parameters, more: 1 }],
    ['actuators', { regions: ['top'], shapes: most(1) }],
    ['sensors', { regions: ['top'], points: most([0, 0]) }],
  ]) {
    expect(failure(() => resolve({ [key]: value }))).toMatchObject({ code: 'too-large', key });
  }
});
