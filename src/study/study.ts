import type { Loop } from '../control/controller.js';
import { type Decay, decayOf } from '../control/decay/decay.js';
import { type GainDesign, designGain, type GainRequest, stepsFor } from '../control/gain/design.js';
import { type GainSettings, planGain } from '../control/gain/plan.js';
import { gainController } from '../control/gain/schedule.js';
import { obliqueController } from '../control/oblique.js';
import type { Lq } from '../control/plant.js';
import { formatRate } from '../control/rate.js';
import { worstPeak } from '../control/runs/peak.js';
import { ownPace } from '../control/spectrum.js';
import { lengthOf } from '../control/time.js';
import { badInput, hasCode, RiccatiError } from '../core/errors.js';
import type { Task } from '../core/task.js';
import type { Mesh } from '../fem/mesh.js';
import { piecesNotice } from '../fem/pieces.js';
import { refine, refinedSize } from '../fem/refine.js';
import { actuatorCount } from '../pde/actuators.js';
import type { Placement } from '../pde/pde.js';
import { DECAY_TIMES, PAPER_DEFAULTS } from './defaults.js';
import { identityOf, isOnLevel, isOptimalFor, isSame, mismatch } from './identity.js';
import { type Installation, Level } from './level.js';
import { faintReachNotice, SUSPECT_PEAK } from './notices.js';
import type { PlantFeedback, Run } from './run.js';
import type { Setup } from './setup.js';
import { type Gain, gainsOf, toGain } from './stored-gain.js';

/** Which actuators: a placement, or for a plant of matrices nothing, since it has those of its B. */
export type Actuators = Placement | undefined;

export interface StudiedGain extends GainDesign {
  readonly gain: Gain;
  /** Whether a notice has said that it acts through a faint coupling. */
  readonly isFaint: boolean;
}

/** A feedback on one level, ready to run. */
export interface Candidate {
  readonly feedback: PlantFeedback;
  readonly installation?: Installation;
  readonly loop: Loop;
  /** Why there is no such feedback. */
  readonly reason?: string;
  /** Its decay on this level, if that is known already. */
  readonly decay?: Decay;
  readonly riccati?: Pick<Run, 'gainMesh' | 'optimalCost'> & {
    readonly level: Level;
    readonly gain?: Gain;
    readonly design?: StudiedGain;
  };
}

export const free: Candidate = { feedback: 'none', loop: undefined };

/** Above this many nodes, Dirichlet walls take away too few to matter for a plan. */
const SMALL_MESH = 20_000;

/** A mesh with fewer unknowns says too little of the steps that its refinements need. */
const GUIDING_MESH = 100;

/** One problem on its mesh and the refinements of it. Levels and gains are computed once. */
export class Study {
  private readonly meshes: Mesh[];
  private readonly levels = new Map<number, Level>();
  private readonly designs = new Map<Installation, Promise<StudiedGain>>();
  /** The unrefined level, where only trials of steps use it, so that its notices are not the result's. */
  private guide?: Promise<Level>;
  /** The shortest step of any gain so far. */
  riccatiStep?: number;

  constructor(
    readonly setup: Setup,
    readonly settings: GainSettings,
    readonly task: Task,
  ) {
    this.meshes = 'pde' in setup.source ? [setup.source.pde.mesh] : [];
    for (const notice of setup.notices) task.notice(notice);
  }

  /** μ̄, if the problem gives it or has a default for it. */
  get askedRate(): number | undefined {
    return this.setup.riccati.rate ?? (this.setup.paperScale ? PAPER_DEFAULTS.rate : undefined);
  }

  /** μ̄. A problem that lacks it is told the free system's own. */
  async rate(): Promise<number> {
    if (this.askedRate !== undefined) return this.askedRate;
    const { dynamics } = await this.level(0);
    const pace = await ownPace(dynamics, this.task);
    const measured =
      dynamics.time.kind === 'horizon' ? undefined : await decayOf(dynamics, undefined, pace, this.task);
    const own = !measured
      ? `its second mode diffuses at the rate ${formatRate(pace)}`
      : measured.neutral
        ? `the free system has the rate 0, and its second mode diffuses at ${formatRate(pace)}`
        : `the free system has the rate ${formatRate(measured.rate)}, so it ${measured.rate > 0 ? 'decays' : 'grows'}`;
    throw badInput(
      `is missing: give the decay rate to reach, in one over your unit of time; ${own}`,
      'riccati.rate',
    );
  }

  /** A rate of the problem's own size, which is never 0. */
  async pace(): Promise<number> {
    return (await this.rate()) || ownPace((await this.level(0)).dynamics, this.task);
  }

  /** μ̄, or where that is 0 the rate that the Riccati feedback reaches. */
  private async aimedRate(actuators: Actuators): Promise<number> {
    const rate = await this.rate();
    return (
      rate || ((await this.riccati(await this.level(0), actuators, 'coarse')).decay?.rate ?? this.pace())
    );
  }

  async lambda(actuators: Actuators): Promise<number> {
    const { oblique, paperScale } = this.setup;
    return oblique.lambda ?? (paperScale ? PAPER_DEFAULTS.lambda : this.aimedRate(actuators));
  }

  async until(actuators: Actuators): Promise<number> {
    const { simulation, time, paperScale } = this.setup;
    if (simulation.until !== undefined) return simulation.until;
    if (time.kind === 'horizon') return time.length;
    return paperScale
      ? PAPER_DEFAULTS.until
      : Number((DECAY_TIMES / (await this.aimedRate(actuators))).toPrecision(12));
  }

  /** Refuses, before any work, a gain that cannot fit. */
  async plan(level: number, actuators: Actuators): Promise<void> {
    const { source, time, riccati } = this.setup;
    if (!actuators || !('pde' in source)) return;
    const { nodes } = refinedSize(source.pde.mesh, level);
    const { rest, groups } = source.pde.walls;
    const isWorthAssembly = nodes < SMALL_MESH && [rest, ...groups.values()].includes('dirichlet');
    const unknowns = isWorthAssembly ? (await this.level(level)).dynamics.size : nodes;
    const { growth, convection } = source.pde;
    const fields = [
      growth.rest,
      ...growth.groups.values(),
      ...(convection.rest ?? []),
      ...[...convection.groups.values()].flat(),
    ];
    const varies = fields.some((field) => field?.dependsOnTime);
    const times = varies ? 1 + (riccati.step ? stepsFor(lengthOf(time), riccati.step) : 1) : 1;
    const sizes = {
      unknowns,
      actuators: actuatorCount(actuators),
      modes: riccati.modes ?? 0,
      times,
      periodic: time.kind === 'periodic',
    };
    await planGain(sizes, this.settings);
  }

  async level(refinements: number): Promise<Level> {
    const { meshes, task, levels } = this;
    if (!levels.has(refinements)) {
      task.progress('Assembling', 0);
      while (meshes.length > 0 && meshes.length <= refinements) {
        meshes.push(refine(meshes[meshes.length - 1]));
        await task.checkpoint();
      }
      levels.set(refinements, await Level.create(this.setup, meshes[refinements], refinements, task));
    }
    return levels.get(refinements)!;
  }

  async lq(level: Level, actuators: Actuators, task = this.task): Promise<Lq> {
    const { plant, prices } = level.install(actuators);
    return { plant, prices, weight: await level.weight(task), rate: await this.rate() };
  }

  async oblique(level: Level, actuators: Actuators): Promise<Candidate> {
    const installation = level.install(actuators);
    const found = await obliqueController(installation.plant, await this.lambda(actuators), this.task);
    return {
      feedback: 'oblique',
      installation,
      ...(typeof found === 'string' ? { loop: undefined, reason: found } : { loop: found }),
    };
  }

  gain(level: Level, actuators: Actuators): Promise<StudiedGain> {
    const installation = level.install(actuators);
    if (!this.designs.has(installation)) this.designs.set(installation, this.design(level, actuators));
    return this.designs.get(installation)!;
  }

  /** The problem on its own mesh, unless that is too coarse for it, and so no guide to a finer one. */
  private async coarseLq(actuators: Actuators): Promise<Lq | undefined> {
    const quiet = this.task.withoutNotices();
    try {
      const level =
        this.levels.get(0) ?? (await (this.guide ??= Level.create(this.setup, this.meshes[0], 0, quiet)));
      if (level.dynamics.size < GUIDING_MESH || level.discretisation?.notices.length) return undefined;
      return await this.lq(level, actuators, quiet);
    } catch (error) {
      if (hasCode(error, 'bad-input')) return undefined;
      throw error;
    }
  }

  /** The verified gain of any equation of this problem, at the problem's steps. */
  async solve(lq: Lq, task = this.task, coarse?: GainRequest['coarse']): Promise<GainDesign> {
    const { setup, meshes } = this;
    const { step = setup.paperScale ? PAPER_DEFAULTS.riccatiStep : undefined } = setup.riccati;
    const request = { coarse, pace: await this.pace(), step, obeyed: setup.riccati.step !== undefined };
    return designGain(lq, request, this.settings, task).catch((error: unknown) => {
      const pieces = hasCode(error, 'not-stabilizable') && meshes[0] && piecesNotice(meshes[0]);
      if (!pieces) throw error;
      throw new RiccatiError(error.code, `the system cannot be stabilised at this rate. ${pieces}`);
    });
  }

  private async design(level: Level, actuators: Actuators): Promise<StudiedGain> {
    const { setup, task } = this;
    const lq = await this.lq(level, actuators);
    const coarse = level.refine > 0 ? () => this.coarseLq(actuators) : undefined;
    const design = await this.solve(lq, task, coarse);
    if (design.step) this.riccatiStep = Math.min(design.step, this.riccatiStep ?? Infinity);
    const { gains, optimalCost } = design;
    const peak = (await worstPeak(lq, gains, await this.pace(), SUSPECT_PEAK, task)) ?? 0;
    const isFaint = peak > SUSPECT_PEAK;
    if (isFaint) task.notice(faintReachNotice(level, level.install(actuators), 'the worst state', peak));
    return { ...design, isFaint, gain: toGain(gains, optimalCost, identityOf(setup, level, lq)) };
  }

  async riccati(level: Level, actuators: Actuators, gainMesh: 'coarse' | 'fine'): Promise<Candidate> {
    const own = gainMesh === 'fine' ? level : await this.level(0);
    const installation = level.install(actuators);
    try {
      const design = await this.gain(own, actuators);
      const optimalCost = design.isRuined ? null : design.optimalCost;
      return {
        feedback: 'riccati',
        installation,
        loop: gainController(design.gains, installation.plant.B),
        decay: own === level ? design.decay : undefined,
        riccati: { gainMesh, optimalCost, level: own, gain: design.gain, design },
      };
    } catch (error) {
      if (!hasCode(error, 'not-stabilizable')) throw error;
      return {
        feedback: 'riccati',
        installation,
        loop: undefined,
        reason: error.message,
        riccati: { gainMesh, optimalCost: null, level: own },
      };
    }
  }

  /** The loop of a gain that was computed before, on this mesh or on one that it refines. */
  async stored(level: Level, actuators: Actuators, gain: Gain, until: number): Promise<Candidate> {
    const refuse = (reason: string): Error =>
      badInput(`the gain belongs to another problem: ${reason}; compute it again with riccati gain`, 'gain');
    let own = level;
    while (own.refine > 0 && own.dynamics.size > gain.nodes.rows) own = await this.level(own.refine - 1);
    if (!isOnLevel(gain, own)) {
      const { size } = own.dynamics;
      const sizes =
        size === gain.nodes.rows
          ? 'its nodes or cells differ'
          : `it has ${gain.nodes.rows} unknowns, and this mesh has ${size}`;
      throw refuse(`it is for another mesh or boundary condition, or for a higher refine (${sizes})`);
    }
    const lq = await this.lq(own, actuators);
    const reason = mismatch(gain, lq, until);
    if (reason) throw refuse(reason);
    const optimal = isOptimalFor(gain, this.setup, own, lq);
    if (!optimal)
      this.task.notice(
        'The gain was computed for other coefficients or prices, so it is not the optimal one for this problem.',
      );
    const optimalCost = optimal && isSame(gain.initial, own.dynamics.initial) ? gain.optimalCost : null;
    const installation = level.install(actuators);
    return {
      feedback: 'riccati',
      installation,
      loop: gainController(gainsOf(gain), installation.plant.B),
      riccati: { gainMesh: own.refine === 0 ? 'coarse' : 'fine', gain, optimalCost, level: own },
    };
  }
}
