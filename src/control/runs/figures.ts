// The numbers that sum a run up, and how far two runs differ in them.
import { norm } from '../../core/matrix.js';
import type { Trajectory } from './trajectory.js';

export const FIGURES = [
  'cost',
  'weightedCost',
  'finalNorm',
  'peakNorm',
  'peakInput',
  'observedRate',
] as const;
export type Figure = (typeof FIGURES)[number];
export type Figures = Record<Figure, number>;

/** A final norm below this share of the peak is as good as zero, however many times too large it is. */
const VANISHED = 1e-9;

export function figuresOf({
  cost,
  weightedCost,
  observedRate,
  norms,
  inputs: { cols, data },
}: Trajectory): Figures {
  const peak = (at: (j: number) => number): number => norms.reduce((most, _, j) => Math.max(most, at(j)), 0);
  return {
    cost,
    weightedCost,
    observedRate,
    finalNorm: norms[norms.length - 1],
    peakNorm: peak((j) => norms[j]),
    peakInput: peak((j) => norm(data.subarray(j * cols, (j + 1) * cols))),
  };
}

/** What a run is judged by. */
export interface Standard {
  /** Whether the loop is stable, or on a horizon nothing, since there the run itself tells. */
  readonly stable?: boolean;
  /** An observed rate smaller than this is judged as if it had this size. */
  readonly leastRate: number;
}

export interface Deviation {
  /** The largest relative error of the numbers that are promised to 1%: a stable run's costs, and an observed rate. */
  readonly strict: number;
  /** The relative error of each number. */
  readonly each: Figures;
  readonly largest: number;
}

export function deviation(run: Trajectory, truth: Trajectory, { stable, leastRate }: Standard): Deviation {
  const [found, right] = [figuresOf(run), figuresOf(truth)];
  const floors = { finalNorm: VANISHED * right.peakNorm, observedRate: leastRate } as Partial<Figures>;
  const errorOf = (key: Figure): number => {
    if (key === 'observedRate' && stable !== undefined) return 0;
    if (found[key] === right[key] || !(Number.isFinite(found[key]) || Number.isFinite(right[key]))) return 0;
    const error = Math.abs(found[key] - right[key]) / Math.max(Math.abs(right[key]), floors[key] ?? 0);
    return Number.isNaN(error) ? Infinity : error;
  };
  const each = Object.fromEntries(FIGURES.map((key) => [key, errorOf(key)])) as Figures;
  const costs = (stable ?? right.observedRate > 0) ? Math.max(each.cost, each.weightedCost) : 0;
  return { each, strict: Math.max(costs, each.observedRate), largest: Math.max(...Object.values(each)) };
}
