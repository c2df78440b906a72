// The gain at a time is the adjoint state of the closed loop's response to an impulse through the actuators then. So
// the basis must hold such responses and their adjoints. These are the ones of the projected loop.
import { addScaled, fromFunction, type Matrix, scaled, transpose, zeros } from '../../../core/matrix.js';
import { randomSource } from '../../../core/random.js';
import { invert } from '../../../dense/factor.js';
import { hostProduct } from '../../../dense/host-product.js';
import type { Workspace } from '../../../dense/workspace.js';
import { gridTime } from '../../../equations/varying/system.js';
import { normalised, sideBySide } from '../../blocks.js';
import { irregularTimes } from '../../time.js';
import { type ControlSystem, type Equation, gridOf } from '../in-time.js';

/** States ŷ, and ẑ = Πŷ, at a time where A is projected. */
export interface Snapshot {
  readonly time: number;
  readonly states: Matrix;
  readonly adjoints: Matrix;
}

/** The implicit Euler step, in decay times, and the steps before the first snapshot. Shorter ones inflate the estimate. */
const STEP = 0.05;
const LEAD = 40;

/** The most steps between two snapshots. Past that the steps are lengthened, and then time is skipped. */
const MOST_BETWEEN = 10;
const LONGEST = 4 * STEP;

/** The places on the grid for this round's snapshots. They cover the period or horizon, anew each round. */
export function snapshotPlaces(equation: Equation, samples: number, round: number): number[] {
  const grid = gridOf(equation);
  if (!grid) return [0];
  const count = Math.min(grid.steps, grid.length * equation.pace > samples / 4 ? samples : samples / 2);
  const offset = irregularTimes(0, 1, round + 1)[round];
  const places = Array.from({ length: count }, (_, j) => 1 + Math.floor((grid.steps * (j + offset)) / count));
  // A horizon ends in the solution for its last coefficients, which needs the responses of their loop.
  return equation.lq.plant.dynamics.time.kind === 'horizon' ? places.with(-1, grid.steps) : places;
}

/** About `samples` states of the closed loop, driven by random impulses, at the places where Π is kept. */
export async function snapshotsOf(
  w: Workspace,
  system: ControlSystem,
  equation: Equation,
  kept: ReadonlyMap<number, Matrix>,
  { samples, decayTime, seed }: { samples: number; decayTime: number; seed: number },
): Promise<Snapshot[]> {
  const grid = gridOf(equation);
  const { B } = system;
  const stops = [...kept].map(([place, Pi]) => {
    const time = grid ? gridTime(grid, place - 0.5) : 0;
    const loop = system.A(time);
    addScaled(loop.data, -1, hostProduct(B, hostProduct(transpose(B), Pi)).data);
    return { time, Pi, loop };
  });
  const width = grid ? Math.ceil(samples / stops.length) : 4;
  const random = randomSource(seed);
  // The initial state is a source too, for the sake of the optimal cost.
  const sources = sideBySide([
    normalised(scaled(B, 1)),
    scaled(normalised({ rows: B.rows, cols: 1, data: system.initial.slice() }), 0.1),
  ]);
  const stepper = (loop: Matrix, k: number): Promise<Matrix> =>
    w.scope(() => w.read(invert(w, w.sum([w.upload(loop).times(-k)], 1)).inverse));
  let states = zeros(B.rows, width);
  const advance = (step: Matrix, count: number): void => {
    for (let j = 0; j < count; j++) {
      addScaled(states.data, 1, hostProduct(sources, fromFunction(sources.cols, width, random)).data);
      states = hostProduct(step, states);
    }
  };
  const snapshot = ({ time, Pi }: (typeof stops)[number]): Snapshot => {
    const copy = normalised(scaled(states, 1));
    return { time, states: copy, adjoints: hostProduct(Pi, copy) };
  };
  const frozen = async (loop: Matrix, stop: (typeof stops)[number], count: number): Promise<Snapshot[]> => {
    const step = await stepper(loop, STEP * decayTime);
    advance(step, LEAD);
    return Array.from({ length: count }, () => (advance(step, 2), snapshot(stop)));
  };
  if (!grid) return frozen(stops[0].loop, stops[0], Math.ceil(samples / width));

  const gap = grid.length / stops.length / decayTime;
  const between = Math.max(1, Math.min(MOST_BETWEEN, Math.round(gap / STEP)));
  const steps: Matrix[] = [];
  for (const { loop } of stops) steps.push(await stepper(loop, Math.min(gap / between, LONGEST) * decayTime));
  const isPeriodic = equation.lq.plant.dynamics.time.kind === 'periodic';
  const leadingPeriods = Math.ceil((LEAD * STEP * decayTime) / grid.length);
  if (isPeriodic && leadingPeriods > MOST_BETWEEN) {
    // Over many short periods the loop acts as its mean does.
    const mean = zeros(B.rows, B.rows);
    for (const { loop } of stops) addScaled(mean.data, 1 / stops.length, loop.data);
    await frozen(mean, stops[0], 0);
  } else if (isPeriodic)
    for (let period = 0; period < leadingPeriods; period++) for (const step of steps) advance(step, between);
  const snapshots = stops.map((stop, j) => (advance(steps[j], between), snapshot(stop)));
  const last = stops[stops.length - 1];
  return isPeriodic
    ? snapshots
    : [...snapshots, ...(await frozen(last.loop, last, Math.ceil(samples / width / 3)))];
}
