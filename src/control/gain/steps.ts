// The time steps of the Riccati equation: how many it needs, and what fewer do to it. Both are found by trials on the
// plant itself if that is small, and otherwise on a projection of it.
import { isBreakdown, RiccatiError, unlessBreakdown } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import type { Task } from '../../core/task.js';
import { cpuBackend } from '../../dense/wasm/backend.js';
import { noIterations } from '../../equations/newton.js';
import { inPrecisions } from '../../equations/precisions.js';
import type { Rule } from '../survey.js';
import { denseSystem } from './dense.js';
import { gainDistance, roughness } from './distance.js';
import { type Equation, gridOf, type Solution, solveInTime } from './in-time.js';
import { onFirstSpace } from './reduced/index.js';

const MIDPOINT_RULE: Rule = [[0.5, 1]];

/** Up to this many unknowns the trials are on the whole plant. */
const SMALL = 80;

/** The errors that chosen steps leave, in the gain at its worst time and in the optimal cost. */
const GAIN_AIM = 2.5e-3;
const COST_AIM = 7e-4;

/** A gain that is smoother than this, and whose steps misjudge the coefficients' means by less, needs no trials. */
const SMOOTH = 0.004;
const OF_PACE = 0.002;

/** Steps this short, times the fastest growth, are not the cause of a failure. */
const SAFE = 0.25;

export interface StepVerdict {
  /** The steps that the equation needs. */
  readonly steps: number;
  /** False if more steps no longer brought the gain nearer to a limit. */
  readonly settled: boolean;
  /** The relative errors at the equation's own steps, if those were judged, in the gain and in the optimal cost. */
  readonly errors?: { readonly gain: number; readonly cost: number; readonly optimalCost: number };
}

export function seesCoefficients(equation: Equation, steps = equation.steps): boolean {
  const { lq, pace } = equation;
  const { survey } = lq.plant.dynamics;
  return (
    steps >= survey.fewestSteps &&
    survey.meanError(steps, MIDPOINT_RULE, pace, gridOf(equation)!.start) <= OF_PACE * pace
  );
}

export function looksResolved(equation: Equation, { gains }: Solution): boolean {
  const { plant, prices } = equation.lq;
  return (
    seesCoefficients(equation) &&
    roughness(gains, prices, gains.basis ? undefined : plant.dynamics.normDiagonal) <= SMOOTH
  );
}

function costError(rough: Solution, fine: Solution): number {
  return rough.optimalCost === fine.optimalCost ? 0 : Math.abs(rough.optimalCost / fine.optimalCost - 1);
}

async function search(
  equation: Equation,
  solveAt: (steps: number) => Promise<Solution>,
  judges: boolean,
  masses?: Float64Array,
): Promise<StepVerdict> {
  const { plant, prices, rate } = equation.lq;
  const { survey, bounds } = plant.dynamics;
  const growths = gridOf(equation)!.length * (bounds.growth + rate);
  const what = 'the number of steps that the Riccati equation needs';
  let steps = Math.max(16, 2 * survey.fewestSteps, 2 ** Math.ceil(Math.log2(growths / 4)));
  let last: Solution | undefined;
  const excesses: number[] = [];
  const verdict = async (needed: number, settled: boolean, truth: Solution): Promise<StepVerdict> => {
    if (!judges) return { steps: needed, settled };
    const own = await unlessBreakdown(solveAt(equation.steps));
    const [gain, cost] = own
      ? [gainDistance(own.gains, truth.gains, prices, masses).mean, costError(own, truth)]
      : [Infinity, Infinity];
    return { steps: needed, settled, errors: { gain, cost, optimalCost: truth.optimalCost } };
  };
  for (let failures = 0; ; steps *= 2) {
    checkLimit(steps, limits.riccatiSteps, what, 'riccati.step');
    const earlier = last;
    const fine = (last = await solveAt(steps).catch((error: unknown) => {
      if (!isBreakdown(error) || (++failures > 1 && growths <= SAFE * steps)) throw error;
      return undefined;
    }));
    if (!earlier || !fine) continue;
    // At second order, the finer errs by a third of the difference.
    const excess =
      Math.max(
        gainDistance(earlier.gains, fine.gains, prices, masses).largest / GAIN_AIM,
        costError(earlier, fine) / COST_AIM,
      ) / 3;
    if (Number.isNaN(excess)) throw new RiccatiError('not-converged', 'the gain overflows');
    if (excess <= 1 && seesCoefficients(equation, steps))
      return verdict(
        4 * excess <= 1 && seesCoefficients(equation, steps / 2) ? steps / 2 : steps,
        true,
        fine,
      );
    excesses.push(excess);
    if (excesses.length > 6 && excess > excesses.at(-4)! / 1.5 && growths <= SAFE * steps)
      return verdict(steps, false, fine);
  }
}

/** @param judges Whether the equation's own steps are to be judged as well. */
export function neededSteps(given: Equation, judges: boolean, task: Task): Promise<StepVerdict> {
  const equation = { ...given, method: 'doubling' as const, stage: `${given.stage}: choosing the steps` };
  const { dynamics } = equation.lq.plant;
  return inPrecisions(cpuBackend(), task.withoutNotices(), (precisions) => {
    const solve = { ...precisions, iterations: noIterations() };
    if (dynamics.size > SMALL)
      return onFirstSpace(solve, equation, (solveAt) => search(equation, solveAt, judges));
    const system = denseSystem(equation.lq, equation.pace);
    return search(
      equation,
      (steps) => solveInTime(solve, system, { ...equation, steps }),
      judges,
      dynamics.normDiagonal,
    );
  });
}
