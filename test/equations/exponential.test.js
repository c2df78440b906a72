import { describe, expect, it } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { exponential } from '../../src/equations/exponential.js';
import { add, diag, distance, eye, flat, inv, mul, randomMatrices } from '../support/algebra.js';
import { backends, onWorkspace } from '../support/backends.js';
import { expectCode } from '../support/equations.js';

describe.each(backends)('the matrix exponential on %s', (backend) => {
  const epsilon = backend === 'cpu' ? 2 ** -52 : 2 ** -23;
  const exp = (A, time) =>
    onWorkspace(backend, async (w) => toRows(await w.read(await exponential(w, w.upload(flat(A)), time))));

  it.each([
    ['zero', eye(3, 0), 1, eye(3), 1],
    [
      'a rotation',
      [
        [0, 1],
        [-1, 0],
      ],
      50,
      [
        [Math.cos(50), Math.sin(50)],
        [-Math.sin(50), Math.cos(50)],
      ],
      100,
    ],
    [
      'a Jordan block, backwards',
      [
        [2, 1],
        [0, 2],
      ],
      -3,
      [
        [Math.exp(-6), -3 * Math.exp(-6)],
        [0, Math.exp(-6)],
      ],
      30,
    ],
    ['a slow mode beside a stiff one', diag([-1e9, -1]), 1, diag([0, Math.exp(-1)]), 30],
    ['a mode that has all but died', [[-60]], 1, [[Math.exp(-60)]], 300],
  ])('meets the closed form for %s', async (_, A, time, right, roundings) => {
    expect(distance(await exp(A, time), right)).toBeLessThan(roundings * epsilon);
  });

  it.each([1, 2, 3])('has the exponentials of the eigenvalues, seed %d', async (seed) => {
    const [random, n] = [randomMatrices(seed), 7 * seed];
    const [V, values] = [add(random(n, n), eye(n, n / 2)), random(1, n)[0].map((value) => 5 * value)];
    const similar = (entries) => mul(V, diag(entries), inv(V));
    expect(distance(await exp(similar(values)), similar(values.map(Math.exp)))).toBeLessThan(100 * epsilon);
  });

  it('refuses a result that overflows', () => expectCode(exp([[1000]]), 'not-converged', /overflows/));
});
