import { setThreads } from '../../src/core/crew.js';
import { startThread } from '../../src/node/threads.js';
import { Task } from '../../src/core/task.js';
import { WasmBackend } from '../../src/dense/wasm/backend.js';
import { inWorkspace } from '../../src/dense/workspace.js';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toRows } from '../../src/core/matrix.js';
import { cholesky, invert, isPositiveDefinite, lu, pivotSizes, solve } from '../../src/dense/factor.js';
import { describeAdapter } from '../../src/dense/webgpu/platform.js';
import { productShapes } from '../../src/dense/webgpu/shapes.js';
import { fastestShape } from '../../src/dense/webgpu/tuning.js';
import {
  add,
  build,
  distance,
  eye,
  flat,
  frobenius,
  mul,
  randomMatrices,
  sub,
  times,
  tr,
} from '../support/algebra.js';
import { backends, onWorkspace } from '../support/backends.js';

const random = randomMatrices(1);
const orders = [1, 2, 3, 15, 16, 17, 33, 70, 131];
const read = async (w, A) => toRows(await w.read(A));

/** Zeros on the diagonal and a tiny entry beside it: without pivoting, elimination fails at once. */
const needingPivots = (n) =>
  random(n, n).map((row, i) =>
    row.map((x, j) => (n === 1 ? 2 : i === j ? 0 : i === j + 1 && n > 3 ? 1e-20 : x)),
  );

async function checkProducts(w, [m, k, n]) {
  const [A, B, C] = [random(m, k), random(k, n), random(m, n)];
  for (const left of [w.upload(flat(A)), w.upload(flat(tr(A))).T]) {
    for (const right of [w.upload(flat(B)), w.upload(flat(tr(B))).T]) {
      const sum = await read(w, w.addProduct(w.upload(flat(C)), left, right, -2));
      const scale = frobenius(A) * frobenius(B) + frobenius(C);
      expect(frobenius(sub(sum, add(C, times(-2, mul(A, B)))))).toBeLessThan(4 * w.epsilon * scale);
    }
    expect(distance(await read(w, w.symmetricProduct(left, left.T)), mul(A, tr(A)))).toBeLessThan(
      20 * w.epsilon,
    );
  }
}

describe.each(backends)('kernels on %s', (backend) => {
  const test = (name, job) => it(name, () => onWorkspace(backend, job));

  test('multiply odd, tiny and non-square matrices, transposed or not', async (w) => {
    for (const shape of [
      [1, 1, 1],
      [1, 7, 1],
      [5, 1, 3],
      [17, 33, 9],
      [67, 5, 131],
      [5, 70, 65],
      [4, 9, 64],
      [66, 8, 66],
      [101, 400, 37],
      [3, 9, 1200],
    ]) {
      await checkProducts(w, shape);
    }
  });

  test('multiply matrices of random shapes', async (w) => {
    const side = fc.integer({ min: 1, max: 50 });
    await fc.assert(
      fc.asyncProperty(fc.tuple(side, side, side), (shape) => checkProducts(w, shape)),
      { seed: 2, numRuns: 15 },
    );
  });

  test('multiply along a sum longer than one dispatch may loop', async (w) => {
    const A = w.upload(flat(build(300_000, 2, (i, j) => (i % 3) - j)));
    expect(await read(w, w.product(A.T, A))).toEqual([
      [500_000, 200_000],
      [200_000, 200_000],
    ]);
  });

  test('multiply in bands when the work is long', async (w) => {
    const hurried = Object.create(w.backend, { sliceFlops: { value: 1e4 } });
    const banded = new w.constructor(hurried, w.task);
    await checkProducts(banded, [150, 20, 70]);
    banded.close();
  });

  test('write a block and leave its surroundings alone', async (w) => {
    const C = w.upload(flat(build(9, 9, () => NaN)));
    w.multiply(C.rowRange(2, 5).colRange(1, 4), 2, w.identity(3), w.identity(3), 0, false);
    const inside = (i, j) => i >= 2 && i < 5 && j >= 1 && j < 4;
    expect(await read(w, C)).toEqual(build(9, 9, (i, j) => (inside(i, j) ? 2 * (i === j + 1) : NaN)));
  });

  test('sum, transpose and shift', async (w) => {
    for (const [m, n] of [
      [1, 1],
      [3, 40],
      [37, 18],
      [19, 643],
    ]) {
      const [A, B, C] = [random(m, n), random(n, m), random(m, n)];
      const [a, b, c] = [A, B, C].map((X) => w.upload(flat(X)));
      const expected = add(
        A,
        times(-3, tr(B)),
        times(0.5, C),
        build(m, n, (i, j) => 2 * (i === j)),
      );
      expect(distance(await read(w, w.sum([a, [-3, b.T], [0.5, c]], 2)), expected)).toBeLessThan(
        2 * w.epsilon,
      );
    }
  });

  test('sum one to three terms, whichever of them are transposed, into a block', async (w) => {
    const [m, n] = [19, 323];
    const whole = (k) => build(m, n, (i, j) => ((i * (7 + k) + j * (3 + 2 * k)) % 101) - 50);
    const terms = [0, 1, 2].map(whole);
    const forms = terms.map((X) => [w.upload(flat(X)), w.upload(flat(tr(X))).T]);
    for (let count = 1; count <= 3; count++) {
      const sum = add(...terms.slice(0, count).map((X, k) => times(k + 2, X)));
      const expected = build(m + 2, n + 2, (i, j) => sum[i - 1]?.[j - 1] ?? 9);
      for (let choice = 0; choice < 2 ** count; choice++) {
        const C = w.upload(flat(build(m + 2, n + 2, () => 9)));
        const chosen = forms.slice(0, count).map((form, k) => [k + 2, form[(choice >> k) & 1]]);
        w.assign(C.rowRange(1, m + 1).colRange(1, n + 1), chosen);
        expect(distance(await read(w, C), expected)).toBe(0);
      }
    }
  });

  test('take norms whose squares are out of range', async (w) => {
    const A = random(23, 71);
    for (const scale of backend === 'gpu' ? [1, 1e-30, 1e30] : [1, 1e-200, 1e200]) {
      const [size, zero] = await w.norms(w.upload(flat(times(scale, A))), w.zeros(3, 2));
      expect(Math.abs(size / scale / frobenius(A) - 1)).toBeLessThan(20 * w.epsilon);
      expect(zero).toBe(0);
    }
  });

  test('solve and invert with pivoting', async (w) => {
    for (const n of orders) {
      const [A, B] = [needingPivots(n), random(n, 5)];
      const X = await read(w, solve(w, w.upload(flat(A)), w.upload(flat(B))));
      expect(frobenius(sub(mul(A, X), B))).toBeLessThan(4 * w.epsilon * frobenius(A) * frobenius(X));
      const Y = await read(w, invert(w, w.upload(flat(A))).inverse);
      expect(frobenius(sub(mul(A, Y), eye(n)))).toBeLessThan(10 * w.epsilon * frobenius(A) * frobenius(Y));
    }
  });

  test('show a singular matrix by its pivots', async (w) => {
    const A = random(20, 20).map((row) => row.with(7, 0));
    expect(Math.min(...(await pivotSizes(w, lu(w, w.upload(flat(A))))))).toBe(0);
  });

  test('factor by Cholesky, and tell an indefinite matrix', async (w) => {
    for (const n of orders) {
      const F = random(n, n);
      const A = add(mul(F, tr(F)), eye(n, 0.1));
      const U = (await read(w, cholesky(w, w.upload(flat(A))))).map((row, i) =>
        row.map((x, j) => (j < i ? 0 : x)),
      );
      expect(distance(mul(tr(U), U), A)).toBeLessThan(10 * w.epsilon);
      expect(await isPositiveDefinite(w, w.upload(flat(A)))).toBe(true);
      A[n >> 1][n >> 1] = -1e-3;
      expect(await isPositiveDefinite(w, w.upload(flat(A)))).toBe(false);
    }
  });

  test("free a scope's matrices, except its result, on every exit", async (w) => {
    const before = w.backend.liveBuffers;
    const kept = w.scope(() => w.product(w.identity(3, 2), w.identity(3, 2)));
    await expect(w.scope(async () => Promise.reject(new Error(`${w.identity(4).rows}`)))).rejects.toThrow(
      '4',
    );
    await w.flush();
    expect(w.backend.liveBuffers).toBe(before + 1);
    expect(await read(w, kept)).toEqual(eye(3, 4));
  });
});

describe('WASM', () => {
  it('gives the same bits on several threads as on one, while its memory grows', async () => {
    setThreads({ count: 3, start: startThread });
    const backends = [new WasmBackend(), new WasmBackend(3)];
    for (let round = 0; round < 12; round++) {
      const [A, B] = [flat(random(203 + 30 * round, 150)), flat(random(150, 333))];
      const [alone, shared] = await Promise.all(
        backends.map((backend) =>
          inWorkspace(backend, new Task(), async (w) => {
            const [a, b] = [w.upload(A), w.upload(B)];
            return Buffer.from(
              (await w.read(w.join(w.product(a, b), w.symmetricProduct(a, a.T)))).data.buffer,
            );
          }),
        ),
      );
      expect(shared.equals(alone)).toBe(true);
    }
    setThreads(undefined);
  });
});

describe('WGSL', () => {
  it.each(productShapes)('multiplies rightly in the shape $name', (shape) =>
    onWorkspace('gpu', async (w) => {
      const usual = w.backend.shape;
      w.backend.shape = shape;
      await checkProducts(w, [141, 37, 75]);
      w.backend.shape = usual;
    }),
  );

  it('takes norms up to the end of float32, and none that is finite beyond it', () =>
    onWorkspace('gpu', async (w) => {
      const norms = (...columns) => w.norms(...columns.map((column) => w.upload(flat(tr([column])))));
      const [huge, tiny, mixed] = await norms([1.2e38, -1.6e38], [0, 3e-38, 0, 4e-38], [1e-30, 3, 0, -4]);
      for (const ratio of [huge / 2e38, tiny / 5e-38, mixed / 5])
        expect(Math.abs(ratio - 1)).toBeLessThan(4 * w.epsilon);
      const beyond = await norms([3e38, 3e38], [1, Infinity, 1], [NaN, 1], [-Infinity]);
      expect(beyond.filter(Number.isFinite)).toEqual([]);
    }));

  it('describes an adapter that has no info', () => {
    expect(describeAdapter(undefined)).toEqual({
      name: 'webgpu',
      adapter: 'unnamed adapter',
      software: false,
    });
  });

  it('picks a shape by timing', () =>
    onWorkspace('gpu', async ({ backend }) => {
      const usual = backend.shape;
      expect(productShapes.map(({ name }) => name)).toContain(await fastestShape(backend));
      backend.shape = usual;
    }));

  it("eliminates rightly with a hardware adapter's wide workgroup", () =>
    onWorkspace('gpu', async (w) => {
      const wide = new w.constructor(
        Object.create(w.backend, { info: { value: { software: false } } }),
        w.task,
      );
      const A = needingPivots(150);
      for (const X of [
        invert(wide, wide.upload(flat(A))).inverse,
        solve(wide, wide.upload(flat(A)), wide.identity(150)),
      ]) {
        const Y = await read(wide, X);
        expect(frobenius(sub(mul(A, Y), eye(150)))).toBeLessThan(
          10 * w.epsilon * frobenius(A) * frobenius(Y),
        );
      }
      wide.close();
    }));

  it('really dispatches, and reads nothing back inside a factorisation', () =>
    onWorkspace('gpu', async (w) => {
      const before = { ...w.backend.traffic };
      const A = w.upload(flat(add(random(70, 70), eye(70, 70))));
      lu(w, A);
      invert(w, A);
      cholesky(w, A);
      await w.flush();
      expect(w.backend.traffic.dispatches - before.dispatches).toBeGreaterThan(30);
      expect(w.backend.traffic.readBacks).toBe(before.readBacks);
    }));
});
