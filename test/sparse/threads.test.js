import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { runParts, setThreads } from '../../src/core/crew.js';
import { instantiateKernels } from '../../src/dense/wasm/kernels.js';
import { startThread } from '../../src/node/threads.js';
import { analyse } from '../../src/sparse/analysis.js';
import { BlockAlgebra } from '../../src/sparse/block-algebra.js';
import { branchesOf } from '../../src/sparse/branches.js';
import { SparseCholesky } from '../../src/sparse/cholesky.js';
import { withValues } from '../../src/sparse/csr.js';
import { SparseLu } from '../../src/sparse/lu.js';
import {
  backwardError,
  entriesOf,
  fromEntries,
  randomEntries,
  randomValues,
  simplexGrid,
} from './matrices.js';

afterEach(() => setThreads(undefined));

/** What `job` gives alone, and on three threads, which it must have used. */
function aloneAndShared(job) {
  const alone = job();
  const start = vi.fn(startThread);
  setThreads({ count: 3, start });
  const shared = job();
  expect(start).toHaveBeenCalledTimes(2);
  return [alone, shared].map((arrays) => Buffer.concat(arrays.map((x) => Buffer.from(x.slice().buffer))));
}

const square = simplexGrid([90, 90]);
const pieces = entriesOf(simplexGrid([45, 45]));
const shapes = {
  square,
  cube: simplexGrid([15, 15, 15]),
  'five pieces': fromEntries(
    5 * 45 ** 2,
    pieces.flatMap(([i, j, value]) => [0, 1, 2, 3, 4].map((part) => [5 * i + part, 5 * j + part, value])),
  ),
};
const noise = randomValues(square.values.length, 3);

describe('solves by branches', () => {
  test.each([
    ...Object.entries(shapes).map(([name, A]) => [name, A, SparseCholesky]),
    [
      'square with pivots',
      withValues(
        square,
        square.values.map((value, p) => 0.2 * value + noise[p]),
      ),
      SparseLu,
    ],
  ])('are right, and have the same bits on any number of threads: %s', (_, A, Solver) => {
    const analysis = analyse(A);
    expect(branchesOf(analysis).count).toBeGreaterThan(2);
    const [alone, shared] = aloneAndShared(() => {
      const solver = new Solver(analysis);
      expect(solver.factor(A.values)).toBe(true);
      return [1, 50, 2, 3, 27, 1, 24].flatMap((p) =>
        (Solver === SparseLu ? [false, true] : [false]).map((transposed) => {
          const B = randomValues(A.rows * p, p);
          const X = transposed ? solver.solveTransposed(B, p) : solver.solve(B, p);
          expect(backwardError(A, X, B, p, transposed)).toBeLessThan(1e-13);
          return X;
        }),
      );
    });
    expect(shared.equals(alone)).toBe(true);
  });
});

describe('the algebra of blocks', () => {
  /** Z + (A + Σ terms)X and what follows from it, by the kernels and by plain loops. */
  function bothWays(A, width, kinds, seed) {
    const n = A.rows;
    const algebra = new BlockAlgebra(A, width, {
      blocks: 4,
      matrices: kinds.length + 1,
      vectors: kinds.length,
    });
    const filled = (array) => (array.set(randomValues(array.length, seed++)), array);
    const [X, Z, Y, W] = [0, 1, 2, 3].map(() => filled(algebra.block()));
    const values = algebra.hold(A.values);
    const terms = kinds.map((symmetric) => ({
      symmetric,
      values: filled(algebra.hold(A.values)),
      c: filled(algebra.block(1)),
    }));
    const [whole, plain] = [Z.slice(), new Float64Array(n * width)];
    entriesOf(A).forEach(([i, j, value], p) => {
      const entry = terms.reduce(
        (sum, { symmetric, values, c }) => sum + values[p] * (symmetric ? (c[i] + c[j]) / 2 : c[i]),
        value,
      );
      for (let k = 0; k < width; k++) {
        whole[i * width + k] += entry * X[j * width + k];
        plain[i * width + k] += value * X[j * width + k];
      }
    });
    const sum = whole.map((value, p) => 2 * value - plain[p] + 0.5 * Z[p]);
    const lengths = (f) =>
      Array.from({ length: width }, (_, k) =>
        Math.hypot(...Array.from({ length: n }, (_, i) => f(i * width + k))),
      );
    const sizes = lengths((p) => sum[p]);
    const moved = Math.max(...lengths((p) => sum[p] - X[p]).map((change, k) => change / sizes[k]));

    algebra.multiplyTerms({ terms }, X, Y, Z);
    expect(
      Y.reduce((most, value, p) => Math.max(most, Math.abs(value + plain[p] - whole[p])), 0),
    ).toBeLessThan(1e-12);

    algebra.multiplyTerms({ values, terms }, X, Y, Z);
    algebra.multiply(values, X, W);
    algebra.sum(Y, 2, Y, -1, W, 0.5, Z);
    const found = algebra.replace(X, Y);
    expect(X.reduce((most, value, p) => Math.max(most, Math.abs(value - sum[p])), 0)).toBeLessThan(1e-12);
    expect(found / moved).toBeCloseTo(1, 10);
    return [X, Float64Array.of(found)];
  }

  test('agrees with plain loops for any pattern, width and terms', () => {
    const cases = fc.tuple(
      fc.integer({ min: 1, max: 150 }),
      fc.integer({ min: 1, max: 19 }),
      fc.array(fc.boolean(), { maxLength: 9 }),
      fc.nat(1e6),
    );
    fc.assert(
      fc.property(
        cases,
        ([n, width, kinds, seed]) =>
          void bothWays(fromEntries(n, randomEntries(n, n, 4, seed)), width, kinds, seed),
      ),
      { seed: 1, numRuns: 150 },
    );
  });

  test('has the same bits on any number of threads', () => {
    const A = simplexGrid([171, 171]);
    const [alone, shared] = aloneAndShared(() =>
      [9, 3, 1, 5].flatMap((width) => bothWays(A, width, [true, false, true], 1)),
    );
    expect(shared.equals(alone)).toBe(true);
  });

  test("refuses another's array", () => {
    const algebra = new BlockAlgebra(square, 1, { blocks: 1, matrices: 0, vectors: 0 });
    expect(() => algebra.replace(algebra.block(), new Float64Array(square.rows))).toThrow('another memory');
  });
});

describe('the crew', () => {
  /** A product in two parts, and whether a thread has packed a factor in its own space. */
  function products() {
    const { kernels, module, memory } = instantiateKernels(true);
    const [n, bytes] = [256, kernels.PACKING_BYTES.value];
    const scratch = { first: 1024, bytes };
    const [A, C] = [0, 1].map((i) => 1024 + 2 * bytes + 8 * n * n * i);
    memory.grow(Math.ceil((C + 16 * n * n) / 65536));
    new Float64Array(memory.buffer, A, n * n).fill(1);
    const station = { blueprint: { module, memory, names: ['multiply'], scratch }, exports: kernels };
    const part = (to) => [n, n, n, 1, A, 8 * n, 8, A, 8 * n, 8, 0, to, 8 * n, 0];
    return {
      run: (second = C + 8 * n * n) => runParts(station, 'multiply', [part(C), part(second)], 4 * n ** 3),
      isRight: () => new Float64Array(memory.buffer, C, 2 * n * n).every((value) => value === n),
      wasHelped: () => new Float64Array(memory.buffer, 1024 + bytes, bytes / 8).includes(1),
    };
  }
  const untilHelped = ({ run, wasHelped }) => vi.waitUntil(() => (run(), wasHelped()), { timeout: 60_000 });

  test('takes parts in each memory, reports a part that fails, and is replaced', async () => {
    const start = vi.fn(startThread);
    setThreads({ count: 2, start });
    const [first, second, third] = [products(), products(), products()];
    for (const each of [first, second]) await untilHelped(each);
    expect(() => first.run(2 ** 31)).toThrow('a part of the kernel multiply failed');
    await untilHelped(third);
    expect([first, second, third].map((each) => each.isRight())).toEqual([true, true, true]);
    expect(start.mock.calls.length).toBeGreaterThan(1);
  });

  test('does all the work itself where no thread starts', () => {
    setThreads({ count: 2, start: () => () => undefined });
    const { run, isRight, wasHelped } = products();
    run();
    expect([isRight(), wasHelped()]).toEqual([true, false]);
  });
});
