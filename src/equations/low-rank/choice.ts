// Which solver's result stands: the iteration's, or the dense solver's where that fits and the iteration falls short.
import { isBreakdown, RiccatiError } from '../../core/errors.js';
import { type Candidate, DEFAULT_TOLERANCE, isUseful } from './candidate.js';
import { fitsDense, solveDensely } from './dense.js';
import type { SparseEquation, Terms } from './equation.js';
import { iterate } from './iterate.js';
import { MaybeStabilisable } from './verdicts.js';

/** The share of the tolerance that the iteration takes. The rest is left to compression and rounding. */
const ITERATION_SHARE = 0.1;
/** The shifts of one iteration. Past one for every two states, the dense solver is the cheaper way. */
const STEPS = { least: 100, most: 600 };
/** Up to this order a dense solve takes seconds, so it is also asked about a refusal, or a few digits lost. */
const QUICK_ORDER = 600;

/** How an attempt ended. Its notices reach the caller only if it is the one that stands. */
interface Outcome {
  readonly found?: Candidate;
  readonly error?: RiccatiError;
  readonly notices: string[];
  readonly isDense: boolean;
}

async function attempt({ w }: Terms, isDense: boolean, solve: () => Promise<Candidate>): Promise<Outcome> {
  const earlier = w.task.notices.length;
  try {
    return { found: await w.scope(solve), isDense, notices: w.task.notices.splice(earlier) };
  } catch (error) {
    if (!isBreakdown(error)) throw error;
    return { error, isDense, notices: w.task.notices.splice(earlier) };
  }
}

/** The one with the smaller residual. Of two failures the first, unless it only stalled and the dense solver says why. */
function better(first: Outcome, second: Outcome): Outcome {
  if (first.found) return second.found && second.found.size < first.found.size ? second : first;
  if (first.error instanceof MaybeStabilisable && second.error?.code === 'not-stabilizable') return first;
  return second.found || (second.isDense && first.error?.code === 'not-converged') ? second : first;
}

function shortfall({ error }: Outcome): string {
  if (!error) return 'the low-rank iteration lost digits to rounding';
  return error.code === 'not-converged'
    ? error.message
    : 'the low-rank solver met a mode that it could not resolve';
}

/** The best factor to be had, and the number of shifts that were taken in all. */
export async function bestCandidate(
  equation: SparseEquation,
  terms: Terms,
  tolerance?: number,
): Promise<Candidate & { readonly iterations: number; readonly isDense: boolean }> {
  const [{ w, B }, n, wanted] = [terms, equation.A.rows, tolerance ?? DEFAULT_TOLERANCE];
  let iterations = 0;
  const plan = {
    aim: ITERATION_SHARE * Math.min(Math.max(wanted, Number.EPSILON), 1),
    maxSteps: Math.min(Math.max(STEPS.least, n / 2), STEPS.most),
    hasFallback: fitsDense(w, n),
    isKnownStable: false,
    onStep: () => void iterations++,
  };
  const first = await attempt(terms, false, () => iterate(equation, terms, plan));
  const hasStalled = first.error?.code === 'not-converged';
  const needsDense = hasStalled || (first.found && !isUseful(first.found));
  const isAccurate = first.found && first.found.relativeResidual <= wanted;

  let best = first;
  if (!isAccurate && (needsDense ? plan.hasFallback : n <= QUICK_ORDER)) {
    best = better(first, await attempt(terms, true, () => solveDensely(equation, terms)));
    // On a stiff model the iteration's Z, if it gets there, has a smaller residual than a factor of X can have.
    const isOpen = best.found
      ? !isUseful(best.found, tolerance)
      : best.error?.code === 'not-converged' || B.cols > 0;
    if (hasStalled && isOpen && plan.maxSteps < STEPS.most) {
      const longer = { ...plan, maxSteps: STEPS.most, isKnownStable: best.found !== undefined };
      best = better(best, await attempt(terms, false, () => iterate(equation, terms, longer)));
    }
  }

  if (!best.found) {
    if (!hasStalled || plan.hasFallback) throw best.error;
    const cure = `the dense solver cannot take this many states: reduce the model, add damping${B.cols > 0 ? ' or inputs,' : ''} or raise the tolerance`;
    throw new RiccatiError('not-converged', `${shortfall(first)}, and ${cure}`);
  }
  if (best.isDense) w.task.notice(`The dense solver found X, and Z is its factor: ${shortfall(first)}.`);
  for (const text of best.notices) w.task.notice(text);
  return { ...best.found, iterations, isDense: best.isDense };
}
