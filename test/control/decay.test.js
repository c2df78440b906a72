// Decay rates of loops that are far from normal, where neither a power of a map nor a small residual can be trusted.
import { describe, expect, it } from 'vitest';
import { computeGain, simulate } from '../../src/index.js';
import { build, mul } from '../support/algebra.js';
import { backends } from '../support/backends.js';
import { errorOf } from '../support/problems.js';

const brief = { until: 1e-4 };

describe('a chain of strongly coupled states', () => {
  // Triangular with the eigenvalues −1, −2, …, and mixed by a reflection that is exact in float64.
  const n = 16;
  const reflection = build(n, n, (i, j) => Number(i === j) - 2 / n);
  const run = (links, coupling, isMixed) => {
    const T = build(n, n, (i, j) => (i === j ? -1 - i : j === i + 1 && i < links ? coupling : 0));
    const [A, B] = [isMixed ? mul(reflection, T, reflection) : T, build(n, 1, () => 1)];
    const problem = { matrices: { A, B, x0: B }, riccati: { rate: 1 }, simulation: brief };
    return simulate(problem, { feedback: 'none' });
  };

  it.each([
    [2, 1e4, false],
    [2, 1e3, true],
    [3, 1e3, true],
  ])('decays at the rate 1, with %d links of %d, mixed: %s', async (...chain) => {
    const { runs, notices } = await run(...chain);
    expect(errorOf(runs[0].rate, 1)).toBeLessThan(0.003);
    expect(notices).toEqual([]);
  });

  it.each([
    [1, 1e6],
    [2, 2e4],
  ])('says that rounding blurs its rate, with %d links of %d', async (links, coupling) => {
    const { runs, notices } = await run(links, coupling, true);
    expect(errorOf(runs[0].rate, 1)).toBeLessThan(0.05);
    expect(notices).toEqual([expect.stringMatching(/decay rate .* is approximate/)]);
  });

  it.each([5e3, 7e3, 1e4, 1.2e4, 1.5e4])('is right or says so, in between, at %d', async (coupling) => {
    const { runs, notices } = await run(2, coupling, true);
    expect(errorOf(runs[0].rate, 1)).toBeLessThan(notices.length > 0 ? 0.05 : 0.003);
  });
});

// The rates are those of the computed gains' closed loops, by mpmath in 120 digits.
it.each(
  backends.flatMap((backend) => [
    [2, 1e-4, backend, 3.0001],
    [3, 0.03, backend, 3.0122],
  ]),
)('one input for %d poles that are %d apart has its rate, on %s', async (count, gap, backend, truth) => {
  const A = build(6, 6, (i, j) => (i !== j ? 0 : i < count ? 1 + i * gap : -2 - i));
  const B = build(6, 1, () => 1);
  const { rate } = await computeGain({ matrices: { A, B, x0: B }, riccati: { rate: 1 } }, { backend });
  expect(errorOf(rate, truth)).toBeLessThan(0.003);
});

describe('a strong flow through a rod', () => {
  // The continuous rate is Pe²/4 + π², and these meshes keep it to 0.4%.
  const rateOf = (peclet) => peclet ** 2 / 4 + Math.PI ** 2;
  const rod = (cells, peclet) => ({
    mesh: { box: [1], cells: [cells] },
    diffusion: 1,
    growth: 0,
    convection: peclet,
    boundary: 'dirichlet',
    initial: 'sin(pi*x)',
    actuators: { count: 1 },
    sensors: { points: [[0.5]] },
    riccati: { rate: peclet ** 2 / 8 },
    simulation: brief,
  });
  const cases = [
    [300, 120],
    [700, 60],
    [700, 120],
  ];

  it.each(cases)('has its rate on %d cells at the Péclet number %d', async (cells, peclet) => {
    const { runs, notices } = await simulate(rod(cells, peclet), { feedback: 'none' });
    expect(errorOf(runs[0].rate, rateOf(peclet))).toBeLessThan(0.007);
    expect(notices).toEqual([]);
  });

  it.each(cases)('keeps it under an idle controller, on %d cells at %d', async (cells, peclet) => {
    const O = [[[0]]];
    const controller = { sampleTime: 0.4 / peclet ** 2, A: O, B: O, C: O, D: O, Bu: O };
    const { runs, notices } = await simulate(rod(cells, peclet), { feedback: 'controller', controller });
    expect(errorOf(runs[0].rate, rateOf(peclet))).toBeLessThan(0.007);
    expect(notices).toEqual([]);
  });
});
