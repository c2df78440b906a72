// What ties a gain to its problem.
import { addTerm } from '../control/operator.js';
import type { Lq } from '../control/plant.js';
import { irregularTimes, lengthOf } from '../control/time.js';
import { addScaled, dot, type Matrix, maxAbs, transpose, zeros } from '../core/matrix.js';
import { randomSource } from '../core/random.js';
import { hostProduct } from '../dense/host-product.js';
import { multiply, withValues } from '../sparse/csr.js';
import type { Level } from './level.js';
import type { Setup } from './setup.js';
import type { Gain, Identity, Signature } from './stored-gain.js';

/** Gmsh's formats hold the same mesh to different numbers of digits. */
const SAME = 1e-8;

// These define the stored signature, so a change to any of them needs a new format.
const SEED = 7;
const WHOLE_TIMES = 5;
const COURSE_TIMES = 499;
const COURSE_UNKNOWNS = 256;

/** The one time, as a share of the period or horizon, at which format 1 holds the coefficients. */
const INSTANT = 0.37;

function signatureOf({ plant: { dynamics }, weight, prices, rate }: Lq): Signature {
  const { E, stiffness, terms, size, time } = dynamics;
  const random = randomSource(SEED);
  const r = Float64Array.from({ length: size }, () => 1 + random());
  const rest = new Float64Array(E.values.length);
  for (const term of terms) {
    const [at, sum] = [term.coefficient.at(), new Float64Array(size)];
    const steady = term.coefficient.varies ? undefined : at(0);
    irregularTimes(0, lengthOf(time), WHOLE_TIMES).forEach((when, j) =>
      addScaled(sum, 1 + j, steady ?? at(when)),
    );
    addTerm(E, term, sum, rest);
  }
  const weighed =
    'F' in weight
      ? hostProduct(weight.F, hostProduct(transpose(weight.F), { rows: size, cols: 1, data: r })).data
      : multiply(weight, r);
  const products = zeros(4, size);
  [multiply(E, r), multiply(stiffness, r), weighed, multiply(withValues(E, rest), r)].forEach((row, i) =>
    products.data.set(row, i * size),
  );

  const count = Math.min(size, COURSE_UNKNOWNS);
  const unknowns = Int32Array.from({ length: count }, (_, i) => Math.floor((i * size) / count));
  const course = new Float64Array(COURSE_TIMES);
  for (const { values, coefficient } of dynamics.A.varying) {
    const [at, image] = [coefficient.at(unknowns), multiply(withValues(E, values), r)];
    const weights = Float64Array.from(unknowns, (unknown) => image[unknown]);
    const first = dot(weights, at(0));
    irregularTimes(0, lengthOf(time), COURSE_TIMES).forEach(
      (when, j) => (course[j] += dot(weights, at(when)) - first),
    );
  }
  return { products, course, prices: Float64Array.of(rate, ...prices) };
}

/** The arrays of format 1, where the problem is one that it can describe. */
function paperIdentity(
  { riccati, time }: Setup,
  { discretisation, dynamics }: Level,
  lq: Lq,
): Pick<Gain, 'parameters' | 'coefficients'> {
  const form = discretisation?.paperForm;
  if (!form || !lq.plant.distributed || lq.prices.some((price) => price !== lq.prices[0]))
    return { parameters: new Float64Array(), coefficients: zeros(dynamics.size, 0) };
  return {
    parameters: Float64Array.of(form.diffusion, lq.prices[0], lq.rate, riccati.modes ?? 0),
    coefficients: form.coefficientsAt(INSTANT * lengthOf(time)),
  };
}

function nodesOf({ discretisation, dynamics }: Level): Matrix {
  return discretisation?.points ?? zeros(dynamics.size, 0);
}

export function identityOf(setup: Setup, level: Level, lq: Lq): Identity {
  const { normDiagonal, initial } = level.dynamics;
  return {
    nodes: nodesOf(level),
    loads: lq.plant.B,
    massDiagonal: normDiagonal,
    ...paperIdentity(setup, level, lq),
    initial,
    signature: signatureOf(lq),
  };
}

export function isSame(x: Float64Array, y: Float64Array, least = 0): boolean {
  const allowed = SAME * Math.max(maxAbs(x), least);
  return x.length === y.length && x.every((value, i) => Math.abs(value - y[i]) <= allowed);
}

function isSameEach(x: Float64Array, y: Float64Array): boolean {
  return x.length === y.length && x.every((value, i) => Math.abs(value - y[i]) <= SAME * Math.abs(value));
}

/** Without a mesh on either side, only the number of unknowns can tell. So a gain serves the export of its plant. */
export function isOnLevel(gain: Gain, level: Level): boolean {
  const { size, normDiagonal } = level.dynamics;
  if (gain.nodes.cols === 0 || !level.discretisation) return gain.nodes.rows === size;
  return isSame(gain.nodes.data, nodesOf(level).data) && isSame(gain.massDiagonal, normDiagonal);
}

/** Whether a wall's column, which holds the coefficients, still points the same way. */
function isSameActuator(x: Float64Array, y: Float64Array, distributed: boolean): boolean {
  return (
    isSame(x, y) || (!distributed && x.every((value, i) => (value === 0) === (y[i] === 0)) && dot(x, y) > 0)
  );
}

/** Why a gain of this plant's mesh cannot serve it, if it cannot. */
export function mismatch(gain: Gain, { plant }: Lq, until: number): string | undefined {
  const { B, dynamics, distributed } = plant;
  const { time } = dynamics;
  if (gain.loads.cols !== B.cols)
    return `it is for ${gain.loads.cols} actuators, and the problem has ${B.cols}`;
  const [stored, own] = [gain.loads, B].map((loads) => transpose(loads).data);
  const columnOf = (rows: Float64Array, j: number): Float64Array =>
    rows.subarray(j * B.rows, (j + 1) * B.rows);
  for (let j = 0; j < B.cols; j++) {
    if (!isSameActuator(columnOf(stored, j), columnOf(own, j), distributed))
      return "it is for other actuators: their place, size, order or sampling differs from the problem's";
  }
  if (gain.times.length === 1) return undefined;
  const end = gain.times[gain.times.length - 1];
  if (gain.period === 0) {
    if (time.kind !== 'horizon') return `it is for a horizon of ${end}, and the problem has none`;
    return until > end * (1 + SAME) ? `it ends at t = ${end}, before the run does at ${until}` : undefined;
  }
  const period = lengthOf(time);
  if (time.kind === 'horizon' || Math.abs(period - gain.period) <= SAME * period) return undefined;
  return `it has the period ${gain.period}, and the problem has ${period || 'none'}`;
}

/** Whether the gain is the optimal one for these coefficients and prices. */
export function isOptimalFor(gain: Gain, setup: Setup, level: Level, lq: Lq): boolean {
  if (!isSame(gain.loads.data, lq.plant.B.data)) return false;
  if (!gain.signature) {
    const { parameters, coefficients } = paperIdentity(setup, level, lq);
    const canBe = gain.times.length > 1 || !level.dynamics.A.varies;
    return (
      canBe &&
      parameters.length > 0 &&
      isSameEach(parameters, gain.parameters) &&
      isSame(coefficients.data, gain.coefficients.data)
    );
  }
  const [own, stored] = [signatureOf(lq), gain.signature];
  const row = ({ products: { cols, data } }: Signature, i: number): Float64Array =>
    data.subarray(i * cols, (i + 1) * cols);
  // The rest of A may be the rounding of what S cancels.
  const least = (i: number): number => (i === 3 ? 1e-4 * maxAbs(row(own, 1)) : 0);
  return (
    isSameEach(own.prices, stored.prices) &&
    [0, 1, 2, 3].every((i) => isSame(row(own, i), row(stored, i), least(i))) &&
    isSame(own.course, stored.course, maxAbs(row(own, 3)))
  );
}
