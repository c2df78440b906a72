// Plants in their own units, against an independent implementation that is exact in time.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDense } from '../../src/core/matrix.js';
import { care, compare, computeGain, exportPlant, simulate } from '../../src/index.js';
import { combine } from '../../src/sparse/csr.js';
import { backendName, backends } from '../support/backends.js';
import { errorOf, expectedRuns, expectMatchesExact, problemNamed } from '../support/problems.js';

const plants = ['steel-plate', 'silo', 'rod-end', 'two-species', 'paper-sensors'];
const faults = ['cheap-control', 'high-rate', 'long-period', 'short-period', 'stiff-rod'].map(
  (name) => `time-${name}`,
);
const optimalCostOf = (name) => expectedRuns(name).find(({ optimalCost }) => optimalCost).optimalCost;

describe('with no step given', () => {
  it.each([...plants, ...faults])('%s has its expected runs', async (name) => {
    const result = await compare(problemNamed(name), { backend: 'cpu' });
    expectMatchesExact(name, result);
    expect(result.notices).toEqual(
      name === 'time-high-rate' ? [expect.stringMatching(/until is 8 by default.*about 0\.4/)] : [],
    );
    const { weightedCost, optimalCost } = result.runs[2];
    if (name !== 'two-species') expect(errorOf(weightedCost, optimalCost)).toBeLessThan(0.01);
  });

  it.each(['steel-plate', 'silo', 'two-species', 'time-long-period'])(
    '%s has them on WGSL, with no fallback',
    async (name) => {
      const result = await compare(problemNamed(name), { backend: 'gpu' });
      expectMatchesExact(name, result);
      expect([result.backend.name, result.notices]).toEqual(['webgpu', []]);
    },
  );

  it.each(['rod-end', 'time-long-period'])("%s has its optimal cost by the paper's method", async (name) => {
    const { optimalCost } = await computeGain(problemNamed(name), { method: 'newton' });
    expect(errorOf(optimalCost, optimalCostOf(name))).toBeLessThan(0.002);
  });
});

describe('a rod driven from its end', () => {
  it('tends to the optimal cost of the continuous problem as it is refined', async () => {
    const { runs } = await simulate(problemNamed('rod-end'), {
      feedback: 'riccati',
      refine: 3,
      gainMesh: 'fine',
    });
    expect(runs[0].gain.solver).toBe('reduced');
    expect(errorOf(runs[0].optimalCost, 6.478)).toBeLessThan(2e-4);
  });

  it("shows the input as its end's value", async () => {
    const [{ details }] = (await simulate(problemNamed('rod-end'), { feedback: 'riccati', frames: 2 })).runs;
    const end = details.mesh.nodes.indexOf(1);
    expect(details.frames.map(({ values }) => values[end])).toEqual([
      details.inputs.data[0],
      details.inputs.data.at(-1),
    ]);
  });
});

it.each(backends)('an exported plant has the same gain as matrices, and by care, on %s', async (backend) => {
  const problem = { ...problemNamed('steel-plate'), riccati: { rate: 0.002, beta: [1e-9, 2e-9, 4e-9] } };
  const { E, A, B, Q, R, x0 } = await exportPlant(problem);
  const own = await computeGain(problem, { backend: 'cpu' });
  const again = await computeGain(
    { matrices: { E, A, B, Q, x0: [...x0].map((x) => [x]) }, riccati: problem.riccati },
    { backend },
  );
  expect(again.backend.name).toBe(backendName[backend]);
  expect(errorOf(again.optimalCost, own.optimalCost)).toBeLessThan(1e-8);
  const K = (await care({ E, A: toDense(combine(1, A, 0.002, E)), B, Q, R }, { backend: 'cpu' })).K.flat();
  expect(Math.hypot(...K.map((value, p) => value - own.gain.gains[p])) / Math.hypot(...K)).toBeLessThan(1e-8);
});

it('a plant on a horizon has the weighted cost that it promises', async () => {
  const { period, ...silo } = problemNamed('silo');
  const problem = {
    ...silo,
    controller: undefined,
    simulation: {},
    riccati: { beta: 0.05, rate: 2e-5, horizon: 3 * period },
  };
  const [run] = (await simulate(problem, { feedback: 'riccati', solver: 'reduced' })).runs;
  expect(run.observedRate).toBeGreaterThan(2e-5);
  expect(errorOf(run.weightedCost, run.optimalCost)).toBeLessThan(0.01);
});

describe('units', () => {
  // Lengths are multiplied by L, times by T, the state by Y and the inputs by U.
  const inUnits = ({ L, T, Y, U }, { walls, varies, steps }) => {
    const [x, t] = [`(x/${L})`, `(t/${T})`];
    // With this capacity an input keeps its load, so only a wall's value is tied to the state.
    const c = (U * T) / Y;
    return {
      mesh: { box: [L], cells: [12] },
      capacity: `${c}*(1 + ${x})`,
      diffusion: (0.1 * c * L * L) / T,
      growth: `${c / T}*(1 + ${varies ? `${x}*sin(2*pi*${t})` : x})`,
      convection: (0.3 * c * L) / T,
      boundary: walls ? { left: { robin: (0.5 * c * L) / T } } : 'dirichlet',
      initial: `${Y}*(1 + sin(3*${x}))`,
      ...(varies && { period: T }),
      actuators: { boxes: [0.1, 0.6].map((from) => ({ from: [from * L], to: [(from + 0.2) * L] })) },
      riccati: {
        rate: 0.5 / T,
        beta: [1, 3].map((price) => (price * Y * Y * L) / (U * U)),
        ...(steps && { step: T / 3 }),
      },
      ...(steps && { simulation: { step: T / 2 } }),
    };
  };
  const withoutNumbers = (notices) => notices.map((notice) => notice.replace(/use \S+ or/, 'use STEP or'));

  it.each(backends)('change nothing but the numbers, on %s', async (backend) => {
    const factor = fc.double({ min: -9, max: 9, noNaN: true }).map((power) => 10 ** power);
    const units = fc.record({ L: factor, T: factor, Y: factor, U: factor });
    const kind = fc.record({ walls: fc.boolean(), varies: fc.boolean(), steps: fc.boolean() });
    const property = fc.asyncProperty(
      units,
      kind,
      fc.constantFrom('dense', 'reduced'),
      async (scale, chosen, solver) => {
        const { L, T, Y, U } = scale;
        const plain = await compare(inUnits({ L: 1, T: 1, Y: 1, U: 1 }, chosen), { backend, solver });
        const scaled = await compare(inUnits(scale, chosen), { backend, solver });
        expect(withoutNumbers(scaled.notices)).toEqual(withoutNumbers(plain.notices));
        expect(scaled.backend.name).toBe(backendName[backend]);
        const [cost, norm] = [Y * Y * L * T, Y * Math.sqrt(L)];
        const sizes = {
          rate: 1 / T,
          cost,
          weightedCost: cost,
          optimalCost: cost,
          finalNorm: norm,
          peakNorm: norm,
          peakInput: U,
        };
        plain.runs.forEach((run, i) => {
          expect(scaled.runs[i].status).toBe(run.status);
          for (const [key, size] of Object.entries(sizes)) {
            if (run[key])
              expect(errorOf(scaled.runs[i][key] / size, run[key])).toBeLessThan(
                backend === 'cpu' ? 1e-5 : 1e-3,
              );
            else expect(scaled.runs[i][key]).toBe(run[key]);
          }
        });
      },
    );
    const corners = [
      { L: 1e-9, T: 1e9, Y: 1e9, U: 1e-9 },
      { L: 1e9, T: 1e-9, Y: 1e-9, U: 1e9 },
    ];
    const examples = corners.map((scale, i) => [
      scale,
      { walls: true, varies: true, steps: i > 0 },
      i > 0 ? 'dense' : 'reduced',
    ]);
    await fc.assert(property, {
      seed: 11,
      numRuns: backend === 'cpu' ? 12 : 4,
      examples,
      endOnFailure: true,
    });
  });
});
