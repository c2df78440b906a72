// Truncation guarantees nothing. So each order is tried on the model, and one that passes is measured on the plant.
import { badInput } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import type { Decay } from '../decay/decay.js';
import { formatRate, reachesRate } from '../rate.js';
import type { SampledController } from '../sampled/controller.js';
import { sampledDecay } from '../sampled/decay.js';
import type { Bases } from './balance.js';
import type { Aims, Gains } from './gains.js';
import type { SensedLq } from './model.js';
import type { SampledModel } from './sampling.js';
import { type Observer, onModel, toController, truncated } from './truncation.js';

/** The full observer on one model. */
export interface Draft {
  readonly sampled: SampledModel;
  readonly gains: Gains;
  readonly bases: Bases;
}

export interface Measured {
  readonly observer: Observer;
  readonly controller: SampledController;
  /** On the whole plant. */
  readonly decay: Decay;
  /** Whether the model foretold that rate, so that what else it says can be believed. */
  readonly isForetold: boolean;
}

/** The cost of a truncation may be this much above the full observer's. */
const COST_ALLOWED = 1.02;

/** The model's rate must be this near the plant's. */
const FORETOLD = 0.03;

/** So many orders that pass on the model may fail on the plant before the model is blamed. */
const MOST_FAILURES = 3;

export class OrderSearch {
  constructor(
    private readonly lq: SensedLq,
    private readonly draft: Draft,
    private readonly aims: Aims,
    private readonly task: Task,
  ) {}

  /** The least order that reaches μ̄ at about the full observer's cost, or nothing if the plant belies the model. */
  async least(): Promise<Measured | undefined> {
    const { draft, aims, task } = this;
    const { sampled } = draft;
    const observer = truncated(sampled, draft.gains);
    const full = await onModel(sampled, observer, aims, task);
    if (!reachesRate(full.rate, aims.rate)) return undefined;
    const most = Math.min(draft.bases.values.length, limits.controllerOrder);
    for (let order = 1, failures = 0; order <= most && failures < MOST_FAILURES; order++) {
      task.progress('Controller: choosing the order', 1 - 0.85 ** order);
      const trial = this.cutTo(order);
      const { rate, cost } = await onModel(sampled, trial, aims, task);
      if (!(rate >= aims.rate && cost <= COST_ALLOWED * full.cost)) continue;
      const measured = await this.measure(trial, rate);
      if (this.passes(measured) && measured.decay.rate >= Math.min(aims.rate, 0.995 * full.rate)) return measured;
      if (!measured.isForetold) return undefined;
      failures++;
    }
    if (observer[0].A.rows > limits.controllerOrder) return undefined;
    const measured = await this.measure(observer, full.rate);
    return this.passes(measured) ? measured : undefined;
  }

  /** The controller of a given order. If it is too slow where another is not, the order is refused. */
  async fixed(order: number): Promise<Measured | undefined> {
    const { draft, aims, task } = this;
    const { sampled, gains, bases } = draft;
    const isFull = order >= sampled.model.Q.rows || bases.values.length === 0;
    const observer = isFull ? truncated(sampled, gains) : this.cutTo(Math.min(order, bases.values.length));
    const measured = await this.measure(observer, (await onModel(sampled, observer, aims, task)).rate, order);
    if (this.passes(measured)) return measured;
    const other = await this.least();
    if (!other) return undefined;
    const [{ rate, neutral }, enough] = [measured.decay, other.controller.A[0].length];
    const outcome = rate > 0 && !neutral ? `decays at the rate ${formatRate(rate)}, short of ${formatRate(aims.rate)}` : 'is not stable';
    throw badInput(
      `the order ${order} is ${order < enough ? 'too low' : 'an unlucky one'}, since its loop ${outcome}: use ${enough}, or leave the order to be chosen`,
      'controller.order',
    );
  }

  private cutTo(order: number): Observer {
    const { sampled, gains, bases } = this.draft;
    return truncated(sampled, gains, { bases, order });
  }

  private passes({ decay }: Measured): boolean {
    return decay.rate > 0 && !decay.neutral && decay.converged && reachesRate(decay.rate, this.aims.rate);
  }

  private async measure(observer: Observer, foretold: number, order?: number): Promise<Measured> {
    const { lq, aims } = this;
    const controller = toController(lq, this.draft.sampled.sampleTime, observer, order);
    const decay = await sampledDecay({ plant: lq.plant, controller }, aims.pace, this.task);
    const isForetold = Math.abs(decay.rate - foretold) <= FORETOLD * Math.max(Math.abs(foretold), aims.pace);
    return { observer, controller, decay, isForetold };
  }
}
