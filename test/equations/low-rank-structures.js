// Sparse models whose solutions are known in closed form.
import { fromFunction } from '../../src/core/matrix.js';
import { fromTriplets } from '../../src/sparse/csr.js';

export function sparseDiagonal(values) {
  const places = [...values.keys()];
  return fromTriplets(values.length, values.length, places, places, values);
}

/** Modes of the frequencies 1 to 100 in position and velocity. The first `touched` are driven and measured. */
export function modes(count, damping, touched = count) {
  const entries = Array.from({ length: count }, (_, k) => {
    const frequency = 100 ** (k / count);
    return [
      [2 * k, 2 * k + 1, 1],
      [2 * k + 1, 2 * k, -(frequency ** 2)],
      [2 * k + 1, 2 * k + 1, -2 * damping * frequency],
    ];
  }).flat();
  const A = fromTriplets(
    2 * count,
    2 * count,
    ...[0, 1, 2].map((part) => entries.map((entry) => entry[part])),
  );
  const velocities = fromFunction(2 * count, 1, (i) => (i < 2 * touched ? i % 2 : 0)).data;
  return { A, B: velocities, C: velocities };
}

/** The unstable poles 1, 2, … and the stable ones −1, −2, …, with one input. C sees the stable ones. */
export function realPoles(n, unstable, reach = () => 1) {
  const list = (entry) => Float64Array.from({ length: n }, (_, i) => entry(i));
  return {
    A: sparseDiagonal(list((i) => (i < unstable ? i + 1 : unstable - 1 - i))),
    B: list(reach),
    C: list((i) => Number(i >= unstable)),
  };
}
