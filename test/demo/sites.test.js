import fc from 'fast-check';
import { expect, test } from 'vitest';
import { moved, resized } from '../../demo/model/boxes.js';
import { newDraft } from '../../demo/model/draft.js';
import { withGrid, withMark, withoutRegion, withRegion } from '../../demo/model/sites.js';

const box = (from, to) => ({ from, to });
const bounds = box([0, 0], [4, 1]);

const problem = {
  parameters: { L: 4 },
  mesh: { box: ['L', 1], cells: [8, 2] },
  actuators: {
    regions: [{ facets: 'left' }],
    boxes: [box(['L/4', '1/4'], ['L/2', 0.5]), box(['3*L/4', 0], ['L', 0.5])],
    shapes: ['x'],
    sampling: 'nodal',
  },
  sensors: { points: [['L/8', '1/2']], boxes: [box([2, 0], [3, 1])], regions: ['top'] },
  riccati: { beta: [1, 2, 3, 4] },
  simulation: { noise: [0.1, 0.2, 0.3], limits: { min: -1, max: [5, 6, 7, 8] } },
};
const marks = {
  actuator: [box([1, 0.25], [2, 0.5]), box([3, 0], [4, 0.5])],
  point: [box([0.5, 0.5], [0.5, 0.5])],
  patch: [box([2, 0], [3, 1])],
};
const draft = newDraft(problem);

test('a move replaces only the expressions of the coordinates that moved, and says so', () => {
  const after = withMark(draft, marks, 'actuator', 0, moved(marks.actuator[0], [0.5, 0], bounds));
  const boxes = problem.actuators.boxes.with(0, box([1.5, '1/4'], [2.5, 0.5]));
  expect(after.problem).toEqual({ ...problem, actuators: { ...problem.actuators, boxes } });
  expect(after.changes.join()).toMatch(/actuators.boxes\[0\].*L\/4.*L\/2/);
  const point = withMark(draft, marks, 'point', 0, moved(marks.point[0], [0, 0.25], bounds));
  expect(point.problem).toEqual({ ...problem, sensors: { ...problem.sensors, points: [['L/8', 0.75]] } });
});

test.each([
  ['removing a box', withMark(draft, marks, 'actuator', 0), [1, 3, 4], [5, 7, 8]],
  [
    'adding a box',
    withMark(draft, marks, 'actuator', 2, box([0, 0], [1, 1])),
    [1, 2, 3, 3, 4],
    [5, 6, 7, 7, 8],
  ],
  ['removing a region', withoutRegion(draft, 0), [2, 3, 4], [6, 7, 8]],
  ['adding a region', withRegion(draft, marks, 'top'), [1, 1, 2, 3, 4], [5, 5, 6, 7, 8]],
  ['a grid', withGrid(draft, { bounds }, marks, 1), [1, 2, 4], [5, 6, 8]],
])('after %s, prices and limits stay with their actuators', (_, { problem: after, changes }, beta, max) => {
  expect(after.riccati).toEqual({ beta });
  expect(after.simulation).toEqual({ noise: problem.simulation.noise, limits: { min: -1, max } });
  expect(after.actuators).toMatchObject({ shapes: ['x'], sampling: 'nodal' });
  expect(['regions', 'boxes', 'shapes'].flatMap((key) => after.actuators[key] ?? [])).toHaveLength(
    beta.length,
  );
  expect(changes.join()).toMatch(/riccati.beta.*simulation.limits.max/);
});

test('noise stays with its sensor, and the last sensor takes its section along', () => {
  expect(withMark(draft, marks, 'patch', 0).problem.simulation.noise).toEqual([0.1, 0.3]);
  expect(withMark(draft, marks, 'point', 1, box([1, 1], [1, 1])).problem.simulation.noise).toEqual([
    0.1, 0.1, 0.2, 0.3,
  ]);
  const single = newDraft({ ...problem, sensors: { points: [[0.5, 0.5]] } });
  expect(withMark(single, marks, 'point', 0).problem).not.toHaveProperty('sensors');
});

test('another grid keeps the ratio, and a box that leaves the grid says what became of it', () => {
  const even = newDraft({ ...problem, actuators: { count: 1, ratio: 0.5 }, riccati: {}, simulation: {} });
  const one = { ...marks, actuator: [box([1, 0.25], [3, 0.75])] };
  expect(withGrid(even, { bounds }, one, 4).problem.actuators).toEqual({ count: 4, ratio: 0.5 });
  expect(withMark(even, one, 'actuator', 0, one.actuator[0])).toBe(even);
  const left = withMark(even, one, 'actuator', 0, box([0, 0], [1, 1]));
  expect(left.problem.actuators).toEqual({ boxes: [box([0, 0], [1, 1])] });
  expect(left.changes.join()).toContain('actuators.count and ratio');
});

test('at any scale and offset, a moved box keeps its size, and it stays within the bounds', () => {
  const share = fc.double({ min: -2, max: 2, noNaN: true });
  fc.assert(
    fc.property(
      fc.integer({ min: -12, max: 9 }),
      fc.constantFrom(0, -3, 1000),
      share,
      (power, offset, step) => {
        const at = (x) => [(offset + x) * 10 ** power];
        const [room, tiny] = [box(at(0), at(1)), box(at(0.3), at(0.30001))];
        for (const change of [moved, resized]) {
          const [[from], [to]] = Object.values(change(tiny, [step * 10 ** power], room)).map(([x]) => [
            x / 10 ** power - offset,
          ]);
          expect(from).toBeGreaterThan(-1e-9);
          expect(to).toBeLessThan(1 + 1e-9);
          expect(to - from).toBeGreaterThan(0.9999e-5);
          if (change === moved) expect(to - from).toBeLessThan(1.0001e-5);
        }
      },
    ),
  );
});
