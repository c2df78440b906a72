import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readNpz, writeNpz } from '../../src/formats/matrices/npz.js';
import { compare, computeGain, decodeGain, encodeGain, simulate } from '../../src/index.js';
import { renderReport } from '../../src/plots.js';
import { gainsOf } from '../../src/study/stored-gain.js';
import { expectCode } from '../support/equations.js';
import { gainDistance, problemNamed, smallProblem } from '../support/problems.js';

const stored = async (problem, options) => decodeGain(encodeGain((await computeGain(problem, options)).gain));
const run = (problem, gain, options) => simulate(problem, { feedback: 'riccati', gain, ...options });
const horizon = {
  ...smallProblem,
  reaction: '-2.5 + x*cos(t*t)',
  period: undefined,
  riccati: { horizon: 4, step: 0.05 },
};
const steady = { ...smallProblem, boundary: 'dirichlet', reaction: -3, convection: 0, period: undefined };

describe('a stored gain', () => {
  it.each([
    ['periodic', smallProblem],
    ['finite-horizon', horizon],
    ['constant', steady],
  ])('of a %s problem gives what compare gives', async (_, problem) => {
    for (const [made, options] of [
      [0, { refine: 0 }],
      [0, { refine: 2 }],
      [1, { refine: 1, gainMesh: 'fine' }],
    ]) {
      const { rate, observedRate, gain, ...expected } = (await compare(problem, options)).runs[2];
      const { runs, notices } = await run(problem, await stored(problem, { refine: made }), {
        refine: options.refine,
      });
      expect(runs[0]).toMatchObject({
        status: 'stable',
        gainMesh: expected.gainMesh,
        optimalCost: expected.optimalCost,
      });
      expect(runs[0].cost / expected.cost).toBeCloseTo(1, 10);
      expect((runs[0].rate ?? runs[0].observedRate) / (rate ?? observedRate)).toBeCloseTo(1, 8);
      expect([gain.unknowns, notices]).toEqual([runs[0].details.gain.nodes.rows, []]);
    }
  });

  it('is not multiplied out on its way through a compact file, a run and its report', async () => {
    const { gain } = await computeGain(smallProblem, { solver: 'reduced' });
    const read = decodeGain(encodeGain(gain, { compact: true }));
    const result = await run(smallProblem, read, { frames: 2, gainFrames: 2 });
    renderReport(result);
    expect(result).toMatchObject({ runs: [{ optimalCost: gain.optimalCost }], notices: [] });
    expect([gain, read].map((each) => gainsOf(each).basis.cols)).toEqual([17, 17]);
  });

  it('serves another time step, initial state or coefficient, and says what no longer holds', async () => {
    const gain = await stored(smallProblem);
    const other = await run({ ...smallProblem, initial: 'x', simulation: { step: 0.003, until: 2 } }, gain);
    expect(other).toMatchObject({ runs: [{ status: 'stable', optimalCost: null }], notices: [] });
    expect((await run({ ...smallProblem, diffusion: 0.11 }, gain)).notices).toEqual([
      expect.stringMatching(/other coefficients/),
    ]);
  });

  it.each([
    ['-2.5', '-2.5 - (mod(t, 1) > 0.5)'],
    ['-2.5 - (mod(t, 1) > 0.6)', '-2.5 - (mod(t, 1) > 0.5)'],
    ['-2.5 + sin(2*pi*t)', '-2.5 + sin(2*pi*t) + (abs(mod(t, 1) - 0.8) < 0.01)'],
  ])('for the reaction %s is not taken for that of %s', async (own, other) => {
    const problem = { ...smallProblem, period: 1, convection: 0 };
    const gain = await stored({ ...problem, reaction: own, riccati: {} });
    expect(await run({ ...problem, reaction: other }, gain)).toMatchObject({
      runs: [{ optimalCost: null }],
      notices: [expect.stringMatching(/other coefficients/)],
    });
  });

  it.each(['rod-end', 'two-species', 'silo'])(
    "of the plant %s is its optimal one, and no other's",
    async (name) => {
      const problem = problemNamed(name);
      const gain = await stored(problem);
      expect(await run(problem, gain)).toMatchObject({
        runs: [{ status: 'stable', optimalCost: gain.optimalCost }],
        notices: [],
      });
      const dearer = { ...problem, riccati: { ...problem.riccati, beta: 1.01 * problem.riccati.beta } };
      expect((await run(dearer, gain)).runs[0].optimalCost).toBeNull();
    },
  );

  it.each([
    [{ mesh: { box: [1], cells: [17] } }, /another mesh.*17 unknowns, and this mesh has 18/],
    [{ mesh: { box: [1.1], cells: [16] } }, /another mesh.*nodes or cells differ/],
    [{ boundary: 'dirichlet' }, /another mesh or boundary condition/],
    [{ actuators: { count: 3 } }, /for 2 actuators, and the problem has 3/],
    [{ actuators: { count: 2, ratio: 0.41 } }, /other actuators/],
    [{ period: 1 }, /period 0.5, and the problem has 1/],
  ])('is refused with %j', async (change, reason) =>
    expectCode(run({ ...smallProblem, ...change }, await stored(smallProblem)), 'bad-input', reason),
  );

  it('is refused past its horizon', async () => {
    await expectCode(
      run({ ...horizon, riccati: { horizon: 6 }, simulation: {} }, await stored(horizon)),
      'bad-input',
      /ends at t = 4/,
    );
  });
});

describe('a gain file of format 1', () => {
  const bytes = readFileSync(new URL('fixtures/gain-format-1.npz', import.meta.url));

  it('opens whole, and still is the gain of its problem', async () => {
    const gain = decodeGain(bytes);
    expect(gainDistance(gain, (await computeGain(smallProblem)).gain)).toBeLessThan(1e-9);
    expect(await run(smallProblem, gain)).toMatchObject({
      runs: [{ status: 'stable', optimalCost: gain.optimalCost }],
      notices: [],
    });
    const shapes = Object.fromEntries([...readNpz(bytes, 'gain')].map(([key, { shape }]) => [key, shape]));
    expect(shapes).toMatchObject({
      formatVersion: [],
      period: [],
      times: [26],
      gains: [26, 2, 17],
      nodes: [17, 1],
    });
  });

  it('is still the gain of its problem when it is made compact', async () => {
    const gain = decodeGain(encodeGain(decodeGain(bytes), { compact: true }));
    expect(await run(smallProblem, gain)).toMatchObject({
      runs: [{ optimalCost: gain.optimalCost }],
      notices: [],
    });
  });

  it.each([
    ['formatVersion', (array) => array.fill(3), /format version 3.*upgrade/],
    ['gains', (array) => array.fill(NaN, 3, 4), /damaged: gains/],
    ['times', (array) => array.reverse(), /damaged: its times/],
  ])('is refused when its %s is changed', (key, change, message) => {
    const arrays = Object.fromEntries(readNpz(bytes, 'gain'));
    change(arrays[key].data);
    expect(() => decodeGain(writeNpz(arrays))).toThrow(message);
  });
});
