// A run of very many short periods. Some are stepped through, and leaps lead from one of those to the next. What a
// period costs changes slowly from one to the next, so the others' costs are interpolated.
import type { Task } from '../../core/task.js';
import { MOST_TABULATED, spanMap } from '../decay/span-map.js';
import { inputsOf } from '../stepping/stepper.js';
import { lengthOf } from '../time.js';
import { chosenStretch, seeingStep, type Start } from './chosen.js';
import { leap } from './leaps.js';
import type { Piece } from './record.js';
import { type Course, DRIFT, frameTimes, type Runner } from './trajectory.js';

/** The periods that are stepped through at level 0: this many evenly, and more near the start, at this ratio. */
const EVEN_SAMPLES = 24;
const RATIO = 1.4;

/** The first periods hold the initial state's fast transient, which only chosen steps can follow. */
const LEAD = 2;

/** The most values in a block of sampled periods. */
const MOST_ENTRIES = 2 ** 20;

/** Whether leaps are the quicker way through this run. */
export function isStrobed(course: Course, runners: readonly Runner[]): boolean {
  const { dynamics, until, pace } = course;
  const period = lengthOf(dynamics.time);
  if (dynamics.time.kind !== 'periodic' || seeingStep(course, runners) === Infinity) return false;
  return dynamics.size <= MOST_TABULATED
    ? until > 200 * period && period * pace < 0.1
    : until > 1000 * period && period * pace < 0.02;
}

function samplePeriods(count: number, level: number): number[] {
  const samples = [LEAD];
  for (let last = LEAD; last < count - 1; samples.push(last)) {
    const gap = Math.min((RATIO - 1) * last, count / EVEN_SAMPLES) / Math.SQRT2 ** level;
    last = Math.min(count - 1, last + Math.max(1, Math.floor(gap)));
  }
  return samples;
}

/** The sum of the `gap − 1` terms between two of a geometric series. */
function between(first: number, last: number, gap: number): number {
  const log = Math.log(last / first) / gap;
  if (gap === 1) return 0;
  if (!Number.isFinite(log) || log === 0) return ((gap - 1) * (first + last)) / 2;
  return (first * Math.exp(log) * Math.expm1(log * (gap - 1))) / Math.expm1(log);
}

export async function strobedRun(course: Course, runner: Runner, level: number, task: Task): Promise<Piece> {
  const { dynamics, until, pace, frames } = course;
  const period = lengthOf(dynamics.time);
  const count = Math.floor(until / period + 1e-9);
  const stretch = (starts: readonly Start[], length: number): ReturnType<typeof chosenStretch> =>
    chosenStretch(
      course,
      starts.map(() => runner),
      starts,
      { length, level },
      task,
    );
  const origin = { time: 0, logScale: 0, state: dynamics.initial };
  const lead = await stretch([origin], LEAD * period);
  if (!Number.isFinite(lead.pieces[0].logNorms.at(-1))) return lead.pieces[0];

  const samples = samplePeriods(count, level);
  const shown = frameTimes(frames, count).map((time) => Math.max(time && LEAD, Math.round(time)));
  const periods = [...new Set([...samples, count, ...shown])].filter((j) => j >= LEAD).sort((a, b) => a - b);
  const span = { cycle: period, steps: 8 * dynamics.survey.fewestSteps * 2 ** level, repeats: 1 };
  const drift = DRIFT * Math.min(pace, 8 / until);
  const map = await spanMap(dynamics, runner.loop, span, { drift, uses: MOST_TABULATED }, task);
  const states = await leap(
    map,
    lead.ends[0],
    periods.map((j) => j - LEAD),
    task,
  );
  const startOf = (j: number): Start =>
    j === 0 ? origin : { ...states[periods.indexOf(j)], time: j * period };

  const sampled: Piece[] = [];
  for (let first = 0, width = Math.ceil(MOST_ENTRIES / dynamics.size); first < samples.length; first += width)
    sampled.push(...(await stretch(samples.slice(first, first + width).map(startOf), period)).pieces);
  const rest = until - count * period;
  const tail = rest > 1e-12 * until ? await stretch([startOf(count)], rest) : undefined;
  const pieces = [...lead.pieces, ...sampled, ...(tail?.pieces ?? [])];
  const total = (key: 'cost' | 'weightedCost'): number =>
    pieces.reduce((sum, piece) => sum + piece[key], 0) +
    sampled
      .slice(1)
      .reduce((sum, piece, i) => sum + between(sampled[i][key], piece[key], samples[i + 1] - samples[i]), 0);
  // Where one piece begins as the last one ends, the series has that time once.
  const skipped = pieces.map(({ times }, i) =>
    Number(i > 0 && times[0] <= pieces[i - 1].times.at(-1)! + 1e-9 * period),
  );
  const series = (key: 'times' | 'logNorms' | 'inputs', width = 1): number[] =>
    pieces.flatMap((piece, i) => piece[key].slice(skipped[i] * width));
  return {
    times: series('times'),
    logNorms: series('logNorms'),
    inputs: series('inputs', runner.prices.length),
    frames: shown.map((j, i) => {
      const { time, state: scaled, logScale } = (i === shown.length - 1 && tail?.ends[0]) || startOf(j);
      const state = scaled.map((value) => value * Math.exp(logScale));
      return { time, state, inputs: inputsOf([runner.loop], 0, time, state) };
    }),
    cost: total('cost'),
    weightedCost: total('weightedCost'),
    logScale: 0,
    step: Math.max(...pieces.map(({ step }) => step)),
  };
}
