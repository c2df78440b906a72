// An algebraic equation in double-double: X from float64 refined, or, where float64 finds none, a solve afresh.
import { hasCode, RiccatiError, unlessBreakdown } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import { inWorkspace, type Workspace } from '../../dense/workspace.js';
import { schurSolver } from '../bartels-stewart.js';
import { type Equation, remainderAt, uploadEquation } from '../equation.js';
import { iterativeSolver, type LinearSolver, type Solve } from '../newton.js';
import { inFast, iteratesExactly } from '../precisions.js';
import {
  type AlgebraicSolution,
  LARGEST_SCHUR_ORDER,
  SMALL_ORDER,
  type StandardSolution,
} from '../riccati.js';
import { reciprocals, rescaled } from '../scaling.js';
import { isStable } from '../stability.js';
import { byDearerInputs, doublingStarts, measureScales, type Start } from '../starts.js';
import { TwofoldBackend } from './backend.js';
import { asGiven, basisOf, type GivenEquation, similar, twofoldForm } from './form.js';
import { hiddenError, refine } from './refine.js';
import { lyapunovSensitivity, riccatiSensitivity, type Subject } from './robustness.js';

/**
 * Up to this order the iterations may run in double-double too. That can take minutes, which only a small equation
 * or one that seems to have a solution is worth.
 */
const LARGEST_ORDER = 300;

/** Past this spread of the poles, float64 can take a slow mode for one that B does not reach. */
const WIDEST_SPREAD = 1e6;

/** An error that leaves nothing to try for. */
const ACCURATE = 1e-13;

/** Past this error a result is no solution. */
const LARGEST_ERROR = 1e-3;

/** Refinement that moves X by less than this leaves the verdict of float64 on its closed loop standing. */
const SLIGHT_MOVE = 1e-10;

/** One way to a solution: where it starts, and how its corrections are solved. */
interface Route {
  readonly solve: Solve;
  readonly bySchur: boolean;
  /** Whether the start has passed the checks of float64. */
  readonly verified: boolean;
  start(): Promise<Tile>;
}

/** The solution that was found belongs to the data's rounding, so no other route need be tried. */
const FRAGILE = 'fragile';

type InFloat64 = StandardSolution | RiccatiError;

type Outcome = AlgebraicSolution | typeof FRAGILE | undefined;

/** A matrix that is similar to the closed loop, and whose eigenvalues survive rounding. */
async function tamed(w: Workspace, loop: Tile, X: Tile): Promise<Tile> {
  const basis = await basisOf(w, X);
  if (!basis) return loop;
  const other = similar(w, basis, loop);
  const [before, after] = await w.norms(loop, other);
  return after < before / 10 ? other : loop;
}

function linearSolverOf({ solve, bySchur }: Route, { discrete, B }: GivenEquation): LinearSolver {
  if (!bySchur) return iterativeSolver(solve, discrete);
  const solver = schurSolver(solve.fast, discrete);
  return (A, Q) =>
    inFast(solve, [A, Q], async (w, a, q) => {
      if (B.cols === 0 || (await isStable(w, a, discrete))) return solver(a, q);
      throw new RiccatiError('not-converged', 'the closed loop is not stable');
    });
}

/** Refines X, which is overwritten, and verifies the result. */
function finish(subject: Subject, route: Route, X: Tile): Promise<Outcome> {
  const { given, form, scales, basis } = subject;
  const { exact: w } = route.solve;
  const solver = linearSolverOf(route, given);
  const hasInputs = given.B.cols > 0;
  return w.scope(async () => {
    const { error, moved, rest } = await refine(route.solve, form, X, solver);
    if (!(error < LARGEST_ERROR)) return undefined;
    // Where X = 0 solves the equation, no correction has tried it.
    const doubtful = !route.verified || moved > SLIGHT_MOVE || rest.terms === 0;
    const sensitivity = !doubtful
      ? 0
      : hasInputs
        ? await riccatiSensitivity(w, subject, X, rest, solver)
        : await lyapunovSensitivity(route.solve, subject, solver);
    if (sensitivity === undefined) return iteratesExactly(route.solve) ? FRAGILE : undefined;
    const hidden = doubtful ? await hiddenError(w, form, X, rest, solver) : 0;
    if (!(hidden < LARGEST_ERROR)) return undefined;
    const rounded = await w.read(asGiven(w, form, X));
    const { residual } = await remainderAt(w, uploadEquation(w, given), w.upload(rounded));
    if (!Number.isFinite(residual)) return undefined;
    return {
      X: rounded,
      K: rescaled(await w.read(basis ? w.product(rest.K, basis.U) : rest.K), undefined, reciprocals(scales)),
      closedLoop: await w.read(doubtful && hasInputs ? await tamed(w, rest.equation.A, X) : rest.equation.A),
      residual,
      errorEstimate: Math.max(error, hidden) + Number.EPSILON / 2,
      sensitivity,
      bySchur: route.bySchur && !hasInputs,
    };
  });
}

function better(first: Outcome, second: Outcome): Outcome {
  if (typeof first !== 'object') return second ?? first;
  return typeof second === 'object' && second.errorEstimate < first.errorEstimate ? second : first;
}

function isFinal(outcome: Outcome): boolean {
  return outcome === FRAGILE || (outcome !== undefined && outcome.errorEstimate < ACCURATE);
}

/** Finishes a route's start. Wholly in double-double it gets a second try, in the basis where it is I. */
function follow(subject: Subject, route: Route): Promise<Outcome> {
  const { exact: w } = route.solve;
  const { given, scales } = subject;
  return w.scope(async () => {
    const X = await route.start();
    const first = await unlessBreakdown(finish(subject, route, w.sum([X])));
    const basis = iteratesExactly(route.solve) && !isFinal(first) ? await basisOf(w, X) : undefined;
    if (!basis) return first;
    const other = { given, scales, basis, form: twofoldForm(w, given, { scales, basis }) };
    return better(first, await unlessBreakdown(finish(other, route, w.identity(X.rows))));
  });
}

/** A start that runs wholly in `fast`, on the rounded equation. */
function inFloat64(start: Start): Start {
  return async (solve, { discrete, A, B, Q, R }, scales) => {
    const job = async (w: Workspace, A: Tile, B: Tile, Q: Tile, R: Tile): Promise<{ X: Tile }> => ({
      X: await start({ ...solve, exact: w }, { discrete, A, B, Q, R }, scales),
    });
    return (await inFast(solve, [A, B, Q, R], job)).X;
  };
}

/** Whether the equation may have a solution, for all that float64 made of it. */
async function isLikelySolvable(w: Workspace, equation: Equation, earlier: InFloat64): Promise<boolean> {
  if (!(earlier instanceof RiccatiError) || hasCode(earlier, 'not-converged')) return true;
  if (!hasCode(earlier, 'not-stabilizable')) return false;
  const { spread } = await w.scope(() => measureScales(w, equation));
  return spread > WIDEST_SPREAD && spread < Infinity;
}

/** The routes, cheapest first. In float32 there is one, since what it cannot carry is left to the CPU. */
async function* routesFor(
  solve: Solve,
  w: Workspace,
  subject: Subject,
  earlier: InFloat64,
): AsyncGenerator<Route> {
  const { fast, exact, iterations } = solve;
  const { equation } = subject.form;
  const [n, hasInputs] = [equation.A.rows, equation.B.cols > 0];
  const on = (corrections: Workspace): Solve => ({ fast: corrections, exact: w, iterations });
  const from = (X: Matrix, bySchur: boolean): Route => ({
    solve: on(bySchur ? exact : fast),
    bySchur,
    verified: true,
    start: async () => w.upload(X),
  });
  const starts = hasInputs ? doublingStarts.slice(0, 2) : [];
  const afresh = (corrections: Workspace, ways: Start[]): Route[] => {
    const route = { solve: on(corrections), bySchur: false, verified: false };
    // Only the Schur form solves a Lyapunov equation whose A is not stable.
    if (!hasInputs) return [{ ...route, bySchur: corrections === exact, start: async () => w.zeros(n, n) }];
    return ways.map((start) => ({
      ...route,
      start: async () => start(route.solve, equation, await measureScales(w, equation)),
    }));
  };
  if (earlier instanceof RiccatiError) {
    const dearer = equation.discrete || equation.S ? [] : [inFloat64(byDearerInputs)];
    yield* afresh(exact, n > SMALL_ORDER ? [...dearer, ...starts] : []);
  } else {
    yield from(earlier.X, earlier.bySchur);
    if (!iteratesExactly(solve)) return;
    if (!earlier.bySchur && (!hasInputs || (n > SMALL_ORDER && n <= LARGEST_SCHUR_ORDER)))
      yield from(earlier.X, true);
  }
  if (n <= SMALL_ORDER || (n <= LARGEST_ORDER && (await isLikelySolvable(w, equation, earlier))))
    yield* afresh(w, starts);
}

/**
 * The best solution that double-double gives, or nothing if there is none that outlasts the rounding of the data.
 * `scales` balance the equation, and `earlier` is what float64 made of its standard form.
 */
export function solveTwofold(
  solve: Solve,
  given: GivenEquation,
  scales: Float64Array,
  earlier: InFloat64,
): Promise<AlgebraicSolution | undefined> {
  return inWorkspace(new TwofoldBackend(), solve.exact.task, async (w) => {
    const subject = { given, scales, form: twofoldForm(w, given, { scales }) };
    let best: Outcome;
    for await (const route of routesFor(solve, w, subject, earlier)) {
      const outcome = await unlessBreakdown(follow(subject, route));
      best = better(best, outcome);
      if (isFinal(outcome)) break;
    }
    // What float32 corrections leave short of full accuracy is done again on the CPU.
    return best === FRAGILE || (!iteratesExactly(solve) && !isFinal(best)) ? undefined : best;
  });
}
