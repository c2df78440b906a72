// The run of a sampled loop from the initial state, with noise on its readings and limits on its inputs.
import { checkLimit, limits } from '../../core/limits.js';
import { type Matrix } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import { rowProducts } from '../blocks.js';
import { runsAgree, STRICT, untilSettled } from '../runs/accurate.js';
import { FEWEST_STEPS } from '../runs/chosen.js';
import type { Standard } from '../runs/figures.js';
import { gaugeOf, integrands, isFar, OUT_OF_RANGE, priceOf } from '../runs/gauge.js';
import { between, emptyPiece, type Piece, toTrajectory } from '../runs/record.js';
import { type Course, frameTimes, type Trajectory } from '../runs/trajectory.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import { evenSteps } from '../stepping/steps.js';
import { shapeOf, stepController } from './controller.js';
import { cycleOf, fewestSteps, type SampledLoop } from './loop.js';

/** What makes a run differ from the linear loop's. Each list has an entry for each sensor or input. */
export interface Conditions {
  /** The standard deviation of each reading, and the seed of that noise. */
  readonly noise?: { readonly sizes: readonly number[]; readonly seed: number };
  readonly limits?: { readonly min: readonly number[]; readonly max: readonly number[] };
}

export interface SampledEntrant extends SampledLoop, Conditions, Standard {
  readonly prices: readonly number[];
}

/** `readings` has the latest sample's z at each of the times. */
export type SampledTrajectory = Trajectory & { readonly readings: Matrix };

const MOST_HALVINGS = 8;

/** The error that corrections of a frozen factor may leave in a decay time. */
const DRIFT = 1e-3;

/** A run for its cost alone ends where a decay time adds less than this share. */
const NEGLIGIBLE = 5e-4;

/** Standard normal numbers, by the method of Box and Muller. */
function normalSource(seed: number): () => number {
  const random = randomSource(seed);
  return () => Math.sqrt(-2 * Math.log((1 - random()) / 2)) * Math.cos(Math.PI * random());
}

/**
 * With so many time steps in a sample. `isOver` may end it after any sample. Unlike the inputs that a `Recorder` reads,
 * these jump, and only a run without noise or limits can be rescaled.
 */
async function record(
  course: Course,
  entrant: SampledEntrant,
  steps: number,
  task: Task,
  isOver?: (time: number, cost: number) => boolean,
): Promise<{ piece: Piece; readings: number[] }> {
  const { dynamics, until, rate, pace } = course;
  const { plant, controller, prices, noise, limits: range } = entrant;
  const [h, cycle] = [controller.sampleTime, cycleOf(entrant)];
  const samples = Math.max(1, Math.ceil(until / h - 1e-9));
  const [normal, gauge] = [normalSource(noise?.seed ?? 0), gaugeOf(course, 1)];
  const limit = range && ((u: number, i: number) => Math.min(range.max[i], Math.max(range.min[i], u)));
  const stepper = new ImplicitStepper(dynamics, [undefined], DRIFT * Math.min(pace, 8 / until));
  const memory = new Float64Array(shapeOf(controller).order);
  const piece = emptyPiece(0);
  const [readings, stops]: number[][] = [[], frameTimes(course.frames, until)];
  const vector = (data: Float64Array): Matrix => ({ rows: data.length, cols: 1, data });

  stepper.start(0, dynamics.initial);
  let [last] = gauge(stepper.now);
  for (let j = 0; j < samples; j++) {
    const z = rowProducts(plant.C, vector(stepper.now.state)).data;
    noise?.sizes.forEach((size, i) => (z[i] += size * normal()));
    const u = Float64Array.from(stepController(controller, memory, j, z, limit));
    const paid = priceOf(u, prices);
    const factor = Math.exp(piece.logScale);
    const keep = (time: number): void => {
      piece.times.push(time);
      piece.logNorms.push(piece.logScale + Math.log(last.square) / 2);
      for (const value of u) piece.inputs.push(factor * value);
      for (const value of z) readings.push(factor * value);
    };
    const share = Math.min(1, until / h - j);
    const count = Math.max(1, Math.ceil(steps * share - 1e-9));
    const k = share > 1 - 1e-9 ? h / steps : (share * h) / count;
    stepper.load = rowProducts(plant.B, vector(u)).data;
    stepper.now.time = (j % cycle) * h;
    const stepping = evenSteps(stepper, k, count);
    for (let i = 0; i < count; i++) {
      const [time, isLast] = [j * h + i * k, j === samples - 1 && i === count - 1];
      keep(time);
      stepping.next();
      const { before, inner, now, quadrature } = stepper;
      const stages = [last, gauge(inner)[0], (last = gauge(now)[0])];
      [before, inner, now].forEach((stage, s) => {
        const logWeight = rate * (time + stage.time - before.time);
        const { cost, weightedCost } = integrands(stages[s], paid, piece.logScale, logWeight);
        piece.cost += k * quadrature[s] * cost;
        piece.weightedCost += k * quadrature[s] * weightedCost;
      });
      piece.step = Math.max(piece.step, k);
      while (piece.frames.length < stops.length && (isLast || stops[piece.frames.length] <= time + k)) {
        const at = stops[piece.frames.length];
        const state = between(before.state, now.state, Math.max(0, 1 - (at - time) / k), factor);
        piece.frames.push({ time: at, state, inputs: u.map((value) => factor * value) });
      }
      if (isLast) keep(until);
      await task.checkpoint();
    }
    if (j % 16 === 0) task.progress(`Controller: simulation, ${dynamics.size} unknowns`, j / samples);
    const logNorm = piece.logScale + Math.log(last.square) / 2;
    if (!(logNorm < OUT_OF_RANGE) || isOver?.((j + 1) * h, piece.cost)) break;
    if (noise || range || last.square === 0 || !isFar(last.square)) continue;
    const shrink = 1 / Math.sqrt(last.square);
    stepper.rescale([shrink]);
    memory.forEach((value, i) => (memory[i] = value * shrink));
    [piece.logScale, last] = [logNorm, gauge(stepper.now)[0]];
  }
  return { piece, readings };
}

/** `untilSettled`, from the fewest steps in a sample that will do. */
async function settled<Result>(
  { until, pace }: Course,
  entrant: SampledEntrant,
  runAt: (steps: number) => Promise<Result>,
  agree: (coarse: Result, fine: Result) => boolean,
): Promise<{ result: Result; rough: boolean }> {
  const samples = until / entrant.controller.sampleTime;
  const steps = Math.max(fewestSteps(entrant, pace), Math.ceil(FEWEST_STEPS / samples));
  const what = 'the number of time steps that this run needs';
  checkLimit(Math.ceil(2 * steps * samples), limits.timeSteps, what, 'simulation.until');
  return untilSettled(
    (level) => runAt(steps * 2 ** level),
    agree,
    (level) => level === MOST_HALVINGS || 2 * steps * 2 ** level * samples > limits.timeSteps,
  );
}

export function sampledRun(
  course: Course,
  entrant: SampledEntrant,
  task: Task,
): Promise<{ result: SampledTrajectory; rough: boolean }> {
  const runAt = async (steps: number): Promise<SampledTrajectory> => {
    const { piece, readings } = await record(course, entrant, steps, task);
    const trajectory = toTrajectory(course, { loop: undefined, prices: entrant.prices }, piece);
    const [rows, cols] = [trajectory.times.length, entrant.plant.C.rows];
    const data = new Float64Array(rows * cols).fill(NaN);
    data.set(readings);
    return { ...trajectory, readings: { rows, cols, data } };
  };
  return settled(course, entrant, runAt, (coarse, fine) => runsAgree(coarse, fine, entrant));
}

/** The cost alone, of a linear loop that decays at `rate`. The run ends once it has nothing more to add. */
export function sampledCost(
  course: Course,
  entrant: SampledEntrant,
  rate: number,
  task: Task,
): Promise<{ result: number; rough: boolean }> {
  const { time, A } = course.dynamics;
  const window = Math.max(0.5 / rate, A.varies && time.kind === 'periodic' ? time.length : 0);
  const runAt = async (steps: number): Promise<number> => {
    let mark = { time: 0, cost: 0 };
    const isOver = (now: number, cost: number): boolean => {
      if (now < mark.time + window * (1 - 1e-9)) return false;
      const added = cost - mark.cost;
      mark = { time: now, cost };
      return added <= NEGLIGIBLE * cost;
    };
    return (await record({ ...course, frames: 0 }, entrant, steps, task, isOver)).piece.cost;
  };
  return settled(course, entrant, runAt, (coarse, fine) => Math.abs(coarse - fine) <= STRICT * fine);
}
