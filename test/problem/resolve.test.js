import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boxMesh } from '../../src/fem/box.js';
import { resolveProblem } from '../../src/problem/resolve.js';
import { attempt, expectMistake, failure, file, load, smallProblem } from './support.js';

const resolve = (changes) => resolveProblem({ ...smallProblem, ...changes });

const equationOf = (changes) => resolve(changes).source.pde;

describe('a problem', () => {
  it('has the documented defaults', () => {
    const setup = resolve({});
    const { pde, actuators } = setup.source;
    expect(pde).toMatchObject({
      walls: { rest: 'neumann' },
      capacity: { rest: { constant: 1 } },
      convection: { rest: [] },
    });
    expect([...pde.growth.rest.at(pde.mesh.nodes, 2)(1)]).toEqual(Array(25).fill(-1));
    expect(actuators).toEqual({ count: 4, ratio: 0.25, sampling: 'exact' });
    expect(setup.time).toEqual({ kind: 'constant' });
    expect(setup.controller).toEqual({ noise: 1 });
    expect(resolve({ riccati: { horizon: 3, beta: undefined } })).toMatchObject({
      riccati: { beta: 1 },
      time: { kind: 'horizon', length: 3, start: 0 },
    });
  });

  it.each([{}, { growth: 0 }])(
    'leaves rates, times and steps open where they are not given: %j',
    (changes) => {
      const { riccati, oblique, simulation } = resolve({ ...changes, period: 1e9 });
      expect([riccati, oblique, simulation]).toEqual([{ beta: 1 }, {}, { refine: 0 }]);
      expect(resolve({ ...changes, simulation: { until: 1e-9 } }).simulation).toEqual({
        until: 1e-9,
        refine: 0,
      });
    },
  );

  it('takes a constant expression for any number', () => {
    const setup = resolve({
      mesh: { box: ['pi'], cells: ['2^3'] },
      period: 'pi/6',
      actuators: { boxes: [{ from: ['1/4'], to: ['pi/2'] }] },
      riccati: { modes: '0.3/0.1' },
    });
    expect(setup).toMatchObject({
      source: { pde: { mesh: boxMesh([Math.PI], [8]) } },
      time: { kind: 'periodic', length: Math.PI / 6, start: 0 },
      riccati: { modes: 3 },
    });
    expect(setup.source.actuators.boxes).toEqual([{ from: [0.25], to: [Math.PI / 2] }]);
  });

  it('is left as it was, and shares only its mesh with the setup', () => {
    const make = () => ({
      ...smallProblem,
      mesh: boxMesh([1], [4]),
      Boundary: 'Dirichlet',
      actuators: { boxes: [{ from: [0], to: ['1'] }] },
    });
    const problem = make();
    const setup = resolveProblem(problem);
    setup.source.actuators.boxes[0].from[0] = 0.5;
    expect(problem).toEqual(make());
    expect(setup.source.pde.mesh).toBe(problem.mesh);
    expect(setup.source.pde.walls.rest).toBe('dirichlet');
  });

  it('has no convection for 0, and needs no list in 1D', () => {
    for (const convection of [0, '0', [], [0, '0.0']])
      expect(equationOf({ convection }).convection.rest).toEqual([]);
    expect(equationOf({ convection: [0, 1] }).convection.rest).toHaveLength(2);
    const [b] = equationOf({ mesh: { box: [1], cells: [2] }, convection: '2*x' }).convection.rest;
    expect([...b.at(Float64Array.of(1, 3), 1)(0)]).toEqual([2, 6]);
  });

  it('takes the initial state at t = 0', () => {
    for (const initial of ['x + t', (x, y, z, t) => x + t]) {
      expect([...equationOf({ initial }).initial.at(Float64Array.of(1, 2), 2)(5)]).toEqual([1]);
    }
  });

  it('locates a key, or its nearest parent, and says which are defaults', () => {
    const { locate, gives } = load(file('simulation:\n  until: 2'));
    expect(['simulation.until', 'simulation.step', 'riccati.rate'].map(locate)).toEqual([
      'p.yaml:3: simulation.until',
      'p.yaml:2: simulation.step (the default)',
      'p.yaml:1: riccati.rate (the default)',
    ]);
    expect(['simulation.until', 'mesh.box[1]', 'simulation.step', 'toString'].map(gives)).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(resolve({ growth: 0 }).locate('riccati.rate')).toBe('riccati.rate');
    expect(resolve({}).locate('simulation.step')).toBe('simulation.step (the default)');
  });
});

describe('functions as coefficients', () => {
  it('get the point, with 0 for a missing axis, and the time', () => {
    const { growth } = equationOf({
      growth: (x, y, z, t) => x + 10 * y + z + 100 * t,
      riccati: { horizon: 8 },
    });
    expect(growth.rest.dependsOnTime).toBe(true);
    expect([...growth.rest.at(Float64Array.of(1, 2, 3, 4), 2)(5)]).toEqual([521, 543]);
  });

  it('are steady only with no period, and if they are seen to be', () => {
    expect(equationOf({ reaction: (x) => x }).growth.rest.dependsOnTime).toBe(false);
    expect(equationOf({ reaction: (x) => x, period: 1 }).growth.rest.dependsOnTime).toBe(true);
  });

  it.each([1e-9, 1, 1e9])('are seen to vary on a time scale of %d that nothing else tells', (scale) => {
    const growth = (x, y, z, t) => (t > scale && t < 2 * scale ? 1 : 0);
    expect(failure(() => resolve({ growth })).message).toMatch(/^growth: depends on t/);
    expect(equationOf({ growth: (x) => x * scale }).growth.rest.dependsOnTime).toBe(false);
  });

  it.each([
    [(...point) => Math.sin(2 * Math.PI * point[3]), 'depends on t'],
    [(x, y, z, t) => (t > 7.5 ? 1 : 0), 'depends on t'],
    [(x, y, z, t) => (t > 3 && t < 3.02 ? x : 0), 'depends on t'],
    [() => undefined, 'must return a number'],
    [(x) => 1 / x, 'Infinity at x = 0'],
    [(x) => x.a.b, 'threw'],
  ])('are refused: %s', (reaction, words) => {
    expect(failure(() => resolve({ reaction })).message).toMatch(new RegExp(`^reaction: .*${words}`));
  });
});

describe('the period', () => {
  it.each([
    ['abs(sin(6*t + x))', 'pi/6'],
    ['abs(sin(6*t + x))', 'pi'],
    ['abs(sin(6*t + x))', 0.5235987756],
    ['sign(sin(2*pi*(t + x)))', 1],
    ['mod(t, 0.1) < 0.05 ? x : 0', 0.1],
    ['t - floor(t)', 1],
    ['sin(t)^2 + cos(t)^2', 0.3],
    ['1e9 + sin(t)', '2*pi'],
    ['x', 1],
  ])('of %s may be %s', (reaction, period) =>
    expect(resolve({ reaction, period }).time.length).toBeGreaterThan(0),
  );

  it.each([
    ['abs(sin(6*t + x))', 0.5236],
    ['sin(6*t)', 'pi/6'],
    ['1e-9*sin(t)', 1],
    ['1e6 + sin(t)', 6],
    ['sin(2*pi*t) + 0.001*t', 1],
    ['t < 5 ? 0 : 1', 1],
    ['mod(t, 1) < 0.5 ? 1 : 0', 0.9],
    ['x > 0.9 && y > 0.9 ? t : 0', 1],
  ])('of %s is not %s', (reaction, period) => {
    const { message } = failure(() => resolve({ mesh: { box: [1, 1], cells: [40, 40] }, reaction, period }));
    expect(message).toMatch(/^period: reaction does not have the period .* such as pi\/6 may be written/);
  });
});

describe('a mistake in a file', () => {
  const box = 'actuators:\n  boxes:\n    - ';
  it.each([
    ['difusion: 1', 2, 'difusion', 'did you mean "diffusion"?'],
    ['riccati:\n  bet: 1', 3, 'riccati.bet', 'did you mean "beta"?'],
    ['riccati:\n  mu: 1', 3, 'riccati.mu', 'use one of beta, rate'],
    ['horizon: 5', 2, 'horizon', 'under riccati'],
    ['riccati:\n  period: 5', 3, 'riccati.period', 'top level'],
    ['riccati: {beta:1}', 2, 'riccati.beta:1', 'a colon and a space'],
    ['__proto__: {period: 1}', 2, '__proto__', 'unknown key'],
    ['boundary: Neuman', 2, 'boundary', 'did you mean "neumann"?'],
    ['period: 1\nPeriod: 2', 3, 'period', 'twice'],
    ['riccati:\n  beta: 1\n  beta: 2', 4, 'riccati.beta', 'twice'],
    ['reaction:', 2, 'reaction', 'no value'],
    ['reaction: true', 2, 'reaction', 'number or an expression'],
    ['reaction: .nan', 2, 'reaction', 'finite'],
    ['reaction: 2x', 2, 'reaction', '2*x'],
    ['reaction: z', 2, 'reaction', 'no coordinate z on a 2D mesh'],
    ['reaction: sin(t)', 2, 'reaction', 'give period, or riccati.horizon'],
    ['reaction: x > 0.5 ? 1 : 0', 2, 'reaction', '"quotes"'],
    ['reaction: !(x>0.5)', 2, 'reaction', '"quotes"'],
    ['reaction: ! (x>0.5)', 2, 'reaction', '"quotes"'],
    ['riccati:\n  beta: 1 > 0 ? 1 : 2', 3, 'riccati.beta', '"quotes"'],
    ['reaction: sqrt(2 - t)\nriccati: {horizon: 3}', 2, 'reaction', ', t = 2.'],
    ['initial: log(x)', 2, 'initial', '-Infinity at x = 0, y = 0'],
    ['convection:\n  - 1\n  - cso(x)', 4, 'convection[1]', 'did you mean "cos"?'],
    ['convection: [1, t]\nperiod: 1', 3, 'period', 'convection[1] does not have'],
    ['convection: x', 2, 'convection', 'has 1 entry, but the mesh is 2D'],
    ['convection: [0, 0, 0]', 2, 'convection', 'has 3 entries'],
    ['sensors: { points: [[0, 0, 0]] }', 2, 'sensors.points[0]', 'A solid needs "gmsh -3"'],
    ['convection: [0,5, 1]', 2, 'convection', 'not a comma'],
    ['convection: [max(x, y), 0]', 2, 'convection[0]', '"quotes"'],
    ['convection: [x > 0 ? 1 : 0, 0]', 2, 'convection[0]', '"quotes"'],
    ['riccati: {beta: max(1, 2)}', 2, 'riccati.beta', '"quotes"'],
    ['riccati: {beta: 0,5}', 2, 'riccati.beta', 'decimal point'],
    ['diffusion: 0,1', 2, 'diffusion', 'as in 0.1'],
    ['diffusion: 0', 2, 'diffusion', 'positive'],
    ['diffusion: 1/0', 2, 'diffusion', 'not Infinity'],
    ['diffusion: 1 + t', 2, 'diffusion', 'cannot depend on t'],
    ['period: 1 + x', 2, 'period', 'must be a constant'],
    ['period: -pi', 2, 'period', 'positive'],
    ['riccati: 1', 2, 'riccati', 'key: value'],
    ['riccati: {beta: 0}', 2, 'riccati.beta', 'positive'],
    ['riccati: {rate: -1}', 2, 'riccati.rate', '0 or a positive'],
    ['riccati: {step: 0}', 2, 'riccati.step', 'positive'],
    ['riccati: {modes: 26}', 2, 'riccati.modes', 'only 25 nodes'],
    ['period: 1\nriccati: {horizon: 2}', 3, 'riccati.horizon', 'cannot go with period'],
    ['riccati: {horizon: 2, start: 0.1}', 2, 'riccati.start', 'must be 0'],
    ['riccati: {horizon: 2}\nsimulation: {until: 3}', 3, 'simulation.until', 'beyond'],
    ['simulation:\n  until: 0.001\n  step: 0.01', 4, 'simulation.step', 'no step'],
    ['simulation: {step: -1}', 2, 'simulation.step', 'positive'],
    ['simulation: {refine: 0.5}', 2, 'simulation.refine', 'whole number'],
    ['mesh: part.msh', 2, 'mesh', 'load the mesh'],
    ['mesh:\n  box: [1]', 2, 'mesh.cells', 'is missing'],
    ['mesh:\n  box: [1, 1]\n  cells: [4]', 4, 'mesh.cells', 'for each axis, 2 in all'],
    ['mesh: {box: 1, cells: 4}', 2, 'mesh.box', 'a list'],
    ['mesh: {box: [], cells: []}', 2, 'mesh.box', '1, 2 or 3'],
    ['mesh: {box: [1e300], cells: [2]}', 2, 'mesh.box', 'units'],
    ['actuators: 4', 2, 'actuators', '{count: 4}'],
    ['actuators: {sampling: nodal}', 2, 'actuators', 'any of regions, boxes and shapes'],
    ['actuators: {count: 0}', 2, 'actuators.count', '1 or more'],
    ['actuators: {count: 4, ratio: 1.5}', 2, 'actuators.ratio', 'at most 1'],
    ['actuators: {count: 4, ratio: 0}', 2, 'actuators.ratio', 'above 0'],
    ['actuators:\n  count: 4\n  regions: [a]', 4, 'actuators.regions', 'cannot go with count'],
    ['actuators: {regions: [a], ratio: 0.5}', 2, 'actuators.ratio', 'goes with count'],
    ['actuators: {boxes: []}', 2, 'actuators.boxes', 'is empty'],
    [`${box}{from: [0, 0.5], to: [1, 0.5]}`, 4, 'actuators.boxes[0]', 'in y they are 0.5 and 0.5'],
    [`${box}{from: [0], to: [1, 1]}`, 4, 'actuators.boxes[0].from', 'the mesh is 2D'],
    [`${box}from: [0, 0]`, 4, 'actuators.boxes[0].to', 'is missing'],
  ])('%j names its line, key and cure', (lines, line, key, words) => {
    expectMistake(() => load(file(lines)), line, key, words);
  });

  it.each([
    ['mesh: {box: [1, 1], cells: [1e5, 1e5]}', 'mesh.cells'],
    ['actuators: {count: 1024}', 'actuators.count'],
    ['riccati: {horizon: 1, step: 1e-6}', 'riccati.step'],
    ['simulation: {until: 8, step: 1e-300}', 'simulation.step'],
    ['simulation: {until: 8, step: 1e-5, refine: 2}', 'simulation.step'],
    ['controller: {sample: 1e-6}\nperiod: 1', 'controller.sample'],
    ['simulation: {refine: 1e9}', 'simulation.refine'],
    ['simulation: {refine: 9}', 'simulation.refine'],
  ])('%j is too large', (lines, key) => {
    const error = failure(() => load(file(lines)));
    expect(error).toMatchObject({ code: 'too-large', key });
    expect(error.message).toContain(`p.yaml:2: ${key}: the number of `);
  });
});

describe('a mistake in an object', () => {
  it.each(Object.keys(smallProblem))('names a missing %s', (key) => {
    expect(failure(() => resolve({ [key]: undefined })).message).toMatch(new RegExp(`^${key}: is missing`));
  });

  it('names an unknown key, and a broken mesh', () => {
    expect(failure(() => resolve({ oblique: { lamda: 1 } })).message).toMatch(/^oblique.lamda: .*"lambda"/);
    const mesh = { ...boxMesh([1], [2]), cells: Int32Array.of(0, 1, 1, 7) };
    expect(failure(() => resolve({ mesh }))).toMatchObject({
      key: 'mesh',
      message: expect.stringMatching(/^mesh: cell 1/),
    });
  });

  it('is our own error, whatever the value', () => {
    const keys = [
      'mesh',
      'boundary',
      'diffusion',
      'reaction',
      'convection',
      'period',
      'actuators',
      'riccati',
      'simulation',
      'parameters',
      'capacity',
      'growth',
      'sensors',
      'controller',
      'varying',
    ];
    const key = fc.constantFrom(
      'nodes',
      'dimension',
      'box',
      'cells',
      'count',
      'boxes',
      'regions',
      'from',
      'to',
      'step',
      'refine',
      'default',
      'left',
      'robin',
      'facets',
      'points',
      'shapes',
      'beta',
      '__proto__',
    );
    const value = fc.anything({
      key,
      withBigInt: true,
      withTypedArray: true,
      withMap: true,
      withSparseArray: true,
      withNullPrototype: true,
    });
    const isSafe = (name, given) => {
      attempt(() => resolve({ [name]: given }));
      failure(() => resolveProblem(given));
    };
    fc.assert(fc.property(fc.constantFrom(...keys), value, isSafe), { seed: 6, numRuns: 2000 });
  });
});
