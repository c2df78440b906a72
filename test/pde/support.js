import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { expect } from 'vitest';
import { resolveWith } from '../../src/api/problem.js';
import { dot, maxAbs, toDense, toRows } from '../../src/core/matrix.js';
import { cellCount } from '../../src/fem/mesh.js';
import { refine } from '../../src/fem/refine.js';
import { discretise, domainOf } from '../../src/pde/discretise.js';
import { cornersOf, pointOf, range, times } from '../fem/helpers.js';

/** The heat equation with these changes, discretised. Its actuators are assembled when they are read. */
export function plantOf(changes, level = 0) {
  const setup = resolveWith({ diffusion: 1, growth: 0, initial: 1, actuators: { count: 1 }, ...changes });
  const { pde, actuators } = setup.source;
  const plant = discretise(pde, domainOf(pde, range(level).reduce(refine, pde.mesh), setup.time));
  return {
    ...plant,
    setup,
    get actuation() {
      return plant.actuate(actuators);
    },
  };
}

/** A function of a point, at the unknowns. */
export const atPoints = ({ points }, f) => Float64Array.from(toRows(points), f);

/** The mesh with groups of cells, each of those whose corners all pass a test of their position. */
export function withRegions(mesh, tests) {
  const cellsWhere = (test) =>
    range(cellCount(mesh)).filter((cell) => cornersOf(mesh, cell).every((node) => test(pointOf(mesh, node))));
  const groups = Object.entries(tests).map(([name, test]) => [name, Int32Array.from(cellsWhere(test))]);
  return { ...mesh, regions: new Map(groups) };
}

export const withFacets = (mesh, groups) => ({
  ...mesh,
  boundaries: new Map([
    ...mesh.boundaries,
    ...Object.entries(groups).map(([name, facets]) => [name, Int32Array.from(facets.flat())]),
  ]),
});

/** A(t), as the type `FreeSystem` defines it. */
export function operatorAt({ E, stiffness, terms }, time = 0) {
  const values = stiffness.map((value) => -value);
  for (const term of terms) {
    const c = term.coefficient.at()(time);
    for (const i of range(E.rows)) {
      for (let p = E.rowStart[i]; p < E.rowStart[i + 1]; p++) {
        values[p] += term.values[p] * (term.kind === 'growth' ? (c[i] + c[E.columns[p]]) / 2 : c[i]);
      }
    }
  }
  return { ...E, values };
}

export const form = (A, u, v) => dot(u, times(A, v));

/** x ↦ S⁻¹x */
export function stiffnessSolver({ E, stiffness }) {
  const factor = new CholeskyDecomposition(new Matrix(toRows(toDense({ ...E, values: stiffness }))));
  return (x) => Float64Array.from(factor.solve(Matrix.columnVector([...x])).to1DArray());
}

/** The least eigenvalue of (S, E), by inverse iteration. */
export function slowestRate({ system }) {
  const solve = stiffnessSolver(system);
  let x = system.initial;
  for (let step = 0; step < 40; step++) x = solve(times(system.E, x));
  return form({ ...system.E, values: system.stiffness }, x, x) / form(system.E, x, x);
}

/** Expects equal entries, to this share of the largest. */
export function expectClose(actual, expected, share = 1e-12) {
  expect(actual.length).toBe(expected.length);
  expect(maxAbs(actual.map((value, i) => value - expected[i]))).toBeLessThanOrEqual(share * maxAbs(expected));
}
