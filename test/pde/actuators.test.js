import { describe, expect, it } from 'vitest';
import { dot, maxAbs, toRows, transpose } from '../../src/core/matrix.js';
import { randomSource } from '../../src/core/random.js';
import { boxMesh } from '../../src/fem/box.js';
import { cellCount } from '../../src/fem/mesh.js';
import { refine } from '../../src/fem/refine.js';
import { actuatorCount } from '../../src/pde/actuators.js';
import { gridBoxes } from '../../src/pde/grid.js';
import {
  cornersOf,
  dimensions,
  expectRefusal,
  forSeeds,
  makeMesh,
  pointOf,
  product,
  range,
  renumbered,
  roughBox,
  sum,
  times,
  unitBox,
} from '../fem/helpers.js';
import { atPoints, plantOf } from './support.js';

const loadsOf = (problem, actuators) => toRows(transpose(plantOf({ ...problem, actuators }).actuation.B));
const boxLoad = (mesh, box) => loadsOf({ mesh }, { boxes: [box] })[0];
const cube = (d, from, to) => ({ from: Array(d).fill(from), to: Array(d).fill(to) });
const expectSame = (x, y) => expect(maxAbs(x.map((value, i) => value - y[i]))).toBeLessThan(1e-14);

/** A box that meets the unit box, and may stick out of it. */
function randomBox(d, seed) {
  const random = randomSource(seed);
  return { from: range(d).map(() => 0.2 + 0.29 * random()), to: range(d).map(() => 0.8 + 0.29 * random()) };
}

describe.each(dimensions)('actuators in %iD', (d) => {
  it('have the measure and the centre of their part inside the mesh', () => {
    forSeeds((seed) => {
      const [problem, box] = [{ mesh: roughBox(d, 3, seed) }, randomBox(d, seed)];
      const [from, to] = [box.from.map((x) => Math.max(x, 0)), box.to.map((x) => Math.min(x, 1))];
      const measure = product(to.map((x, axis) => x - from[axis]));
      const [load] = loadsOf(problem, { boxes: [box] });
      expect(sum(load)).toBeCloseTo(measure, 13);
      for (const axis of range(d)) {
        const moment = dot(
          load,
          atPoints(plantOf(problem), (point) => point[axis]),
        );
        expect(moment).toBeCloseTo((measure * (from[axis] + to[axis])) / 2, 13);
      }
    }, 40);
  });

  it('are cut by a slanted side as the closed form says, and may lie within one cell', () => {
    const simplex = makeMesh(
      d,
      range(d + 1).map((k) => range(d).map((axis) => Number(axis === k - 1))),
      range(d + 1),
    );
    const volume = (side) => side ** d / [1, 2, 6][d - 1];
    expect(sum(boxLoad(simplex, cube(d, -1, 0.6)))).toBeCloseTo(volume(1) - d * volume(0.4), 14);
    expect(sum(boxLoad(simplex, cube(d, 0.2, 0.2001))) / 1e-4 ** d).toBeCloseTo(1, 9);
  });

  it('are the same on a refinement', () => {
    forSeeds((seed) => {
      const [coarse, box] = [roughBox(d, 2, seed), randomBox(d, seed)];
      const fine = refine(coarse);
      const [load, fineLoad] = [boxLoad(coarse, box), boxLoad(fine, box)];
      // A coarse basis function is its fine namesake plus half of each of that one's neighbours.
      const mass = plantOf({ mesh: fine }).system.norm;
      const neighbours = times({ ...mass, values: mass.values.map(() => 0.5) }, fineLoad);
      expectSame(
        load,
        load.map((_, i) => fineLoad[i] / 2 + neighbours[i]),
      );
    });
  });

  it('do not depend on numbering or orientation', () => {
    forSeeds((seed) => {
      const [mesh, box] = [roughBox(d, 3, seed), randomBox(d, seed)];
      const [load, other] = [boxLoad(mesh, box), renumbered(mesh, seed)];
      expectSame(
        boxLoad(other.mesh, box),
        other.oldNode.map((node) => load[node]),
      );
    });
  });

  it('take the nodes strictly inside when nodal, whatever the rounding', () => {
    const problem = { mesh: unitBox(d, 10), boundary: 'dirichlet' };
    const inside = atPoints(plantOf(problem), (point) => Number(point.every((x) => x > 0.35 && x < 0.55)));
    const [load] = loadsOf(problem, { boxes: [cube(d, 0.3 - 1e-13, 0.6 + 1e-13)], sampling: 'nodal' });
    expectSame(load, times(plantOf(problem).system.norm, inside));
  });

  it.each(['exact', 'nodal'])('are the same as a region and as a box, when %s', (sampling) => {
    const mesh = unitBox(d, 4);
    const left = range(cellCount(mesh)).filter((cell) =>
      cornersOf(mesh, cell).every((node) => pointOf(mesh, node)[0] <= 0.5),
    );
    const problem = { mesh: refine({ ...mesh, regions: new Map([['left', Int32Array.from(left)]]) }) };
    const box = { from: Array(d).fill(-1), to: [0.5, 2, 2].slice(0, d) };
    expectSame(
      loadsOf(problem, { regions: ['left'], sampling })[0],
      loadsOf(problem, { boxes: [box], sampling })[0],
    );
  });
});

it('places a count on an even grid, the first axis fastest', () => {
  const mesh = boxMesh([8, 16], [1, 1]);
  expect(gridBoxes({ ...mesh, nodes: mesh.nodes.map((x) => x + 10) }, 4, 0.5)).toEqual([
    { from: [11, 12], to: [13, 16] },
    { from: [15, 12], to: [17, 16] },
    { from: [11, 20], to: [13, 24] },
    { from: [15, 20], to: [17, 24] },
  ]);
  for (const m of range(10)) expect(gridBoxes(unitBox(3, 1), (m + 1) ** 3, 1)).toHaveLength((m + 1) ** 3);
});

it('numbers regions, then boxes, then shapes, and counts them', () => {
  const actuators = { shapes: ['x'], boxes: [cube(1, 0, 0.25)], regions: ['right'] };
  const { actuation, setup } = plantOf({ mesh: unitBox(1, 4), actuators });
  expect(actuation.sites).toEqual([
    { group: { of: 'facets', name: 'right' } },
    { box: cube(1, 0, 0.25) },
    { shape: Float64Array.of(0, 0.25, 0.5, 0.75, 1) },
  ]);
  expectSame(toRows(transpose(actuation.B)).map(sum), [1, 0.25, 0.5]);
  expect([setup.source.actuators, { count: 4 }].map(actuatorCount)).toEqual([3, 4]);
});

it("takes a shape as M times its nodal values, a Dirichlet wall's included", () => {
  const [mesh, shapes] = [roughBox(2, 4), ['exp(x - y^2)']];
  const free = plantOf({ mesh });
  const expected = times(
    free.system.norm,
    atPoints(free, ([x, y]) => Math.exp(x - y * y)),
  );
  expectSame(loadsOf({ mesh }, { shapes, sampling: 'nodal' })[0], expected);
  const inner = expected.filter((_, node) => pointOf(mesh, node).every((x) => x > 0 && x < 1));
  expectSame(inner, loadsOf({ mesh, boundary: 'dirichlet' }, { shapes })[0]);
  expect(plantOf({ mesh, actuators: { shapes } }).actuation.distributed).toBe(true);
});

describe('the test functions of the oblique feedback', () => {
  const problem = { mesh: boxMesh([2, 1], [6, 6]), capacity: 3, diffusion: [1, 2], actuators: { count: 4 } };

  it.each([
    ['neumann', ([x]) => Math.cos((Math.PI * x) / 2)],
    [{ left: 'dirichlet', default: 'dirichlet' }, ([x, y]) => Math.sin(Math.PI * x) * Math.sin(Math.PI * y)],
  ])('are waves on a box with the walls %j', (boundary, second) => {
    const plant = plantOf({ ...problem, boundary });
    expectSame(toRows(transpose(plant.actuation.testFunctions))[1], atPoints(plant, second));
  });

  it.each([
    { capacity: '1 + x' },
    { diffusion: [1, '1 + x'] },
    { boundary: { left: 'dirichlet' } },
    { boundary: { default: { robin: 1 } } },
    { actuators: { shapes: [1] } },
    { mesh: makeMesh(1, [0, 1, 2, 3], [0, 1, 2, 3]), diffusion: 1, actuators: { count: 2 } },
  ])('are not known in closed form otherwise (%#)', (changes) => {
    expect(plantOf({ ...problem, ...changes }).actuation.testFunctions).toBeUndefined();
  });
});

describe('a placement that cannot work', () => {
  const mesh = { ...unitBox(2, 4), regions: new Map([['heater', Int32Array.of(10)]]) };
  const problem = { mesh, boundary: 'dirichlet' };
  const strip = (from, to) => ({ from: [from, 0.1], to: [to, 0.6] });
  const good = strip(0.1, 0.3);

  it.each([
    [{ count: 5, ratio: 0.25 }, /take 4 or 9/, 'count'],
    [{ count: 0, ratio: 0.25 }, /1 or more/, 'count'],
    [{ count: 4, ratio: 1.5 }, /at most 1/, 'ratio'],
    [{ count: 16, ratio: 0.5 }, /linearly dependent/, 'count'],
    [{ boxes: [] }, /at least one/, 'boxes'],
    [{ boxes: [good, cube(3, 0, 1)] }, /the mesh is 2D/, 'boxes[1].from'],
    [{ boxes: [strip(0.5, 0.2)] }, /in x they are 0.5 and 0.2/, 'boxes[0]'],
    [{ boxes: [good, strip(2, 3)] }, /^actuator 2 lies outside the mesh/, 'boxes[1]'],
    [{ boxes: [strip(1 - 1e-15, 2)] }, /outside the mesh/, 'boxes[0]'],
    [{ boxes: [strip(2, 3)], sampling: 'nodal' }, /outside the mesh/, 'boxes[0]'],
    [{ boxes: [strip(0.3, 0.4)], sampling: 'nodal' }, /holds no node: use "sampling: exact"/, 'boxes[0]'],
    [{ boxes: [strip(-1, 0.1)], sampling: 'nodal' }, /no node off the Dirichlet boundary/, 'boxes[0]'],
    [{ boxes: [{ from: [0.95, 0], to: [1, 0.05] }] }, /every node on the Dirichlet boundary/, 'boxes[0]'],
    [
      { boxes: [good, strip(0.8, 0.9), strip(0.3, 0.5), strip(0.1, 0.5)] },
      /actuators 1, 3 and 4 are/,
      'boxes[3]',
    ],
    [{ boxes: [good, strip(0.2, 0.4)], sampling: 'nodal' }, /actuators 1 and 2 are/, 'boxes[1]'],
    [
      { regions: ['heater', 'wall'] },
      /no region "wall": of cells it has "heater", and of facets "left"/,
      'regions[1]',
    ],
    [{ shapes: ['x > 2'] }, /is 0 at every node/, 'shapes[0]'],
    [{ shapes: ['x', 'y', 'x - y'] }, /actuators 1, 2 and 3 are/, 'shapes[2]'],
    [{ regions: ['heater', 'heater'] }, /actuators 1 and 2 are/, 'regions[1]'],
    [{ regions: ['heater'], sampling: 'nodal' }, /\("heater"\) holds no node/, 'regions[0]'],
  ])('is refused: %j', (placement, message, key) => {
    expectRefusal(() => loadsOf(problem, placement), message, { key: `actuators.${key}` });
  });

  it('is refused past the limit', () => {
    expectRefusal(() => loadsOf(problem, { count: 1e12, ratio: 0.25 }), /limit/, { code: 'too-large' });
  });

  it('is refused in a gap of the mesh', () => {
    const gap = { mesh: makeMesh(1, [0, 1, 2, 3], [0, 1, 2, 3]) };
    expectRefusal(() => loadsOf(gap, { count: 3, ratio: 1 }), /actuator 2 lies outside/, {
      key: 'actuators.count',
    });
  });
});
