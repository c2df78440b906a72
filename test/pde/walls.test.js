import { describe, expect, it } from 'vitest';
import { toRows, transpose } from '../../src/core/matrix.js';
import { boxMesh } from '../../src/fem/box.js';
import { facetsWhere } from '../fem/facet-helpers.js';
import { dimensions, expectRefusal, roughBox, sum, times, unitBox } from '../fem/helpers.js';
import {
  atPoints,
  expectClose,
  operatorAt,
  plantOf,
  stiffnessSolver,
  withFacets,
  withRegions,
} from './support.js';

describe.each(dimensions)('an input of 1 on a wall in %iD', (d) => {
  // With ν = 2 and y = 0 on the left, the steady state is linear, and P1 elements hold it exactly.
  it.each([
    ['is the inward flux', 'neumann', 1 / 2],
    ['is the outside value', { robin: 6 }, 6 / (2 + 6)],
    ["is the wall's own value", 'dirichlet', 1],
  ])('%s on the wall %j', (_, right, slope) => {
    const boundary = { left: 'dirichlet', right };
    const plant = plantOf(
      { mesh: roughBox(d, 2), diffusion: 2, boundary, actuators: { regions: ['right'], sampling: 'nodal' } },
      1,
    );
    const { B, distributed, surcharges, nodalValues } = plant.actuation;
    const state = stiffnessSolver(plant.system)(B.data);
    const exact = plant.mesh.nodes.filter((_, p) => p % d === 0).map((x) => slope * x);
    expectClose(nodalValues(state, Float64Array.of(1)), exact);
    expect(distributed).toBe(false);
    expect(surcharges[0] > 0).toBe(right === 'dirichlet');
  });

  it('is a source on facets inside the domain', () => {
    const mesh = withFacets(unitBox(d, 4), { seam: facetsWhere(unitBox(d, 4), ([x]) => x === 0.5) });
    const plant = plantOf({ mesh, boundary: { left: 'dirichlet' }, actuators: { regions: ['seam'] } });
    expectClose(
      stiffnessSolver(plant.system)(plant.actuation.B.data),
      atPoints(plant, ([x]) => Math.min(x, 0.5)),
    );
  });

  it("has the mean of A's columns as its load, and the wall's share of the norm as its surcharge", () => {
    const mesh = withRegions(unitBox(d, 3), { top: (point) => point[d - 1] > 0.3 });
    const others = { boundary: { default: { robin: '1 + x' } }, mesh, capacity: 7, diffusion: '1 + x' };
    const coefficients = (factor) => ({
      growth: { top: `(5 + x)*${factor}`, default: 2 },
      convection: [`(1 + x)*${factor}`, 3, 'y'].slice(0, d),
    });
    const { actuation } = plantOf({
      ...others,
      ...coefficients('2*sin(t)^2'),
      period: 'pi',
      riccati: { start: 0.3 },
      boundary: { ...others.boundary, right: 'dirichlet' },
      actuators: { regions: ['left', 'right'] },
    });
    const free = plantOf({
      ...others,
      ...coefficients(1),
      boundary: { ...others.boundary, right: 'neumann' },
    });
    const wall = atPoints(free, ([x]) => Number(x === 1));
    const load = times(operatorAt(free.system), wall).filter((_, node) => !wall[node]);
    expectClose(toRows(transpose(actuation.B))[1], load);
    const share = sum(times(free.system.norm, wall).map((value, node) => (wall[node] ? 1 : 2) * value));
    expectClose(actuation.surcharges, [0, share]);
    expect(share).toBeCloseTo(2 / 9, 13);
  });
});

it("takes each facet's own h where an actuator spans several Robin walls", () => {
  const box = boxMesh([2, 1], [4, 4]);
  const mesh = withFacets(box, { ends: facetsWhere(box, ([x]) => x === 0 || x === 2) });
  const boundary = { left: { robin: '6*y' }, default: { robin: 10 } };
  expect(sum(plantOf({ mesh, boundary, actuators: { regions: ['ends'] } }).actuation.B.data)).toBeCloseTo(
    13,
    13,
  );
});

it('lists the named walls, and then the rest, which is Neumann by default', () => {
  const wallsOf = (boundary) =>
    plantOf({ mesh: boxMesh([2, 1], [4, 2]), boundary }, 1)
      .walls()
      .map(({ name, kind, facets }) => [name, kind, facets.length / 2]);
  expect(wallsOf({ top: { robin: 1 }, left: 'dirichlet' })).toEqual([
    ['top', 'robin', 8],
    ['left', 'dirichlet', 4],
    [undefined, 'neumann', 12],
  ]);
  expect(wallsOf(undefined)).toEqual([[undefined, 'neumann', 24]]);
});

describe('an actuator on facets that cannot work', () => {
  const box = unitBox(2, 2);
  const mesh = withFacets(box, {
    corner: [
      [0, 1],
      [0, 3],
    ],
    cut: [[1, 5]],
  });

  it.each([
    [{ left: { robin: 1 } }, 'corner', /\("corner"\) has Neumann or interior and Robin facets/],
    [{ left: 'dirichlet', bottom: { robin: 1 } }, 'corner', /has Robin and Dirichlet facets/],
    [{ left: { robin: 0 } }, 'left', /whose h is 0/],
    ['dirichlet', 'cut', /has only facets with every node on the Dirichlet boundary/],
  ])('is refused: %j', (boundary, region, message) => {
    const assemble = () => plantOf({ mesh, boundary, actuators: { regions: [region] } }).actuation;
    expectRefusal(assemble, message, { key: 'actuators.regions[0]' });
  });

  it('is refused on a Dirichlet wall that touches no unknown', () => {
    const strip = withFacets(boxMesh([3, 1], [3, 1]), {
      start: [
        [0, 1],
        [4, 5],
      ],
    });
    const boundary = { left: 'dirichlet', start: 'dirichlet' };
    expectRefusal(
      () => plantOf({ mesh: strip, boundary, actuators: { regions: ['left'] } }).actuation,
      /reaches no unknown/,
    );
  });
});
