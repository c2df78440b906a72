// Equations that are hard for float64: a stored set, and seeded families.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { care, dare, dlyap, lyap } from '../../src/index.js';
import {
  add,
  build,
  diag,
  distance,
  eye,
  inv,
  mul,
  randomMatrices,
  sub,
  times,
  tr,
} from '../support/algebra.js';
import { backendName } from '../support/backends.js';
import { trueSolution } from '../support/many-digits.js';

export const solvers = { care, dare, lyap, dlyap };
export const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);

/** Each has its `X` from an independent Newton iteration in double-double. */
export const stored = JSON.parse(gunzipSync(readFileSync(fixture('algebraic.json.gz'))));

/** Twelve digits, an estimate that is neither too small nor idle, and no silent change of backend. */
export async function expectAccurate({ equation, input, X }, backend) {
  const result = await solvers[equation](input, { backend });
  const error = distance(result.X, X ?? trueSolution(input, equation.startsWith('d')));
  expect(error).toBeLessThan(1e-12);
  expect(error).toBeLessThan(100 * result.errorEstimate);
  expect(result.errorEstimate).toBeLessThan(1e-12);
  if (result.backend.name !== backendName[backend]) expect(result.notices.join()).toMatch(/CPU/);
}

export function orthogonal(random, n) {
  const reflection = (v) => sub(eye(n), times(2 / mul(tr(v), v)[0][0], mul(v, tr(v))));
  return mul(...Array.from({ length: n }, () => reflection(random(n, 1))));
}

export function withCondition(random, n, condition) {
  const sizes = Array.from({ length: n }, (_, i) => condition ** (-i / (n - 1)));
  return mul(orthogonal(random, n), diag(sizes), orthogonal(random, n));
}

/** Oscillators, each a block [a b; −b a], in skew coordinates. */
function oscillators(random, n, block) {
  const T = withCondition(random, n, 10);
  const D = build(n, n, (i, j) => {
    const [a, b] = block(0.5 + 0.4 * (i >> 1));
    return i >> 1 !== j >> 1 ? 0 : i === j ? a : (j - i) * b;
  });
  return mul(inv(T), D, T);
}

const plant = (random, n, m = 2) => ({ A: random(n, n), B: random(n, m), Q: eye(n) });
const priced = (price) => (random, n) => ({
  A: random(n, n),
  B: random(n, 2),
  C: random(2, n),
  R: eye(2, price),
});
const withE = (make) => (random, n) => {
  const [E, input] = [withCondition(random, n, 1e8), make(random, n)];
  return { ...input, E, A: mul(E, input.A), ...(input.B && { B: mul(E, input.B) }) };
};
const sampled = (h) => (random, n) => ({
  A: add(eye(n), times(h, random(n, n))),
  B: times(h, random(n, 2)),
  Q: eye(n),
});

/** Each `make` takes a source of random matrices and an even order. */
export const families = [
  [
    'care',
    'an E of condition 1e10',
    (random, n) => ({ ...plant(random, n), E: withCondition(random, n, 1e10) }),
  ],
  ['dare', 'an E of condition 1e8', withE(plant)],
  ['lyap', 'an E of condition 1e8', withE((random, n) => ({ A: add(random(n, n), eye(n, -n)), Q: eye(n) }))],
  ['dlyap', 'an E of condition 1e8', withE((random, n) => ({ A: times(1 / n, random(n, n)), Q: eye(n) }))],
  ['care', 'cheap control', priced(1e-16)],
  ['dare', 'cheap control', priced(1e-16)],
  ['care', 'dear control', priced(1e16)],
  ['dare', 'dear control', priced(1e16)],
  ['care', 'one input', (random, n) => plant(random, 2 * n, 1)],
  ['dare', 'one input', (random, n) => plant(random, 2 * n, 1)],
  ['dare', 'a sampling time of 1e-10', sampled(1e-10)],
  [
    'lyap',
    'a damping of 1e-11',
    (random, n) => ({ A: oscillators(random, n, (w) => [-1e-11 * w, w]), Q: eye(n) }),
  ],
  [
    'dlyap',
    'a damping of 1e-11',
    (random, n) => ({
      A: oscillators(random, n, (w) => [Math.cos(w), Math.sin(w)].map((x) => x * (1 - 1e-11))),
      Q: eye(n),
    }),
  ],
].map(([equation, kind, make]) => ({
  equation,
  kind,
  draw: (seed, n) => ({ equation, input: make(randomMatrices(seed), n) }),
}));
