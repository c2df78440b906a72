import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { compare, designController, exportPlant, simulate } from '../../src/index.ts';
import { renderReport } from '../../src/plots.ts';
import { randomMatrices } from '../support/algebra.js';
import { backendName, backends } from '../support/backends.js';
import { errorOf, problemNamed } from '../support/problems.js';
import { fullObserverCosts, heldPlant, loopCost, loopRate, rod } from './support.js';

const held = (problem, samples = 8, parts = 8) =>
  heldPlant((at) => exportPlant(problem, { at }), problem.controller.sample, samples, parts);
const runOf = async (problem, options) =>
  (await simulate(problem, { feedback: 'controller', ...options })).runs[0];
const changed = (key, values) => ({ ...rod, [key]: { ...rod[key], ...values } });

let truth, designed;
beforeAll(async () => {
  [truth, designed] = [await held(rod), await designController(rod)];
});

describe.each(backends)('on %s', (backend) => {
  it.each(['dense', 'reduced'])(
    'the %s design has the rate, margins and cost of its exact loop',
    async (solver) => {
      const { controller, rate, cost, margins, ...result } = await designController(rod, { backend, solver });
      expect(result).toMatchObject({
        backend: { name: backendName[backend] },
        notices: [],
        samples: 8,
        order: designed.order,
      });
      expect(rate).toBeGreaterThanOrEqual(1);
      expect(errorOf(rate, loopRate(truth, controller))).toBeLessThan(0.01);
      expect(errorOf(cost, loopCost(truth, controller, 4))).toBeLessThan(0.01);
      const flaws = { delayed: { delayed: true }, halved: { strength: 0.5 }, doubled: { strength: 2 } };
      for (const [key, flaw] of Object.entries(flaws))
        expect(Math.abs(margins[key] - loopRate(truth, controller, flaw))).toBeLessThan(0.01);
    },
  );

  it('meets the full observer of the steel plate', async () => {
    const run = await runOf(problemNamed('steel-plate'), { backend });
    expect(run).toMatchObject({ status: 'stable', designedOn: { name: backendName[backend] } });
    expect(run.order).toBeLessThanOrEqual(10);
    expect(run.rate).toBeGreaterThanOrEqual(0.002);
    expect(errorOf(run.cost, fullObserverCosts['steel-plate'])).toBeLessThan(0.03);
  });
});

it('takes the least order that reaches the rate within 2% of the full cost', async () => {
  const full = loopCost(truth, (await designController(rod, { order: 15 })).controller, 12);
  const does = async (order) => {
    const found = await designController(rod, { order }).catch(
      (error) => void expect(error.key).toBe('controller.order'),
    );
    return found !== undefined && loopCost(truth, found.controller, 12) <= 1.02 * full;
  };
  expect([await does(designed.order - 1), await does(designed.order)]).toEqual([false, true]);
});

it('gives the same loop in any units', async () => {
  const [length, time, heat] = [1e-6, 1e-9, 1e12];
  const [x, t] = [`x/${length}`, `t/${time}`];
  const result = await designController({
    ...rod,
    mesh: { box: [length], cells: [14] },
    capacity: `${heat}*(1 + ${x})`,
    diffusion: (0.1 * heat * length ** 2) / time,
    growth: `${heat / time}*(1.2 + ${x}*cos(4*pi*${t}))`,
    convection: `${(0.3 * heat * length) / time}*sin(4*pi*${t})`,
    initial: `1 + ${x}`,
    period: 0.5 * time,
    sensors: { points: [[0.1 * length], [0.8 * length]] },
    riccati: { rate: 1 / time, beta: [0.5, 2].map((price) => price * length * (time / heat) ** 2) },
    simulation: { until: 4 * time },
    controller: { sample: 0.0625 * time },
  });
  expect(result.order).toBe(designed.order);
  expect(errorOf(result.rate * time, designed.rate)).toBeLessThan(0.005);
  expect(errorOf(result.cost / length / time, designed.cost)).toBeLessThan(0.005);
});

it('stabilises random plants at a sample time of its own choice', async () => {
  const property = async (seed, n, rate) => {
    const random = randomMatrices(seed);
    const problem = {
      matrices: { A: random(n, n), B: random(n, 2), C: random(2, n), x0: random(n, 1) },
      riccati: { rate },
    };
    const result = await designController(problem);
    const exact = loopRate(
      await heldPlant(() => exportPlant(problem), result.sampleTime, 1, 1),
      result.controller,
    );
    expect(exact).toBeGreaterThan(0.99 * rate);
    expect(errorOf(result.rate, exact)).toBeLessThan(0.01);
  };
  await fc.assert(
    fc.asyncProperty(fc.nat(1e6), fc.integer({ min: 1, max: 6 }), fc.constantFrom(0, 0.3, 1), property),
    {
      seed: 15,
      numRuns: 8,
      endOnFailure: true,
    },
  );
});

describe('a stored controller', () => {
  it('runs on another mesh with other coefficients', async () => {
    const other = { ...rod, mesh: { box: [1], cells: [11] }, growth: '1 + x*cos(4*pi*t)' };
    const [{ controller }, exact] = [designed, await held(other)];
    const run = await runOf(other, { controller });
    expect(errorOf(run.rate, loopRate(exact, controller))).toBeLessThan(0.01);
    expect(errorOf(run.cost, loopCost(exact, controller, 4))).toBeLessThan(0.01);
  });

  it('is found unstable on a plant that outgrows it', async () => {
    const other = { ...rod, growth: 6, convection: 0, period: undefined };
    const run = await runOf(other, { controller: designed.controller });
    expect(run.status).toBe('unstable');
    expect(errorOf(run.rate, loopRate(await held(other, 1, 1), designed.controller))).toBeLessThan(0.01);
  });

  it('runs on a horizon, to an end between two samples', async () => {
    const other = { ...changed('riccati', { horizon: 4.01 }), period: undefined, simulation: {} };
    const run = await runOf(other, { controller: designed.controller, frames: 3 });
    expect(run).toMatchObject({ status: 'stable', rate: null });
    expect(run.details.frames.map(({ time }) => time)).toEqual([0, 2.005, 4.01]);
    expect(errorOf(run.cost, designed.cost)).toBeLessThan(0.01);
  });

  it('has its inputs clipped, and is told so', async () => {
    const { controller } = designed;
    const most = 0.7 * Math.max(...(await runOf(rod, { controller })).details.inputs.data.map(Math.abs));
    const { runs, notices } = await simulate(
      changed('simulation', { limits: { min: -most, max: [most, most] } }),
      { feedback: 'controller', controller },
    );
    expect(Math.max(...runs[0].details.inputs.data.map(Math.abs))).toBe(most);
    expect(errorOf(runs[0].cost, loopCost(truth, controller, 4, most))).toBeLessThan(0.01);
    expect(runs[0]).toMatchObject({ limited: true, rate: designed.rate });
    expect(notices.join()).toMatch(/linear loop/);
  });

  it('reads seeded noise of the given size on each sensor', async () => {
    const quiet = {
      ...designed.controller,
      C: designed.controller.C.map((rows) => rows.map((row) => row.map(() => 0))),
    };
    const read = async (seed) =>
      (
        await runOf(
          { ...changed('simulation', { noise: [0.5, 0], seed, until: 50 }), initial: 0 },
          { controller: quiet },
        )
      ).details.readings.data;
    const [first, again, other] = [await read(1), await read(1), await read(2)];
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
    const size = (sensor) =>
      Math.sqrt(first.reduce((sum, z, p) => sum + (p % 2 === sensor ? z * z : 0), 0) / (first.length / 2));
    expect(errorOf(size(0), 0.5)).toBeLessThan(0.1);
    expect(size(1)).toBe(0);
  });
});

describe('compare', () => {
  it('runs the controller last, and the report plots its readings', async () => {
    const comparison = await compare(rod, { frames: 3 });
    expect(comparison.runs.map(({ feedback }) => feedback)).toEqual([
      'none',
      'oblique',
      'riccati',
      'controller',
    ]);
    expect(comparison.runs[3]).toMatchObject({
      order: designed.order,
      rate: designed.rate,
      details: { prices: [0.5, 2] },
    });
    expect(errorOf(comparison.runs[3].cost, designed.cost)).toBeLessThan(0.01);
    expect(renderReport(comparison).map(({ name }) => name)).toContain('readings-controller-2-refine-0.svg');
  });

  it('says why there is none', async () => {
    const { runs } = await compare({
      ...changed('riccati', { horizon: 1 }),
      period: undefined,
      simulation: {},
    });
    expect(runs[3]).toMatchObject({
      feedback: 'controller',
      status: 'unavailable',
      reason: expect.stringMatching(/horizon/),
    });
  });
});

describe('a mistake gets one line with the cure', () => {
  const even = { ...rod, capacity: 1, growth: 2, convection: 0, period: undefined };
  const centre = { boxes: [{ from: [0.4], to: [0.6] }] };
  const spinning = {
    matrices: {
      A: [
        [0, 1],
        [-1, 0],
      ],
      B: [[0], [1]],
      C: [[1, 0]],
    },
    riccati: { rate: 0.2 },
  };
  it.each([
    [
      'a blind sensor',
      { ...even, sensors: { points: [[0.5]] } },
      'not-detectable',
      /this sensor cannot see.*add sensors/,
    ],
    [
      'one on a large mesh',
      { ...even, mesh: { box: [1], cells: [300] }, sensors: centre },
      'not-detectable',
      /add sensors/,
    ],
    [
      'a lame actuator',
      { ...even, actuators: centre, riccati: { rate: 1 } },
      'not-stabilizable',
      /add actuators/,
    ],
    ['no sensors', { ...rod, sensors: undefined }, 'bad-input', /^sensors: is missing.*add/],
    ['a sample that does not divide', changed('controller', { sample: 0.3 }), 'bad-input', /does not divide/],
    ['a sample that is too long', { ...even, controller: { sample: 30 } }, 'bad-input', /too long.*use 0\.0/],
    [
      'one that hides a turning mode',
      { ...spinning, controller: { sample: 'pi' } },
      'bad-input',
      /too long.*use/,
    ],
    ['a low order', changed('controller', { order: 1 }), 'bad-input', /order 1 is too low.*use \d/],
    ['a huge order', changed('controller', { order: 201 }), 'too-large', /limit is 200/],
    [
      'a horizon',
      { ...changed('riccati', { horizon: 5 }), period: undefined },
      'bad-input',
      /remove the horizon/,
    ],
    ['a list of noise', changed('simulation', { noise: [1, 2, 3] }), 'bad-input', /3 values for 2 sensors/],
    ['limits without 0', changed('simulation', { limits: { min: 1 } }), 'bad-input', /limits\.min.*negative/],
    ['a seed', changed('simulation', { seed: 0.5 }), 'bad-input', /seed.*whole number/],
  ])('%s', async (_, problem, code, message) => {
    await expect(runOf(problem)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it('a controller of another plant', async () => {
    const { controller } = designed;
    await expect(runOf({ ...rod, sensors: centre }, { controller })).rejects.toThrow(
      /is for 2 sensors.*has 1 sensor/,
    );
    await expect(
      runOf({ ...even, growth: 'sin(t)', period: '2*pi', controller: {} }, { controller }),
    ).rejects.toThrow(/never falls in step/);
    await expect(runOf(rod, { controller: { ...controller, B: [] } })).rejects.toThrow(/finite numbers in B/);
  });

  it('whatever the noise and the limits hold', async () => {
    const value = fc.oneof(
      fc.double(),
      fc.string(),
      fc.array(fc.double(), { maxLength: 3 }),
      fc.jsonValue({ maxDepth: 1 }),
    );
    const keys = fc.record(
      {
        noise: value,
        seed: value,
        limits: fc.oneof(value, fc.record({ min: value, max: value }, { requiredKeys: [] })),
      },
      { requiredKeys: [] },
    );
    const property = (simulation) =>
      runOf(
        { ...even, simulation: { until: 0.25, ...simulation } },
        { controller: designed.controller },
      ).then(
        (run) => void expect(run.feedback).toBe('controller'),
        (error) =>
          void expect(error).toMatchObject({
            code: 'bad-input',
            message: expect.stringMatching(/^simulation[^\n]*$/),
          }),
      );
    await fc.assert(fc.asyncProperty(keys, property), { seed: 15, numRuns: 60 });
  });
});
