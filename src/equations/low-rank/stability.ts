// Stability of a large closed loop, by ADI on a random block W. A step multiplies the component of W along a mode λ
// by (λ − σ̄)/(λ + σ), which is 1 or more in modulus unless λ is stable. So if W vanishes, every mode is stable,
// wherever it lies and however far from normal the matrix is. If not, W turns towards the modes that are not.
import { dot, norm } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { eigenvalues, type Pole } from '../schur.js';
import type { ClosedLoop } from './closed-loop.js';
import { eigenvector, halves, modulus, randomBlock, timesI, timesNumber } from './complex.js';
import { Iteration } from './radi.js';
import type { Projection } from './window.js';

/** The chance that four random columns all have so small a component along a given mode is about 1e-11. */
const PROBES = 4;
const VANISHED = 1e-3;
const MAX_POLISHES = 40;

/** (A − BK)ᵀv = λEᵀv, nearly, with ‖v‖ = 1. */
export interface Mode {
  readonly pole: Pole;
  readonly v: Tile;
  /** ‖(A − BK)ᵀv − λEᵀv‖/‖Eᵀv‖ */
  readonly error: number;
  /** How far rounding alone may move λ. */
  readonly margin: number;
}

/** The multiple of norm 1 that has the largest real part. */
async function normalised(w: Workspace, vector: Tile): Promise<Tile> {
  const v = w.sum([vector.times(1 / (await w.norms(vector))[0])]);
  if (v.cols === 1) return v;
  const [rr, ri, , ii] = (await w.read(w.symmetricProduct(v.T, v))).data;
  const angle = Math.atan2(2 * ri, rr - ii) / 2;
  return timesNumber(w, { re: Math.cos(angle), im: -Math.sin(angle) }, v);
}

/** The mode whose λ fits a real or complex vector best. */
export function fitted(loop: ClosedLoop, vector: Tile): Promise<Mode> {
  const { w, pencil } = loop;
  return w.scope(async () => {
    const v = await normalised(w, vector);
    const { AV, EV: Ev, BV } = loop.images(v);
    const Av = w.addProduct(AV, loop.F, BV, -1);
    const [a, e] = [(await w.read(Av)).data, (await w.read(Ev)).data];
    const turned = v.cols === 2 ? dot((await w.read(timesI(w, Ev))).data, a) : 0;
    const pole = { re: dot(e, a) / dot(e, e), im: turned / dot(e, e) };
    const [rest, f, b] = await w.norms(w.sum([Av, timesNumber(w, pole, Ev).times(-1)]), loop.F, loop.B);
    const margin = 10 * Number.EPSILON * ((pencil.norms.A + f * b) / norm(e) + modulus(pole));
    const mode = { pole, v, error: rest / norm(e), margin };
    if (v.cols === 1) return mode;
    // Rounding splits a defective real eigenvalue into a complex pair, whose vector is all but real.
    const real = await fitted(loop, halves(v)[0]);
    return Math.abs(pole.im) <= margin || real.error <= 10 * margin ? real : mode;
  });
}

/** Whether a mode is true to rounding. */
export function isExact({ error, margin }: Mode): boolean {
  return error <= 100 * margin;
}

/** Rayleigh quotient iteration, for as long as it gains. */
function polished(loop: ClosedLoop, start: Mode): Promise<Mode> {
  return loop.w.scope(async () => {
    let mode = start;
    for (let round = 0, offset = 1e-6; round < MAX_POLISHES && offset < 1 && mode.error > 0; round++) {
      const { pole, v, error, margin } = mode;
      const shift = { re: -pole.re - offset * (modulus(pole) + error) - 10 * margin, im: -pole.im };
      const next = await loop.w.scope(async () => {
        const image = await loop.solve(shift, loop.timesEt(v));
        return image && fitted(loop, image.V);
      });
      if (!next) offset *= 30;
      else if (next.error < 0.8 * error) mode = next;
      // A defective eigenvalue converges only once the shift is nearer to it than the offset allows.
      else if (error > margin && offset === 1e-6) offset = 1e-9;
      else break;
    }
    return mode;
  });
}

/** A mode that is not stable, true to rounding, if a Ritz pair leads to one. */
async function suspect(
  loop: ClosedLoop,
  { directions, coefficients, At }: Projection,
): Promise<Mode | undefined> {
  const { w, speed } = loop;
  const small = await w.read(At);
  for (const pole of await eigenvalues(small, w.task)) {
    if (pole.im < 0 || pole.re < -1e-13 * (speed + modulus(pole))) continue;
    const weights = w.product(coefficients, eigenvector(w, At, norm(small.data), pole));
    const rough = await fitted(loop, w.product(directions, weights));
    if (!(rough.error <= 0.01 * modulus(pole) + 1e-8 * speed)) continue;
    const mode = await polished(loop, rough);
    return isExact(mode) && mode.pole.re >= -mode.margin ? mode : undefined;
  }
  return undefined;
}

/** A mode of the closed loop that is not stable, or else whether there is none for certain. */
export function probe(loop: ClosedLoop): Promise<Mode | 'stable' | 'undecided'> {
  const { w } = loop;
  return w.scope(async () => {
    const W = randomBlock(w, loop.B.rows, PROBES, 1);
    const iteration = new Iteration(loop, W, false);
    const [first] = await w.norms(W);
    for (let step = 0, lowest = first; step < loop.maxSteps; step++) {
      w.task.progress('Checking stability', Math.log(first / lowest) / Math.log(first / VANISHED));
      const mode = await w.scope(async () => {
        const projection = await iteration.project();
        const found = await suspect(loop, projection);
        if (!found) await iteration.step(projection);
        return found;
      });
      if (mode) return mode;
      const [size] = await w.norms(W);
      if (size <= VANISHED) return 'stable';
      if (!(size < 1e100)) break;
      lowest = Math.min(lowest, size);
    }
    return 'undecided';
  });
}
