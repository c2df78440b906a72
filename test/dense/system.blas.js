// These need a BLAS on the system, and fail without one.
import { afterEach, describe, expect, it } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { setLibraries, systemBlas } from '../../src/dense/wasm/backend.js';
import { care } from '../../src/index.js';
import { systemLibraries } from '../../src/node/blas.js';
import { useNodePlatform } from '../../src/node/platform.js';
import { add, distance, eye, flat, mul, randomMatrices, times, tr } from '../support/algebra.js';
import { onWorkspace } from '../support/backends.js';
import { riccati } from '../support/command.js';

const random = randomMatrices(3);
const plant = (n) => ({ A: add(random(n, n), eye(n, -n / 4)), B: random(n, 5), Q: eye(n) });
const [real] = systemLibraries(process.env.RICCATI_BLAS, 2);

afterEach(useNodePlatform);

it('multiplies blocks, transposes, vectors and symmetric results', () =>
  onWorkspace('cpu', async (w) => {
    const read = async (A) => toRows(await w.read(A));
    for (const [m, k, n] of [
      [211, 97, 133],
      [1, 300, 200],
      [200, 300, 1],
      [170, 1, 190],
    ]) {
      const [A, B, C] = [random(m, k), random(k, n), random(m, n)];
      const both = (M) => [
        w.join(w.zeros(M.length, 3), w.upload(flat(M))).colRange(3),
        w.upload(flat(tr(M))).T,
      ];
      const [sum, square] = [add(C, times(-2, mul(A, B))), mul(A, tr(A))];
      for (const left of both(A)) {
        for (const right of both(B)) {
          w.task.blas = undefined;
          expect(distance(await read(w.addProduct(both(C)[0], left, right, -2)), sum)).toBeLessThan(
            20 * w.epsilon,
          );
          expect(w.task.blas).toBe(real.name);
        }
        expect(distance(await read(w.symmetricProduct(left, left.T)), square)).toBeLessThan(20 * w.epsilon);
      }
    }
  }));

it('is not loaded for a small problem, and is named only by the solves that used it', async () => {
  let loads = 0;
  setLibraries(() => (loads++, [real]));
  const solve = async (n) => (await care(plant(n), { backend: 'cpu' })).backend;
  expect([await solve(40), loads]).toEqual([{ name: 'wasm' }, 0]);
  expect(await Promise.all([solve(130), solve(40)])).toStrictEqual([
    { name: 'wasm', blas: real.name },
    { name: 'wasm' },
  ]);
  expect(loads).toBe(1);
});

it('gives the solution that WebAssembly gives', async () => {
  const input = plant(140);
  const withBlas = await care(input, { backend: 'cpu' });
  setLibraries(() => []);
  const without = await care(input, { backend: 'cpu' });
  expect([withBlas.backend.blas, without.backend]).toStrictEqual([real.name, { name: 'wasm' }]);
  expect(distance(withBlas.X, without.X)).toBeLessThan(1e-13);
});

describe('a library is passed over', () => {
  it.each([
    ['does nothing', () => undefined],
    ['throws', () => real.dgemm()],
    ['ignores a transposition', (...values) => real.dgemm(...values.with(2, 111))],
    ['has the digits of float32', (...values) => real.dgemm(...values.with(6, values[6] * (1 + 1e-7)))],
    ['writes past the result', (...values) => real.dgemm(...values.with(4, values[4] + 1))],
  ])('that %s', (name, dgemm) => {
    setLibraries(() => [{ name, dgemm }, real]);
    expect(systemBlas()).toBe(real);
  });
});

it('riccati devices names it, unless RICCATI_BLAS is off or no library', () => {
  expect(riccati(['devices']).stdout).toContain(`on the CPU: ${real.name}.`);
  for (const RICCATI_BLAS of ['off', import.meta.filename]) {
    const result = riccati(['devices', '--json'], { env: { RICCATI_BLAS } });
    expect([result.json().cpu, result.lines]).toEqual([{ name: 'wasm' }, []]);
  }
});
