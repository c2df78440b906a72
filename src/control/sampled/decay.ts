// The decay rate of a sampled loop. The stepped vector is the plant's state, then the controller's, then any input
// that is still on its way.
import { checkLimit, limits } from '../../core/limits.js';
import { identity, norm } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import { column, rowProducts } from '../blocks.js';
import { type Decay, LEAST_SHARE, type Measurement, settledDecay } from '../decay/halving.js';
import { arnoldiRate } from '../decay/radius.js';
import { type LinearMap, MOST_TABULATED, Rescaling } from '../decay/span-map.js';
import { rateOf } from '../decay/transition.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import { evenSteps } from '../stepping/steps.js';
import { shapeOf, stepController } from './controller.js';
import { cycleOf, fewestSteps, type SampledLoop } from './loop.js';

/** As in `Halving`. */
const AGREEMENT = 0.009;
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

/** The loop's map over so many samples, on a block. */
class SampledMap implements LinearMap {
  private readonly rescaling = new Rescaling();
  private readonly stepper: ImplicitStepper;

  constructor(
    private readonly loop: SampledLoop,
    private readonly span: { samples: number; steps: number; width: number; drift: number },
    private readonly task: Task,
  ) {
    this.stepper = new ImplicitStepper(loop.plant.dynamics, Array(span.width).fill(undefined), span.drift);
  }

  get logScale(): number {
    return this.rescaling.logScale;
  }

  async apply(block: Float64Array): Promise<Float64Array> {
    const { loop, stepper, rescaling } = this;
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
      const factor = rescaling.factor(Math.floor(j / STRETCH), stepper.now.state);
      stepper.rescale(own.map(() => factor));
      for (const memory of own) memory.forEach((value, i) => (memory[i] = value * factor));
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
      const matrix = { ...unit, data: await map.apply(unit.data) };
      return rateOf({ matrix, logScale: map.logScale }, period, pace, task);
    }
    const { start, units } = (this.basis ??= await startOf(loop, map));
    const inUnits = {
      get logScale() {
        return map.logScale;
      },
      apply: async (vector: Float64Array) =>
        (await map.apply(vector.map((value, i) => value * units[i]))).map((value, i) => value / units[i]),
    };
    const options = { length: repeats * period, isNear: near !== undefined, floor, onStep };
    return arnoldiRate(inUnits, near ?? start, options);
  }
}

/** @param pace A rate of the problem's own size, such as the one asked for. */
export async function sampledDecay(loop: SampledLoop, pace: number, task: Task): Promise<Decay> {
  const meter = new Meter(loop, pace, task);
  let steps = fewestSteps(loop, pace);
  let found = await meter.measure(steps, pace);
  for (
    let tries = 0;
    !found.converged && Number.isFinite(found.rate) && tries < (found.isIll ? 4 : 2);
    tries++
  ) {
    meter.repeats *= 4;
    found = await meter.measure(steps, found.rate);
  }
  return settledDecay(found, {
    agreement: AGREEMENT,
    floor: LEAST_SHARE * pace,
    mostHalvings: MOST_HALVINGS,
    finer({ rate, isIll }, near) {
      if (isIll) meter.repeats *= 2;
      return Number.isFinite(rate) ? meter.measure((steps *= 2), rate, near) : undefined;
    },
  });
}
