import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { prepare } from '../../src/api/prepare.js';
import { testFunctionsOf } from '../../src/control/oblique.js';
import { boxMesh } from '../../src/fem/box.js';
import { compare, exportPlant, paperProblem, simulate } from '../../src/index.js';
import { multiply } from '../../src/sparse/csr.js';
import { expectCode } from '../support/equations.js';
import { problemNamed, smallProblem } from '../support/problems.js';

const { PI, cos, sin } = Math;
const freeRun = async (problem, options) =>
  (await simulate(problem, { feedback: 'none', frames: 1, ...options })).runs[0];

describe('a manufactured solution', () => {
  // The reaction is whatever makes this solve the free equation.
  const exact = (x, y, t) => 2 + cos(PI * x) * cos(PI * y) * sin(3 * t + 1);
  const reaction = (x, y, _, t) => {
    const [shape, wave] = [cos(PI * x) * cos(PI * y), sin(3 * t + 1)];
    const transport = -PI * wave * (y * cos(t) * sin(PI * x) * cos(PI * y) + 0.5 * cos(PI * x) * sin(PI * y));
    return -1 - (3 * shape * cos(3 * t + 1) + 0.2 * 2 * PI * PI * shape * wave + transport) / exact(x, y, t);
  };
  const finalState = async (cells, step) => {
    const problem = {
      mesh: { box: [1, 1], cells: [cells, cells] },
      diffusion: 0.2,
      reaction,
      convection: [(x, y, z, t) => y * cos(t), 0.5],
      initial: (x, y) => exact(x, y, 0),
      actuators: { count: 1 },
      riccati: { horizon: 1 },
      simulation: { step },
    };
    const { frames, mesh } = (await freeRun(problem)).details;
    return { values: frames[0].values, nodes: mesh.nodes };
  };
  const rms = (values, other) =>
    Math.sqrt(values.reduce((sum, value, i) => sum + (value - other(i)) ** 2, 0) / values.length);

  it('is met at second order in space', async () => {
    const [rough, fine] = (await Promise.all([16, 32].map((cells) => finalState(cells, 0.002)))).map(
      ({ values, nodes }) => rms(values, (i) => exact(nodes[2 * i], nodes[2 * i + 1], 1)),
    );
    expect(Math.abs(Math.log2(rough / fine) - 2)).toBeLessThan(0.15);
  });

  it('is met at second order in time', async () => {
    const [rough, fine, limit] = await Promise.all([0.01, 0.005, 0.0002].map((step) => finalState(8, step)));
    const [a, b] = [rough, fine].map(({ values }) => rms(values, (i) => limit.values[i]));
    expect(Math.abs(Math.log2(a / b) - 2)).toBeLessThan(0.15);
  });
});

describe('the oblique feedback', () => {
  it.each([
    ['cosines', paperProblem()],
    ['sines', problemNamed('rectangle-dirichlet')],
    ['computed eigenfunctions', problemNamed('ell-boxes')],
  ])('makes EᵀMy decay at λ, with %s', async (_, base) => {
    const problem = { ...base, oblique: { lambda: 1.7 }, simulation: { until: 1, step: 0.0005 } };
    const { frames } = (await simulate(problem, { feedback: 'oblique', frames: 3 })).runs[0].details;
    const { study, placements } = await prepare(problem, {}, []);
    const E = await testFunctionsOf((await study.level(0)).install(placements[0]).plant, study.task);
    const plant = await exportPlant(problem);
    const [first, ...later] = frames.map(({ time, values }) => {
      const My = multiply(
        plant.E,
        Float64Array.from(plant.unknowns, (node) => values[node]),
      );
      return Array.from(
        { length: E.cols },
        (_, j) =>
          Math.exp(1.7 * time) * My.reduce((sum, value, i) => sum + value * E.data[i * E.cols + j], 0),
      );
    });
    for (const moments of later)
      expect(Math.hypot(...moments.map((value, j) => value - first[j])) / Math.hypot(...first)).toBeLessThan(
        1e-3,
      );
  });

  it('is unavailable for actuators in a row, while the Riccati one still comes', async () => {
    // On the line y = 1/2 every actuator is orthogonal to cos(πy), which is stable here.
    const boxes = [0.1, 0.5, 0.9].map((x) => ({ from: [x, 0.4], to: [x + 0.2, 0.6] }));
    const problem = {
      mesh: { box: [1.2, 1], cells: [12, 10] },
      diffusion: 0.3,
      reaction: -1.5,
      initial: 'x',
      actuators: { boxes },
    };
    const { runs } = await compare(problem);
    expect(runs.map(({ status }) => status)).toEqual(['unstable', 'unavailable', 'stable']);
    expect(runs[1]).toMatchObject({
      reason: expect.stringMatching(/projection does not exist/),
      cost: null,
      rate: null,
    });
    await expectCode(simulate(problem, { feedback: 'oblique' }), 'singular', /projection does not exist/);
  });
});

describe('decay rates', () => {
  const stiff = {
    mesh: { box: [1], cells: [100] },
    boundary: 'dirichlet',
    diffusion: 1,
    reaction: -8,
    initial: 'sin(pi*x)',
    actuators: { count: 1 },
  };

  it.each([{}, { period: 0.003 }, { period: 1 }, { period: 20 }])(
    'are true on a stiff interval, with %j',
    async (change) => {
      expect(Math.abs((await freeRun({ ...stiff, ...change })).rate - (PI * PI - 7))).toBeLessThan(0.01);
    },
  );

  it('are the mean of a reaction that is the same everywhere', async () => {
    const run = await freeRun({ ...smallProblem, reaction: '-3 + 5*sin(4*pi*t)', convection: 0 });
    expect(run.rate).toBeCloseTo(-2, 2);
  });

  it('survive a growth that overflows, and a decay much faster than the step', async () => {
    const run = await freeRun({
      ...smallProblem,
      reaction: -101,
      period: 10,
      convection: 0,
      simulation: { until: 10, step: 0.001 },
    });
    expect(run).toMatchObject({ status: 'unstable', cost: null, finalNorm: null });
    expect(Math.abs(run.rate + 100)).toBeLessThan(1);
    expect(
      Math.abs((await freeRun({ ...stiff, diffusion: 30, reaction: -1 })).rate / (30 * PI * PI) - 1),
    ).toBeLessThan(0.02);
  });

  it('are named as observed on a finite horizon', async () => {
    const run = await freeRun({
      ...smallProblem,
      period: undefined,
      reaction: 't',
      convection: 0,
      initial: 1,
      riccati: { horizon: 4 },
    });
    expect(run.rate).toBeNull();
    expect(run.observedRate).toBeCloseTo(3, 2);
  });

  it('keep rough initial data from ringing, and say so', async () => {
    const { runs, notices } = await simulate(
      { ...stiff, initial: 1, simulation: { until: 3, step: 0.01 } },
      { feedback: 'none' },
    );
    // What is left is the first term of the sine series of 1.
    expect(runs[0].finalNorm / ((4 / PI / Math.SQRT2) * Math.exp(-3 * (PI * PI - 7)))).toBeCloseTo(1, 1);
    expect([runs[0].dampedStart, notices]).toEqual([true, [expect.stringMatching(/damped/)]]);
  });
});

describe('the order of nodes and elements', () => {
  it('does not matter', async () => {
    const mesh = boxMesh([1, 1], [5, 4]);
    const problem = { ...paperProblem(), mesh, riccati: { step: 0.05 }, simulation: { until: 2 } };
    const { runs } = await compare(problem, { refine: [0, 1] });
    const permutation = (n) => fc.shuffledSubarray([...Array(n).keys()], { minLength: n });
    const property = fc.asyncProperty(permutation(30), permutation(40), async (nodes, cells) => {
      const shuffled = {
        dimension: 2,
        nodes: Float64Array.from(nodes.flatMap((i) => [...mesh.nodes.subarray(2 * i, 2 * i + 2)])),
        cells: Int32Array.from(
          cells.flatMap((c) =>
            [...mesh.cells.subarray(3 * c, 3 * c + 3)].map((i) => nodes.indexOf(i)).sort(),
          ),
        ),
      };
      (await compare({ ...problem, mesh: shuffled }, { refine: [0, 1] })).runs.forEach((run, i) => {
        expect(run.cost / runs[i].cost).toBeCloseTo(1, 8);
        expect(run.rate).toBeCloseTo(runs[i].rate, 3);
      });
    });
    await fc.assert(property, { seed: 7, numRuns: 4 });
  });
});
