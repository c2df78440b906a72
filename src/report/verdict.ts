import { reachesRate } from '../control/rate.js';
import type { Run } from '../study/run.js';

/** What became of a run. On a horizon only its own trajectory is known, which decays or grows. */
export type Verdict =
  'stable' | 'stable, slower than asked' | 'neutral' | 'unstable' | 'decays' | 'grows' | 'unavailable';

/** The verdict on a run in words, as the command and the report give it. `asked` is the `rate` of the settings. */
export function verdictOf({ status, neutral, feedback, rate, observedRate }: Run, asked: number): Verdict {
  if (status === 'unavailable') return status;
  if (neutral) return 'neutral';
  if (observedRate !== undefined) return status === 'stable' ? 'decays' : 'grows';
  const isSlow = feedback !== 'none' && rate !== null && !reachesRate(rate, asked);
  return status === 'stable' && isSlow ? 'stable, slower than asked' : status;
}

/** Whether the verdict leaves out noise or limits that the run has. */
export function isOfLinearLoop({ noisy, limited, rate }: Run): boolean {
  return Boolean(noisy || limited) && rate !== null;
}
