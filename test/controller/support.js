// The sampled loop by dense algebra of the tests' own: nothing here comes from the product's steppers.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { add, build, eye, frobenius, inv, mul, times, tr } from '../support/algebra.js';

/** A rod with two growing modes and a period, small enough for dense algebra in plain JavaScript. */
export const rod = {
  mesh: { box: [1], cells: [14] },
  capacity: '1 + x',
  diffusion: 0.1,
  growth: '1.2 + x*cos(4*pi*t)',
  convection: '0.3*sin(4*pi*t)',
  initial: '1 + x',
  period: 0.5,
  actuators: { count: 2, ratio: 0.4 },
  sensors: { points: [[0.1], [0.8]] },
  riccati: { rate: 1, beta: [0.5, 2] },
  simulation: { until: 4 },
  controller: { sample: 0.0625 },
};

export function expm(A) {
  const squarings = Math.max(0, Math.ceil(Math.log2(frobenius(A))) + 2);
  const small = times(2 ** -squarings, A);
  let result = eye(A.length);
  for (let k = 10; k >= 1; k--) result = add(eye(A.length), times(1 / k, mul(small, result)));
  for (let k = 0; k < squarings; k++) result = mul(result, result);
  return result;
}

export function rowsOf(matrix) {
  if (Array.isArray(matrix)) return matrix;
  const { rows, cols, data, rowStart, columns, values } = matrix;
  if (data) return build(rows, cols, (i, j) => data[i * cols + j]);
  const dense = build(rows, cols, () => 0);
  for (let i = 0; i < rows; i++)
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) dense[i][columns[p]] = values[p];
  return dense;
}

/** For each sample, the maps of [x; u] over its equal parts. `plantAt` gives the exported plant at a time. */
export async function heldPlant(plantAt, h, samples, parts) {
  const first = await plantAt(0);
  const [overE, B] = [inv(rowsOf(first.E)), rowsOf(first.B)];
  const [n, m, k] = [B.length, B[0].length, h / parts];
  const maps = [];
  for (let i = 0; i < samples * parts; i++) {
    const [A, G] = [mul(overE, rowsOf((await plantAt((i + 0.5) * k)).A)), mul(overE, B)];
    maps.push(expm(build(n + m, n + m, (r, c) => (r < n ? k * (c < n ? A[r][c] : G[r][c - n]) : 0))));
  }
  const [C, Q, R, x0] = [rowsOf(first.C), rowsOf(first.Q), rowsOf(first.R), Array.from(first.x0).flat()];
  return { n, m, h, parts, samples, maps, C, Q, R, x0 };
}

export function loopRate({ n, m, h, parts, samples, maps, C }, controller, { delayed, strength = 1 } = {}) {
  const order = controller.A[0].length;
  const unit = eye(n + order + m);
  let [x, own, late] = [unit.slice(0, n), unit.slice(n, n + order), unit.slice(n + order)];
  const cycle = Math.max(samples, controller.A.length);
  for (let j = 0; j < cycle; j++) {
    const [z, i] = [mul(C, x), j % controller.A.length];
    const u = add(mul(controller.C[i], own), mul(controller.D[i], z));
    let held = [...x, ...times(strength, delayed ? late : u)];
    for (let part = 0; part < parts; part++) held = mul(maps[(j % samples) * parts + part], held);
    [x, own, late] = [held.slice(0, n), add(mul(controller.A[i], own), mul(controller.B[i], z)), u];
  }
  const { realEigenvalues: re, imaginaryEigenvalues: im } = new EigenvalueDecomposition(
    new Matrix([...x, ...own, ...late]),
  );
  return -Math.log(Math.max(...re.map((value, i) => Math.hypot(value, im[i])))) / (cycle * h);
}

/** By the trapezoidal rule on the parts, with the inputs clipped to ±`most`. Q must be the norm. */
export function loopCost({ n, h, parts, samples, maps, C, Q, R, x0 }, controller, until, most = Infinity) {
  const form = (M, v) => mul(tr(v), M, v)[0][0];
  let [x, own, cost] = [tr([x0]), build(controller.A[0].length, 1, () => 0), 0];
  for (let j = 0; j < Math.round(until / h); j++) {
    const [z, i] = [mul(C, x), j % controller.A.length];
    const u = add(mul(controller.C[i], own), mul(controller.D[i], z));
    const v = u.map(([value]) => [Math.max(-most, Math.min(most, value))]);
    own = add(
      mul(controller.A[i], own),
      mul(controller.B[i], z),
      mul(controller.Bu[i], add(v, times(-1, u))),
    );
    for (let part = 0; part < parts; part++) {
      const next = mul(maps[(j % samples) * parts + part], [...x, ...v]).slice(0, n);
      cost += (h / parts / 2) * ((form(Q, x) + form(Q, next)) / 2 + form(R, v));
      x = next;
    }
  }
  return cost;
}

/** The full observer's cost on each plant, from an independent implementation in NumPy and SciPy. */
export const fullObserverCosts = {
  'paper-sensors': 2988,
  'steel-plate': 2206,
  'rod-end': 11.2,
  silo: 9.95e5,
  'two-species': 7.195,
};
