// The gain of a large plant, from a Galerkin space that grows from its own residuals. No N×N matrix is formed.
import { isBreakdown, RiccatiError } from '../../../core/errors.js';
import { type Matrix, scaled } from '../../../core/matrix.js';
import type { Solve } from '../../../equations/newton.js';
import { iteratesExactly } from '../../../equations/precisions.js';
import { gainDistance } from '../distance.js';
import { type ControlSystem, type Equation, type Solution, solveInTime } from '../in-time.js';
import { Estimate } from './estimate.js';
import { lifted } from './lift.js';
import { Projection } from './projection.js';
import { residualsOf } from './residuals.js';
import { snapshotPlaces, snapshotsOf } from './snapshots.js';
import { FIRST_MODES, Space } from './space.js';

export interface Reduction {
  /** The number of basis vectors. */
  readonly basisSize: number;
  /** Of the gain as an L² function, relative, at its worst time. */
  readonly errorEstimate: number;
}

type Round = Solution & { readonly system: ControlSystem; readonly kept: Map<number, Matrix> };

const MOST_MODES = 200;
const MOST_ROUNDS = 20;
const FORWARD_SHARE = 0.6;

/** The gain of an actuator on a wall has a thin layer, of which residuals show about one part in this many. */
const ON_WALLS = 3;

/** The Gram matrices of residuals, and the closing of a period, have about half the digits of float64. */
const LEAST_ERROR = 3e-8;

/** What compression leaves out changes sign all the time, so only about this share of it reaches the gain. */
const OF_COMPRESSION = 0.1;

/** The rounds before higher shifts are needed, where the actuators are not on walls. */
const ROUNDS_OF_ONE_SHIFT = 3;

/** How many directions a round takes from the adjoints. The gain lies among those, so the responses give fewer. */
function directionsPerRound(actuators: number): number {
  return 4 * Math.max(6, Math.ceil(actuators / 2));
}

function samplesPerRound(actuators: number): number {
  return 1.5 * directionsPerRound(actuators);
}

/** The size of the basis after a usual number of rounds. */
export function expectedBasisSize(actuators: number, modes: number): number {
  return Math.max(FIRST_MODES, modes) + 5 * (actuators + 1) + 5 * directionsPerRound(actuators);
}

/** A projected equation that float32 cannot carry is small enough for float64, and the space stays where it is. */
const solveSmall: typeof solveInTime = (solve, ...rest) =>
  solveInTime(solve, ...rest).catch((error: unknown) => {
    if (!isBreakdown(error) || iteratesExactly(solve)) throw error;
    return solveInTime({ ...solve, fast: solve.exact }, ...rest);
  });

/** A space with too few of the unstable modes may have no stabilising solution. Then it gets more. */
async function withEnoughModes<Result>(space: Space, attempt: () => Promise<Result>): Promise<Result> {
  for (let modes = 3 * FIRST_MODES; ; modes *= 2) {
    try {
      return await attempt();
    } catch (error) {
      if (!isBreakdown(error) || modes > MOST_MODES) throw error;
      const before = space.basis.size;
      await space.addModes(modes);
      if (space.basis.size === before) throw error;
    }
  }
}

/** Gives `job` a solver of the equation on the first space alone, which is quick and right to a few percent. */
export function onFirstSpace<Result>(
  solve: Solve,
  equation: Equation,
  job: (solveAt: (steps: number) => Promise<Solution>) => Promise<Result>,
): Promise<Result> {
  const { fast: w } = solve;
  return w.scope(async () => {
    const space = new Space(w, equation.lq);
    await space.seed(equation.pace, equation.stage);
    const blocks: Matrix[] = [];
    return withEnoughModes(space, () => {
      blocks.push(...space.take());
      return job(async (steps) => {
        const projection = new Projection(w, { ...equation, steps }, space.basis, 1e-4);
        await projection.extend(blocks, equation.stage);
        return solveInTime(solve, await projection.system(), { ...equation, steps });
      });
    });
  });
}

export function reducedGain(
  solve: Solve,
  equation: Equation,
  tolerance: number,
): Promise<Solution & Reduction> {
  const { exact, fast: w } = solve;
  const { lq, pace } = equation;
  const m = lq.prices.length;
  const [most, samples] = [directionsPerRound(m), samplesPerRound(m)];
  return w.scope(async () => {
    const space = new Space(w, lq);
    const { basis } = space;
    await space.seed(pace, equation.stage);
    const projection = new Projection(w, equation, basis, tolerance);
    const stage = (what: string): string => `${equation.stage}, ${basis.size} vectors: ${what}`;
    /** What the projected equation is solved on. */
    let small = solve;
    const solveProjected = async (system: ControlSystem, index: number): Promise<Round> => {
      const projected = { ...equation, method: 'doubling' as const, stage: stage('solving') };
      return {
        system,
        ...(await solveSmall(small, system, projected, snapshotPlaces(equation, samples, index))),
      };
    };
    const solveRound = async (index: number): Promise<Round> => {
      await projection.extend(space.take(), stage('projecting'));
      return solveProjected(await projection.system(), index);
    };

    let round = await withEnoughModes(space, () => solveRound(0));
    const estimate = new Estimate(Math.max(40 * w.epsilon, LEAST_ERROR, OF_COMPRESSION * projection.error));
    const understated = lq.plant.distributed ? 1 : ON_WALLS;
    const decayTime = 1 / Math.max(pace, space.diffusive);
    /** Judges a round, and unless it is the last adds to the space what it lacks. False for the last. */
    const improve = async ({ system, kept }: Round, index: number): Promise<boolean> => {
      const label = stage('residuals');
      const report = (fraction: number): void => w.task.progress(label, fraction);
      report(0);
      const snapshots = await snapshotsOf(exact, system, equation, kept, { samples, decayTime, seed: index });
      const isRaised = !lq.plant.distributed || index >= ROUNDS_OF_ONE_SHIFT;
      const before = basis.size;
      for (const adjoint of [true, false]) {
        const residuals = await residualsOf(
          equation,
          { basis, projection, system },
          snapshots,
          adjoint,
          space.rooms,
        );
        const copy = isRaised ? scaled(residuals, 1) : undefined;
        report(adjoint ? 0.15 : 0.65);
        const errors = await space.errorsOf(residuals, adjoint);
        report(adjoint ? 0.35 : 0.85);
        const { cols: columns, data } = errors.gram;
        if (adjoint) {
          let sum = 0;
          for (let j = 0; j < columns; j++) sum += Math.max(0, data[j * (columns + 1)]);
          estimate.addResidual(
            before === lq.plant.dynamics.size ? 0 : understated * Math.sqrt(sum / columns),
          );
          if (estimate.error <= tolerance || estimate.stalls || index === MOST_ROUNDS) return false;
          if (isRaised) await space.raise();
        }
        const groups = [
          { columns, most: Math.ceil(((adjoint ? 1 : FORWARD_SHARE) * most) / (copy ? 2 : 1)) },
        ];
        await space.grow(errors, groups);
        if (copy) await space.grow(await space.errorsOf(copy, adjoint, true), groups);
      }
      if (basis.size === before) estimate.exhaust();
      return basis.size > before;
    };
    for (let index = 0; await improve(round, index); index++) {
      const { gains, optimalCost } = round;
      const change = (): number => gainDistance(gains, round.gains, lq.prices).largest;
      round = await solveRound(index + 1);
      if (!iteratesExactly(small) && estimate.roundingAt(change()) > tolerance) {
        small = { ...solve, fast: exact };
        round = await solveProjected(round.system, index + 1);
      }
      estimate.addChange(change(), Math.abs(optimalCost / round.optimalCost - 1) || 0);
    }
    const errorEstimate = estimate.error;
    if (errorEstimate > (iteratesExactly(solve) ? Math.max(0.01, tolerance) : tolerance))
      throw new RiccatiError(
        'not-converged',
        `the gain's error is still ${errorEstimate.toExponential(0)} with ${basis.size} basis vectors`,
      );
    if (errorEstimate > tolerance)
      w.task.notice(
        `The gain stopped improving at an estimated error of ${errorEstimate.toExponential(0)}, above the tolerance.`,
      );
    const { gains, optimalCost, history } =
      equation.method === 'newton'
        ? await solveSmall(small, round.system, { ...equation, stage: stage('solving') })
        : round;
    return {
      gains: await lifted(lq, basis, gains, errorEstimate / 4, equation.stage, space.rooms),
      optimalCost,
      history,
      basisSize: basis.size,
      errorEstimate,
    };
  });
}
