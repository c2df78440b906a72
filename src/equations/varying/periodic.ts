// The periodic solution on a given grid, by either scheme of second order.
import { unlessBreakdown } from '../../core/errors.js';
import { identity, type Matrix } from '../../core/matrix.js';
import type { Solve } from '../newton.js';
import { iteratesExactly } from '../precisions.js';
import { type Method, solveRiccati } from '../riccati.js';
import { largestNorms, sampleTimes } from './accuracy.js';
import { checkStable } from './closing.js';
import { monodromy, periodicByDoubling, type PeriodicSweep } from './doubling.js';
import { periodicByNewton } from './newton.js';
import type { Interval } from './points.js';
import type { TimeGrid, VaryingSystem } from './system.js';

/** A multiple of I of about the size of the solution. */
export function scaledIdentity(system: VaryingSystem, { start, length }: Interval): Matrix {
  const [a, b, q] = largestNorms(system, sampleTimes({ start, length }));
  const scale = Math.sqrt(q) / b || (a + 1 / length) / (b * b);
  return identity(system.A(start).rows, scale < Infinity ? scale : 1);
}

/**
 * The stabilising periodic solution, with the closed loop's transition over a period. Its periodicity and the
 * closed loop are checked in float64, which also finishes what doubling found in float32. Newton's method keeps to
 * `times`, if they are given.
 */
export async function periodicOnGrid(
  solve: Solve,
  system: VaryingSystem,
  grid: TimeGrid,
  { method, stage, times }: { method: Method; stage: string; times?: number[] },
): Promise<PeriodicSweep & { transition: Matrix }> {
  const { fast, exact: w, iterations } = solve;
  let guess = scaledIdentity(system, grid);
  let solved: PeriodicSweep;
  if (method === 'newton') {
    const end = grid.start + grid.length;
    const frozen = {
      discrete: false,
      A: system.A(end),
      B: system.B(end),
      Q: system.Q(end),
      R: identity(system.B(end).cols),
    };
    // A periodic system can be stabilisable although its frozen one is not.
    guess = (await unlessBreakdown(solveRiccati(solve, frozen, method)))?.X ?? guess;
    solved = await periodicByNewton(solve, system, grid, { guess, stage, times });
  } else {
    const rough = iteratesExactly(solve)
      ? undefined
      : await periodicByDoubling(fast, system, grid, { guess, stage });
    solved = await periodicByDoubling(w, system, grid, { guess: rough?.X ?? guess, stage, aim: 1e-11 });
    iterations.doubling += solved.history.length + (rough?.history.length ?? 0);
  }
  const transition = await w.scope(async () => w.read(await monodromy(w, system, grid, solved.X)));
  await checkStable(w, transition);
  return { ...solved, transition };
}
