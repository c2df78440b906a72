import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { dot, toRows } from '../../src/core/matrix.js';
import { boxMesh } from '../../src/fem/box.js';
import { facetsWhere } from '../fem/facet-helpers.js';
import { dimensions, expectRefusal, range, roughBox, sum, unitBox } from '../fem/helpers.js';
import {
  atPoints,
  expectClose,
  form,
  operatorAt,
  plantOf,
  slowestRate,
  withFacets,
  withRegions,
} from './support.js';

const halves = (mesh) =>
  withRegions(mesh, { Low: ([x]) => x <= 0.5, High: ([x]) => x >= 0.5, all: () => true });

/** The root of a function that changes its sign once between these ends. */
function root(f, low, high) {
  const middle = (low + high) / 2;
  if (high - low < 1e-14) return middle;
  return f(low) * f(middle) <= 0 ? root(f, low, middle) : root(f, middle, high);
}

describe('the slowest mode converges at second order', () => {
  const slab = root((k) => 2 * k * Math.tan(k / 2) - 5, 0, 3.14);
  // With k = √(λc/ν) in each layer, the flux is continuous where ν₁k₁cot(k₁/2) + ν₂k₂cot(k₂/2) = 0.
  const layer = (rate, c, nu) => Math.sqrt(rate * c * nu) / Math.tan(Math.sqrt((rate * c) / nu) / 2);
  const layers = root((rate) => layer(rate, 2, 1) + layer(rate, 3, 8), 1, 19);
  const sides = { left: 'dirichlet', right: 'dirichlet' };

  it.each([
    ...[1, 2].map((d) => [
      `in a ${d}D slab with Robin walls`,
      {
        mesh: unitBox(d, 6),
        capacity: 3,
        diffusion: 2,
        boundary: { left: { robin: 5 }, right: { robin: 5 } },
      },
      (2 * slab ** 2) / 3,
    ]),
    [
      'in a slab of two materials',
      {
        mesh: halves(unitBox(2, 6)),
        capacity: { Low: 2, High: 3 },
        diffusion: { Low: 1, default: 8 },
        boundary: sides,
      },
      layers,
    ],
    [
      'in an anisotropic box',
      { mesh: boxMesh([2, 1, 3], [4, 4, 4]), diffusion: [5, 1, 7], boundary: 'dirichlet' },
      Math.PI ** 2 * (5 / 4 + 1 + 7 / 9),
    ],
    [
      // With ν = (1 + x)², the modes are sin(kπ log₂(1 + x))/√(1 + x).
      'with diffusion that varies in space',
      { mesh: unitBox(1, 16), diffusion: '(1 + x)^2', boundary: sides },
      1 / 4 + (Math.PI / Math.LN2) ** 2,
    ],
  ])('%s', (_, problem, exact) => {
    const [coarse, fine] = [0, 1].map((level) => slowestRate(plantOf(problem, level)) / exact - 1);
    expect(Math.log2(coarse / fine)).toBeCloseTo(2, 0.7);
  });
});

describe.each(dimensions)('coefficients by region in %iD', (d) => {
  const mesh = halves(unitBox(d, 4));
  const along = (value) => [value, 0, 0].slice(0, d);

  it.each([0, 1])('are integrated over their own cells, on refinement %i', (level) => {
    const plant = plantOf(
      {
        mesh,
        capacity: { Low: 2, High: '8*x' },
        growth: { Low: '4*t', default: 'x' },
        convection: { Low: 0, High: along(6) },
        riccati: { horizon: 5 },
      },
      level,
    );
    const [one, x] = [atPoints(plant, () => 1), atPoints(plant, ([first]) => first)];
    const { E, norm, terms } = plant.system;
    expect(form(norm, one, one)).toBeCloseTo(1, 12);
    expect(form(E, one, one)).toBeCloseTo(1 + 3, 12);
    expect(terms.map(({ kind, coefficient }) => [kind, coefficient.varies])).toEqual([
      ['growth', true],
      ['growth', false],
      ['transport', false],
    ]);
    expect(form(operatorAt(plant.system, 3), one, one)).toBeCloseTo(6 + 3 / 8, 11);
    // Only the transport is not symmetric, and gives −∫b·∇x.
    const A = operatorAt(plant.system, 3);
    expect(form(A, one, x) - form(A, x, one)).toBeCloseTo(-3, 11);
  });

  it('add up to the same operator as one expression does', () => {
    const [whole, split] = [
      { growth: 'x^2', convection: along('1 + x') },
      { growth: { Low: 'x^2', High: 'x*x' }, convection: { Low: along('1 + x'), High: along('x + 1') } },
    ].map((changes) => plantOf({ mesh, boundary: { left: 'dirichlet' }, ...changes }).system);
    expect([whole.terms.length, split.terms.length]).toEqual([2, 4]);
    expectClose(operatorAt(split).values, operatorAt(whole).values);
  });

  it('are 0, and not evaluated, off the region, at any choice of unknowns', () => {
    const plant = plantOf({
      mesh,
      boundary: { left: 'dirichlet' },
      growth: { High: 'sqrt(x - 0.5) + 1', Low: 0 },
    });
    const [{ coefficient }] = plant.system.terms;
    const expected = atPoints(plant, ([x]) => (x >= 0.5 ? Math.sqrt(x - 0.5) + 1 : 0));
    expect(coefficient.at()(0)).toEqual(expected);
    expect([...coefficient.at(Int32Array.of(3, 0, 1))(0)]).toEqual([expected[3], 0, 1]);
  });

  it('count a cell once where groups with the same value overlap', () => {
    const { system } = plantOf({
      mesh,
      growth: { Low: 'x + 1', all: 'x+1' },
      capacity: { all: 1, High: '2/2' },
    });
    expect(system.E).toBe(system.norm);
    expect(system.terms).toHaveLength(1);
    expect(system.terms[0].values).toBe(system.norm.values);
  });
});

it('takes c and ν at the centroids of a mesh with more cells than are evaluated at once', () => {
  const plant = plantOf({
    mesh: halves(unitBox(1, 150_000)),
    capacity: { Low: '8*x', High: 2 },
    diffusion: '2*x',
  });
  const [one, x] = [atPoints(plant, () => 1), atPoints(plant, ([first]) => first)];
  expect(form(plant.system.E, one, one)).toBeCloseTo(2, 9);
  expect(form(operatorAt(plant.system), x, x)).toBeCloseTo(-1, 4);
});

describe("the paper's form", () => {
  const paper = {
    mesh: unitBox(2, 2),
    growth: undefined,
    diffusion: 0.5,
    reaction: 'x*t',
    riccati: { horizon: 9 },
  };

  it('has the + y once, and gives a and b back', () => {
    const plant = plantOf({ ...paper, convection: [0, 'y'] });
    const one = atPoints(plant, () => 1);
    expect(form(operatorAt(plant.system, 4), one, one)).toBeCloseTo(-3, 13);
    expect(plant.paperForm.diffusion).toBe(0.5);
    expect(toRows(plant.paperForm.coefficientsAt(4))).toEqual(
      toRows(plant.points).map(([x, y]) => [4 * x, 0, y]),
    );
    expect(plantOf({ ...paper, reaction: -1 }).system.terms).toEqual([]);
  });

  it.each([
    { capacity: 2 },
    { diffusion: [1, 2] },
    { diffusion: '1 + x' },
    { boundary: { left: 'dirichlet' } },
    { mesh: halves(paper.mesh), convection: { Low: [1, 0], High: 0 } },
  ])('is not that of a wider equation (%#)', (changes) => {
    expect(plantOf({ ...paper, ...changes }).paperForm).toBeUndefined();
  });
});

describe('the cell Péclet number', () => {
  const noticesOf = (changes, level) => plantOf({ mesh: halves(unitBox(2, 4)), ...changes }, level).notices;

  it('gets a notice above 1, with refinements that cure it', () => {
    const problem = { convection: [32, 0] };
    expect(noticesOf(problem)).toEqual([expect.stringMatching(/25 unknowns.* is 4\.00,.* 2 more times\.$/)]);
    expect(noticesOf(problem, 1)).toEqual([expect.stringMatching(/ is 2\.00,.* 1 more time\.$/)]);
    expect(noticesOf(problem, 2)).toEqual([]);
  });

  it("takes each cell's own b, and its ν along the edge", () => {
    const convection = { Low: [32, 0], High: 0 };
    expect(noticesOf({ convection, diffusion: { Low: 5, High: 0.01 } })).toEqual([]);
    expect(noticesOf({ convection, diffusion: [10, 0.01] })).toEqual([]);
    expect(noticesOf({ convection, diffusion: [0.5, 10] })[0]).toContain(' is 8.00,');
    expect(noticesOf({ convection: ['-16*sin(t)', 0], period: '2*pi' })[0]).toContain(' is 2.00,');
  });
});

describe.each(dimensions)('sensors in %iD', (d) => {
  const f = (point) => 1 + dot(point, [2, 3, 5]);
  const read = (changes) => {
    const plant = plantOf(changes, 1);
    return toRows(plant.sensors.C).map((row) => dot(row, atPoints(plant, f)));
  };
  const at = (x, others) => [x, others, others].slice(0, d);

  it('read a linear function exactly at any point, also on a wall but for rounding', () => {
    const point = fc.array(fc.double({ min: 0, max: 1, noNaN: true }), { minLength: d, maxLength: d });
    const points = [...fc.sample(point, { seed: 1, numRuns: 30 }), at(1 + 1e-13, -1e-13)];
    expectClose(read({ mesh: roughBox(d, 3), sensors: { points } }), points.map(f));
  });

  it('are points, then means over boxes, then over cells or facets', () => {
    const sensors = {
      regions: ['High', 'left'],
      boxes: [{ from: at(0.8, 0.1), to: at(3, 0.3) }],
      points: [at(0.3, 0.3)],
    };
    const centres = [at(0.3, 0.3), at(0.9, 0.2), at(0.75, 0.5), at(0, 0.5)];
    expectClose(read({ mesh: halves(unitBox(d, 2)), sensors }), centres.map(f));
  });

  it("count a Dirichlet wall's 0 in a mean", () => {
    const { sensors } = plantOf({
      mesh: halves(unitBox(d, 2)),
      boundary: { left: 'dirichlet' },
      sensors: { regions: ['Low'] },
    });
    expect(sum(sensors.C.data)).toBeCloseTo(0.5, 13);
  });

  it.each([
    [
      { points: [at(0.5, 0.5), at(1.001, 0.5)] },
      /^sensor 2 lies outside the mesh: no cell holds \(1\.001/,
      'points[1]',
    ],
    [{ boxes: [{ from: at(2, 0), to: at(3, 1) }] }, /^sensor 1 lies outside the mesh/, 'boxes[0]'],
    [{ points: [at(0, 0.3)] }, /reads only a Dirichlet wall/, 'points[0]'],
    [{ points: [at(0.5, 0.5)], regions: ['left'] }, /^sensor 2 reads only a Dirichlet wall/, 'regions[0]'],
  ])('are refused: %j', (sensors, message, key) => {
    expectRefusal(() => read({ mesh: unitBox(d, 2), boundary: 'dirichlet', sensors }), message, {
      key: `sensors.${key}`,
    });
  });
});

describe('an equation that cannot be assembled', () => {
  const square = halves(unitBox(2, 4));
  const mesh = withFacets(square, {
    seam: facetsWhere(square, ([x]) => x === 0.5),
    foot: facetsWhere(square, ([x, y]) => x === 0 && y <= 0.5),
  });

  it.each([
    [
      { capacity: { low: 1, default: 2 } },
      /no group of cells "low": it has "Low", "High", "all"$/,
      'capacity.low',
    ],
    [{ growth: { left: 1, default: 2 } }, /"left" is a group of facets/, 'growth.left'],
    [{ boundary: { Low: 'dirichlet' } }, /"Low" is a group of cells/, 'boundary.Low'],
    [
      { capacity: { Low: 1 } },
      /no entry covers the cell at \(0\.666667, 0\.0833333\): add its group "High"/,
      'capacity',
    ],
    [{ convection: {} }, /no entry covers the cell/, 'convection'],
    [{ diffusion: { Low: 1, all: 2 } }, /"Low" and "all" share a cell, and their values differ/, 'diffusion'],
    [{ boundary: { left: { robin: 1 }, foot: { robin: 2 } } }, /"left" and "foot" share a facet/, 'boundary'],
    [{ boundary: { seam: 'neumann' } }, /"seam" has facets inside the domain/, 'boundary.seam'],
    [{ capacity: { Low: 1, High: -2 } }, /must be positive and finite, not -2/, 'capacity.High'],
    [{ capacity: 'x - 0.5' }, /is -0.333333 at x = 0.166667, y = 0.0833333: it must be positive/, 'capacity'],
    [{ diffusion: [1, 'x < 0.5'] }, /is 0 at x = 0.666667.*must be positive/, 'diffusion[1]'],
    [{ boundary: { top: { robin: 'x - 0.5' } } }, /is -0.375 at x = 0.125, y = 1/, 'boundary.top.robin'],
    [{ mesh: unitBox(2, 1), boundary: 'dirichlet' }, /no unknown is left/, 'mesh'],
  ])('is refused (%#)', (changes, message, key) =>
    expectRefusal(() => plantOf({ mesh, ...changes }), message, { key }),
  );

  it('is too large with too many terms by region, or too many sensors', () => {
    const names = range(1000).map((k) => `r${k}`);
    const rod = {
      ...unitBox(1, 140_000),
      regions: new Map(names.map((name, k) => [name, Int32Array.of(k)])),
    };
    const growth = { ...Object.fromEntries(names.slice(0, 400).map((name, k) => [name, k])), default: 0 };
    expectRefusal(() => plantOf({ mesh: rod, growth }), /limit/, { code: 'too-large', key: 'growth' });
    expectRefusal(() => plantOf({ mesh: rod, sensors: { regions: names } }), /limit/, {
      code: 'too-large',
      key: 'sensors',
    });
  });
});

it('gives the same plant, rescaled, in any units of length, time and heat', () => {
  const unit = halves(unitBox(2, 4));
  const plantIn = (L, T, H) => {
    const plant = plantOf({
      parameters: { L, T, H },
      mesh: { ...unit, nodes: unit.nodes.map((x) => x * L) },
      capacity: { Low: '2*H', High: '(1 + x/L)*H' },
      diffusion: ['H*L^2/T', '3*H*L^2/T'],
      growth: { Low: '(1 + sin(2*pi*t/T))*H/T', High: 0 },
      convection: ['16*H*L/T', 0],
      period: 'T',
      boundary: { left: 'dirichlet', top: { robin: '4*H*L/T' } },
      actuators: {
        regions: ['left', 'top', 'right'],
        boxes: [{ from: [0, 0], to: ['L/2', 'L/3'] }],
        shapes: ['x/L'],
      },
      sensors: { points: [['L', 'L/3']], regions: ['top'] },
    });
    const { B, surcharges } = plant.actuation;
    const unitOfA = (H * L * L) / T;
    const numbers = [
      plant.system.E.values.map((value) => value / (H * L * L)),
      operatorAt(plant.system, 0.3 * T).values.map((value) => value / unitOfA),
      B.data.map((value, p) => value / [unitOfA, unitOfA, L, L * L, L * L][p % 5]),
      surcharges.map((value) => value / (L * L)),
      plant.sensors.C.data,
    ];
    return { numbers, notices: plant.notices };
  };
  const reference = plantIn(1, 1, 1);
  expect(reference.notices).toHaveLength(1);
  const scale = fc
    .oneof(fc.constantFrom(-9, 9), fc.double({ min: -9, max: 9, noNaN: true }))
    .map((power) => 10 ** power);
  const isSame = (...scales) => {
    const { numbers, notices } = plantIn(...scales);
    numbers.forEach((values, k) => expectClose(values, reference.numbers[k]));
    expect(notices).toEqual(reference.notices);
  };
  fc.assert(fc.property(scale, scale, scale, isSame), { seed: 2, numRuns: 40 });
});
