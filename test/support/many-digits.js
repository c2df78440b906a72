// The algebraic equations in fixed point with 200 decimals, independent of the code under test.
import { build, eye, tr } from './algebra.js';

const BITS = 660n;
const ONE = 1n << BITS;

/** Exact, for every float64 of a modulus above 1e-180. */
function fromNumber(value) {
  let shift = 0n;
  for (; !Number.isInteger(value); shift += 32n) value *= 2 ** 32;
  return (BigInt(value) << BITS) >> shift;
}

const toNumber = (value) => Number(value >> (BITS - 400n)) / 2 ** 400;
const each = (A, change) => A.map((row, i) => row.map((value, j) => change(value, i, j)));
const exact = (A) => each(A, fromNumber);
const add = (A, B) => each(A, (value, i, j) => value + B[i][j]);
const times = (factor, A) => each(A, (value) => (fromNumber(factor) * value) >> BITS);
const modulus = (value) => (value < 0n ? -value : value);
const mul = (...factors) =>
  factors.reduce((A, B) =>
    build(A.length, B[0].length, (i, j) => A[i].reduce((sum, a, k) => sum + a * B[k][j], 0n) >> BITS),
  );

function inv(A) {
  const n = A.length;
  const rows = A.map((row, i) => [...row, ...row.map((_, j) => (i === j ? ONE : 0n))]);
  for (let j = 0; j < n; j++) {
    for (let i = j + 1; i < n; i++)
      if (modulus(rows[i][j]) > modulus(rows[j][j])) [rows[i], rows[j]] = [rows[j], rows[i]];
    rows[j] = rows[j].map((value) => (value << BITS) / rows[j][j]);
    for (let i = 0; i < n; i++)
      if (i !== j) rows[i] = rows[i].map((value, k) => value - ((rows[i][j] * rows[j][k]) >> BITS));
  }
  return rows.map((row) => row.slice(n));
}

/** The discrete equation with the same solution as a continuous one. */
function cayley([A, G, H], I) {
  const pole = 0.7321;
  const shifted = add(A, times(-pole, I));
  const resolvent = inv(shifted);
  const W = times(2 * pole, inv(add(tr(shifted), mul(H, resolvent, G))));
  return [add(I, tr(W)), mul(resolvent, G, W), mul(W, H, resolvent)];
}

/** The stabilising X of an equation without S, rounded to float64. Without B it is a Lyapunov equation of a stable A. */
export function trueSolution(input, discrete) {
  const n = input.A.length;
  const I = exact(eye(n));
  const F = input.E ? inv(exact(input.E)) : I;
  const B = mul(F, exact(input.B ?? build(n, 1, () => 0)));
  const standard = [
    mul(F, exact(input.A)),
    mul(B, inv(exact(input.R ?? eye(B[0].length))), tr(B)),
    input.C ? mul(tr(exact(input.C)), exact(input.C)) : exact(input.Q),
  ];
  let [A, G, H] = discrete ? standard : cayley(standard, I);
  for (let round = 0; round < 100; round++) {
    const W = inv(add(I, mul(G, H)));
    const V = mul(W, A);
    [A, G, H] = [mul(A, V), add(G, mul(A, W, G, tr(A))), add(H, mul(tr(A), H, V))];
    if (A.flat().every((value) => modulus(value) < ONE >> 130n)) return each(mul(tr(F), H, F), toNumber);
  }
  throw new Error('the reference found no stabilising solution');
}
