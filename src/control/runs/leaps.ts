// The state after very many periods, without stepping through them: Φʲx from a Krylov space of the period's map Φ.
import { norm, zeros } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { Arnoldi } from '../decay/arnoldi.js';
import { product, type Scaled } from '../decay/powers.js';
import type { LinearMap } from '../decay/span-map.js';

export interface ScaledState {
  readonly state: Float64Array;
  readonly logScale: number;
}

/** The sizes of the space at which its results are compared with those of the size before. */
const SIZES = [12, 20, 32, 48, 72, 100, 128];
const AGREEMENT = 1e-4;

/** Hʲe₁ for ascending exponents j. */
function projectedPowers(arnoldi: Arnoldi, logScale: number, exponents: readonly number[]): Scaled[] {
  const squares: Scaled[] = [{ matrix: arnoldi.projection, logScale }];
  const first = zeros(arnoldi.steps, 1);
  first.data[0] = 1;
  const results: Scaled[] = [];
  let [vector, reached] = [{ matrix: first, logScale: 0 }, 0];
  for (const exponent of exponents) {
    for (let rest = exponent - reached, bit = 0; rest > 0; rest = Math.floor(rest / 2), bit++) {
      squares[bit] ??= product(squares[bit - 1], squares[bit - 1]);
      if (rest % 2 === 1) vector = product(squares[bit], vector);
    }
    results.push(vector);
    reached = exponent;
  }
  return results;
}

function agree(rough: Scaled, fine: Scaled): boolean {
  const factor = Math.exp(rough.logScale - fine.logScale);
  return norm(fine.matrix.data.map((value, i) => value - factor * (rough.matrix.data[i] ?? 0))) <= AGREEMENT;
}

/** The states after each of these numbers of periods, which ascend. A space that cannot reach them all is begun anew. */
export async function leap(
  map: LinearMap,
  start: ScaledState,
  periods: readonly number[],
  task: Task,
): Promise<ScaledState[]> {
  const states: ScaledState[] = [];
  for (let from = start, done = 0; states.length < periods.length;) {
    const wanted = periods.slice(states.length).map((count) => count - done);
    // Stops on the way to the first, in case that one is out of reach.
    const stops = Array.from({ length: Math.ceil(Math.log2(Math.max(1, wanted[0]))) }, (_, bit) => 2 ** bit);
    const exponents = [...stops, ...wanted];
    const arnoldi = new Arnoldi(from.state);
    let [found, reach]: [Scaled[], number] = [[], 0];
    for (const size of SIZES) {
      while (arnoldi.steps < size && !arnoldi.exhausted) arnoldi.extend(await map.apply(arnoldi.next));
      const earlier = found;
      await task.checkpoint();
      found = projectedPowers(arnoldi, map.logScale, exponents);
      const isRight = (vector: Scaled, i: number): boolean =>
        arnoldi.exhausted || exponents[i] < size || (i < earlier.length && agree(earlier[i], vector));
      reach = [...found.map(isRight), false].indexOf(false);
      if (reach === exponents.length) break;
    }
    const logScale = from.logScale + Math.log(norm(from.state));
    const lift = (vector: Scaled): ScaledState => ({
      state: arnoldi.combine(vector.matrix.data),
      logScale: logScale + vector.logScale,
    });
    states.push(...found.slice(stops.length, reach).map(lift));
    [from, done] = [lift(found[reach - 1]), done + exponents[reach - 1]];
  }
  return states;
}
