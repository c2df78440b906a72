// The cost of a problem as a function of where its boxes are: estimated on a reduced model, or by the real solver.
import { columnRange, rowProducts, sideBySide } from '../../control/blocks.js';
import { Dynamics } from '../../control/dynamics.js';
import type { GainDesign } from '../../control/gain/design.js';
import { atUnitPrice } from '../../control/gain/in-time.js';
import { type Aim, type Cost, costOf } from '../../control/placement/cost.js';
import { type Model, onSpace } from '../../control/placement/model.js';
import type { Lq } from '../../control/plant.js';
import { lengthOf } from '../../control/time.js';
import { RiccatiError } from '../../core/errors.js';
import { dot, type Matrix, scaled, transpose, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { integrateOverBox } from '../../fem/clip.js';
import type { Box } from '../../fem/placement.js';
import type { Discretisation } from '../../pde/discretisation.js';
import { multiply } from '../../sparse/csr.js';
import type { Level } from '../level.js';
import type { Study } from '../study.js';
import type { Point } from './descent.js';
import type { Layout } from './layout.js';

export type Estimate = (boxes: readonly Box[]) => Promise<(Point & Pick<Cost, 'state'>) | undefined>;

/** The fewest modes in 1D, 2D and 3D, and for each actuator. */
const [MODES, MODES_EACH] = [[32, 36, 56], 3];

/** The vectors that correct the modes: in the space for all placements, and in that for one. */
const [FEW_CORRECTIONS, MANY_CORRECTIONS] = [6, 16];

/** The search's time steps are doubled until the cost changes by less than this, or until there are so many. */
const [STEP_ERROR, MOST_STEPS] = [0.01, 512];

export class Landscape {
  private readonly discretisation: Discretisation;
  /** The level's dynamics, with a period that starts where the cost is taken. */
  private readonly dynamics: Dynamics;
  /** For each node its unknown, or −1. */
  private readonly unknownOf: Int32Array;
  private steps: number;

  /** @param lq That of any placement of the layout. Only its actuators that stay are read. */
  constructor(
    private readonly study: Study,
    private readonly level: Level,
    private readonly layout: Layout,
    private readonly lq: Lq,
    private readonly aim: Aim,
  ) {
    const { system, nodalValues } = (this.discretisation = level.discretisation!);
    const { time, size, analysis } = level.dynamics;
    this.dynamics =
      time.kind === 'periodic' && time.start !== 0
        ? new Dynamics({ ...system, time: { ...time, start: 0 } }, analysis)
        : level.dynamics;
    const numbers = nodalValues(Float64Array.from({ length: size }, (_, i) => i + 1));
    this.unknownOf = Int32Array.from(numbers, (number) => number - 1);
    const { A, bounds } = this.dynamics;
    const growths = Math.ceil(lengthOf(time) * (bounds.growth + lq.rate));
    this.steps = A.varies ? Math.max(8, this.dynamics.survey.fewestSteps, Math.min(growths, MOST_STEPS)) : 1;
  }

  /** An estimate that favours no placement. Its time steps are settled on the first of `samples` that stabilises. */
  everywhere(samples: readonly (readonly Box[])[]): Promise<Estimate> {
    const { B } = this.lq.plant;
    const { first, boxes } = this.layout;
    const staying = sideBySide([columnRange(B, 0, first), columnRange(B, first + boxes.length, B.cols)]);
    return this.reduced(staying, FEW_CORRECTIONS, async (modelAt) => {
      let rough = this.estimateOn(await modelAt(this.steps));
      for (; this.dynamics.A.varies && this.steps < MOST_STEPS; this.steps *= 2) {
        const fine = this.estimateOn(await modelAt(2 * this.steps));
        let known: Point | undefined;
        for (const sample of samples) known ??= await fine(sample);
        if (!known) return fine;
        if (Math.abs(((await rough(known.boxes))?.cost ?? 0) / known.cost - 1) <= STEP_ERROR) break;
        rough = fine;
      }
      return rough;
    });
  }

  /** A better estimate for placements near this one, with the basis of its states. */
  async around(boxes: readonly Box[]): Promise<{ estimate: Estimate; V: Matrix }> {
    const { B } = this.level.install(this.layout.withBoxes(boxes)).plant;
    const model = await this.reduced(B, MANY_CORRECTIONS, (modelAt) => modelAt(2 * this.steps));
    return { estimate: this.estimateOn(model), V: model.V };
  }

  /**
   * The verified gain on the whole mesh, whose optimal cost is that of the placement. The worst state is taken from
   * the model `around` it: an error in that state enters the cost only by its square.
   */
  async exactly(
    boxes: readonly Box[],
    task: Task,
    near?: { estimate: Estimate; V: Matrix },
  ): Promise<GainDesign> {
    const { study, level, discretisation } = this;
    const lq = await study.lq(level, this.layout.withBoxes(boxes));
    if (this.aim === 'initial') return study.solve(lq, task);
    const { estimate, V } = near ?? (await this.around(boxes));
    const state = (await estimate(boxes))?.state;
    if (!state)
      throw new RiccatiError('not-stabilizable', 'a mode is out of reach of the actuators, or nearly so');
    const worst = rowProducts(V, { rows: state.length, cols: 1, data: state });
    const { data: initial } = scaled(
      worst,
      dot(worst.data, multiply(level.dynamics.norm, worst.data)) ** -0.5,
    );
    const dynamics = new Dynamics({ ...discretisation.system, initial }, level.dynamics.analysis);
    const { B, distributed } = lq.plant;
    return study.solve({ ...lq, plant: { dynamics, B, distributed } }, task);
  }

  private async reduced<Result>(
    B: Matrix,
    corrections: number,
    job: (modelAt: (steps: number) => Promise<Model>) => Promise<Result>,
  ): Promise<Result> {
    const { lq, dynamics, study } = this;
    const plant = { dynamics, B, distributed: lq.plant.distributed };
    const modes = Math.max(MODES[this.discretisation.mesh.dimension - 1], MODES_EACH * lq.prices.length);
    // Prices play no part in the space.
    const prices = new Array<number>(B.cols).fill(1);
    return onSpace(
      { lq: { ...lq, plant, prices }, pace: await study.pace(), modes, corrections },
      study.task,
      job,
    );
  }

  /** A box's load on the basis, and in the further rows its derivative along each axis. */
  private loadOn({ cols: r, data: V }: Matrix, box: Box): Matrix {
    const { mesh } = this.discretisation;
    const d = mesh.dimension;
    const slopes = new Float64Array(mesh.nodes.length);
    const integrals = integrateOverBox(mesh, box, slopes);
    const result = zeros(1 + d, r);
    this.unknownOf.forEach((unknown, node) => {
      if (unknown < 0 || integrals[node] === 0) return;
      for (let row = 0; row <= d; row++) {
        const weight = row === 0 ? integrals[node] : slopes[node * d + row - 1];
        for (let j = 0; j < r; j++) result.data[row * r + j] += weight * V[unknown * r + j];
      }
    });
    return result;
  }

  private estimateOn(model: Model): Estimate {
    const { lq, aim, layout, study } = this;
    const [r, d] = [model.V.cols, this.discretisation.mesh.dimension];
    const rows = rowProducts(transpose(lq.plant.B), model.V);
    return async (boxes) => {
      const loads = boxes.map((box) => this.loadOn(model.V, box).data);
      loads.forEach((load, i) => rows.data.set(load.subarray(0, r), (layout.first + i) * r));
      const cost = await costOf(model, atUnitPrice(transpose(rows), lq.prices), aim, study.task);
      if (!cost) return undefined;
      const { data: gradient } = transpose(atUnitPrice(cost.gradient, lq.prices));
      const slope = Float64Array.from({ length: boxes.length * d }, (_, p) => {
        const [i, row] = [Math.floor(p / d), 1 + (p % d)];
        return (
          dot(loads[i].subarray(row * r, (row + 1) * r), gradient.subarray((layout.first + i) * r)) /
          cost.value
        );
      });
      return { boxes, cost: cost.value, slope, state: cost.state };
    };
  }
}
