// How far a loop lets the worst state grow. One run from the initial state may not excite it.
import { dot } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { column, columnDots } from '../blocks.js';
import { gainAt, gainController, type Gains } from '../gain/schedule.js';
import type { Lq } from '../plant.js';
import { chosenStretch, seeingStep } from './chosen.js';

/** The state is followed for so many decay times, or for so many of the steps that the coefficients need. */
const DECAY_TIMES = 2;
const MOST_STEPS = 2000;

/** The estimate that decides whether to run may be this many times too low. */
const MARGIN = 2;

/**
 * The peak of the state that the gain at t = 0 reacts to most, over its first norm. Nothing, where that is plainly
 * below `least`. Cheap control has a large gain too, but along its own load, which it therefore damps at once.
 */
export async function worstPeak(
  { plant: { dynamics, B }, weight, prices, rate }: Lq,
  gains: Gains,
  pace: number,
  least: number,
  task: Task,
): Promise<number | undefined> {
  const K = gainAt(gains, 0);
  const { size, normDiagonal, time } = dynamics;
  const G = await dynamics.solveEAsync(B, task);
  const loads = columnDots(G.data, G.data, G.cols, normDiagonal);
  const rowOf = (j: number): Float64Array => K.data.subarray(j * size, (j + 1) * size);
  const stateOf = (j: number): Float64Array => rowOf(j).map((value, i) => value / normDiagonal[i]);
  const estimates = loads.map(
    (load, j) =>
      Math.sqrt(load * dot(rowOf(j), stateOf(j))) /
      (pace + Math.abs(dot(rowOf(j), column(G.data, G.cols, j)))),
  );
  const largest = Math.max(...estimates);
  if (!(MARGIN * largest > least)) return undefined;
  const runner = { loop: gainController(gains, B), prices };
  const end = time.kind === 'horizon' ? time.length : Infinity;
  const length = Math.min(DECAY_TIMES / pace, MOST_STEPS * seeingStep({ dynamics }, [runner]), end);
  const start = { time: 0, logScale: 0, state: stateOf(estimates.indexOf(largest)) };
  const { pieces } = await chosenStretch(
    { dynamics, weight, rate, pace, until: length, frames: 0 },
    [runner],
    [start],
    { length, level: 0 },
    task,
  );
  const [{ logNorms }] = pieces;
  return Math.exp(logNorms.reduce((most, value) => Math.max(most, value)) - logNorms[0]);
}
