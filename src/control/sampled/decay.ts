// The decay rate of a sampled loop. The stepped vector is the plant's state, then the controller's, then any input
// that is still on its way.
import { checkLimit, limits } from '../../core/limits.js';
import { identity, norm } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Task } from '../../core/task.js';
import { column, rowProducts } from '../blocks.js';
import type { Decay } from '../decay/decay.js';
import { power } from '../decay/powers.js';
import { type Radius, spectralRadius } from '../decay/radius.js';
import { type LinearMap, MOST_TABULATED } from '../decay/span-map.js';
import { ImplicitStepper } from '../stepping/implicit.js';
import { evenSteps } from '../stepping/steps.js';
import { shapeOf, stepController } from './controller.js';
import { cycleOf, fewestSteps, type SampledLoop } from './loop.js';

/** Two steps, one half the other, must agree to this. The shorter is then right to a third of it. */
const AGREEMENT = 0.009;

/** A rate below this share of the pace is judged as if it had that size. */
const LEAST_SHARE = 0.01;

const MOST_HALVINGS = 8;

/** The samples between two rescalings. */
const STRETCH = 16;

/** About as many images as Arnoldi's method takes. */
const USES = 20;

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
        stepController(controller, memory.subarray(0, order), j, column(readings, width, c)).forEach((u, i) => {
          inputs.data[i * width + c] = strength * (delayed ? memory[order + i] : u);
          if (delayed) memory[order + i] = u;
        });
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
  for (const length of parts) units.fill(norm(image.subarray(first, first + length)) || 1, first, (first += length));
  // A state of the controller that no reading excites counts too.
  return { units, start: image.map((value, i) => value / units[i] + (i < parts[0] ? 0 : 1e-3 * random())) };
}

/** The map over whole cycles, for Arnoldi's method or, where that is quicker, as the power of a matrix. */
async function mapOf(
  loop: SampledLoop,
  { repeats, steps, drift }: { repeats: number; steps: number; drift: number },
  task: Task,
): Promise<LinearMap> {
  const [cycle, size] = [cycleOf(loop), partsOf(loop).reduce((sum, length) => sum + length)];
  const isStepped = size > MOST_TABULATED || USES * repeats < size;
  const samples = isStepped ? cycle * repeats : cycle;
  checkLimit(samples * steps, limits.timeSteps / USES, 'the number of time steps in a decay time or period', 'controller.sample');
  const map = new SampledMap(loop, { samples, steps, width: isStepped ? 1 : size, drift }, task);
  if (isStepped) return map;
  const unit = identity(size);
  const once = { ...unit, data: await map.apply(unit.data) };
  const { matrix, logScale } = power({ matrix: once, logScale: map.logScale }, repeats);
  return { logScale, apply: async (data) => rowProducts(matrix, { rows: size, cols: 1, data }).data };
}

/** @param pace A rate of the problem's own size, such as the one asked for. */
export async function sampledDecay(loop: SampledLoop, pace: number, task: Task): Promise<Decay> {
  const { dynamics } = loop.plant;
  const period = cycleOf(loop) * loop.controller.sampleTime;
  const floor = LEAST_SHARE * pace;
  let repeats = Math.max(1, Math.floor(1 / (pace * period)));
  let basis: Awaited<ReturnType<typeof startOf>> | undefined;
  let calls = 0;
  const measure = async (steps: number, rate: number, near?: Radius): Promise<Radius & { rate: number }> => {
    const map = await mapOf(loop, { repeats, steps, drift: 1e-3 * Math.max(Math.abs(rate), floor) }, task);
    const { start, units } = (basis ??= await startOf(loop, map));
    const inUnits = {
      get logScale() {
        return map.logScale;
      },
      apply: async (vector: Float64Array) =>
        (await map.apply(vector.map((value, i) => value * units[i]))).map((value, i) => value / units[i]),
    };
    const length = repeats * period;
    const found = await spectralRadius(inUnits, near?.mode ?? start, {
      isNear: near !== undefined,
      floor: floor * length,
      onStep: () => task.progress(`Controller: decay rate, ${dynamics.size} unknowns`, 1 - 0.9 ** calls++),
    });
    return { ...found, rate: -found.log / length, error: found.error / length };
  };

  let steps = fewestSteps(loop, pace);
  let found = await measure(steps, pace);
  for (let tries = 0; !found.converged && Number.isFinite(found.rate) && tries < 2; tries++) {
    repeats *= 4;
    found = await measure(steps, found.rate);
  }
  let [change, settled] = [Infinity, false];
  for (let halvings = 0; !settled && Number.isFinite(found.rate) && halvings < MOST_HALVINGS; halvings++) {
    const size = Math.max(Math.abs(found.rate), floor);
    // After a large change, the slowest mode may be another one.
    const finer = await measure((steps *= 2), found.rate, halvings === 0 || change < 0.05 * size ? found : undefined);
    [change, found] = [Math.abs(finer.rate - found.rate), finer];
    settled = change <= AGREEMENT * size;
  }
  const converged = settled && found.converged;
  const accuracy = Math.max(found.error + change, (AGREEMENT / 2) * floor);
  return { rate: found.rate, neutral: converged && Math.abs(found.rate) <= accuracy, converged };
}
