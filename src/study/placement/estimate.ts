// What the Riccati feedback would do with the boxes elsewhere, from the model that the search uses.
import { rowProducts } from '../../control/blocks.js';
import { atUnitPrice } from '../../control/gain/in-time.js';
import { lengthOf } from '../../control/time.js';
import { dot, type Matrix, transpose } from '../../core/matrix.js';
import type { Mesh } from '../../fem/mesh.js';
import type { Box } from '../../fem/placement.js';
import { multiply } from '../../sparse/csr.js';
import type { Frame } from '../run.js';
import type { Actuators, Study } from '../study.js';
import { Landscape } from './landscape.js';
import { movableOf } from './layout.js';
import { applied, modelRun } from './model-run.js';

/** A Riccati run on a small model, with the names of a real one. None of its numbers is verified. */
export interface PlacementEstimate {
  readonly optimalCost: number;
  /** Null where the run has too many periods to be quick. Its series and frames are then empty. */
  readonly cost: number | null;
  readonly weightedCost: number | null;
  readonly times: Float64Array;
  readonly norms: Float64Array;
  readonly inputs: Matrix;
  readonly frames: readonly Frame[];
}

export interface Estimator {
  /** The problem's own boxes, and the mesh of the frames. */
  readonly boxes: readonly Box[];
  readonly mesh: Mesh;
  /** When the runs end. */
  readonly until: number;
  estimate(boxes: readonly Box[]): Promise<PlacementEstimate | null>;
}

interface Sample {
  readonly time: number;
  readonly state: Float64Array;
  readonly inputs: Float64Array;
}

/** The optimal cost is right at far longer steps than the run is, which takes at least this many. */
const FEWEST_STEPS = 64;

/** Linear between the samples, and constant after the last. */
function sampleAt(samples: readonly Sample[], time: number): Sample {
  const next = samples.findIndex((sample) => sample.time > time);
  if (next < 0) return { ...samples[samples.length - 1], time };
  const [early, late] = [samples[next - 1], samples[next]];
  const share = (time - early.time) / (late.time - early.time);
  const mixed = (key: 'state' | 'inputs'): Float64Array =>
    early[key].map((value, i) => value + share * (late[key][i] - value));
  return { time, state: mixed('state'), inputs: mixed('inputs') };
}

export async function estimatorOf(
  study: Study,
  actuators: Actuators,
  { refine, frames }: { refine: number; frames: number },
): Promise<Estimator> {
  const movable = movableOf(study.setup, actuators);
  const level = await study.level(refine);
  const [lq, until] = [await study.lq(level, actuators), await study.until(actuators)];
  const landscape = new Landscape(study, level, movable, lq, 'worst');
  const share = Math.min(1, lengthOf(level.dynamics.time) / until);
  const model = await landscape.everywhere([movable.boxes], Math.ceil(share * FEWEST_STEPS));
  const { V, Q, initial } = model;
  const loadsOf = landscape.loadsOn(model);
  // The search's loads are exact integrals, which may be far from nodal ones.
  const inputMatrix = (boxes: readonly Box[]): Matrix => {
    if (actuators?.sampling !== 'nodal') return loadsOf(boxes).B;
    const { B } = level.discretisation!.actuate(movable.withBoxes(boxes));
    return atUnitPrice(rowProducts(transpose(V), B), lq.prices);
  };
  const N = rowProducts(transpose(V), { ...V, data: multiply(level.dynamics.norm, V.data, V.cols) });
  const square = (weight: Matrix, x: Float64Array): number => Math.max(0, dot(x, applied(weight, x)));
  const { nodalValues } = level.install(actuators).actuation!;

  const estimate = async (boxes: readonly Box[]): Promise<PlacementEstimate | null> => {
    const run = await modelRun(model, inputMatrix(boxes), until, study.task);
    if (!run) return null;
    const { optimalCost, middles } = run;
    let [cost, weightedCost] = [0, 0];
    const samples = middles.map(({ time, length, state, inputs }): Sample => {
      const [unshift, effort] = [Math.exp(-lq.rate * time), dot(inputs, inputs)];
      cost += (length * unshift ** 2 * (square(N, state) + effort)) / 2;
      weightedCost += (length * (square(Q, state) + effort)) / 2;
      return {
        time: Math.min(time, until),
        state: state.map((value) => unshift * value),
        inputs: inputs.map((value, j) => (unshift * value) / Math.sqrt(lq.prices[j])),
      };
    });
    const hasRun = samples.length > 0;
    if (hasRun) samples.unshift({ time: 0, state: initial, inputs: samples[0].inputs });
    if (hasRun && samples[samples.length - 1].time < until) samples.push(sampleAt(samples, until));
    return {
      optimalCost,
      cost: hasRun ? cost : null,
      weightedCost: hasRun ? weightedCost : null,
      times: Float64Array.from(samples, ({ time }) => time),
      norms: Float64Array.from(samples, ({ state }) => Math.sqrt(square(N, state))),
      inputs: {
        rows: samples.length,
        cols: lq.prices.length,
        data: Float64Array.from(samples.flatMap(({ inputs }) => [...inputs])),
      },
      frames: Array.from({ length: hasRun ? frames : 0 }, (_, j) => {
        const { time, state, inputs } = sampleAt(samples, (until * j) / Math.max(1, frames - 1));
        return { time, values: nodalValues(applied(V, state), inputs) };
      }),
    };
  };
  return { boxes: movable.boxes, mesh: level.discretisation!.mesh, until, estimate };
}
