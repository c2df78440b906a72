// A plant without its B, projected on a space of a few dozen vectors and cut into midpoint steps.
import { identity, type Matrix, maxAbs } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { cholesky, invert, solveTriangle } from '../../dense/factor.js';
import { cpuBackend } from '../../dense/wasm/backend.js';
import { inWorkspace, type Workspace } from '../../dense/workspace.js';
import { multiply } from '../../sparse/csr.js';
import { columnRange, sideBySide } from '../blocks.js';
import { weightOverNorm } from '../gain/dense.js';
import { type Equation, gridOf } from '../gain/in-time.js';
import { Projection } from '../gain/reduced/projection.js';
import { FIRST_MODES, Space } from '../gain/reduced/space.js';
import type { Lq } from '../plant.js';
import { lowestModes } from '../spectrum.js';
import { irregularTimes, lengthOf } from '../time.js';

/** A midpoint step of length k for the shifted plant, by D = (I − kA/2)⁻¹ − I. */
export interface Step {
  readonly k: number;
  readonly D: Matrix;
}

/**
 * Time runs once through `lead`, and then through `cycle` for ever. A period is a cycle. A horizon is a lead, after
 * which the plant is frozen. A constant plant's cycle is one step, whose fixed point is exact at any length.
 */
export interface Model {
  /** Unknowns × vectors, with VᵀEV = I. Loads b become Vᵀb. */
  readonly V: Matrix;
  readonly lead: readonly Step[];
  readonly cycle: readonly Step[];
  readonly Q: Matrix;
  /** Positive definite, and of about the size of Π. */
  readonly guess: Matrix;
  /** Its columns are orthonormal in the plant's norm. */
  readonly unitStates: Matrix;
  readonly initial: Float64Array;
}

export interface SpaceRequest {
  /** The space holds the responses to the loads of its B. For any other load it has only the modes. */
  readonly lq: Lq;
  readonly pace: number;
  /** The fewest modes. */
  readonly modes: number;
  /** How many vectors correct the lowest modes for the terms of A, and as many again for those of Aᵀ. */
  readonly corrections: number;
}

const MOST_MODES = 160;

/** The last mode diffuses this many times faster than anything grows in the shifted plant. */
const MARGIN = 4;

/** The error of the compressed coefficients, as a share of the pace. */
const COMPRESSION = 1e-4;

const STAGE = 'Reducing the plant';

async function modeCount({ lq, modes }: SpaceRequest, task: Task): Promise<number> {
  const { dynamics } = lq.plant;
  for (let count = Math.min(modes, MOST_MODES); ; count = Math.min(2 * count, MOST_MODES)) {
    const { values } = await lowestModes(dynamics, count, task);
    const isAmple = values[values.length - 1] >= MARGIN * (dynamics.bounds.growth + lq.rate);
    if (isAmple || count >= Math.min(MOST_MODES, dynamics.size)) return count;
  }
}

async function spanned(w: Workspace, request: SpaceRequest): Promise<Space> {
  const { lq, pace, corrections } = request;
  const { dynamics } = lq.plant;
  const { A, size, time } = dynamics;
  const count = await modeCount(request, w.task);
  const space = new Space(w, lq);
  await space.seed(pace, STAGE, lowestModes);
  await space.addModes(count);
  const { vectors } = await lowestModes(dynamics, count, w.task);
  const lowest = columnRange(vectors, 0, Math.min(FIRST_MODES, size));
  const times = A.varies ? irregularTimes(0, lengthOf(time), 4) : [0];
  for (const adjoint of A.symmetric ? [false] : [false, true]) {
    const images = sideBySide(
      times.map((t) => ({
        ...lowest,
        data: multiply(adjoint ? dynamics.transposed(A.at(t)) : A.at(t), lowest.data, lowest.cols),
      })),
    );
    await space.grow(await space.errorsOf(images, adjoint), [{ columns: images.cols, most: corrections }]);
  }
  return space;
}

function stepOf(w: Workspace, A: Matrix, k: number): Promise<Step> {
  return w.scope(async () => {
    const half = w.sum([w.upload(A).times(k / 2)]);
    return { k, D: await w.read(w.product(invert(w, w.sum([half.times(-1)], 1)).inverse, half)) };
  });
}

/**
 * Builds the space, and gives `job` the model on it at any number of steps. A period must start at 0. These matrices
 * are too small for a GPU, and a line search needs float64, so all of it runs on the CPU.
 */
export function onSpace<Result>(
  request: SpaceRequest,
  task: Task,
  job: (modelAt: (steps: number) => Promise<Model>) => Promise<Result>,
): Promise<Result> {
  const { lq, pace } = request;
  const { bounds, time } = lq.plant.dynamics;
  return inWorkspace(cpuBackend(), task, async (w) => {
    task.progress(STAGE, 0);
    const space = await spanned(w, request);
    const blocks = space.take();
    const V = sideBySide(blocks);
    return job(async (steps) => {
      const equation: Equation = { lq, pace, steps, method: 'doubling', stage: STAGE };
      const projection = new Projection(w, equation, space.basis, COMPRESSION);
      await projection.extend(blocks, STAGE);
      const { A, Q, definite, initial } = await projection.system();
      const length = gridOf(equation)?.length ?? 0;
      const varying: Step[] = [];
      for (let j = 0; length > 0 && j < steps; j++)
        varying.push(await stepOf(w, A((length * (j + 0.5)) / steps), length / steps));
      // Doubling is quickest with 2/k midway between the slowest and the fastest rate, and clear of any growth.
      const frozen = A(length);
      const shift = Math.max(Math.sqrt(pace * maxAbs(frozen.data)), 2 * (bounds.growth + lq.rate), pace);
      const repeats = length > 0 && time.kind === 'periodic';
      return w.scope(async () => {
        const U = cholesky(w, w.sum([w.upload(definite).times(1 / weightOverNorm(lq))]));
        const unitStates = solveTriangle(w, U, w.upload(identity(V.cols)), { lower: false, unit: false });
        return {
          V,
          lead: repeats ? [] : varying,
          cycle: repeats ? varying : [await stepOf(w, frozen, 2 / shift)],
          Q,
          guess: await w.read(w.sum([w.upload(definite).times(1 / pace)])),
          unitStates: await w.read(unitStates),
          initial,
        };
      });
    });
  });
}
