import { expect, it } from 'vitest';
import { norm } from '../../src/core/matrix.js';
import { randomSource } from '../../src/core/random.js';
import { exportPlant } from '../../src/index.js';
import { conjugateGradients } from '../../src/sparse/conjugate-gradients.js';
import { combine, multiply } from '../../src/sparse/csr.js';
import { finish } from '../../src/sparse/steps.js';

const plantOn = (cells) =>
  exportPlant({
    mesh: { box: cells.map(() => 1), cells },
    capacity: 'x < 0.5 ? 1 : 1e8',
    diffusion: 1e9,
    growth: 0,
    initial: 1,
    actuators: { count: 1 },
  });

it.each([[[300]], [[30, 8]], [[8, 7, 6]]])(
  'solves with the mass matrix of %j cells, whatever its contrast',
  async (cells) => {
    const { E } = await plantOn(cells);
    const x = Float64Array.from({ length: E.rows }, randomSource(3));
    const found = finish(conjugateGradients(E, multiply(E, x)));
    expect(norm(found.map((value, i) => value - x[i])) / norm(x)).toBeLessThan(1e-8);
  },
);

it('gives up on a matrix that its diagonal does not precondition', async () => {
  const { E, A } = await plantOn([300]);
  const b = Float64Array.from({ length: E.rows }, randomSource(3));
  expect(finish(conjugateGradients(combine(1, E, -1, A), b))).toBeUndefined();
});
