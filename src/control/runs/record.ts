// Follows a stepper, and keeps each column's series and costs.
import { checkLimit, limits } from '../../core/limits.js';
import { dot, transpose } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { multiply } from '../../sparse/csr.js';
import { column, columnDots, rowProducts } from '../blocks.js';
import { inputsOf, type Stage, type Stepper } from '../stepping/stepper.js';
import type { Steps } from '../stepping/steps.js';
import { type Course, frameTimes, type Runner, type Snapshot, type Trajectory } from './trajectory.js';

/** One column over an interval. */
export interface Piece {
  readonly times: number[];
  readonly logNorms: number[];
  readonly inputs: number[];
  readonly frames: Snapshot[];
  cost: number;
  weightedCost: number;
  /** The true state is e^logScale times the stepper's column. */
  logScale: number;
  step: number;
}

/** Where a column stands in its run: the time that the stepper's 0 stands for, and its scale. */
export interface Origin {
  readonly time: number;
  readonly logScale: number;
}

/** A column is rescaled when its squared norm is this far from 1, and given up when its norm is e^±OUT_OF_RANGE. */
const FAR = 1e60;
const OUT_OF_RANGE = 760;

/** On a horizon the verdict is the run's own decay, which is followed further. */
const OUT_OF_RANGE_ON_HORIZON = 3000;

/** A column at one time: log ‖x‖, the integrands of the two costs, u, and the squared norm as the stepper holds it. */
interface Reading {
  readonly logNorm: number;
  readonly cost: number;
  readonly weightedCost: number;
  readonly u: Float64Array;
  readonly square: number;
}

export class Recorder {
  readonly pieces: Piece[];
  private readonly weigh?: (state: Float64Array) => number[];
  private readonly open: boolean[];
  private last: Reading[];
  private nextFrame = 0;

  /** The stepper has been started. */
  constructor(
    private readonly course: Course,
    private readonly runners: readonly Runner[],
    private readonly stepper: Stepper,
    private readonly origins: readonly Origin[],
    private readonly stops: readonly number[] = [],
  ) {
    const { weight, dynamics } = course;
    const cols = runners.length;
    this.pieces = origins.map(({ logScale }) => {
      return { times: [], logNorms: [], inputs: [], frames: [], cost: 0, weightedCost: 0, logScale, step: 0 };
    });
    if ('F' in weight) {
      const rows = transpose(weight.F);
      this.weigh = (data) => {
        const parts = rowProducts(rows, { rows: dynamics.size, cols, data }).data;
        return columnDots(parts, parts, cols);
      };
    } else if (weight !== dynamics.norm) {
      this.weigh = (state) => columnDots(state, multiply(weight, state, cols), cols);
    }
    this.open = runners.map(() => true);
    this.last = this.read(stepper.now, stepper.inputs);
    this.keep(this.last, this.last);
    this.keepInRange();
  }

  /** Records all steps, or as many as leave any column within range. `onStep` gets the count of steps so far. */
  async follow(steps: Steps, task: Task, onStep?: (taken: number) => void): Promise<Piece[]> {
    const { stepper, pieces } = this;
    const [a, b, c] = stepper.quadrature;
    let taken = 0;
    for (const k of steps) {
      const [before, now] = [this.last, this.read(stepper.now, stepper.inputs)];
      const inner = stepper.inner ? this.read(stepper.inner) : now;
      pieces.forEach((piece, i) => {
        if (!this.open[i]) return;
        piece.cost += k * (a * before[i].cost + b * inner[i].cost + c * now[i].cost);
        piece.weightedCost +=
          k * (a * before[i].weightedCost + b * inner[i].weightedCost + c * now[i].weightedCost);
        piece.step = Math.max(piece.step, k);
      });
      this.keep(before, (this.last = now));
      this.keepInRange();
      checkLimit(
        ++taken,
        limits.timeSteps,
        'the number of time steps that this run needs',
        'simulation.until',
      );
      onStep?.(taken);
      if (!this.open.includes(true)) break;
      await task.checkpoint();
    }
    return pieces;
  }

  private read({ time, state, EState }: Stage, inputs?: readonly Float64Array[]): Reading[] {
    const { dynamics, rate } = this.course;
    const { loops } = this.stepper;
    const width = loops.length;
    const squares = columnDots(
      state,
      dynamics.norm === dynamics.E ? EState : multiply(dynamics.norm, state, width),
      width,
    );
    const weighed = this.weigh?.(state) ?? squares;
    return this.runners.map(({ prices }, c) => {
      const own = inputs?.[c] ?? inputsOf(loops, c, time, state);
      const { logScale } = this.pieces[c];
      const paid = dot(
        own,
        own.map((value, j) => prices[j] * value),
      );
      const factor = Math.exp(logScale);
      // In logarithms, since on a long run the weight overflows while the state underflows.
      const logWeight = 2 * (logScale + rate * (time + this.origins[c].time));
      return {
        square: squares[c],
        logNorm: logScale + Math.log(squares[c]) / 2,
        cost: Math.exp(2 * logScale + Math.log(squares[c] + paid)) / 2,
        weightedCost: Math.exp(logWeight + Math.log(Math.max(0, weighed[c]) + paid)) / 2,
        u: own.map((value) => value * factor),
      };
    });
  }

  private keep(before: Reading[], now: Reading[]): void {
    const { stepper, stops } = this;
    const { time } = stepper.now;
    this.pieces.forEach((piece, c) => {
      if (!this.open[c]) return;
      piece.times.push(time + this.origins[c].time);
      piece.logNorms.push(now[c].logNorm);
      for (const value of now[c].u) piece.inputs.push(value);
    });
    for (; stops[this.nextFrame] <= time * (1 + 1e-12); this.nextFrame++) {
      const at = stops[this.nextFrame];
      const back = before === now ? 0 : Math.max(0, (time - at) / (time - stepper.before.time));
      const between = (from: Float64Array, to: Float64Array, factor = 1): Float64Array =>
        to.map((value, i) => factor * (back === 0 ? value : value + back * (from[i] - value)));
      this.pieces.forEach(({ frames, logScale }, c) => {
        if (!this.open[c]) return;
        const [from, to] = [stepper.before, stepper.now].map(({ state }) => column(state, now.length, c));
        frames.push({
          time: at,
          state: between(from, to, Math.exp(logScale)),
          inputs: between(before[c].u, now[c].u),
        });
      });
    }
  }

  private keepInRange(): void {
    const { dynamics, rate } = this.course;
    const range = dynamics.time.kind === 'horizon' ? OUT_OF_RANGE_ON_HORIZON : OUT_OF_RANGE;
    const factors = this.last.map(({ square, logNorm }, c) => {
      if (!this.open[c]) return 1;
      const time = this.stepper.now.time + this.origins[c].time;
      const weighed = Number.isFinite(this.pieces[c].weightedCost) ? logNorm + rate * time : logNorm;
      if (!(logNorm < range && weighed > -range)) {
        this.open[c] = false;
        return 0;
      }
      if (square < FAR && square > 1 / FAR) return 1;
      this.pieces[c].logScale = logNorm;
      return 1 / Math.sqrt(square);
    });
    if (factors.some((factor) => factor !== 1)) this.stepper.rescale(factors);
  }
}

/** A whole run, from its pieces' series in one. If it was given up before the end, it ends at 0 or beyond all range. */
export function toTrajectory(
  { dynamics, until, frames: count }: Course,
  { prices }: Runner,
  piece: Piece,
  end = until,
): Trajectory {
  const { times, logNorms, inputs, frames, step } = piece;
  const isCut = times[times.length - 1] < end * (1 - 1e-12);
  const hasGrown = isCut && !(logNorms[logNorms.length - 1] < 0);
  if (isCut) {
    times.push(end);
    logNorms.push(hasGrown ? Infinity : -Infinity);
    inputs.push(...prices.map(() => (hasGrown ? Infinity : 0)));
    const filled = (length: number): Float64Array => new Float64Array(length).fill(hasGrown ? NaN : 0);
    for (const time of frameTimes(count, end).slice(frames.length))
      frames.push({ time, state: filled(dynamics.size), inputs: filled(prices.length) });
  }
  return {
    times: Float64Array.from(times),
    norms: Float64Array.from(logNorms, Math.exp),
    inputs: { rows: times.length, cols: prices.length, data: Float64Array.from(inputs) },
    frames,
    cost: hasGrown ? Infinity : piece.cost,
    weightedCost: hasGrown ? Infinity : piece.weightedCost,
    observedRate: (logNorms[0] - logNorms[logNorms.length - 1]) / end,
    step,
  };
}
