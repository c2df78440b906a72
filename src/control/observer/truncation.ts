// The observer in a few of its directions: how it does on the sampled model, and its matrices in the plant's units.
import { fromFunction, identity, type Matrix, scaled, transpose, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { columnRange, sideBySide } from '../blocks.js';
import { rateOf } from '../decay/transition.js';
import type { SampledController } from '../sampled/controller.js';
import type { Flaw } from '../sampled/loop.js';
import { outputGramian, plus, stacked, times } from './algebra.js';
import type { Bases } from './balance.js';
import type { Gains } from './gains.js';
import { readingFactors, type SensedLq } from './model.js';
import type { Hold, SampledModel } from './sampling.js';

/** A controller in the model's units, with an entry for each sample. */
export type Observer = readonly Record<'A' | 'B' | 'C' | 'Bu', Matrix>[];

/** Without bases it is the full observer. */
export function truncated(
  { model, whole }: SampledModel,
  { K, L }: Gains,
  cut?: { bases: Bases; order: number },
): Observer {
  const unit = identity(model.Q.rows);
  const right = cut ? columnRange(cut.bases.right, 0, cut.order) : unit;
  const left = cut ? transpose(columnRange(cut.bases.left, 0, cut.order)) : unit;
  const seen = times(model.C, right);
  return whole.map(({ A, B }, j) => {
    const [Bu, input, output] = [times(left, B), times(left, L[j]), scaled(times(K[j], right), -1)];
    return {
      A: plus(plus(times(left, A, right), times(Bu, output)), times(input, seen), -1),
      B: input,
      C: output,
      Bu,
    };
  });
}

/** The loop's decay rate, and its cost without end by Simpson's rule in each sample. */
export async function onModel(
  { model, whole, half, sampleTime: h }: SampledModel,
  observer: Observer,
  { pace, delayed, strength = 1 }: Flaw & { pace: number },
  task: Task,
): Promise<{ rate: number; cost: number }> {
  const [{ rows: r, cols: m }, order] = [model.B, observer[0].A.rows];
  const size = r + order + (delayed ? m : 0);
  const part = (first: number, count: number): Matrix =>
    fromFunction(count, size, (i, j) => Number(j === first + i));
  const padded = (...blocks: Matrix[]): Matrix =>
    sideBySide([...blocks, zeros(blocks[0].rows, size - blocks.reduce((sum, { cols }) => sum + cols, 0))]);
  const state = part(0, r);
  const { transition, gramian } = await outputGramian(
    whole.length,
    (j) => {
      const { A, B, C } = observer[j];
      const asked = padded(zeros(m, r), C);
      const input = scaled(delayed ? part(r + order, m) : asked, strength);
      const after = (hold: Hold): Matrix => plus(padded(hold.A), times(hold.B, input));
      const next = after(whole[j]);
      return {
        A: stacked(next, padded(times(B, model.C), A), ...(delayed ? [asked] : [])),
        G: stacked(state, scaled(after(half[j]), 2), next, scaled(input, Math.sqrt(6))),
      };
    },
    task,
  );
  const start = padded(transpose(model.initial));
  return {
    rate: (await rateOf({ matrix: transition, logScale: 0 }, h * whole.length, pace, task)).rate,
    cost: (h / 12) * times(start, gramian, transpose(start)).data[0],
  };
}

/** In the plant's units. A state beyond the observer's own stays at zero. */
export function toController(
  { plant, prices }: SensedLq,
  sampleTime: number,
  observer: Observer,
  order = observer[0].A.rows,
): SampledController {
  const [m, p, factors] = [prices.length, plant.C.rows, readingFactors(plant)];
  const schedule = (
    key: keyof Observer[0],
    rows: number,
    cols: number,
    factor: (i: number, j: number) => number,
  ): number[][][] =>
    observer.map(({ [key]: M }) =>
      Array.from({ length: rows }, (_, i) =>
        Array.from({ length: cols }, (_, j) =>
          i < M.rows && j < M.cols ? factor(i, j) * M.data[i * M.cols + j] + 0 : 0,
        ),
      ),
    );
  return {
    sampleTime,
    A: schedule('A', order, order, () => 1),
    B: schedule('B', order, p, (_, j) => factors[j]),
    C: schedule('C', m, order, (i) => 1 / Math.sqrt(prices[i])),
    D: observer.map(() => prices.map(() => factors.map(() => 0))),
    Bu: schedule('Bu', order, m, (_, j) => Math.sqrt(prices[j])),
  };
}
