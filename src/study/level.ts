import { Dynamics } from '../control/dynamics.js';
import type { Plant, Weight } from '../control/plant.js';
import { modeWeight } from '../control/spectrum.js';
import type { Task } from '../core/task.js';
import type { Mesh } from '../fem/mesh.js';
import type { Actuation, Discretisation, WallPart } from '../pde/discretisation.js';
import { discretise, domainOf } from '../pde/discretise.js';
import type { Placement } from '../pde/pde.js';
import { matrixSystem } from './matrix-system.js';
import type { Setup } from './setup.js';

/** A set of actuators on a level. */
export interface Installation {
  readonly plant: Plant;
  /** Those of the problem, raised for Dirichlet walls. */
  readonly prices: readonly number[];
  /** Absent without a mesh. */
  readonly actuation?: Actuation;
}

/** A problem on one refinement of its mesh, or in its matrices. Each set of actuators is assembled once. */
export class Level {
  private readonly installed = new Map<Placement | undefined, Installation>();
  private knownWeight?: Promise<Weight>;
  private knownWalls?: WallPart[];

  private constructor(
    private readonly setup: Setup,
    /** How many times the problem's mesh was refined to give this one. */
    readonly refine: number,
    readonly dynamics: Dynamics,
    readonly discretisation?: Discretisation,
  ) {}

  /** `mesh` is absent for a plant of matrices. */
  static async create(setup: Setup, mesh: Mesh | undefined, refine: number, task: Task): Promise<Level> {
    const { source, time } = setup;
    if ('matrices' in source) {
      if (!source.matrices.x0)
        task.notice('The matrices have no x0, so the runs start from the vector of ones.');
      const { system, analysis } = await matrixSystem(source.matrices, time, task);
      return new Level(setup, refine, new Dynamics(system, analysis));
    }
    await task.checkpoint();
    const domain = domainOf(source.pde, mesh!, time);
    task.progress('Assembling', 0.15);
    await task.checkpoint();
    const discretisation = discretise(source.pde, domain);
    for (const notice of discretisation.notices) task.notice(notice);
    task.progress('Assembling', 0.3);
    await task.checkpoint();
    return new Level(setup, refine, await Dynamics.create(discretisation.system, task), discretisation);
  }

  /** The placement is absent for a plant of matrices. */
  install(placement: Placement | undefined): Installation {
    const known = this.installed.get(placement);
    if (known) return known;
    const { setup, dynamics, discretisation } = this;
    const { source, riccati } = setup;
    const actuation = placement && discretisation?.actuate(placement);
    const { B, C } =
      'matrices' in source ? source.matrices : { B: actuation!.B, C: discretisation?.sensors?.C };
    const plant = {
      dynamics,
      B,
      C,
      distributed: actuation?.distributed ?? false,
      get testFunctions() {
        return actuation?.testFunctions;
      },
    };
    const prices = Array.from(
      { length: B.cols },
      (_, j) =>
        (typeof riccati.beta === 'number' ? riccati.beta : riccati.beta[j]) + (actuation?.surcharges[j] ?? 0),
    );
    this.installed.set(placement, { plant, prices, actuation });
    return this.installed.get(placement)!;
  }

  get walls(): readonly WallPart[] {
    return (this.knownWalls ??= this.discretisation?.walls() ?? []);
  }

  weight(task: Task): Promise<Weight> {
    const { source, riccati } = this.setup;
    const given = 'matrices' in source ? source.matrices.Q : undefined;
    return (this.knownWeight ??= riccati.modes
      ? modeWeight(this.dynamics, riccati.modes, task)
      : Promise.resolve(given ?? this.dynamics.norm));
  }
}
