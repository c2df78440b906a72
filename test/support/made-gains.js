import { randomSource } from '../../src/core/random.js';
import { toGain } from '../../src/study/stored-gain.js';

/**
 * A gain of random numbers. One for the `paper`'s equation has its parameters and coefficients, and one with a `rank`
 * is held factored.
 */
export function gainOf({
  samples = 3,
  m = 2,
  n = 5,
  d = 2,
  paper = false,
  course = 7,
  signed = true,
  rank,
} = {}) {
  const random = randomSource(3);
  const vector = (length) => {
    const data = new Float64Array(length);
    for (let k = 0; k < length; k++) data[k] = random();
    return data;
  };
  const matrix = (rows, cols) => ({ rows, cols, data: vector(rows * cols) });
  const schedule = {
    times: Float64Array.from({ length: samples }, (_, j) => j * j * 1e-9),
    period: (samples - 1) ** 2 * 1e-9,
  };
  const rows = matrix(samples * m, rank ?? n);
  const identity = {
    nodes: matrix(n, d),
    loads: matrix(n, m),
    massDiagonal: vector(n),
    parameters: vector(paper ? 4 : 0),
    coefficients: matrix(n, paper ? 1 + d : 0),
    initial: vector(n),
    ...(signed && { signature: { products: matrix(4, n), course: vector(course), prices: vector(1 + m) } }),
  };
  return rank
    ? toGain({ ...schedule, rows, basis: matrix(rank, n) }, 12.5, identity)
    : { ...schedule, gains: rows.data, optimalCost: 12.5, ...identity };
}

/** Equality of large arrays, on which `toEqual` is slow. */
export function sameBytes(x, y) {
  const [a, b] = [x, y].map(({ buffer, byteOffset, byteLength }) =>
    Buffer.from(buffer, byteOffset, byteLength),
  );
  return a.equals(b);
}
