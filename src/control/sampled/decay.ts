// The decay rate of a sampled loop. The stepped vector is the plant's state, then the controller's, then any input
// that is still on its way.
import { checkLimit, limits } from '../../core/limits.js';
import { identity, norm } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import { column, rowProducts } from '../blocks.js';
import type { Decay } from '../decay/decay.js';
import { type Radius, spectralRadius } from '../decay/radius.js';
import { type LinearMap, MOST_TABULATED } from '../decay/span-map.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import { evenSteps } from '../stepping/steps.js';
import { shapeOf, stepController } from './controller.js';
import { cycleOf, fewestSteps, type SampledLoop } from './loop.js';
import { rateOf } from './transition.js';

/** Two steps, one half the other, must agree to this. The shorter is then right to a third of it. */
const AGREEMENT = 0.009;

/** A rate below this share of the pace is judged as if it had that size. */
const LEAST_SHARE = 0.01;

const MOST_HALVINGS = 8;

/** The samples between two rescalings. */
const STRETCH = 16;

/** About as many images as Arnoldi's method takes. */
const USES = 20;

/** Up to this size a cycle's map is held as a matrix even where stepping would be quicker. */
const ALWAYS_TABULATED = 48;

/** The error that corrections of a frozen factor may leave in a decay time, at one step in a sample. */
const DRIFT = 1e-3;

/** The lengths of the stepped vector's parts. */
function partsOf({ plant, controller, delayed }: SampledLoop): [number, number, number] {
  const { order, inputs } = shapeOf(controller);
  return [plant.dynamics.size, order, delayed ? inputs : 0];
}

/** The loop's map over so many samples, on a block. Its first call fixes each rescaling, so that it stays linear. */
class SampledMap implements LinearMap {
  logScale = 0;
  private readonly factors: number[] = [];
  private readonly stepper: ImplicitStepper;

  constructor(
    private readonly loop: SampledLoop,
    private readonly span: { samples: number; steps: number; width: number; drift: number },
    private readonly task: Task,
  ) {
    this.stepper = new ImplicitStepper(loop.plant.dynamics, Array(span.width).fill(undefined), span.drift);
  }

  async apply(block: Float64Array): Promise<Float64Array> {
    const { loop, stepper, factors } = this;
    const { plant, controller, delayed, strength = 1 } = loop;
    const { samples, steps, width } = this.span;
    const [[size, order], cycle, h] = [partsOf(loop), cycleOf(loop), controller.sampleTime];
    const own = Array.from({ length: width }, (_, c) => column(block.subarray(size * width), width, c));
    const inputs = { rows: plant.B.cols, cols: width, data: new Float64Array(plant.B.cols * width) };
    stepper.start(0, block.subarray(0, size * width));
    for (let j = 0; j < samples; j++) {
      const readings = rowProducts(plant.C, { rows: size, cols: width, data: stepper.now.state }).data;
      own.forEach((memory, c) => {
        stepController(controller, memory.subarray(0, order), j, column(readings, width, c)).forEach(
          (u, i) => {
            inputs.data[i * width + c] = strength * (delayed ? memory[order + i] : u);
            if (delayed) memory[order + i] = u;
          },
        );
      });
      stepper.load = rowProducts(plant.B, inputs).data;
      stepper.now.time = (j % cycle) * h;
      for (const stepping = evenSteps(stepper, h / steps, steps); !stepping.next().done;)
        await this.task.checkpoint();
      if ((j + 1) % STRETCH > 0 && j + 1 < samples) continue;
      const index = Math.floor(j / STRETCH);
      if (index === factors.length) {
        factors.push(1 / (norm(stepper.now.state) || 1));
        this.logScale -= Math.log(factors[index]);
      }
      stepper.rescale(own.map(() => factors[index]));
      for (const memory of own) memory.forEach((value, i) => (memory[i] = value * factors[index]));
    }
    const image = new Float64Array(block.length);
    image.set(stepper.now.state);
    own.forEach((memory, c) => memory.forEach((value, i) => (image[(size + i) * width + c] = value)));
    return image;
  }
}

/**
 * A random state of the plant after some samples, and a unit for each entry in which that state's parts are alike in
 * size. The controller's state and the inputs come in any units, and Arnoldi's method would not see the small ones.
 */
async function startOf(
  loop: SampledLoop,
  map: LinearMap,
): Promise<{ start: Float64Array; units: Float64Array }> {
  const parts = partsOf(loop);
  const [random, start] = [randomSource(1), new Float64Array(parts[0] + parts[1] + parts[2])];
  for (let i = 0; i < parts[0]; i++) start[i] = random();
  const image = await map.apply(start);
  const units = new Float64Array(start.length);
  let first = 0;
  for (const length of parts)
    units.fill(norm(image.subarray(first, first + length)) || 1, first, (first += length));
  // A state of the controller that no reading excites counts too.
  return { units, start: image.map((value, i) => value / units[i] + (i < parts[0] ? 0 : 1e-3 * random())) };
}

interface Measurement extends Pick<Radius, 'error' | 'converged'> {
  readonly rate: number;
  readonly mode?: Float64Array;
}

/** One loop's rate, at any number of time steps in a sample. */
class Meter {
  /** The cycles in the span of Arnoldi's method. */
  repeats: number;
  private readonly cycle: number;
  private readonly period: number;
  private basis?: Awaited<ReturnType<typeof startOf>>;
  private calls = 0;

  constructor(
    private readonly loop: SampledLoop,
    private readonly pace: number,
    private readonly task: Task,
  ) {
    this.cycle = cycleOf(loop);
    this.period = this.cycle * loop.controller.sampleTime;
    this.repeats = Math.max(1, Math.floor(1 / (pace * this.period)));
  }

  /** From a random start, or from the `near` mode of a measurement like it. */
  async measure(steps: number, expected: number, near?: Float64Array): Promise<Measurement> {
    const { loop, pace, task, cycle, period, repeats } = this;
    const size = partsOf(loop).reduce((sum, length) => sum + length);
    const isTabulated = size <= Math.min(MOST_TABULATED, Math.max(ALWAYS_TABULATED, USES * repeats));
    const [samples, width] = isTabulated ? [cycle, size] : [cycle * repeats, 1];
    const what = 'the number of time steps in a decay time or a period';
    checkLimit(samples * steps, limits.timeSteps / USES, what, 'controller.sample');
    const floor = LEAST_SHARE * pace;
    const drift = (DRIFT * Math.max(Math.abs(expected), floor)) / steps ** 2;
    const map = new SampledMap(loop, { samples, steps, width, drift }, task);
    const onStep = (): Promise<void> => {
      task.progress(`Controller: decay rate, ${loop.plant.dynamics.size} unknowns`, 1 - 0.9 ** this.calls++);
      return task.checkpoint();
    };
    if (isTabulated) {
      await onStep();
      const unit = identity(size);
      const transition = { ...unit, data: await map.apply(unit.data) };
      return { rate: rateOf(transition, period, pace) - map.logScale / period, error: 0, converged: true };
    }
    const { start, units } = (this.basis ??= await startOf(loop, map));
    const inUnits = {
      get logScale() {
        return map.logScale;
      },
      apply: async (vector: Float64Array) =>
        (await map.apply(vector.map((value, i) => value * units[i]))).map((value, i) => value / units[i]),
    };
    const length = repeats * period;
    const options = { isNear: near !== undefined, floor: floor * length, onStep };
    const { log, error, ...rest } = await spectralRadius(inUnits, near ?? start, options);
    return { rate: -log / length, error: error / length, ...rest };
  }
}

/** @param pace A rate of the problem's own size, such as the one asked for. */
export async function sampledDecay(loop: SampledLoop, pace: number, task: Task): Promise<Decay> {
  const [meter, floor] = [new Meter(loop, pace, task), LEAST_SHARE * pace];
  let steps = fewestSteps(loop, pace);
  let found = await meter.measure(steps, pace);
  for (let tries = 0; !found.converged && Number.isFinite(found.rate) && tries < 2; tries++) {
    meter.repeats *= 4;
    found = await meter.measure(steps, found.rate);
  }
  let [change, settled] = [Infinity, false];
  for (let halvings = 0; !settled && Number.isFinite(found.rate) && halvings < MOST_HALVINGS; halvings++) {
    const size = Math.max(Math.abs(found.rate), floor);
    // After a large change, the slowest mode may be another one.
    const finer = await meter.measure(
      (steps *= 2),
      found.rate,
      halvings === 0 || change < 0.05 * size ? found.mode : undefined,
    );
    [change, found] = [Math.abs(finer.rate - found.rate), finer];
    settled = change <= AGREEMENT * size;
  }
  const converged = settled && found.converged;
  const accuracy = Math.max(found.error + change, (AGREEMENT / 2) * floor);
  return { rate: found.rate, neutral: converged && Math.abs(found.rate) <= accuracy, converged };
}
