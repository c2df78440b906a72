// The gain of a large plant, from a Galerkin space that grows from its own residuals. No N×N matrix is formed.
import { isBreakdown, RiccatiError } from '../../../core/errors.js';
import { type Matrix, norm, scaled, transpose } from '../../../core/matrix.js';
import type { Solve } from '../../../equations/newton.js';
import { multiply } from '../../../sparse/csr.js';
import type { Lq } from '../../plant.js';
import { gainDistance } from '../distance.js';
import { type ControlSystem, type Equation, type Solution, solveInTime } from '../in-time.js';
import type { Gains } from '../schedule.js';
import type { Basis } from './basis.js';
import { lowRank } from './compression.js';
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

/** K = K̂VᵀE, with no more rows in its basis than `allowed`, its relative error at any time, needs. */
async function lifted({ plant, prices }: Lq, basis: Basis, gains: Gains, allowed: number): Promise<Gains> {
  const { rows, cols, data } = gains.rows;
  const m = prices.length;
  const paid = data.map((value, p) => value * Math.sqrt(prices[Math.floor(p / cols) % m]));
  const least = gains.times.reduce(
    (size, _, j) => Math.min(size, norm(paid.subarray(j * m * cols, (j + 1) * m * cols))),
    Infinity,
  );
  const { weights, rows: directions } = lowRank(
    { rows, cols, data: paid },
    allowed * least * Math.sqrt(gains.times.length),
  );
  weights.data.forEach(
    (value, p) => (weights.data[p] = value / Math.sqrt(prices[Math.floor(p / weights.cols) % m])),
  );
  // A gain of zero has no direction, and a basis needs one.
  if (directions.rows === 0)
    return {
      ...gains,
      rows: { rows, cols: 1, data: new Float64Array(rows) },
      basis: { rows: 1, cols: plant.dynamics.size, data: new Float64Array(plant.dynamics.size) },
    };
  const block = await basis.lift(transpose(directions));
  multiply(plant.dynamics.E, block.data, block.cols, block.data);
  return { ...gains, rows: weights, basis: transpose(block) };
}

/** A space with too few of the unstable modes may have no stabilising solution. Then it gets more. */
async function withEnoughModes<Result>(
  solve: Solve,
  space: Space,
  attempt: () => Promise<Result>,
): Promise<Result> {
  for (let modes = 3 * FIRST_MODES; ; modes *= 2) {
    try {
      return await attempt();
    } catch (error) {
      if (!isBreakdown(error) || solve.fast !== solve.exact || modes > MOST_MODES) throw error;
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
    await space.seed(equation.pace);
    const blocks: Matrix[] = [];
    return withEnoughModes(solve, space, () => {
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
    w.task.progress(`${equation.stage}: first space`, 0);
    const space = new Space(w, lq);
    const { basis } = space;
    await space.seed(pace);
    const projection = new Projection(w, equation, basis, tolerance);
    const stage = (what: string): string => `${equation.stage}, ${basis.size} vectors: ${what}`;
    const solveRound = async (index: number): Promise<Round> => {
      await projection.extend(space.take(), stage('projecting'));
      const system = await projection.system();
      const projected = { ...equation, method: 'doubling' as const, stage: stage('solving') };
      return {
        system,
        ...(await solveInTime(solve, system, projected, snapshotPlaces(equation, samples, index))),
      };
    };

    let round = await withEnoughModes(solve, space, () => solveRound(0));
    const estimates: number[] = [];
    let [calibration, costChange] = [Infinity, Infinity];
    for (let index = 0; ; index++) {
      w.task.progress(stage('residuals'), 0);
      const { system, kept } = round;
      const decayTime = 1 / Math.max(pace, space.diffusive);
      const snapshots = await snapshotsOf(exact, system, equation, kept, { samples, decayTime, seed: index });
      const residuals = (adjoint: boolean): Promise<Matrix> =>
        residualsOf(equation, { basis, projection, system }, snapshots, adjoint);
      const adjointResiduals = await residuals(true);
      const isRaised = !lq.plant.distributed || index >= ROUNDS_OF_ONE_SHIFT;
      const copy = isRaised ? scaled(adjointResiduals, 1) : undefined;
      const errors = await space.errorsOf(adjointResiduals, true);
      const columns = errors.gram.cols;
      let sum = 0;
      for (let j = 0; j < columns; j++) sum += Math.max(0, errors.gram.data[j * (columns + 1)]);
      const residual = Math.sqrt(sum / columns);
      const isWhole = basis.size === lq.plant.dynamics.size;
      estimates.push(
        Math.max(isWhole ? 0 : calibration * residual || 0, 10 * w.epsilon, isWhole ? 0 : 1e-3 * costChange),
      );
      const stalls = index > 5 && estimates[index] > 0.8 * Math.min(...estimates.slice(0, -4));
      if (estimates[index] <= tolerance || stalls || index === MOST_ROUNDS) break;

      w.task.progress(stage('residuals'), 0.5);
      const [groups, fewer] = [1, FORWARD_SHARE].map((share) => [
        { columns, most: Math.ceil((share * most) / (copy ? 2 : 1)) },
      ]);
      const before = basis.size;
      await space.grow(errors, groups);
      const forward = await residuals(false);
      if (copy) {
        const high = await space.higher();
        await space.grow(await space.errorsOf(copy, true, high), groups);
        await space.grow(await space.errorsOf(scaled(forward, 1), false, high), fewer);
      }
      await space.grow(await space.errorsOf(forward, false), fewer);
      if (basis.size === before) {
        estimates[index] = Math.min(estimates[index], Math.max(residual, 10 * w.epsilon));
        break;
      }
      const earlier = round;
      round = await solveRound(index + 1);
      // The change is the error that the last residual stood for.
      calibration = Math.max(1, gainDistance(earlier.gains, round.gains, lq.prices).largest / residual);
      costChange = Math.abs(earlier.optimalCost / round.optimalCost - 1) || 0;
    }
    const errorEstimate = estimates[estimates.length - 1];
    if (errorEstimate > (w === exact ? Math.max(0.01, tolerance) : tolerance))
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
        ? await solveInTime(solve, round.system, { ...equation, stage: stage('solving') })
        : round;
    return {
      gains: await lifted(lq, basis, gains, errorEstimate / 10),
      optimalCost,
      history,
      basisSize: basis.size,
      errorEstimate,
    };
  });
}
