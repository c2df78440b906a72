// A solve by RADI, from the balancing of the states to the proof of stability.
import { hasCode, RiccatiError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import { reciprocals, rescaled } from '../scaling.js';
import { type Candidate, checkedCandidate } from './candidate.js';
import { ClosedLoop } from './closed-loop.js';
import { Columns } from './columns.js';
import { firstResidual } from './cross-term.js';
import { isStableByEnergy } from './energy.js';
import type { SparseEquation, Terms } from './equation.js';
import { Pencil } from './pencil.js';
import { radi } from './radi.js';
import { balancedUnits, inUnits, rowScaling } from './units.js';
import { checkOpenLoop, diagnosis, stabilise } from './verdicts.js';

export interface Plan {
  /** The relative residual at which the iteration stops. */
  readonly aim: number;
  readonly maxSteps: number;
  /** Whether a failure will be made good by the dense solver. */
  readonly hasFallback: boolean;
  /** Whether the dense solver has found A stable. It matters only without inputs. */
  readonly isKnownStable: boolean;
  /** Counts the shifts. */
  readonly onStep: () => void;
}

const LIGHT_DAMPING = 'it may have many poles near the imaginary axis';

async function solveOn(
  terms: Terms,
  loop: ClosedLoop,
  columns: Columns,
  W: Tile,
  units: Float64Array,
  { aim, onStep }: Plan,
): Promise<Candidate> {
  const { w, B, S } = terms;
  await radi(loop, W, aim, (block) => {
    onStep();
    return columns.add(block);
  });
  const isBalanced = units.every((unit) => unit === 1);
  const measured = (Z: Matrix): Promise<Candidate> =>
    checkedCandidate(terms, isBalanced ? Z : rescaled(Z, reciprocals(units)), loop.inGivenUnits(loop.F));
  if (B.cols === 0) return measured(await columns.take());

  const isDissipative = !S && (await loop.pencil.isDissipative());
  if (isDissipative) {
    const proved = await w.scope(async () => {
      const Z = await columns.take();
      const found = await measured(Z);
      return (await isStableByEnergy(loop, found.size, units)) ? found : columns.restore(Z);
    });
    if (proved) return proved;
  }
  if ((await stabilise(loop, (block) => columns.add(block))) === 'undecided') {
    if (!isDissipative) {
      throw new RiccatiError(
        'not-converged',
        `the low-rank iteration converged, but its closed loop was shown neither to be stable nor not to be (${LIGHT_DAMPING})`,
      );
    }
    // For a stable A, the only semidefinite solution is the stabilising one.
    w.task.notice(
      'A is stable, so the exact solution stabilises; the computed closed loop is too lightly damped to check.',
    );
  }
  return measured(await columns.take());
}

export async function iterate({ A }: SparseEquation, terms: Terms, plan: Plan): Promise<Candidate> {
  const { w, At, Et, B, S } = terms;
  const W = await firstResidual(terms);
  // With x = Dx̃, the matrices are D⁻¹AD, D⁻¹ED, D⁻¹B, CD and DS, and X = D⁻¹X̃D⁻¹. Powers of two add no rounding.
  const d = await balancedUnits(A, At, w.task);
  const reciprocal = reciprocals(d);
  const [timesD, overD] = [d, reciprocal].map((scales) => rowScaling(w, scales));
  const pencil = await Pencil.of(inUnits(At, reciprocal), inUnits(Et, reciprocal), w.task);
  const loop = new ClosedLoop(w, pencil, overD(B), overD, plan.maxSteps);
  if (S) w.assign(loop.F, [timesD(S)]);
  if (B.cols === 0 && !plan.isKnownStable && !(await checkOpenLoop(loop))) {
    const doubt = `A was shown neither to be stable nor not to be (${LIGHT_DAMPING})`;
    if (plan.hasFallback) throw new RiccatiError('not-converged', doubt);
    w.task.notice(`${doubt}: X has the residual given, but may not be the only solution.`);
  }
  const columns = new Columns(loop);
  try {
    return await solveOn(terms, loop, columns, timesD(W), d, plan);
  } catch (error) {
    throw B.cols > 0 && hasCode(error, 'not-converged', 'singular') ? await diagnosis(loop, error) : error;
  } finally {
    columns.close();
  }
}
