import { describe, expect, it } from 'vitest';
import { boxMesh } from '../../src/fem/box.js';
import { centroids } from '../../src/fem/simplex.js';
import { computeGain, placeActuators } from '../../src/index.js';
import { backendName, backends } from '../support/backends.js';
import { errorOf, problemNamed } from '../support/problems.js';
import { box, expectSizesKeptAndApart, rod, shared, steadyCosts, withBoxes } from './support.js';

const plate = {
  mesh: { box: [1, 1], cells: [6, 6] },
  diffusion: 0.1,
  growth: '1.2*exp(-8*((x - 0.8)^2 + (y - 0.8)^2))',
  initial: '1 + x',
  actuators: { boxes: [box([0.05, 0.05], [0.2, 0.2]), box([0.55, 0.1], [0.25, 0.15])] },
  riccati: { rate: 0.3 },
};

describe('one box on an interval', () => {
  it('ends where a scan puts it, for either state', async () => {
    const scan = [];
    for (let from = 0; from < 0.851; from += 0.01)
      scan.push({ from, ...(await steadyCosts(withBoxes(rod, [box([from], [0.15])]))) });
    for (const aim of ['worst', 'initial']) {
      const best = scan.reduce((a, b) => (b[aim] < a[aim] ? b : a));
      const { boxes, cost } = await placeActuators(rod, { for: aim });
      expect(Math.abs(boxes[0].from[0] - best.from)).toBeLessThan(0.01);
      expect(cost).toBeLessThan(best[aim] * (1 + 1e-6));
    }
  });

  it.each(backends)("has the algebraic equation's costs on the %s", async (backend) => {
    const placed = await placeActuators(rod, { backend, starts: 2 });
    expect(placed.backend.name).toBe(backendName[backend]);
    expect(errorOf(placed.costBefore, (await steadyCosts(rod)).worst)).toBeLessThan(1e-6);
    expect(errorOf(placed.cost, (await steadyCosts(placed.problem)).worst)).toBeLessThan(1e-6);
  });

  it('ends at the same place in other units', async () => {
    const [L, T, c] = [1e-6, 1e-9, 1e6];
    const scaled = {
      mesh: { box: [L], cells: [24] },
      capacity: c,
      diffusion: (0.1 * c * L * L) / T,
      growth: `${c / T}*(0.4 + 1.5*x/${L})`,
      convection: (0.1 * c * L) / T,
      initial: 1,
      actuators: { boxes: [box([0.4 * L], [0.15 * L])] },
      riccati: { rate: 0.5 / T, beta: L * (T / c) ** 2 },
    };
    const [plain, tiny] = [
      await placeActuators(rod, { starts: 3 }),
      await placeActuators(scaled, { starts: 3 }),
    ];
    expect(tiny.boxes[0].from[0] / L).toBeCloseTo(plain.boxes[0].from[0], 3);
    expect(errorOf(tiny.cost / T, plain.cost)).toBeLessThan(1e-5);
  });

  it('is moved off a place where it cannot stabilise, from one start too', async () => {
    const symmetric = { ...rod, growth: 1.2, convection: 0, actuators: { Count: 1 } };
    const placed = await placeActuators(symmetric, { starts: 1 });
    expect(placed.costBefore).toBeNull();
    expect(placed.notices.join()).toMatch(/own placement has no cost/);
    expect((await computeGain(placed.problem)).rate).toBeGreaterThan(0.5);
  });

  it('stays where nothing is better', async () => {
    const once = await placeActuators(rod, { starts: 4 });
    const again = await placeActuators(once.problem, { starts: 4 });
    expect(again).toMatchObject({ boxes: once.boxes, cost: again.costBefore });
    expect(again.notices.join()).toMatch(/the boxes stay/);
  });
});

describe('several boxes', () => {
  it('do not leave an L, though its growth is fastest at the inner corner', async () => {
    const { mesh } = problemNamed('ell-boxes');
    const problem = { ...plate, mesh, growth: '2*exp(-20*((x - 0.6)^2 + (y - 0.6)^2))' };
    const placed = await placeActuators(problem, { starts: 3 });
    expectSizesKeptAndApart(placed);
    for (const one of placed.boxes) {
      expect(shared(one, box([0, 0], [1, 1])) / shared(one, one)).toBeCloseTo(1, 9);
      expect(shared(one, box([0.5, 0.5], [1, 1]))).toBeLessThan(1e-10);
    }
    expect(placed.cost).toBeLessThan(0.9 * placed.costBefore);
  });

  it("have the dense equation's worst cost, on more unknowns than the search has vectors", async () => {
    const problem = {
      ...plate,
      mesh: { box: [1, 1], cells: [11, 11] },
      convection: ['0.5*y', -0.3],
      capacity: '1 + x',
    };
    const placed = await placeActuators(problem, { starts: 2, solver: 'reduced' });
    expect(errorOf(placed.cost, (await steadyCosts(placed.problem)).worst)).toBeLessThan(1e-4);
  });

  it('keep within a box or a group of cells, into which they are first brought', async () => {
    const mesh = boxMesh([1, 1], [6, 6]);
    const centres = centroids(mesh, mesh.cells, 3);
    const west = Int32Array.from({ length: 72 }, (_, cell) => cell).filter((cell) => centres[2 * cell] < 0.5);
    const half = box([0, 0], [0.5, 1]);
    for (const within of [half, 'West']) {
      const problem = {
        ...plate,
        mesh: { ...mesh, regions: new Map([['West', west]]) },
        placement: { within },
      };
      const placed = await placeActuators(problem, { starts: 3 });
      expectSizesKeptAndApart(placed);
      for (const one of placed.boxes) expect(shared(one, half) / shared(one, one)).toBeCloseTo(1, 9);
      expect(Math.max(...placed.boxes.map(({ to }) => to[0]))).toBe(0.5);
      expect(placed.notices.join()).toMatch(/reach outside placement.within/);
    }
  });

  it.each([
    [
      'periodic',
      { growth: '1 + x*sin(4*pi*t)', period: 0.5, riccati: { rate: 0.5, start: 0.1, step: 0.01 } },
    ],
    ['on a horizon', { growth: '1 + x*tanh(t)', riccati: { rate: 0.5, horizon: 1, step: 0.02 } }],
    [
      'in 3D',
      { mesh: { box: [1, 0.6, 0.5], cells: [3, 2, 2] }, convection: 0, actuators: { count: 1, ratio: 0.4 } },
    ],
  ])("have the gain's optimal cost, with the other actuators counted, when %s", async (_, keys) => {
    const actuators = { regions: ['left'], boxes: [box([0.1], [0.1]), box([0.3], [0.2])], shapes: ['0.1*x'] };
    const problem = { ...rod, mesh: { box: [1], cells: [12] }, actuators, ...keys };
    const placed = await placeActuators(problem, { for: 'initial', starts: 2 });
    expectSizesKeptAndApart(placed);
    expect(placed.problem.actuators.shapes).toEqual(problem.actuators.shapes);
    expect(errorOf(placed.costBefore, (await computeGain(problem)).optimalCost)).toBeLessThan(1e-9);
    expect(errorOf(placed.cost, (await computeGain(placed.problem)).optimalCost)).toBeLessThan(1e-9);
    expect(placed.cost).toBeLessThan(0.99 * placed.costBefore);
  });
});

describe('a call', () => {
  it('tells the best boxes so far, and last the result', async () => {
    const told = [];
    const { boxes, cost } = await placeActuators(rod, {
      starts: 3,
      onProgress: (progress) => told.push(progress),
    });
    const costs = told.filter(({ stage }) => stage.startsWith('Start')).map((progress) => progress.cost);
    expect(costs).toEqual(costs.toSorted((a, b) => b - a));
    expect(new Set(costs).size).toBeGreaterThan(2);
    expect(told.at(-1)).toMatchObject({ boxes, cost, fraction: 1 });
  });

  it('can be aborted in the search', async () => {
    const controller = new AbortController();
    const onProgress = ({ boxes }) => boxes && controller.abort();
    await expect(placeActuators(rod, { signal: controller.signal, onProgress })).rejects.toMatchObject({
      code: 'aborted',
    });
  });

  const within = (value) => ({ ...rod, placement: { within: value } });
  it.each([
    [{ ...rod, actuators: { regions: ['left'] } }, {}, /^actuators: has no boxes to move.*add boxes/],
    [{ matrices: { A: [[1]], B: [[1]] }, riccati: { rate: 1 } }, {}, /matrices has no boxes to move/],
    [within(box([0.2], [0.1])), {}, /^placement.within: no room .* actuator 1.*widen it/],
    [within(box([2], [1])), {}, /^placement.within: meets no cell/],
    [within(box([0, 0], [1, 1])), {}, /^placement.within.from: has 2 entries/],
    [within('left'), {}, /^placement.within: the mesh has no group of cells "left"/],
    [
      withBoxes(rod, [box([0], [0.6]), box([0.3], [0.6])]),
      {},
      /all 2 boxes without overlap.*fewer or smaller/,
    ],
    [{ ...rod, initial: 0 }, { for: 'initial' }, /^initial: is 0/],
    [rod, { for: 'best' }, /for must be one of worst, initial/],
    [rod, { starts: 1.5 }, /starts must be a whole number/],
  ])('refuses bad input %#', (problem, options, message) =>
    expect(placeActuators(problem, options)).rejects.toMatchObject({
      code: 'bad-input',
      message: expect.stringMatching(message),
    }),
  );

  it('says so if no placement stabilises', async () => {
    const pinned = {
      ...within(box([0.4], [0.2])),
      growth: 1.2,
      convection: 0,
      actuators: { boxes: [box([0.4], [0.2])] },
    };
    await expect(placeActuators(pinned, { starts: 2 })).rejects.toMatchObject({
      code: 'not-stabilizable',
      message: expect.stringMatching(/no placement .* widen placement.within/),
    });
  });
});
