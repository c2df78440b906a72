/** Does the work once, checks the result, and gives the seconds of the work alone: infinite if it was stopped. */
export type Contender = () => Promise<number>;

export interface Timing {
  readonly median: number;
  readonly least: number;
  readonly most: number;
  readonly runs: number;
}

/** One line of the table. The ratio is the peer's time over ours, or a share of its rate. */
export interface Row {
  readonly work: string;
  readonly ours: string;
  readonly peers: string;
  readonly ratio?: number;
  readonly target?: number;
}

/** A contender that has used this many seconds sits out the remaining rounds. */
const PATIENCE = 15;

/** A run this long needs no warming up, and counts. */
const LONG_RUN = 4;

class WrongResult extends Error {}

export function timed<Result>(
  work: () => Promise<Result> | Result,
  check: (result: Result) => unknown,
): Contender {
  return async () => {
    const start = performance.now();
    const result = await work();
    const seconds = (performance.now() - start) / 1000;
    await check(result);
    return seconds;
  };
}

/** A peer whose result fails its check is listed as wrong, where one of ours stops the benchmark. */
export function asPeer(contender: Contender): Contender {
  return () =>
    contender().catch((error: unknown) => (error instanceof WrongResult ? NaN : Promise.reject(error)));
}

/**
 * Runs the contenders in turn, round after round, the first round to warm up. With no further rounds, that one counts.
 * An absent contender has no timing.
 */
export async function race<Name extends string>(
  contenders: Record<Name, Contender | undefined>,
  rounds = 7,
): Promise<Record<Name, Timing | undefined>> {
  const entries = (Object.entries(contenders) as [Name, Contender | undefined][]).map(([name, run]) => ({
    name,
    run,
    times: [] as number[],
  }));
  for (let round = 0; round <= rounds; round++) {
    for (const { run, times } of entries) {
      if (!run || !(times.reduce((sum, time) => sum + time, 0) <= PATIENCE)) continue;
      const seconds = await run();
      if (round > 0 || rounds === 0 || !(seconds <= LONG_RUN)) times.push(seconds);
    }
  }
  const summary = (times: number[]): Timing | undefined =>
    times.length === 0
      ? undefined
      : {
          median: times.sort((a, b) => a - b)[times.length >> 1],
          least: times[0],
          most: times[times.length - 1],
          runs: times.length,
        };
  return Object.fromEntries(entries.map(({ name, times }) => [name, summary(times)])) as Record<
    Name,
    Timing | undefined
  >;
}

/** Of those that are there and gave a right result. */
export function fastestOf(timings: readonly (Timing | undefined)[]): Timing | undefined {
  return timings.flatMap((timing) => (timing?.median ? timing : [])).sort((x, y) => x.median - y.median)[0];
}

/** The median, and half the range as a share of it. */
export function show(timing?: Timing): string {
  if (!timing) return 'absent';
  if (Number.isNaN(timing.median)) return 'gives a wrong result';
  if (timing.median === Infinity) return 'stopped once it had taken longer';
  const { median, least, most, runs } = timing;
  const time = median < 1 ? `${(1000 * median).toPrecision(3)} ms` : `${median.toPrecision(3)} s`;
  return runs === 1 ? `${time} (one run)` : `${time} ±${Math.round((50 * (most - least)) / median)}%`;
}

export function gigaflops(flops: number, { median }: Timing): string {
  return `${(flops / median / 1e9).toPrecision(3)} GFLOP/s`;
}

/** A row that sets our time against the fastest of the peers, and names that one. */
export function versus(
  work: string,
  ours: Timing,
  peers: Record<string, Timing | undefined>,
  target?: number,
  remark = '',
): Row {
  const best = fastestOf(Object.values(peers));
  const hasRivals = Object.values(peers).filter((timing) => timing?.median).length > 1;
  return {
    work,
    ours: show(ours) + (remark && `, ${remark}`),
    peers: Object.entries(peers)
      .map(
        ([name, timing]) => `${name}${hasRivals && timing === best ? ', the faster,' : ''} ${show(timing)}`,
      )
      .join('; '),
    ratio: best && best.median / ours.median,
    target,
  };
}

export function demand(condition: boolean, failure: string): void {
  if (!condition) throw new WrongResult(`A result is wrong, so its time does not count: ${failure}`);
}
