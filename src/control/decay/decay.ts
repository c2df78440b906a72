// The decay rate of a closed loop: −log ρ / T, with ρ the spectral radius of its map over a span T of whole periods.
// It is the system's own, whatever scheme and step its run takes.
import { RiccatiError } from '../../core/errors.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import type { Loop } from '../controller.js';
import type { Dynamics } from '../dynamics.js';
import { IMPLICIT_RULE } from '../stepping/implicit.js';
import { lengthOf } from '../time.js';
import { type Decay, LEAST_SHARE, type Measurement, settledDecay } from './halving.js';
import { longestStep } from './longest-step.js';
import { arnoldiRate } from './radius.js';
import { MOST_TABULATED, type Span, spanMap, tabulate } from './span-map.js';
import { rateOf } from './transition.js';

export type { Decay };

/** As in `Halving`. */
const AGREEMENT = 0.006;

/** The share of the rate that corrections of a frozen factor may cost. */
const DRIFT = 6e-4;

const MOST_STEPS_IN_SPAN = 200_000;

/** The most measurements in the search for a span, and again in the halving of its steps. */
const MOST_TRIES = 20;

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
  /** Whether the loop has proved so far from normal that only its cycle's matrix is trusted. */
  needsMatrix = false;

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

  /** From a random start, or from the `near` mode of a measurement like it. */
  async measure(span: Span, rate: number, near?: Float64Array): Promise<Measurement> {
    const { dynamics, loop, floor, task } = this;
    const onStep = (): Promise<void> => {
      task.progress(`Decay rates, ${dynamics.size} unknowns`, 1 - 0.9 ** this.calls++);
      return task.checkpoint();
    };
    if (!this.needsMatrix) {
      const map = await spanMap(dynamics, loop, span, { drift: DRIFT * this.sizeOf(rate), uses: 10 }, task);
      const start = near ?? Float64Array.from({ length: dynamics.size }, randomSource(1));
      const options = { length: span.cycle * span.repeats, isNear: near !== undefined, floor, onStep };
      const found = await arnoldiRate(map, start, options);
      this.needsMatrix = dynamics.size <= MOST_TABULATED && Boolean(map.isSuspect || found.isIll);
      if (!this.needsMatrix) return found;
    }
    await onStep();
    return rateOf(await tabulate(dynamics, loop, span, 0, task), span.cycle, this.sizeOf(rate), task);
  }
}

const stepOf = ({ cycle, steps }: Span): number => cycle / steps;
const longer = (span: Span, factor: number): Span => ({ ...span, repeats: factor * span.repeats });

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
    const lasting = found.isIll ? Math.ceil((span.repeats * span.cycle) / suited.cycle) : 1;
    const next =
      isTooLong || isFarSlower ? { ...suited, repeats: Math.max(suited.repeats, lasting) } : longer(span, 8);
    if (
      ((found.converged || meter.needsMatrix) && !isTooLong) ||
      tries === MOST_TRIES ||
      (!isTooLong && !meter.affords(next))
    )
      return { span, found };
    [span, expected] = [next, meter.sizeOf(rate)];
  }
}

/** @param pace A rate of the problem's own size, such as the one asked for. */
export async function decayOf(dynamics: Dynamics, loop: Loop, pace: number, task: Task): Promise<Decay> {
  if (loop) await dynamics.solveEAsync(loop.B, task);
  const meter = new Meter(dynamics, loop, pace, task);
  const first = await firstMeasurement(meter);
  let { span } = first;
  return settledDecay(first.found, {
    agreement: AGREEMENT,
    floor: meter.floor,
    mostHalvings: MOST_TRIES,
    finer({ rate, isIll }, near) {
      span = meter.halved(isIll ? longer(span, 2) : span);
      return meter.affords(span) ? meter.measure(span, rate, near) : undefined;
    },
    isResolved: (rate) => meter.seesCoefficients(span, rate),
  });
}
