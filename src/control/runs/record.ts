// Follows a stepper, and keeps each column's series and costs.
import { checkLimit, limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import { column } from '../blocks.js';
import { inputsOf, type Stage, type Stepper } from '../stepping/stepper.js';
import type { Steps } from '../stepping/steps.js';
import { gaugeOf, integrands, isFar, OUT_OF_RANGE, priceOf, type Squares } from './gauge.js';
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

export function emptyPiece(logScale: number): Piece {
  return { times: [], logNorms: [], inputs: [], frames: [], cost: 0, weightedCost: 0, logScale, step: 0 };
}

/** `factor` times the point that lies the share `back` of the way from `to` back to `from`. */
export function between(from: Float64Array, to: Float64Array, back: number, factor = 1): Float64Array {
  return to.map((value, i) => factor * (back === 0 ? value : value + back * (from[i] - value)));
}

/** Where a column stands in its run: the time that the stepper's 0 stands for, and its scale. */
export interface Origin {
  readonly time: number;
  readonly logScale: number;
}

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
  private readonly gauge: (stage: Stage) => Squares[];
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
    this.pieces = origins.map(({ logScale }) => emptyPiece(logScale));
    this.gauge = gaugeOf(course, runners.length);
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

  private read(stage: Stage, inputs?: readonly Float64Array[]): Reading[] {
    const { course, runners, stepper, pieces, origins } = this;
    return this.gauge(stage).map((squares, c) => {
      const own = inputs?.[c] ?? inputsOf(stepper.loops, c, stage.time, stage.state);
      const [{ logScale }, { square }] = [pieces[c], squares];
      const factor = Math.exp(logScale);
      const logWeight = course.rate * (stage.time + origins[c].time);
      const { cost, weightedCost } = integrands(
        squares,
        priceOf(own, runners[c].prices),
        logScale,
        logWeight,
      );
      const u = own.map((value) => value * factor);
      return { square, logNorm: logScale + Math.log(square) / 2, cost, weightedCost, u };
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
      this.pieces.forEach(({ frames, logScale }, c) => {
        if (!this.open[c]) return;
        const [from, to] = [stepper.before, stepper.now].map(({ state }) => column(state, now.length, c));
        frames.push({
          time: at,
          state: between(from, to, back, Math.exp(logScale)),
          inputs: between(before[c].u, now[c].u, back),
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
      if (!isFar(square)) return 1;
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
