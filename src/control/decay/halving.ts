// A rate is measured at steps that are halved until two measurements agree.

export interface Decay {
  readonly rate: number;
  /** Whether the rate is zero to its accuracy. */
  readonly neutral: boolean;
  /** False if the work allowed, or rounding, did not bring it to 1%. */
  readonly converged: boolean;
}

/** The rate at one length of the steps. Its `error` leaves out what those cost. */
export interface Measurement {
  readonly rate: number;
  readonly error: number;
  readonly converged: boolean;
  /** The slowest mode, where the measurement of a map like this one may start from it. */
  readonly mode?: Float64Array;
  /** Whether Arnoldi's method found it ill-conditioned. A transient may then pass for it, which only a longer span shows. */
  readonly isIll?: boolean;
}

/** Where time is cut up, a rate below this share of the problem's pace is judged as if it had that size. */
export const LEAST_SHARE = 0.01;

export interface Halving {
  /** Two steps, one half the other, must agree to this. The shorter is then right to a third of it. */
  readonly agreement: number;
  /** A rate below this is judged as if it had this size. */
  readonly floor: number;
  readonly mostHalvings: number;
  /** Halves the steps and measures again, from the `near` mode if there is one. Nothing, if that cannot be done. */
  finer(last: Measurement, near?: Float64Array): Promise<Measurement> | undefined;
  /** Whether the latest steps are short enough for an agreement to count. */
  isResolved?(rate: number): boolean;
}

export async function settledDecay(first: Measurement, halving: Halving): Promise<Decay> {
  const { agreement, floor, mostHalvings, finer, isResolved = () => true } = halving;
  const sizeOf = ({ rate }: Measurement): number => Math.max(Math.abs(rate), floor);
  let [found, change, settled] = [first, Infinity, false];
  for (let halvings = 0; !settled && halvings < mostHalvings; halvings++) {
    // After a large change, the slowest mode may be another one.
    const isNear = halvings === 0 || change < 0.05 * sizeOf(found);
    const next = await finer(found, isNear ? found.mode : undefined);
    if (!next) break;
    change = Math.abs(next.rate - found.rate);
    // Shorter steps do not cure what rounding does.
    if (!found.converged && !next.converged && found.error < next.error && change < 3 * next.error) break;
    found = next;
    settled = change < Infinity && change <= agreement * sizeOf(found) && isResolved(found.rate);
  }
  const converged = settled && found.converged;
  const accuracy = Math.max(found.error + change, (agreement / 2) * floor);
  return { rate: found.rate, neutral: converged && Math.abs(found.rate) <= accuracy, converged };
}
