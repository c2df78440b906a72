// Ways to a stabilising first guess for an algebraic Riccati equation. Newton–Kleinman finishes any of them.
import { RiccatiError } from '../core/errors.js';
import { fromFunction } from '../core/matrix.js';
import { isPositiveDefinite, lu, luSolve, solve as solveLinear } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import type { Workspace } from '../dense/workspace.js';
import { fixedPoint, type RiccatiMap } from './doubling.js';
import { type Equation, remainderAt, withoutCrossTerm } from './equation.js';
import { followHomotopy } from './homotopy.js';
import { byProducts, denseResolvent, stepBack } from './midpoint.js';
import { newtonKleinman, type Solve } from './newton.js';
import { inFast } from './precisions.js';

/** Rough sizes of an equation's parts. */
export interface Scales {
  /** Of the solution. */
  readonly solution: number;
  /** Of a weight that would matter beside Q. */
  readonly weight: number;
  /** The geometric mean of the least and the greatest modulus of the poles, in continuous time. */
  readonly pole: number;
  /** The greatest of those moduli over the least. */
  readonly spread: number;
}

export type Start = (solve: Solve, equation: Equation, scales: Scales) => Promise<Tile>;

const POWER_STEPS = 6;

/** From this error, one Newton step in float64 reaches rounding, so doubling need go no further. */
const NEWTON_FINISHES = 1e-9;

/** The spectral radius of a linear map, roughly. Two steps at a time suit a spectrum that is symmetric about 0. */
async function growthRate(w: Workspace, n: number, apply: (x: Tile) => Tile): Promise<number> {
  let x = w.upload(fromFunction(n, 1, (i) => Math.sin(1 + i * i)));
  let growth = 0;
  for (let step = 0; step < POWER_STEPS; step += 2) {
    x = apply(apply(x));
    [growth] = await w.norms(x);
    if (!(growth > 0 && growth < Infinity)) break;
    x = w.sum([x.times(1 / growth)]);
  }
  return Math.sqrt(growth);
}

async function poleSizes(w: Workspace, equation: Equation): Promise<Pick<Scales, 'pole' | 'spread'>> {
  const n = equation.A.rows;
  const { A, B, Q, R } = withoutCrossTerm(w, equation);
  const hamiltonian = w.empty(2 * n, 2 * n);
  const blocks = [A, w.product(B, solveLinear(w, R, B.T), -1), Q.times(-1), A.T.times(-1)];
  hamiltonian.quarters(n).forEach((quarter, i) => w.assign(quarter, [blocks[i]]));
  const factors = lu(w, hamiltonian);
  const largest = (await growthRate(w, 2 * n, (x) => w.product(hamiltonian, x))) || 1;
  const least = 1 / (await growthRate(w, 2 * n, (x) => luSolve(w, factors, x)));
  const spread = least > 4.5 * w.epsilon * largest ? largest / least : Infinity;
  return { pole: largest / Math.sqrt(spread < Infinity ? spread : 1e4), spread };
}

export function measureScales(w: Workspace, equation: Equation): Promise<Scales> {
  const { discrete, A, B, Q, R } = equation;
  return w.scope(async () => {
    const [a, b, q, r] = await w.norms(A, B, Q, R);
    const g = (b * b) / r;
    const { pole, spread } = discrete ? { pole: 1, spread: 1 } : await poleSizes(w, equation);
    const solution = discrete ? q || 1 / g : (pole + Math.sqrt(pole * pole + g * q)) / g;
    const usable = (value: number): number => (value > 0 && value < Infinity ? value : 1);
    return { pole, spread, solution: usable(solution), weight: usable(q || (a * a) / g) };
  });
}

/** A map whose fixed point solves an equation that has no S. In continuous time it is a midpoint step of length k. */
function asMap(w: Workspace, { discrete, A, B, Q, R }: Equation, k: number): RiccatiMap {
  if (discrete) return { A, G: { F: B, C: w.symmetricPart(solveLinear(w, R, w.identity(R.rows))) }, H: Q };
  const [At, H] = [w.identity(A.rows), w.zeros(A.rows, A.rows)];
  const G = w.scope(() => stepBack(w, { k, ...byProducts(w, denseResolvent(w, A, B, k)), Q, R }, H, At)!);
  return { A: At.T, G, H };
}

/**
 * Doubling from X₀ = `origin`·I, on the equation for X − X₀, with `extraWeight`·I added to Q and the Cayley
 * transform's pole moved by `detune`. All three are relative to the equation's scales.
 */
function byDoubling(origin: number, extraWeight: number, detune: number): Start {
  return (solve, equation, scales) =>
    solve.exact.scope(async () => {
      const { exact } = solve;
      const X0 = exact.identity(equation.A.rows, origin * scales.solution);
      const rest =
        origin === 0 ? withoutCrossTerm(exact, equation) : (await remainderAt(exact, equation, X0)).equation;
      const inputs = [rest.A, rest.B, exact.sum([rest.Q], extraWeight * scales.weight), rest.R];
      const { X, rounds } = await inFast(solve, inputs, (w, A, B, Q, R) =>
        fixedPoint(w, asMap(w, { ...rest, A, B, Q, R }, 2 / (detune * scales.pole)), {
          aim: Math.max(w.epsilon, NEWTON_FINISHES),
        }),
      );
      solve.iterations.doubling += rounds;
      return exact.sum([X0, X]);
    });
}

/**
 * From zero, doubling is most accurate, but it needs an invertible R and a Q that sees every unstable mode. The
 * later starts need neither. The odd factors keep the Cayley transform's pole off the eigenvalues of simple examples.
 */
export const doublingStarts: readonly Start[] = [
  byDoubling(0, 0, 1.113),
  byDoubling(0.937, 0, 0.719),
  byDoubling(1.07e-6, 1e-3, 2.377),
  byDoubling(1.31e3, 1, 1.553),
];

/** Doubling in float64 is safe while the fastest pole of the closed loop is at most this many times ‖A‖. */
const FASTEST_POLE = 1e4;

/** Each stage lowers R by this factor, and so begins with a gain that is its root too large. */
const PRICE_STEP = 16;

/**
 * For cheap control, where the rounding of BR⁻¹Bᵀ swamps the slow poles: from dearer inputs down to the true price,
 * in stages. In continuous time and without S, a regulator stays stable however far its gain is raised.
 */
export const byDearerInputs: Start = (solve, equation, { pole, spread }) =>
  solve.exact.scope(async () => {
    const { exact: w } = solve;
    const [a] = await w.norms(equation.A);
    const factor = spread * (pole / (FASTEST_POLE * a)) ** 2;
    if (!(factor > 1 && factor < Infinity))
      throw new RiccatiError('not-converged', 'the inputs are not cheap');
    const dearer = (by: number): Equation => ({ ...equation, R: w.sum([equation.R.times(by)]) });
    const first = dearer(factor);
    const X = await doublingStarts[1](solve, first, await measureScales(w, first));
    for (let by = factor; by * PRICE_STEP > 1; by /= PRICE_STEP)
      await newtonKleinman(solve, dearer(Math.max(by, 1)), X, { tolerance: 100 * w.epsilon });
    return X;
  });

/** The homotopy from `stable` to A. By default it starts from A − σI, or in discrete time from zero. */
export function byHomotopy(stable?: Tile): Start {
  return (solve, equation, scales) =>
    solve.exact.scope(async () => {
      const { exact: w } = solve;
      const { discrete, A, Q, S } = equation;
      const X = w.identity(A.rows, discrete ? scales.solution : 0);
      const open = discrete ? equation : withoutCrossTerm(w, equation);
      // A definite weight keeps every equation on the way solvable.
      const definite =
        !(discrete && S) && (await isPositiveDefinite(w, w.sum([open.Q], -1e-12 * scales.weight)));
      const [a, q] = await w.norms(open.A, open.Q);
      const weight = definite ? Q : w.sum([Q], 2 * Math.max(q, scales.weight));
      const from = stable ?? w.sum([A], -1.1 * a - scales.pole);
      const equationAt = (s: number): Equation =>
        discrete
          ? { ...equation, Q: weight, A: w.sum([A.times(s)]), S: S && w.sum([S.times(s)]) }
          : {
              ...equation,
              Q: weight,
              A: w.sum([from.times(1 - s), A.times(s)]),
            };
      await followHomotopy(solve, equationAt, X);
      return X;
    });
}
