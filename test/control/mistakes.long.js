import { describe, expect, it } from 'vitest';
import { compare, computeGain, paperProblem, readProblem, simulate } from '../../src/index.js';
import { backends } from '../support/backends.js';
import { expectCode } from '../support/equations.js';
import { problemNamed, smallProblem } from '../support/problems.js';

const file = (...lines) =>
  readProblem(['mesh: {box: [1], cells: [40]}', 'initial: 1 + x', ...lines].join('\n'), { name: 'p.yaml' });

describe('a system that the actuators cannot stabilise', () => {
  // The paper's example: one central actuator does not reach cos(πx), and the mesh couples it at about 1e-5.
  const unreachable = {
    ...paperProblem(),
    reaction: -3.5,
    convection: 0,
    period: undefined,
    actuators: { count: 1 },
  };
  const symmetric = {
    ...smallProblem,
    reaction: '-3.5 + sin(4*pi*t)',
    convection: 0,
    actuators: { count: 1 },
  };

  it.each([
    ['steady', unreachable],
    ['periodic', { ...unreachable, reaction: '-3.5 + sin(12*t)', period: 'pi/6' }],
  ])('is not-stabilizable when %s', (_, problem) =>
    expectCode(
      computeGain(problem, { backend: 'cpu' }),
      'not-stabilizable',
      /add actuators.*lower riccati.rate/,
    ),
  );

  it.each(
    backends.flatMap((backend) => [
      { backend },
      { backend, solver: 'reduced' },
      { backend, method: 'newton' },
    ]),
  )('is a result of compare with %j', async (options) => {
    const { runs } = await compare(symmetric, options);
    expect(runs[2]).toMatchObject({
      status: 'unavailable',
      reason: expect.stringMatching(/cannot stabilise/),
      cost: null,
      optimalCost: null,
    });
  });

  it('is so too where the missed mode is stable, but slower than asked', () =>
    expectCode(
      simulate({ ...symmetric, reaction: '-1.5 + sin(4*pi*t)' }, { feedback: 'riccati' }),
      'not-stabilizable',
    ));

  it.each([
    [0.4003, {}],
    [0.4003, { reaction: -3.5, period: undefined }],
  ])('brings a warning where a faint coupling does the work: %d', async (edge, change) => {
    const { runs, notices } = await compare({
      ...symmetric,
      ...change,
      actuators: { boxes: [{ from: [edge], to: [0.6] }] },
    });
    expect(runs[2].status).toBe('stable');
    expect(notices).toContainEqual(expect.stringMatching(/first grows .* times/));
  });

  // No one input holds both cos(πx) and cos(πy), which decay at 0.79. The mesh parts them, and y₀ excites only their sum.
  it('brings it too where the mesh splits a double eigenvalue, and the run shows nothing', async () => {
    const boxes = [{ from: [0, 0], to: [0.25, 0.25] }];
    const problem = { ...unreachable, reaction: -1.2, actuators: { boxes } };
    const warning = expect.stringMatching(/worst state first grows 2e\+3 times.*through the mesh/);
    const { runs, notices } = await simulate(problem, { feedback: 'riccati' });
    expect(runs[0].peakNorm / runs[0].details.norms[0]).toBeLessThan(2);
    expect(notices).toContainEqual(warning);
    expect((await computeGain(problem)).notices).toContainEqual(warning);
  });
});

describe('slow rates', () => {
  const slow = {
    mesh: { box: [1, 1], cells: [12, 12] },
    diffusion: 1e-4,
    reaction: -1.0005,
    initial: 1,
    actuators: { count: 4 },
  };

  it('keep their sign with the usual time settings', async () => {
    expect((await simulate(slow, { feedback: 'none' })).runs[0].rate / -5e-4).toBeCloseTo(1, 2);
  });

  it('do not have a long step blamed on the actuators', async () => {
    const problem = {
      ...slow,
      mesh: { box: [1], cells: [20] },
      actuators: { count: 2 },
      riccati: { rate: 1e-5 },
      simulation: { step: 600, until: 1e6 },
    };
    expect((await computeGain(problem)).rate).toBeGreaterThan(1e-5);
    expect(await simulate(problem, { feedback: 'riccati' })).toMatchObject({
      runs: [{ status: 'stable', cost: null }],
      notices: [expect.stringMatching(/^simulation.step is too long/)],
    });
  });
});

describe('other mistakes', () => {
  it.each([
    ['actuators: {boxes: [{from: [2], to: [3]}]}', /^p\.yaml:4: actuators\.boxes\[0\]: .*outside/],
    [
      'actuators: {count: 1, ratio: 0.001, sampling: nodal}\nboundary: dirichlet\nriccati: {modes: 40}',
      /^p\.yaml:6: riccati\.modes: .*39 unknowns/,
    ],
    [
      'actuators: {boxes: [{from: [0.1], to: [0.3]}, {from: [0.1], to: [0.3]}]}',
      /^p\.yaml:4: actuators.*depend/,
    ],
  ])('name the line and key: %s', (line, message) =>
    expectCode(compare(file('diffusion: 0.1', line)), 'bad-input', message),
  );

  it.each(['pieces-only-heaters', 'pieces-overlaid'])(
    'say that the mesh of %s is in pieces',
    async (name) => {
      const { notices, runs } = await compare(problemNamed(name));
      expect(notices).toContainEqual(expect.stringMatching(/unconnected pieces.*BooleanFragments/));
      expect(runs[2].reason ?? 'unconnected pieces').toMatch(/unconnected pieces/);
    },
  );

  it('give the free rate as a hint where the rate is missing', () =>
    expectCode(
      compare(file('diffusion: 0.1', 'growth: -0.25', 'actuators: {count: 1}')),
      'bad-input',
      /^p\.yaml:1: riccati\.rate: is missing.*the rate 0\.250, so it decays/,
    ));

  it.each([
    [
      {
        E: [
          [1, 2],
          [2, 1],
        ],
      },
      /matrices: E is not positive definite/,
    ],
    [
      {
        E: [
          [1, 0],
          [0, 0],
        ],
      },
      /matrices.*E.* not positive definite/,
    ],
    [
      {
        Q: [
          [1, 2],
          [2, 1],
        ],
      },
      /matrices: Q is not positive semidefinite/,
    ],
  ])('refuse the matrices %j', (change, message) => {
    const matrices = {
      A: [
        [1, 0],
        [1, -1],
      ],
      B: [[1], [0]],
      ...change,
    };
    return expectCode(compare({ matrices, riccati: { rate: 1 } }), 'bad-input', message);
  });

  it('warn of a mesh too coarse for the convection', async () => {
    const { notices } = await simulate(
      file(
        'diffusion: 0.005',
        'convection: 1',
        'actuators: {count: 1}',
        'simulation: {step: 0.001, until: 1}',
      ),
      { feedback: 'none' },
    );
    expect(notices).toContainEqual(expect.stringMatching(/Péclet number is 2\.50.*Refine it 2 more times/));
  });

  it('warn of a count of modes that cuts through a multiple eigenvalue', async () => {
    const { notices } = await computeGain({
      ...paperProblem(),
      reaction: -1.5,
      convection: 0,
      period: undefined,
      riccati: { modes: 2 },
    });
    expect(notices).toEqual([expect.stringMatching(/riccati.modes.*multiple eigenvalue/)]);
  });

  it.each([
    [{ refine: 3, solver: 'dense' }, /needs [\d.]+ GB.*--solver reduced/],
    [{ refine: 6, actuators: 100 }, /needs [\d.]+ GB.*--gain-mesh coarse/],
    [{ refine: 9 }, /limit is/],
  ])('refuse what cannot fit before any work: %j', async (options, message) => {
    const stages = [];
    await expectCode(
      computeGain(paperProblem(), {
        ...options,
        backend: 'cpu',
        onProgress: (progress) => stages.push(progress),
      }),
      'too-large',
      message,
    );
    expect(stages).toEqual([]);
  });
});
