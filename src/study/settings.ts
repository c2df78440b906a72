import { formatRate } from '../control/rate.js';
import { DECAY_TIMES, TOO_LONG, TOO_SHORT } from './defaults.js';
import type { Run, UsedSettings } from './run.js';
import type { Setup } from './setup.js';
import type { Study } from './study.js';

export function pricesOf({ riccati: { beta } }: Setup): Pick<UsedSettings, 'beta' | 'prices'> {
  if (typeof beta === 'number') return { beta };
  const isOne = beta.every((price) => price === beta[0]);
  return {
    beta: isOne ? beta[0] : Math.exp(beta.reduce((sum, price) => sum + Math.log(price), 0) / beta.length),
    prices: beta,
  };
}

/** The step of the gain, and of the run that took the shortest, among those of the implicit scheme if there are any. */
export function stepsOf(
  { riccatiStep }: Study,
  runs: readonly Run[],
): Pick<UsedSettings, 'scheme' | 'simulationStep' | 'riccatiStep'> {
  // A controller's steps follow its samples, and no key sets them.
  const settable = runs.filter(({ feedback }) => feedback !== 'controller');
  const [shortest] = (settable.length > 0 ? settable : runs)
    .flatMap(({ scheme, step, refine }) => (step ? [{ scheme, simulationStep: step * 2 ** refine }] : []))
    .sort(
      (a, b) =>
        Number(a.scheme === 'cnab') - Number(b.scheme === 'cnab') || a.simulationStep - b.simulationStep,
    );
  return { ...shortest, ...(riccatiStep && { riccatiStep }) };
}

/** A notice where a run has the paper's length by default, and that is far from the time in which the loop decays. */
export function lengthNotice(
  { paperScale, simulation, time }: Setup,
  { rate, until }: UsedSettings,
  runs: readonly Run[],
): string | undefined {
  if (!paperScale || simulation.until !== undefined || time.kind === 'horizon') return undefined;
  const aimed = rate || (runs.findLast(({ status }) => status === 'stable')?.rate ?? 0);
  if (aimed === 0 || (aimed * until >= TOO_SHORT && aimed * until <= TOO_LONG)) return undefined;
  const advised = Number((DECAY_TIMES / aimed).toPrecision(2));
  return `simulation.until is ${until} by default, which is far from the decay time at the rate ${formatRate(aimed)}: set it to about ${advised}.`;
}
