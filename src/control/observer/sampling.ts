// The model from one sample to the next, with its input held, and the sample time that suits it.
import { EigenvalueDecomposition } from 'ml-matrix';
import { checkLimit } from '../../core/limits.js';
import { identity, type Matrix, norm, scaled, zeros } from '../../core/matrix.js';
import type { Workspace } from '../../dense/workspace.js';
import { exponential } from '../../equations/exponential.js';
import { columnRange, sideBySide, toSmall } from '../blocks.js';
import type { Dynamics } from '../dynamics.js';
import { irregularTimes, lengthOf } from '../time.js';
import { roundedDown } from '../tolerances.js';
import { plus, stacked, times } from './algebra.js';
import type { Model } from './model.js';

/** x⁺ = Ax + Bu */
export interface Hold {
  readonly A: Matrix;
  readonly B: Matrix;
}

export interface SampledModel {
  readonly model: Model;
  readonly sampleTime: number;
  /** For each sample of the period: over all of it, and over its first half. */
  readonly whole: readonly Hold[];
  readonly half: readonly Hold[];
}

/** The sample time times the fastest rate to reach or to beat, and times the fastest turning of a slow mode. */
const OF_RATE = 0.05;
const OF_TURNING = 0.5;

/** A period that matters to the loop gets this many samples at the least. */
const FEWEST_SAMPLES = 8;

/** The entries of all sampled matrices. */
const MOST_ENTRIES = 2 ** 26;

/** A sample time that loses little against feedback without pause, for a loop that is to decay at `rate`. */
export function suitedSample({ A, time }: Dynamics, model: Model, rate: number): number {
  const period = lengthOf(time);
  const frozen = (A.varies ? irregularTimes(0, period, 5) : [0]).map((at) => model.A(at));
  const mean = scaled(
    frozen.reduce((sum, matrix) => plus(sum, matrix)),
    1 / (frozen.length * rate),
  );
  const { realEigenvalues: re, imaginaryEigenvalues: im } = new EigenvalueDecomposition(toSmall(mean));
  const turning = Math.max(...im.map((frequency, i) => (re[i] > -2 ? Math.abs(frequency) : 0)));
  const longest = Math.min(OF_RATE / Math.max(1, ...re), OF_TURNING / turning) / rate;
  if (period === 0) return roundedDown(longest);
  const least = A.varies && period > longest ? FEWEST_SAMPLES : 1;
  return period / Math.max(least, Math.ceil(period / longest - 1e-9));
}

/** Exact for coefficients that are constant over each of a few parts of a sample. */
export async function sample(
  w: Workspace,
  dynamics: Dynamics,
  model: Model,
  sampleTime: number,
): Promise<SampledModel> {
  const { rows: r, cols: m } = model.B;
  const { varies } = dynamics.A;
  const samples = varies ? Math.round(lengthOf(dynamics.time) / sampleTime) : 1;
  const what = 'the number of entries of the sampled plant (a longer sample time makes it smaller)';
  checkLimit(2 * samples * r * (r + m), MOST_ENTRIES, what, 'controller.sample');
  const parts = varies ? Math.ceil(Math.max(16, 2 * dynamics.survey.fewestSteps) / samples) : 1;
  const k = sampleTime / (2 * parts);
  // The inputs' block has the size 1, so that cheap control adds no squarings.
  const size = k * norm(model.B.data) || 1;
  const over = (time: number): Promise<Matrix> => {
    const generator = stacked(
      sideBySide([scaled(model.A(time), k), scaled(model.B, k / size)]),
      zeros(m, r + m),
    );
    return w.scope(async () => w.read(await exponential(w, w.upload(generator))));
  };
  const holdOf = ({ cols, data }: Matrix): Hold => {
    const top = { rows: r, cols, data };
    return { A: columnRange(top, 0, r), B: scaled(columnRange(top, r, r + m), size) };
  };
  const steady = varies ? undefined : await over(0);
  const [whole, half]: Hold[][] = [[], []];
  for (let j = 0; j < samples; j++) {
    let map = identity(r + m);
    for (let i = 0; i < 2 * parts; i++) {
      map = times(steady ?? (await over(j * sampleTime + (i + 0.5) * k)), map);
      if (i === parts - 1) half.push(holdOf(map));
    }
    whole.push(holdOf(map));
    w.task.progress('Controller: sampling', j / samples);
  }
  return { model, sampleTime, whole, half };
}
