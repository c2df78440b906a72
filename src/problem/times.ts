// The period or the horizon, and the times and steps that a problem gives. Those that it omits are not checked here.
import { lengthOf, type Time } from '../control/time.js';
import { limits } from '../core/limits.js';
import type { Place } from './place.js';
import type { EvaluatedProblem } from './problem.js';
import { defaults } from './schema.js';

/** How far a whole number of samples may be from the period, as a share of it. */
const WHOLE = 1e-9;

function timeOf({ period, riccati = {} }: EvaluatedProblem, root: Place): Time {
  const { horizon, start = defaults.riccati.start } = riccati;
  if (horizon === undefined)
    return period ? { kind: 'periodic', length: period, start } : { kind: 'constant' };
  if (period !== undefined) {
    throw root
      .child('riccati.horizon')
      .error('cannot go with period: keep the period if the coefficients have one, else the horizon');
  }
  if (start !== 0)
    throw root.child('riccati.start').error('must be 0 with a horizon, which runs from t = 0: remove it');
  return { kind: 'horizon', length: horizon, start };
}

function checkSimulation(
  { riccati: { horizon } = {}, simulation = {} }: EvaluatedProblem,
  place: Place,
): void {
  const { until = horizon, step, refine = defaults.simulation.refine } = simulation;
  place.child('refine').checkLimit(refine, limits.refinements, 'the number of refinements');
  if (until === undefined) return;
  // The allowance is for two expressions of one number, such as 0.1*3 and 0.3.
  if (horizon !== undefined && until > horizon * (1 + 1e-12)) {
    throw place
      .child('until')
      .error(`${until} is beyond riccati.horizon, ${horizon}: shorten the run or lengthen the horizon`);
  }
  if (step === undefined) return;
  const steps = Math.round(until / step);
  if (steps < 1)
    throw place.child('step').error(`${step} leaves no step in a run until ${until}: shorten it`);
  place.child('step').checkLimit(steps * 2 ** refine, limits.timeSteps, 'the number of time steps');
}

function checkSample(sample: number, period: number, place: Place): void {
  const count = Math.max(1, Math.round(period / sample));
  place.checkLimit(count, limits.riccatiSteps, 'the number of samples in the period');
  if (Math.abs(count * sample - period) <= WHOLE * period) return;
  throw place.error(
    `${sample} does not divide the period ${period}: the nearest that does is ${period}/${count}`,
  );
}

export function resolveTime(problem: EvaluatedProblem, root: Place): Time {
  const time = timeOf(problem, root);
  const [step, sample] = [problem.riccati?.step, problem.controller?.sample];
  if (step !== undefined) {
    const what = `the number of steps in the ${time.kind === 'periodic' ? 'period' : 'horizon'}`;
    root
      .child('riccati.step')
      .checkLimit(Math.floor(lengthOf(time) / step + 1e-9), limits.riccatiSteps, what);
  }
  checkSimulation(problem, root.child('simulation'));
  if (sample !== undefined && time.kind === 'periodic')
    checkSample(sample, time.length, root.child('controller.sample'));
  return time;
}
