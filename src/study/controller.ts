// A problem's controller from sensors: its design, and its run on any level.
import type { Decay } from '../control/decay/decay.js';
import { type ControllerDesign, designObserver } from '../control/observer/design.js';
import { type Margins, marginsOf } from '../control/observer/margins.js';
import { formatRate, reachesRate } from '../control/rate.js';
import type { Course } from '../control/runs/trajectory.js';
import { type SampledController, shapeOf } from '../control/sampled/controller.js';
import { sampledDecay } from '../control/sampled/decay.js';
import type { SensedPlant } from '../control/sampled/loop.js';
import { type Conditions, sampledCost, sampledRun } from '../control/sampled/run.js';
import { badInput, hasCode, isBreakdown } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { counted } from '../core/wording.js';
import { channelsOf } from './channels.js';
import { plannedFrames, type RunPlan, toRun } from './evaluate.js';
import type { Level } from './level.js';
import { noticesOf, USE_FINE_MESH } from './notices.js';
import type { Run } from './run.js';
import type { PerChannel, Setup } from './setup.js';
import type { Actuators, Candidate, Study } from './study.js';

export function hasSensors({ source }: Setup): boolean {
  return ('pde' in source ? source.pde.sensors : source.matrices.C) !== undefined;
}

function sensedPlant(level: Level, actuators: Actuators): SensedPlant {
  const { B, C, dynamics, distributed } = level.install(actuators).plant;
  if (C) return { B, C, dynamics, distributed };
  throw level.discretisation
    ? badInput(
        'is missing, and a controller reads sensors: add some, such as sensors: {points: [[…]]}',
        'sensors',
      )
    : badInput('has no C, and a controller reads sensors: add C, with a row for each', 'matrices');
}

/** The problem's noise and limits, with an entry for each channel. */
function conditionsOf({ simulation }: Setup, { B, C }: Pick<SensedPlant, 'B' | 'C'>): Conditions {
  const each = (key: string, value: PerChannel, count: number, noun: string): readonly number[] => {
    if (typeof value === 'number') return Array(count).fill(value);
    if (value.length === count) return value;
    const counts = `${counted(value.length, 'value')} for ${counted(count, noun)}`;
    throw badInput(`has ${counts}: give one for each, or one number for all`, `simulation.${key}`);
  };
  const { noise = 0, seed = 0, limits: { min = -Infinity, max = Infinity } = {} } = simulation;
  const sizes = each('noise', noise, C.rows, 'sensor');
  const range = {
    min: each('limits.min', min, B.cols, 'actuator'),
    max: each('limits.max', max, B.cols, 'actuator'),
  };
  return {
    ...(sizes.some((size) => size > 0) && { noise: { sizes, seed } }),
    ...([...range.min, ...range.max].some(Number.isFinite) && { limits: range }),
  };
}

/** The controllers of one study. Each is designed once. */
export class Controllers {
  private readonly designs = new Map<object, Promise<ControllerDesign>>();

  /** @param order In place of `controller.order`. */
  constructor(
    private readonly study: Study,
    private readonly order = study.setup.controller.order,
  ) {}

  design(level: Level, actuators: Actuators): Promise<ControllerDesign> {
    const installation = level.install(actuators);
    if (!this.designs.has(installation)) this.designs.set(installation, this.designed(level, actuators));
    return this.designs.get(installation)!;
  }

  /** What an engineer asks of a design: the linear loop's cost over the problem's run, and the margins. */
  async figures(
    level: Level,
    actuators: Actuators,
  ): Promise<{ cost: number; until: number; margins: Margins }> {
    const { study } = this;
    const design = await this.design(level, actuators);
    const [plant, { prices }] = [sensedPlant(level, actuators), level.install(actuators)];
    const course = await this.course(level, await study.until(actuators), 0);
    const entrant = { plant, controller: design.controller, prices, leastRate: course.pace };
    const { result: cost, rough } = await sampledCost(course, entrant, design.decay.rate, study.task);
    if (rough)
      study.task.notice(
        "The controller's cost is approximate: it did not settle within the limit on time steps.",
      );
    return { cost, until: course.until, margins: await marginsOf(plant, design, course.pace, study.task) };
  }

  /** The run of a stored controller, or of the one designed on `own`. */
  async run(
    level: Level,
    actuators: Actuators,
    source: { own: Level } | { stored: SampledController },
    plan: RunPlan,
  ): Promise<Run> {
    const { setup, task } = this.study;
    const [plant, installation] = [sensedPlant(level, actuators), level.install(actuators)];
    const conditions = conditionsOf(setup, plant);
    const frames = plannedFrames(level, 1, plan, task);
    const design = 'own' in source ? await this.design(source.own, actuators) : undefined;
    const controller = 'stored' in source ? fitting(source.stored, plant) : design!.controller;
    const course = await this.course(level, plan.until, frames);
    const isOwn = 'own' in source && source.own === level;
    let decay: Decay | undefined = isOwn ? design!.decay : undefined;
    if (level.dynamics.time.kind !== 'horizon')
      decay ??= await sampledDecay({ plant, controller }, course.pace, task);
    const standard = {
      stable: decay && decay.rate > 0 && !decay.neutral,
      leastRate: Math.min(course.pace, 1 / plan.until),
    };
    const entrant = { plant, controller, prices: installation.prices, ...conditions, ...standard };
    const { result: trajectory, rough } = await sampledRun(course, entrant, task);

    const candidate: Candidate = { feedback: 'controller', installation, loop: undefined };
    const outcome = {
      decay,
      checked: { trajectory, rough, scheme: 'implicit' as const, trueRate: trajectory.observedRate },
    };
    const { details, ...run } = toRun(level, candidate, outcome, plan);
    const result: Run = {
      ...run,
      order: shapeOf(controller).order,
      sampleTime: controller.sampleTime,
      ...(design && { designedOn: design.backend }),
      ...(conditions.noise && { noisy: true }),
      ...(conditions.limits && { limited: true }),
      details: { ...details, readings: trajectory.readings, controller },
    };
    for (const notice of noticesOf(level, candidate, outcome, result, course.rate)) task.notice(notice);
    const beyond = [conditions.noise && 'noise', conditions.limits && 'limits'].filter(Boolean).join(' and ');
    if (beyond && decay)
      task.notice(
        `The controller's verdict and rate are those of the linear loop, without the ${beyond}. Its costs and norms are those of the run with the ${beyond}.`,
      );
    if (design && decay && !isOwn && !reachesRate(decay.rate, course.rate))
      task.notice(
        `The controller's mesh is too coarse for refinement ${level.refine}: the rate is ${formatRate(decay.rate)}, short of the ${formatRate(course.rate)} asked for. ${USE_FINE_MESH}`,
      );
    return result;
  }

  /** The same, but a controller that cannot be designed or run is a run that says why. */
  async runIfAvailable(level: Level, actuators: Actuators, own: Level, plan: RunPlan): Promise<Run> {
    conditionsOf(this.study.setup, sensedPlant(level, actuators));
    try {
      return await this.run(level, actuators, { own }, plan);
    } catch (error) {
      if (!isBreakdown(error) && !hasCode(error, 'bad-input', 'too-large')) throw error;
      const reason = error.key ? `${error.key}: ${error.message}` : error.message;
      const installation = level.install(actuators);
      return toRun(level, { feedback: 'controller', installation, loop: undefined, reason }, undefined, plan);
    }
  }

  private async course(level: Level, until: number, frames: number): Promise<Course> {
    const { study } = this;
    const [rate, pace, weight] = [await study.rate(), await study.pace(), await level.weight(study.task)];
    return { dynamics: level.dynamics, weight, rate, pace, until, frames };
  }

  private async designed(level: Level, actuators: Actuators): Promise<ControllerDesign> {
    const { study, order } = this;
    const { sample, rate: observerRate, noise } = study.setup.controller;
    const plant = sensedPlant(level, actuators);
    if (level.dynamics.time.kind === 'horizon')
      throw badInput(
        'a controller runs without end, so it is designed for a plant that is constant or periodic: remove the horizon, and give a period if anything varies',
        'riccati.horizon',
      );
    checkLimit(order ?? 1, limits.controllerOrder, 'the order', 'controller.order');
    const lq = { ...(await study.lq(level, actuators)), plant };
    const request = {
      rate: lq.rate,
      observerRate: observerRate ?? lq.rate,
      pace: await study.pace(),
      noise,
      sample,
      order,
    };
    const design = await designObserver(lq, request, study.settings, study.task);
    const used = design.observer[0].A.rows;
    if (order !== undefined && used < order)
      study.task.notice(
        `The controller has use for only ${used} of its ${order} numbers of state, and the others stay at zero.`,
      );
    return { ...design, controller: { ...design.controller, channels: channelsOf(level, actuators) } };
  }
}

function fitting(controller: SampledController, { B, C }: SensedPlant): SampledController {
  const { sensors, inputs } = shapeOf(controller);
  if (sensors === C.rows && inputs === B.cols) return controller;
  const [own, given] = [
    [sensors, inputs],
    [C.rows, B.cols],
  ].map(([p, m]) => `${counted(p, 'sensor')} and ${counted(m, 'actuator')}`);
  throw badInput(
    `the controller is for ${own}, and this problem has ${given}: design one for it with riccati controller`,
  );
}
