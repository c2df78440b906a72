import { RiccatiError } from '../core/errors.js';
import { cholesky, hasPositiveDiagonal, solve, solveTriangle } from '../dense/factor.js';
import type { Tile } from '../dense/tile.js';
import { rowNorms, type Workspace } from '../dense/workspace.js';
import { type Iterate, mostRounds } from './stable-lyapunov.js';
import { thinFactor } from './thin-factor.js';

/** G = FCFᵀ, with F of few columns and C symmetric. */
export interface LowRank {
  readonly F: Tile;
  readonly C: Tile;
}

/** The map X ↦ H + AᵀX(I + GX)⁻¹A, with G and H symmetric. */
export interface RiccatiMap {
  readonly A: Tile;
  readonly G: Tile | LowRank;
  readonly H: Tile;
}

/** G is kept in factors while they have less than this share of its columns. */
const FACTORED_SHARE = 0.3;

/** Up to this order, whole rounds are too cheap for a search for G's rank. */
const LARGEST_UNCOMPRESSED = 100;

/** On a device, at most this many rounds go by between two read-backs. */
const MOST_ROUNDS_UNSEEN = 4;

/** Whether to go on as if a Cholesky factorisation had succeeded. */
type Accept = (U: Tile) => Promise<boolean>;

interface DoublingOptions {
  readonly aim: number;
  readonly onRound?: (change: number) => void;
}

/** One round, in place. Gives the increase of H. */
function square(w: Workspace, A: Tile, G: Tile, H: Tile): Tile {
  const n = A.rows;
  const solved = solve(w, w.addProduct(w.identity(n), G, H), w.join(A, G));
  const V = solved.colRange(0, n);
  const increase = w.symmetricProduct(A.T, w.product(H, V));
  w.addSymmetricProduct(G, w.product(A, solved.colRange(n)), A.T);
  w.replace(A, w.product(A, V));
  return increase;
}

/**
 * The same for G = FFᵀ, in a third of the work. With UᵀU = I + FᵀHF and F̃ = FU⁻¹, V = A − F̃F̃ᵀHA, and the new G has
 * the factor [F, AF̃]. Nothing is done, or given, if an indefinite H leaves no such U.
 */
async function squareFactored(
  w: Workspace,
  A: Tile,
  F: Tile,
  H: Tile,
  accept: Accept,
): Promise<{ increase: Tile; F: Tile } | undefined> {
  const FtH = w.product(F.T, H);
  const U = cholesky(w, w.addSymmetricProduct(w.identity(F.cols), FtH, F));
  if (!(await accept(U))) return undefined;
  const damped = solveTriangle(w, U.T, w.sum([F.T]), { lower: true, unit: false });
  const dampedH = solveTriangle(w, U.T, FtH, { lower: true, unit: false });
  const V = w.addProduct(w.sum([A]), damped.T, w.product(dampedH, A), -1);
  const result = { increase: w.symmetricProduct(A.T, w.product(H, V)), F: w.join(F, w.product(A, damped.T)) };
  w.replace(A, w.product(A, V));
  return result;
}

/** F while it is thin, and after that a factor of G's numerical rank. A device would lose more by the read-back. */
async function withinShare(w: Workspace, F: Tile): Promise<Tile | undefined> {
  const most = FACTORED_SHARE * F.rows;
  if (F.cols <= most) return F;
  return w.isRemote || F.rows <= LARGEST_UNCOMPRESSED ? undefined : thinFactor(w, F, most);
}

/** G as a whole matrix, or as F with G = FFᵀ where it is given in thin, positive definite factors. */
async function startingForm(
  w: Workspace,
  G: RiccatiMap['G'],
  accept: Accept,
): Promise<{ G?: Tile; F?: Tile }> {
  if (!('F' in G)) return { G: w.sum([G]) };
  const { F, C } = G;
  const U = cholesky(w, solve(w, C, w.identity(C.rows)));
  if (F.cols > FACTORED_SHARE * F.rows || !(await accept(U)))
    return { G: w.symmetricProduct(w.product(F, C), F.T) };
  return { F: solveTriangle(w, U.T, w.sum([F.T]), { lower: true, unit: false }).T };
}

/** The rounds that ‖A‖, which each squares, probably still needs. */
function roundsToGo(a: number, aim: number): number {
  const needed = a < 1 ? Math.ceil(Math.log2(Math.log(aim) / Math.log(a * a))) : Infinity;
  return Math.max(1, Math.min(needed, MOST_ROUNDS_UNSEEN));
}

/**
 * The rounds of `fixedPoint`. With `ahead` they go in batches, whose norms and Cholesky pivots are read together
 * afterwards. Nothing is given if those show that a batch should have stopped or gone another way.
 */
function iterate(
  w: Workspace,
  map: RiccatiMap,
  { aim, onRound }: DoublingOptions,
  ahead: boolean,
): Promise<Iterate | undefined> {
  return w.scope(async () => {
    const [A, H] = [w.sum([map.A]), w.sum([map.H])];
    const pivots: Tile[] = [];
    const accept: Accept = async (U) =>
      ahead ? pivots.push(w.sum([U.diagonal])) > 0 : hasPositiveDiagonal(w, U);
    let { G, F } = await w.scope(async () => ({ ...(await startingForm(w, map.G, accept)), pivots }));
    const advance = async (): Promise<Tile> => {
      const round = await w.scope(async () => {
        const thin = F && (await withinShare(w, F));
        const factored = thin && (await squareFactored(w, A, thin, H, accept));
        const whole = factored ? undefined : (G ?? w.symmetricProduct(F!, F!.T));
        const increase = factored?.increase ?? square(w, A, whole!, H);
        w.replace(H, w.sum([H, increase]));
        return { G: whole, F: factored?.F, norms: w.columnNorms(A, H, increase), pivots };
      });
      ({ G, F } = round);
      return round.norms;
    };
    for (let rounds = 0, size = Infinity; rounds < mostRounds(w);) {
      const batch: Tile[] = [];
      for (let left = ahead ? roundsToGo(size, aim) : 1; left > 0; left--) batch.push(await advance());
      const read = await w.readAll(...batch, ...pivots.splice(0));
      if (
        !read.splice(batch.length).every(({ data }) => data.every((pivot) => pivot > 0 && pivot < Infinity))
      )
        return undefined;
      const norms = read.map(rowNorms);
      if (norms.some(([a, h]) => !Number.isFinite(a + h))) {
        if (norms.some(([a]) => a * a < aim) && ahead) return undefined;
        break;
      }
      for (const [a, h, change] of norms) {
        onRound?.(change / (h || 1));
        [size, rounds] = [a, rounds + 1];
        if (a * a < aim) return { X: H, rounds };
      }
    }
    throw new RiccatiError('not-converged', 'the doubling iteration did not converge');
  });
}

/**
 * The stabilising fixed point of a map, by composing the map with itself until its A has died out
 * (structure-preserving doubling; Chu, Fan, Lin and Wang 2004):
 *
 *     V = (I + GH)⁻¹A,    H ← H + AᵀHV,    G ← G + A(I + GH)⁻¹GAᵀ,    A ← AV
 *
 * What H still lacks is about ‖A‖² of it, so the rounds end when that is below `aim`.
 */
export async function fixedPoint(w: Workspace, map: RiccatiMap, options: DoublingOptions): Promise<Iterate> {
  const hurried = w.isRemote ? await iterate(w, map, options, true) : undefined;
  return hurried ?? (await iterate(w, map, options, false))!;
}
