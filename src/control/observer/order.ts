// Truncation guarantees nothing. So each order is tried on the model, and one that passes is measured on the plant.
import { badInput } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import type { Decay } from '../decay/decay.js';
import { formatRate, reachesRate } from '../rate.js';
import type { SampledController } from '../sampled/controller.js';
import { sampledDecay } from '../sampled/decay.js';
import { balance, type Bases } from './balance.js';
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

/** Further balancings weigh time by a rate this far from μ̄ to the feedback's own, and at most so many paces above. */
const RAISED = [0.7, 0.9];
const MOST_PACES = 4;

interface Trial {
  readonly observer: Observer;
  /** On the model. */
  readonly rate: number;
  readonly cost: number;
}

export class OrderSearch {
  private constructor(
    private readonly lq: SensedLq,
    private readonly draft: Draft,
    private readonly aims: Aims,
    private readonly task: Task,
    private readonly full: Trial,
    private readonly balancings: readonly Bases[],
  ) {}

  /** Balanced at μ̄, a truncation keeps the cost best. Balanced near the feedback's own rate, it keeps that rate. */
  static async create(lq: SensedLq, draft: Draft, aims: Aims, task: Task): Promise<OrderSearch> {
    const { sampled, gains, bases } = draft;
    const observer = truncated(sampled, gains);
    const full = { observer, ...(await onModel(sampled, observer, aims, task)) };
    const room = Math.min(gains.feedbackRate - aims.rate, MOST_PACES * aims.pace);
    const balancings = [bases];
    for (const share of RAISED)
      balancings.push(await balance(sampled, gains, aims.rate + share * room, task));
    return new OrderSearch(
      lq,
      draft,
      aims,
      task,
      full,
      balancings.filter(({ values }) => values.length > 0),
    );
  }

  /** The least order that reaches μ̄ at about the full observer's cost, or nothing if the plant belies the model. */
  async least(): Promise<Measured | undefined> {
    const { full, aims, task } = this;
    if (!reachesRate(full.rate, aims.rate)) return undefined;
    const most = Math.min(this.draft.bases.values.length, limits.controllerOrder);
    for (let order = 1, failures = 0; order <= most && failures < MOST_FAILURES; order++) {
      task.progress('Controller: choosing the order', 1 - 0.85 ** order);
      const trial = await this.best(order);
      if (!this.isGood(trial)) continue;
      const measured = await this.measure(trial);
      if (this.passes(measured) && measured.decay.rate >= Math.min(aims.rate, 0.995 * full.rate))
        return measured;
      if (!measured.isForetold) return undefined;
      failures++;
    }
    if (full.observer[0].A.rows > limits.controllerOrder) return undefined;
    const measured = await this.measure(full);
    return this.passes(measured) ? measured : undefined;
  }

  /** The controller of a given order. If it is too slow where another is not, the order is refused. */
  async fixed(order: number): Promise<Measured | undefined> {
    const { full, aims } = this;
    const isFull = order >= full.observer[0].A.rows || this.balancings.length === 0;
    const measured = await this.measure(isFull ? full : await this.best(order), order);
    if (this.passes(measured)) return measured;
    const other = await this.least();
    if (!other) return undefined;
    const [{ rate, neutral }, enough] = [measured.decay, other.controller.A[0].length];
    const outcome =
      rate > 0 && !neutral
        ? `decays at the rate ${formatRate(rate)}, short of ${formatRate(aims.rate)}`
        : 'is not stable';
    throw badInput(
      `the order ${order} is ${order < enough ? 'too low' : 'an unlucky one'}, since its loop ${outcome}: use ${enough}, or leave the order to be chosen`,
      'controller.order',
    );
  }

  private isGood({ rate, cost }: Trial): boolean {
    return rate >= this.aims.rate && cost <= COST_ALLOWED * this.full.cost;
  }

  /** The fastest good truncation to an order. Without one, the cheapest that reaches μ̄, or else the fastest. */
  private async best(order: number): Promise<Trial> {
    const { draft, aims, task } = this;
    const trials: Trial[] = [];
    for (const bases of this.balancings) {
      const observer = truncated(draft.sampled, draft.gains, {
        bases,
        order: Math.min(order, bases.values.length),
      });
      trials.push({ observer, ...(await onModel(draft.sampled, observer, aims, task)) });
    }
    trials.sort((a, b) => b.rate - a.rate);
    const [cheapest] = trials.filter(({ rate }) => rate >= aims.rate).sort((a, b) => a.cost - b.cost);
    return trials.find((trial) => this.isGood(trial)) ?? cheapest ?? trials[0];
  }

  private passes({ decay }: Measured): boolean {
    return decay.rate > 0 && !decay.neutral && decay.converged && reachesRate(decay.rate, this.aims.rate);
  }

  private async measure({ observer, rate: foretold }: Trial, order?: number): Promise<Measured> {
    const { lq, aims } = this;
    const controller = toController(lq, this.draft.sampled.sampleTime, observer, order);
    const decay = await sampledDecay({ plant: lq.plant, controller }, aims.pace, this.task);
    const isForetold = Math.abs(decay.rate - foretold) <= FORETOLD * Math.max(Math.abs(foretold), aims.pace);
    return { observer, controller, decay, isForetold };
  }
}
