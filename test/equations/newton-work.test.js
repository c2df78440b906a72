import { expect, it } from 'vitest';
import { identity, toRows } from '../../src/core/matrix.js';
import { noIterations } from '../../src/equations/newton.js';
import { differentialByNewton, periodicByNewton } from '../../src/equations/varying/newton.js';
import { computeGain } from '../../src/index.js';
import { add, distance, eye, flat, randomMatrices, times } from '../support/algebra.js';
import { onWorkspace } from '../support/backends.js';
import { smallProblem } from '../support/problems.js';

it("the paper's sweeps take under two corrections a step, and end periodic under tight steps too", () =>
  onWorkspace('cpu', async (w) => {
    const random = randomMatrices(6);
    const [A, B, Q] = [times(0.3, random(8, 8)), flat(random(8, 2)), identity(8)];
    const system = {
      A: (t) => flat(add(A, eye(8, Math.sin(4 * Math.PI * t) - 0.5))),
      B: () => B,
      Q: () => Q,
    };
    const [grid, solve] = [
      { start: 0, length: 0.5, steps: 100 },
      { fast: w, exact: w, iterations: noIterations() },
    ];
    const { X, sweeps, times: mesh } = await periodicByNewton(solve, system, grid, { guess: Q, stage: '' });
    expect(solve.iterations.newton / (sweeps * grid.steps)).toBeLessThan(2);
    const { samples } = await differentialByNewton(solve, system, grid, X, '', mesh);
    expect(distance(toRows(samples[0]), toRows(X))).toBeLessThan(Math.sqrt(8 * Number.EPSILON));
  }));

it("the paper's sweeps end with the first error below √(nε), in the problem's own units", async () => {
  const { history, unknowns } = await computeGain(smallProblem, { backend: 'cpu', method: 'newton' });
  const tolerance = Math.sqrt(unknowns * Number.EPSILON);
  expect(history.findIndex((error) => error <= tolerance)).toBe(history.length - 1);
});
