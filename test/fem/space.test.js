import { describe, expect, it } from 'vitest';
import { addScaled, dot, maxAbs, toDense } from '../../src/core/matrix.js';
import {
  addOverFacets,
  assembleCells,
  gradientForm,
  massForm,
  stiffnessForm,
} from '../../src/fem/assemble.js';
import { boundaryFacets, boundaryNodes } from '../../src/fem/boundary.js';
import { cellCount } from '../../src/fem/mesh.js';
import { refine } from '../../src/fem/refine.js';
import { createSpace, nodalValues } from '../../src/fem/space.js';
import { centroids } from '../../src/fem/simplex.js';
import {
  dimensions,
  forSeeds,
  pointOf,
  product,
  range,
  renumbered,
  roughBox,
  sample,
  times,
  unitBox,
} from './helpers.js';

/** A space with its plain matrices. */
function spaceOf(mesh, boundary) {
  const space = createSpace(mesh, boundary === 'dirichlet' ? boundaryNodes(mesh) : undefined);
  const axes = range(mesh.dimension);
  const forms = [massForm(), stiffnessForm(axes.map(() => 1)), ...axes.map((axis) => gradientForm(axis))];
  const [mass, stiffness, ...gradients] = assembleCells(space, forms).map((values) => ({
    ...space.pattern,
    values,
  }));
  return { ...space, mass, stiffness, gradients };
}

const matricesOf = (space) => [space.mass, space.stiffness, ...space.gradients];

function conjugateGradients(A, b) {
  const [x, r] = [new Float64Array(b.length), b.slice()];
  let p = b.slice();
  for (let rho = dot(r, r); rho > 1e-20 * dot(b, b);) {
    const q = times(A, p);
    const alpha = rho / dot(p, q);
    addScaled(x, alpha, p);
    addScaled(r, -alpha, q);
    const beta = dot(r, r) / rho;
    p = p.map((value, i) => r[i] + beta * value);
    rho *= beta;
  }
  return x;
}

/** The L² error at the nodes for −Δy + y = f, where y is a product of sines or of cosines. */
function poissonError(mesh, boundary) {
  const space = spaceOf(mesh, boundary);
  const { mass, stiffness } = space;
  const wave = boundary === 'dirichlet' ? Math.sin : Math.cos;
  const exact = sample(space, (point) => product(point.map((x) => wave(Math.PI * x))));
  const A = { ...mass, values: mass.values.map((value, p) => value + stiffness.values[p]) };
  const error = conjugateGradients(
    A,
    times(mass, exact).map((value) => value * (1 + mesh.dimension * Math.PI ** 2)),
  );
  addScaled(error, -1, exact);
  return Math.sqrt(dot(error, times(mass, error)));
}

describe.each(dimensions)('P1 elements in %iD', (d) => {
  it('integrate products of linear functions exactly', () => {
    forSeeds((seed) => {
      const space = spaceOf(roughBox(d, 3, seed), 'neumann');
      const one = sample(space, () => 1);
      const x = range(d).map((axis) => sample(space, (point) => point[axis]));
      const form = (A, u, v) => dot(u, times(A, v));
      expect(form(space.mass, one, one)).toBeCloseTo(1, 13);
      for (const A of [space.stiffness, ...space.gradients])
        expect(maxAbs(times(A, one))).toBeLessThan(1e-13);
      for (const i of range(d)) {
        for (const j of range(d)) {
          expect(form(space.mass, x[i], x[j])).toBeCloseTo(i === j ? 1 / 3 : 1 / 4, 13);
          expect(form(space.stiffness, x[i], x[j])).toBeCloseTo(i === j ? 1 : 0, 13);
          expect(form(space.gradients[i], one, x[j])).toBeCloseTo(i === j ? 1 : 0, 13);
          expect(form(space.gradients[i], x[j], x[i])).toBeCloseTo(1 / 2, 13);
        }
      }
    });
  });

  it('take a coefficient on each cell, by axis, and over some of the cells', () => {
    const mesh = renumbered(roughBox(d, 3), 1).mesh;
    const space = createSpace(mesh);
    const [one, ...x] = [
      sample(space, () => 1),
      ...range(d).map((axis) => sample(space, (point) => point[axis])),
    ];
    const form = (values, u, v) => dot(u, times({ ...space.pattern, values }, v));
    // The midpoint rule is exact for c = 1 + 4x, whose integral is 3.
    const c = centroids(mesh, mesh.cells, d + 1)
      .filter((_, p) => p % d === 0)
      .map((at) => 1 + 4 * at);
    const forms = [massForm(c), stiffnessForm([c, 5, 7].slice(0, d)), gradientForm(d - 1, c)];
    const whole = assembleCells(space, forms);
    expect(form(whole[0], one, one)).toBeCloseTo(3, 13);
    for (const axis of range(d)) expect(form(whole[1], x[axis], x[axis])).toBeCloseTo([3, 5, 7][axis], 12);
    expect(form(whole[2], one, x[d - 1])).toBeCloseTo(3, 13);
    const [even, odd] = [0, 1].map((parity) =>
      assembleCells(
        space,
        forms,
        Int32Array.from(range(cellCount(mesh)).filter((cell) => cell % 2 === parity)),
      ),
    );
    whole.forEach((values, k) => {
      expect(Math.min(maxAbs(even[k]), maxAbs(odd[k]))).toBeGreaterThan(0);
      expect(maxAbs(values.map((value, p) => value - even[k][p] - odd[k][p]))).toBeLessThan(1e-13);
    });
  });

  it('integrate over facets', () => {
    const space = createSpace(renumbered(roughBox(d, 3), 1).mesh);
    const values = new Float64Array(space.pattern.columns.length);
    addOverFacets(space, massForm(3), boundaryFacets(space.mesh).nodes, values);
    const x = sample(space, ([first]) => first);
    // x² is 1 on one wall, 0 on another, and has the mean 1/3 on the rest.
    expect(dot(x, times({ ...space.pattern, values }, x))).toBeCloseTo(3 * (1 + (2 * d - 2) / 3), 13);
  });

  it.each(['neumann', 'dirichlet'])('converge at second order with %s conditions', (boundary) => {
    const coarse = refine(refine(roughBox(d, d === 3 ? 3 : 5)));
    const order = Math.log2(poissonError(coarse, boundary) / poissonError(refine(coarse), boundary));
    expect(order).toBeCloseTo(2, 0.7);
  });

  it('have a pattern with the diagonal and ascending columns', () => {
    const space = spaceOf(renumbered(roughBox(d, 4), 1).mesh, 'dirichlet');
    const { rowStart, columns } = space.mass;
    for (const i of range(space.size)) {
      const row = [...columns.subarray(rowStart[i], rowStart[i + 1])];
      expect(row).toEqual([...new Set([...row, i])].sort((a, b) => a - b));
    }
  });

  it('do not depend on numbering or orientation, and Dirichlet conditions only drop nodes', () => {
    forSeeds((seed) => {
      const mesh = roughBox(d, 3, seed);
      const whole = matricesOf(spaceOf(mesh, 'neumann')).map(toDense);
      const other = renumbered(mesh, seed);
      for (const boundary of ['neumann', 'dirichlet']) {
        const space = spaceOf(other.mesh, boundary);
        const old = Array.from(space.nodeOf, (node) => other.oldNode[node]);
        expect([...space.points]).toEqual(old.flatMap((node) => pointOf(mesh, node)));
        matricesOf(space).forEach((A, k) => {
          const expected = old.flatMap((i) => old.map((j) => whole[k].data[i * whole[k].cols + j]));
          expect(maxAbs(toDense(A).data.map((value, p) => value - expected[p]))).toBeLessThan(1e-13);
        });
      }
    }, 4);
  });

  it('put the coarse unknowns first on a refinement', () => {
    const mesh = renumbered(roughBox(d, 3), 2).mesh;
    const [coarse, fine] = [mesh, refine(mesh)].map((level) => spaceOf(level, 'dirichlet'));
    expect([coarse.size, fine.size]).toEqual([2 ** d, 5 ** d]);
    expect(fine.points.subarray(0, coarse.points.length)).toEqual(coarse.points);
  });

  it('are zero on a Dirichlet boundary', () => {
    const values = nodalValues(spaceOf(unitBox(d, 2), 'dirichlet'), Float64Array.of(7));
    expect([...values]).toEqual(range(3 ** d).map((node) => (2 * node + 1 === 3 ** d ? 7 : 0)));
  });
});
