// Time steps: those that the product chooses, and those that it is given.
import { describe, expect, it } from 'vitest';
import { compare, computeGain, simulate } from '../../src/index.js';
import { expectCode } from '../support/equations.js';
import { errorOf, expectedRuns, problemNamed, smallProblem } from '../support/problems.js';

const one = async (problem, feedback = 'none', options = {}) => {
  const { runs, notices, settings } = await simulate(problem, { feedback, ...options });
  return { ...runs[0], notices, settings };
};
const advisedIn = (notice) => Number(/use (\S+) or less/.exec(notice)[1]);
const rod = {
  mesh: { box: [1], cells: [40] },
  initial: '1 + x',
  boundary: 'dirichlet',
  actuators: { count: 2 },
};

describe('a step of the run that is too long', () => {
  it.each([
    ['convection', { ...rod, diffusion: 0.05, reaction: 0, convection: 4 }, { step: 0.1 }, 'none'],
    [
      'cheap control',
      { ...rod, diffusion: 0.1, reaction: 0, riccati: { beta: 1e-6 } },
      { step: 0.02 },
      'riccati',
    ],
    ['a strong reaction', { ...rod, diffusion: 0.1, reaction: -30 }, { step: 0.1, until: 2 }, 'none'],
    [
      'a horizon',
      { ...rod, diffusion: 0.05, reaction: 0, convection: '4 + sin(t*t)', riccati: { horizon: 1 } },
      { step: 0.1 },
      'none',
    ],
    ['a high rate', problemNamed('time-high-rate'), { step: 0.01, until: 0.4 }, 'riccati'],
    ['the implicit scheme', problemNamed('rod-end'), { step: 0.05, until: 0.5 }, 'riccati'],
    [
      'a step that beats with the coefficients',
      { ...smallProblem, reaction: '0.5 - 2*sin(100*pi*t)^2', convection: 0 },
      { step: 0.01 },
      'none',
    ],
  ])(
    'for %s is named, with a step that works, and leaves no number wrong by half',
    async (_, problem, simulation, feedback) => {
      const truth = await one(
        { ...problem, simulation: { until: simulation.until, scheme: 'implicit' } },
        feedback,
      );
      const rough = await one({ ...problem, simulation }, feedback);
      expect(rough).toMatchObject({ status: truth.status, rate: truth.rate, step: simulation.step });
      for (const key of ['cost', 'weightedCost', 'peakNorm', 'observedRate'])
        if (rough[key]) expect(errorOf(rough[key], truth[key])).toBeLessThan(0.5);
      const notice = rough.notices.find((text) => text.startsWith('simulation.step is too long'));
      const cured = await one(
        { ...problem, simulation: { ...simulation, step: advisedIn(notice) } },
        feedback,
      );
      expect(cured.notices.filter((text) => /too long/.test(text))).toEqual([]);
      expect(errorOf(cured.cost, truth.cost)).toBeLessThan(truth.status === 'stable' ? 0.02 : 0.5);
    },
  );

  it('does not falsify the rate under a pulse', async () => {
    const problem = { ...smallProblem, reaction: 'mod(t, 0.1) < 0.015 ? -6 : 0', period: 0.1, convection: 0 };
    expect(errorOf((await one({ ...problem, simulation: { step: 0.01 } })).rate, 0.1)).toBeLessThan(0.01);
  });
});

describe('a step of the gain that is too long', () => {
  it.each([
    ['time-long-period', 30_000],
    ['time-short-period', 0.005],
  ])('for %s is named, with a step that works', async (name, step) => {
    const problem = problemNamed(name);
    const { optimalCost } = expectedRuns(name).at(-1);
    const gainAt = (k) => computeGain({ ...problem, riccati: { ...problem.riccati, step: k } });
    const rough = await gainAt(step).catch((error) => ({ notices: [error.message], optimalCost: null }));
    expect(rough.notices).toEqual([expect.stringMatching(/riccati\.step/)]);
    expect(rough.notices[0]).not.toMatch(/actuator/);
    if (rough.optimalCost !== null) expect(errorOf(rough.optimalCost, optimalCost)).toBeLessThan(0.5);
    const cured = await gainAt(advisedIn(rough.notices[0]));
    expect(cured.notices).toEqual([]);
    expect(errorOf(cured.optimalCost, optimalCost)).toBeLessThan(0.02);
  });

  it('is named where it beats with the coefficients', async () => {
    const { notices } = await computeGain({
      ...smallProblem,
      riccati: { step: 0.25 },
      reaction: '-2 + cos(8*pi*t)',
    });
    expect(notices).toEqual([expect.stringMatching(/2 steps, riccati.step makes/)]);
  });
});

describe('the defaults', () => {
  it("on the paper's time scale stay where they are good", async () => {
    const { settings } = await compare({ ...smallProblem, riccati: {}, simulation: {} });
    expect(settings).toEqual({
      rate: 1,
      beta: 1,
      lambda: 1,
      until: 8,
      scheme: 'cnab',
      simulationStep: 0.01,
      riccatiStep: 0.005,
    });
  });

  it('follow the rate, or the one that Riccati reaches where that is 0', async () => {
    const problem = { ...rod, diffusion: 1e-3, growth: 0.02 };
    expect((await compare({ ...problem, riccati: { rate: 0.004 } })).settings).toMatchObject({
      lambda: 0.004,
      until: 2000,
    });
    const { settings, runs } = await compare({ ...problem, riccati: { rate: 0, beta: [100, 400] } });
    expect(settings).toMatchObject({
      lambda: runs[2].rate,
      prices: [100, 400],
      beta: expect.closeTo(200, 9),
    });
    expect(settings.until * runs[2].rate).toBeCloseTo(8, 9);
  });

  it.each([
    ['chosen', problemNamed('two-species')],
    ['given', { ...smallProblem, simulation: { step: 0.01, scheme: 'implicit' } }],
  ])('give a run at %s steps the same numbers in any company', async (_, problem) => {
    const [alone, { runs }] = [await one(problem, 'oblique'), await compare(problem)];
    expect([alone.cost, alone.rate]).toEqual([runs[1].cost, runs[1].rate]);
  });

  it("let the paper's scheme be asked for, at a step that is right", async () => {
    const problem = problemNamed('two-species');
    const run = await one({ ...problem, simulation: { until: 8, scheme: 'cnab' } }, 'riccati');
    expect(run.settings.scheme).toBe('cnab');
    expect(errorOf(run.cost, expectedRuns('two-species').at(-1).cost)).toBeLessThan(0.01);
  });
});

describe('decay rates in closed form', () => {
  const uniform = {
    mesh: { box: [1], cells: [700] },
    diffusion: 1,
    initial: 1,
    actuators: { count: 1 },
    riccati: { rate: 1 },
  };

  it.each([
    ['nothing happens', { growth: 0 }],
    ['the growth has the mean 0', { growth: 'sin(2*pi*t)', period: 1 }],
    ['a flow stirs', { growth: 0, convection: 3 }],
  ])('are neutral where %s', async (_, change) => {
    for (const cells of [20, 700])
      expect(await one({ ...uniform, mesh: { box: [1], cells: [cells] }, ...change })).toMatchObject({
        status: 'unstable',
        neutral: true,
      });
  });

  it.each([1e-4, -1e-4, 3e3, -3e3])(
    'are right where the growth is %d and the rate asked for is 1',
    async (growth) => {
      const run = await one({ ...uniform, growth });
      expect(errorOf(run.rate, -growth)).toBeLessThan(0.01);
      expect(run.neutral).toBeUndefined();
    },
  );

  it('see a fast oscillation that grows slowly, which a long implicit step would damp', async () => {
    const matrices = {
      A: [
        [-1, 0, 0],
        [0, 0.05, 900],
        [0, -900, 0.05],
      ],
      B: [[1], [1], [0]],
      x0: [[1], [0], [0]],
    };
    expect(errorOf((await one({ matrices, riccati: { rate: 1 } })).rate, -0.05)).toBeLessThan(0.01);
  });

  it.each([20, 610])('and costs are right over 40,000 periods, on %d cells', async (cells) => {
    // The state is exp(−t + sin(ωt)), whose square has the mean e^(−2t) I₀(2) over a period.
    const problem = {
      ...uniform,
      mesh: { box: [1], cells: [cells] },
      growth: '-1 + 1e4*pi*cos(1e4*pi*t)',
      period: 2e-4,
    };
    const run = await one(problem, 'none', { frames: 3 });
    expect(errorOf(run.rate, 1)).toBeLessThan(0.01);
    expect(errorOf(run.cost, 2.2795853 / 4)).toBeLessThan(0.01);
    expect(run.details.frames.map(({ time, values }) => errorOf(values[3], Math.exp(-time)) < 0.05)).toEqual([
      true,
      true,
      true,
    ]);
  });
});

describe('work past a limit', () => {
  const slow = { ...rod, diffusion: 1, growth: 'sin(2*pi*t)', period: 1, riccati: { rate: 1 } };

  it.each([
    [{ simulation: { step: 1e-7 } }, 'none', /simulation\.step.*limit/],
    [{ growth: '1e6*sin(2*pi*t)' }, 'riccati', /riccati\.step \(the default\).*limit/],
    [{ diffusion: 1e6 }, 'none', /period: is too long/],
  ])('is refused at once, by its key: %j', (change, feedback, message) =>
    expectCode(simulate({ ...slow, ...change }, { feedback }), 'too-large', message),
  );
});
