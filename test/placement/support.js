import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect } from 'vitest';
import { prepare } from '../../src/api/prepare.js';
import { denseSystem } from '../../src/control/gain/dense.js';
import { stepsFor } from '../../src/control/gain/design.js';
import { solveInTime } from '../../src/control/gain/in-time.js';
import { toDense, toRows } from '../../src/core/matrix.js';
import { cpuBackend } from '../../src/dense/wasm/backend.js';
import { noIterations } from '../../src/equations/newton.js';
import { inPrecisions } from '../../src/equations/precisions.js';
import { care, exportPlant } from '../../src/index.js';
import { Landscape } from '../../src/study/placement/landscape.js';
import { layoutOf } from '../../src/study/placement/layout.js';

export const box = (from, sides) => ({ from, to: from.map((x, axis) => x + sides[axis]) });

export const withBoxes = (problem, boxes) => ({ ...problem, actuators: { ...problem.actuators, boxes } });

/** A steady rod with two unstable modes, whose cost has several valleys. */
export const rod = {
  mesh: { box: [1], cells: [24] },
  diffusion: 0.1,
  growth: '0.4 + 1.5*x',
  convection: 0.1,
  initial: '1 + cos(5*x)',
  actuators: { boxes: [box([0.4], [0.15])] },
  riccati: { rate: 0.5 },
};

/** The estimate that the search descends. */
export async function estimateOf(problem, aim) {
  const { study, placements } = await prepare(problem, {}, []);
  const layout = layoutOf(study.setup, placements[0]);
  const level = await study.level(0);
  const landscape = new Landscape(study, level, layout, await study.lq(level, placements[0]), aim);
  return landscape.estimateOn(await landscape.everywhere([layout.boxes]));
}

const small = (matrix) => new Matrix(toRows(toDense(matrix)));

/** Both costs of a steady problem, from the algebraic equation of its exported matrices. */
export async function steadyCosts(problem) {
  const plant = await exportPlant(problem);
  const [E, A, B, M, R] = ['E', 'A', 'B', 'Q', 'R'].map((name) => small(plant[name]));
  const shifted = A.add(Matrix.mul(E, plant.rate));
  const given = Object.entries({ A: shifted, E, B, Q: M, R }).map(([name, matrix]) => [
    name,
    matrix.to2DArray(),
  ]);
  const { X } = await care(Object.fromEntries(given), { backend: 'cpu' });
  const P = E.mmul(new Matrix(X)).mmul(E);
  const x = Matrix.columnVector([...plant.x0]);
  return { worst: worstCost(P, M), initial: x.transpose().mmul(P).mmul(x).get(0, 0) / 2 };
}

/** The worst cost of a problem with a `riccati.step` and no `riccati.start`, from all of Π(0) on the whole mesh. */
export async function denseWorstCost(problem) {
  const { study, placements } = await prepare(problem, {}, []);
  const [lq, pace] = [await study.lq(await study.level(0), placements[0]), await study.pace()];
  const { time, norm } = lq.plant.dynamics;
  const equation = {
    lq,
    pace,
    steps: stepsFor(time.length, problem.riccati.step),
    method: 'doubling',
    stage: '',
  };
  const { kept } = await inPrecisions(cpuBackend(), study.task, (precisions) =>
    solveInTime({ ...precisions, iterations: noIterations() }, denseSystem(lq, pace), equation, [0]),
  );
  return worstCost(small(kept.get(0)), small(norm));
}

function worstCost(P, M) {
  const T = inverse(new CholeskyDecomposition(M.add(M.transpose()).div(2)).lowerTriangularMatrix);
  const S = T.mmul(P).mmul(T.transpose());
  const { realEigenvalues } = new EigenvalueDecomposition(S.add(S.transpose()).div(2), {
    assumeSymmetric: true,
  });
  return Math.max(...realEigenvalues) / 2;
}

/** The measure that two boxes share. */
export const shared = (a, b) =>
  a.from.reduce(
    (product, x, axis) => product * Math.max(0, Math.min(a.to[axis], b.to[axis]) - Math.max(x, b.from[axis])),
    1,
  );

export function expectSizesKeptAndApart({ boxes, boxesBefore }) {
  expect(boxes).toHaveLength(boxesBefore.length);
  boxes.forEach(({ from, to }, i) => {
    const old = boxesBefore[i];
    from.forEach((x, axis) => expect((to[axis] - x) / (old.to[axis] - old.from[axis])).toBeCloseTo(1, 9));
    for (const other of boxes.slice(0, i))
      expect(shared(boxes[i], other) / shared(old, old)).toBeLessThan(1e-8);
  });
}
