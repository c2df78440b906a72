// A large plant's model: its projection on the gain's first space, and on as much again for the sensors.
import { fromFunction, type Matrix, scaled, transpose } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import type { Workspace } from '../../dense/workspace.js';
import { multiply } from '../../sparse/csr.js';
import { columnDots, normalised, scaleColumns } from '../blocks.js';
import type { Equation } from '../gain/in-time.js';
import type { Remainder } from '../gain/reduced/basis.js';
import { Projection } from '../gain/reduced/projection.js';
import { residualsOf } from '../gain/reduced/residuals.js';
import { FIRST_MODES, Space } from '../gain/reduced/space.js';
import { intoPeriod, irregularTimes, lengthOf } from '../time.js';
import { times } from './algebra.js';
import type { Bases } from './balance.js';
import { type Model, modelOf, scaledSensors, type SensedLq } from './model.js';

/** The powers of F⁻ᵀE on the sensors. */
const POWERS = 3;

/** The error of the compressed coefficients, as a share of the pace. */
const COMPRESSION = 1e-3;

/** Residuals are taken at so many times, for so many directions at each, and this many are added on each side. */
const [TIMES, DIRECTIONS, ADDED] = [8, 4, 16];

export class ProjectedModels {
  private readonly space: Space;
  private readonly equation: Equation;
  private readonly projection: Projection;
  private modes = FIRST_MODES;

  /** The space belongs to the workspace's current scope. */
  constructor(
    w: Workspace,
    private readonly lq: SensedLq,
    pace: number,
  ) {
    const { dynamics } = lq.plant;
    const steps = dynamics.A.varies ? Math.min(2048, Math.max(32, 4 * dynamics.survey.fewestSteps)) : 1;
    this.space = new Space(w, lq);
    this.equation = {
      lq: { ...lq, rate: 0 },
      pace,
      steps,
      method: 'doubling',
      stage: 'Controller: projecting',
    };
    this.projection = new Projection(w, this.equation, this.space.basis, COMPRESSION);
  }

  /** The sensors enter smoothed. A point's own spike would make the observer depend on the size of the cells. */
  async first(): Promise<Model> {
    const { space, lq } = this;
    await space.seed(this.equation.pace, 'Controller');
    let loads = transpose(lq.plant.C);
    for (let power = 0; power < POWERS && loads.cols > 0; power++) {
      const added = await this.add(await space.errorsOf(normalised(loads), true));
      loads = { ...added, data: multiply(lq.plant.dynamics.E, added.data, added.cols) };
    }
    return this.model();
  }

  /** With what the directions that `last` found to matter leave unsolved. A wider one has more modes and thinner layers. */
  async better(last: { model: Model; bases: Bases } | undefined, isWider: boolean): Promise<Model> {
    const { space, projection, equation, lq } = this;
    const { dynamics, B, C } = lq.plant;
    if (last) {
      const [{ model, bases }, random] = [last, randomSource(this.modes)];
      const mixed = (to: Matrix, basis: Matrix): Matrix => {
        const weights = fromFunction(basis.cols, DIRECTIONS, (i) => random() * bases.values[i] ** 0.25);
        return normalised(times(to, normalised(scaled(basis, 1)), weights));
      };
      const start = dynamics.time.kind === 'periodic' ? dynamics.time.start : 0;
      const snapshots = irregularTimes(start, start + lengthOf(dynamics.time), TIMES).map((time) => ({
        time,
        states: mixed(model.toStates, bases.right),
        adjoints: mixed(model.toAdjoints, bases.left),
      }));
      const parts = { basis: space.basis, projection, system: await projection.system() };
      const residuals = [
        await residualsOf(equation, parts, snapshots, false),
        await residualsOf(equation, parts, snapshots, true),
      ];
      for (const [side, block] of residuals.entries())
        await this.add(await space.errorsOf(block, side === 1), ADDED);
    }
    if (!isWider) return this.model();
    await space.raise();
    await this.add(await space.errorsOf(normalised(scaled(B, 1)), false, true));
    await this.add(await space.errorsOf(normalised(transpose(C)), true, true));
    await space.addModes((this.modes *= 3));
    return this.model();
  }

  private async add(remainder: Remainder, most = remainder.gram.cols): Promise<Matrix> {
    return (await this.space.grow(remainder, [{ columns: remainder.gram.cols, most }]))[0];
  }

  private async model(): Promise<Model> {
    const { space, projection, equation, lq } = this;
    const fresh = space.take();
    if (fresh.length > 0) await projection.extend(fresh, equation.stage);
    const sensors = transpose(scaledSensors(lq.plant));
    const lengths = columnDots(sensors.data, sensors.data, sensors.cols).map(Math.sqrt);
    const seen = await space.basis.project(normalised(sensors));
    scaleColumns(seen.data, lengths);
    const [system, { time }] = [await projection.system(), lq.plant.dynamics];
    const inPeriod = (t: number): number =>
      time.kind === 'periodic' ? intoPeriod(t, time.start, time.length) : 0;
    return modelOf(lq, { ...system, A: (t) => system.A(inPeriod(t)) }, transpose(seen));
  }
}
