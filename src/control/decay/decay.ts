// The decay rate of a closed loop: −log ρ / T, with ρ the spectral radius of its map over a span T of whole periods.
// It is the system's own, whatever scheme and step its run takes.
import { RiccatiError } from '../../core/errors.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import { IMPLICIT_RULE } from '../stepping/implicit.js';
import { lengthOf } from '../time.js';
import { longestStep } from './longest-step.js';
import { spectralRadius } from './radius.js';
import { MOST_TABULATED, type Span, spanMap } from './span-map.js';

export interface Decay {
  readonly rate: number;
  /** Whether the rate is zero to its accuracy. */
  readonly neutral: boolean;
  /** False if the work allowed did not bring it to 1%. */
  readonly converged: boolean;
}

interface Measurement {
  readonly rate: number;
  readonly error: number;
  readonly mode: Float64Array;
  readonly converged: boolean;
}

/** Two steps, one half the other, must agree to this. The shorter is then right to a third of it. */
const AGREEMENT = 0.006;

/** Under coefficients that vary, a rate below this share of the problem's pace is judged as if it had that size. */
const LEAST_SHARE = 0.01;

const MOST_STEPS_IN_SPAN = 200_000;
const MOST_MEASUREMENTS = 40;

/** How long a span should be, in decay times, for Arnoldi's method to part the slow modes. */
const SPAN_LENGTH = 1;

/** One loop's rate, measured at steps that are changed until it can be trusted. */
class Meter {
  private readonly isSteady: boolean;
  private readonly period: number;
  private readonly longest: (rate: number) => number;
  /** Rates below this are rounding, or beyond the accuracy that is sought. */
  readonly floor: number;
  private calls = 0;

  constructor(
    private readonly dynamics: Dynamics,
    private readonly loop: Loop,
    readonly pace: number,
    private readonly task: Task,
  ) {
    this.isSteady = !dynamics.A.varies && !loop?.varies;
    this.period = lengthOf(dynamics.time);
    this.longest = longestStep(dynamics, loop);
    const { stiffness, growth, turning } = dynamics.bounds;
    const rounding = 1e4 * Number.EPSILON * Math.max(stiffness, growth, turning, pace);
    this.floor = Math.max(rounding, this.isSteady ? 0 : LEAST_SHARE * pace);
  }

  sizeOf(rate: number): number {
    return Math.max(Math.abs(rate), this.floor);
  }

  /** The span that suits a rate. A step much longer than the pace asks for would make its matrix nearly singular. */
  spanFor(rate: number): Span {
    const size = Math.max(Math.abs(rate), this.floor, 1e-9 * this.dynamics.bounds.stiffness);
    const step = this.longest(size);
    const cycle = this.isSteady ? step : this.period;
    const steps = this.isSteady ? 1 : Math.max(8, this.dynamics.survey.fewestSteps, Math.ceil(cycle / step));
    // On a large plant each repeat is paid for, and Arnoldi's method does more with the same work.
    const most = this.dynamics.size <= MOST_TABULATED ? 2 ** 40 : Math.ceil(32 / steps);
    return { cycle, steps, repeats: Math.max(1, Math.min(most, Math.floor(SPAN_LENGTH / (size * cycle)))) };
  }

  halved({ cycle, steps, repeats }: Span): Span {
    return this.isSteady
      ? { cycle: cycle / 2, steps, repeats: 2 * repeats }
      : { cycle, steps: 2 * steps, repeats };
  }

  affords({ steps, repeats }: Span): boolean {
    return steps * (this.dynamics.size <= MOST_TABULATED ? 1 : repeats) <= MOST_STEPS_IN_SPAN;
  }

  seesCoefficients({ steps }: Span, rate: number): boolean {
    const size = this.sizeOf(rate);
    return (
      this.isSteady || this.dynamics.survey.meanError(steps, IMPLICIT_RULE, size) <= (AGREEMENT / 2) * size
    );
  }

  /** From a random start, or from the mode of a measurement that is near. */
  async measure(span: Span, rate: number, near?: Measurement): Promise<Measurement> {
    const { dynamics, task } = this;
    const length = span.cycle * span.repeats;
    const map = await spanMap(dynamics, this.loop, span, { drift: 2e-4 * this.sizeOf(rate), uses: 10 }, task);
    const start = near?.mode ?? Float64Array.from({ length: dynamics.size }, randomSource(1));
    const { log, error, ...rest } = await spectralRadius(map, start, {
      isNear: near !== undefined,
      floor: this.floor * length,
      onStep: () => {
        task.progress(`Decay rates, ${dynamics.size} unknowns`, 1 - 0.9 ** this.calls++);
        return task.checkpoint();
      },
    });
    return { rate: -log / length, error: error / length, ...rest };
  }
}

const stepOf = ({ cycle, steps }: Span): number => cycle / steps;

/** A first measurement, at a step that suits what it finds and over a span that is long enough. */
async function firstMeasurement(meter: Meter): Promise<{ span: Span; found: Measurement }> {
  let expected = meter.pace;
  let span = meter.spanFor(expected);
  for (let tries = 1; ; tries++) {
    if (!meter.affords(span)) {
      const cause = `a decay rate would take ${span.steps.toLocaleString('en-US')} time steps in each period`;
      throw new RiccatiError(
        'too-large',
        `is too long beside the plant's own times: ${cause}; use riccati.horizon`,
        'period',
      );
    }
    const found = await meter.measure(span, expected);
    // Where every mode is too fast for the step, the state vanishes or overflows.
    const rate = Number.isFinite(found.rate) ? found.rate : 4 / stepOf(span);
    const suited = meter.spanFor(rate);
    const isTooLong = stepOf(suited) < stepOf(span) / 2;
    const isFarSlower = meter.sizeOf(rate) < expected / 8 && !found.converged;
    const next = isTooLong || isFarSlower ? suited : { ...span, repeats: 8 * span.repeats };
    if (
      (found.converged && !isTooLong) ||
      tries === MOST_MEASUREMENTS / 2 ||
      (!isTooLong && !meter.affords(next))
    )
      return { span, found };
    [span, expected] = [next, meter.sizeOf(rate)];
  }
}

/** @param pace A rate of the problem's own size, such as the one asked for. */
export async function decayOf(dynamics: Dynamics, loop: Loop, pace: number, task: Task): Promise<Decay> {
  const meter = new Meter(dynamics, loop, pace, task);
  let { span, found } = await firstMeasurement(meter);
  let change = Infinity;
  let settled = false;
  for (
    let tries = 0;
    !settled && tries < MOST_MEASUREMENTS / 2 && meter.affords(meter.halved(span));
    tries++
  ) {
    span = meter.halved(span);
    // After a large change, the slowest mode may be another one.
    const isNear = tries === 0 || change < 0.05 * meter.sizeOf(found.rate);
    const finer = await meter.measure(span, found.rate, isNear ? found : undefined);
    [change, found] = [Math.abs(finer.rate - found.rate), finer];
    settled = change <= AGREEMENT * meter.sizeOf(found.rate) && meter.seesCoefficients(span, found.rate);
  }
  const converged = settled && found.converged;
  const accuracy = Math.max(found.error + change, (AGREEMENT / 2) * meter.floor);
  return { rate: found.rate, neutral: converged && Math.abs(found.rate) <= accuracy, converged };
}
