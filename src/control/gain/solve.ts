// A gain at given steps, by whichever solver suits. Nothing here verifies it.
import type { Task } from '../../core/task.js';
import type { Backend } from '../../dense/backend.js';
import { checkDenseMemory } from '../../equations/memory.js';
import { noIterations } from '../../equations/newton.js';
import { inPrecisions } from '../../equations/precisions.js';
import { denseSystem } from './dense.js';
import { type Equation, gridOf, type Solution, solveInTime } from './in-time.js';
import {
  type GainSettings,
  needsFloat64,
  type Sizes,
  type GainSolver,
  solverFor,
  USE_REDUCED,
} from './plan.js';
import { reducedGain, type Reduction } from './reduced/index.js';

export type SolvedGain = Solution & Partial<Reduction> & { readonly solver: GainSolver };

export function sizesOf(equation: Equation): Sizes {
  const { plant, weight } = equation.lq;
  return {
    unknowns: plant.dynamics.size,
    actuators: plant.B.cols,
    modes: 'F' in weight ? weight.F.cols : 0,
    times: (gridOf(equation)?.steps ?? 0) + 1,
    periodic: plant.dynamics.time.kind === 'periodic',
  };
}

export function solveGain(
  equation: Equation,
  settings: GainSettings,
  backend: Backend,
  task: Task,
): Promise<SolvedGain> {
  const sizes = sizesOf(equation);
  const solver = solverFor(sizes, settings, backend);
  return inPrecisions(backend, task, async (precisions) => {
    const solve = { ...precisions, iterations: noIterations() };
    if (solver === 'reduced') return { solver, ...(await reducedGain(solve, equation, settings.tolerance)) };
    checkDenseMemory(sizes.unknowns, backend, needsFloat64(sizes, equation.method), USE_REDUCED);
    const { gains, optimalCost, history } = await solveInTime(
      solve,
      denseSystem(equation.lq, equation.pace),
      equation,
    );
    return { solver, gains, optimalCost, history };
  });
}
