// The differential and the periodic Riccati equation by implicit midpoint steps and doubling.
import { RiccatiError } from '../../core/errors.js';
import { type Matrix, norm } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import type { Tile } from '../../dense/tile.js';
import { rowNorms, type Workspace } from '../../dense/workspace.js';
import { fixedPoint, type LowRank, type RiccatiMap } from '../doubling.js';
import { stepBack } from '../midpoint.js';
import { KeptSteps } from './kept-steps.js';
import { Resolvents } from './resolvents.js';
import { Sampler } from './sampler.js';
import { gridTime, resident, type Sweep, type TimeGrid, type VaryingSystem } from './system.js';

/** A periodic solution, and how its iteration went. */
export interface PeriodicSweep extends Sweep {
  /** X at the start of the period. */
  readonly X: Matrix;
  /** ‖X(start) − X(end)‖ / ‖X‖ in the last sweep. */
  readonly gap: number;
  /** The change of X in each round of doubling, relative; or for Algorithm 2 the error after each sweep. */
  readonly history: number[];
  readonly sweeps: number;
}

interface SweepOptions {
  /** What the steps compose to, beside X: the closed loop's transition, transposed, and its Gramian. */
  readonly composed?: { readonly At: Tile; readonly G: Tile };
  readonly sampler?: Sampler;
  readonly kept?: KeptSteps;
  readonly report: (fraction: number) => void;
}

const MOST_CORRECTIONS = 3;

/** Where float64 cannot close the gap further than this, the solution has no digit to trust. */
const WIDEST_GAP = 1e-3;

/** The Gramian takes the thin additions of this many steps in one product. */
const STEPS_PER_UPDATE = 16;

export function noticeGap(task: Task, { gap }: PeriodicSweep): void {
  if (gap > 1e-6)
    task.notice(
      `The periodic equation is ill-conditioned: trust about ${Math.floor(-Math.log10(gap))} digits of its solution.`,
    );
}

/** Takes X from the end of the grid to its start, in place. No step reads anything back. */
function sweepBack(
  w: Workspace,
  system: VaryingSystem,
  grid: TimeGrid,
  X: Tile,
  options: SweepOptions,
): Promise<void> {
  const { composed, sampler, kept, report } = options;
  return w.scope(async () => {
    const resolvents = new Resolvents(w, system, grid.steps, kept);
    const weight = resident(w, system.Q(gridTime(grid, grid.steps - 0.5)));
    await sampler?.add(gridTime(grid, grid.steps), X);
    for (let last = grid.steps; last > 0; last -= STEPS_PER_UPDATE) {
      await w.scope(async () => {
        const additions: LowRank[] = [];
        for (let j = last - 1; j >= Math.max(0, last - STEPS_PER_UPDATE); j--) {
          const [middle, k] = [gridTime(grid, j + 0.5), gridTime(grid, j + 1) - gridTime(grid, j)];
          const added = w.scope(() =>
            stepBack(w, { k, ...resolvents.at(middle, k), Q: weight(system.Q(middle)) }, X, composed?.At),
          );
          if (added) additions.push(added);
          await sampler?.add(gridTime(grid, j), X);
          await w.flush();
          report(1 - j / grid.steps);
        }
        if (!composed) return;
        const weighted = w.join(...additions.map(({ F, C }) => w.product(F, C)));
        w.addSymmetricProduct(composed.G, weighted, w.join(...additions.map(({ F }) => F)).T);
      });
    }
  });
}

/** The map of one whole period, for the difference from X. */
async function periodMap(
  w: Workspace,
  system: VaryingSystem,
  grid: TimeGrid,
  X: Tile,
  options: Pick<SweepOptions, 'kept' | 'report'>,
): Promise<RiccatiMap> {
  const [At, G, swept] = [w.identity(X.rows), w.zeros(X.rows, X.rows), w.sum([X])];
  await sweepBack(w, system, grid, swept, { ...options, composed: { At, G } });
  return { A: At.T, G, H: w.sum([swept, X.times(-1)]) };
}

/** The closed loop's transition over the grid, under the feedback that ends in `terminal`. */
export function monodromy(
  w: Workspace,
  system: VaryingSystem,
  grid: TimeGrid,
  terminal: Matrix,
): Promise<Tile> {
  return w.scope(
    async () => (await periodMap(w, system, grid, w.upload(terminal), { report: () => undefined })).A,
  );
}

export function differentialByMidpoint(
  w: Workspace,
  system: VaryingSystem,
  grid: TimeGrid,
  terminal: Matrix,
  stage: string,
): Promise<Sweep> {
  return w.scope(async () => {
    const sampler = new Sampler(w, system, terminal.rows, grid.start);
    const report = (fraction: number): void => w.task.progress(stage, fraction);
    await sweepBack(w, system, grid, w.upload(terminal), { sampler, report });
    return sampler.finish();
  });
}

/**
 * One sweep composes the period's map, doubling finds its fixed point, and a second sweep gives the samples and
 * checks periodicity; if the gap is above `aim`, the same corrects the result. A positive definite `guess` keeps
 * doubling sound where Q misses an unstable mode.
 */
export function periodicByDoubling(
  w: Workspace,
  system: VaryingSystem,
  grid: TimeGrid,
  { guess, stage, aim = Math.sqrt(w.epsilon) }: { guess: Matrix; stage: string; aim?: number },
): Promise<PeriodicSweep> {
  const reportFrom = (from: number, to: number) => (fraction: number) =>
    w.task.progress(stage, from + (to - from) * fraction);
  return w.scope(async () => {
    const X = w.upload(guess);
    const kept = system.resolvent ? undefined : new KeptSteps(w, system.B(grid.start), grid.steps);
    const history: number[] = [];
    for (let pass = 1, earlierGap = Infinity; pass <= MOST_CORRECTIONS; pass++) {
      const { sweep, gap } = await w.scope(async () => {
        const map = await w.scope(() => periodMap(w, system, grid, X, { kept, report: reportFrom(0, 0.55) }));
        const correction = await fixedPoint(w, map, {
          aim: w.epsilon,
          onRound: (change) => history.push(change),
        });
        w.replace(X, w.sum([X, correction.X]));
        const swept = w.sum([X]);
        const sampler = new Sampler(w, system, X.rows, grid.start);
        await sweepBack(w, system, grid, swept, { sampler, kept, report: reportFrom(0.6, 1) });
        const norms = w.columnNorms(w.sum([swept, X.times(-1)]), swept);
        const { sweep: sampled, others } = await sampler.finishWith(X, norms);
        const [difference, size] = rowNorms(others[1]);
        // Where the solution is zero, what is left of the guess is rounding.
        return {
          sweep: { ...sampled, X: others[0] },
          gap: difference / (size + 1e3 * w.epsilon * norm(guess.data) || 1),
        };
      });
      const atFloor = pass === MOST_CORRECTIONS || gap > 0.1 * earlierGap;
      if (gap <= aim || (atFloor && gap <= (w.epsilon > Number.EPSILON ? aim : WIDEST_GAP)))
        return { ...sweep, gap, history, sweeps: 2 * pass };
      if (atFloor || !Number.isFinite(gap)) break;
      earlierGap = gap;
    }
    throw new RiccatiError('not-converged', 'the solution does not return to its start after a period');
  });
}
