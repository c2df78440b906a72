// A sampled controller closed around the whole plant, with its inputs held between samples.
import { badInput } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Matrix } from '../../core/matrix.js';
import { longestStep } from '../decay/longest-step.js';
import type { Plant } from '../plant.js';
import type { SampledController } from './controller.js';

export type SensedPlant = Plant & { readonly C: Matrix };

/** A way in which the real loop differs from the designed one, without the controller knowing. */
export interface Flaw {
  /** Each input reaches the plant one sample late. */
  readonly delayed?: boolean;
  /** The factor on all inputs. */
  readonly strength?: number;
}

export interface SampledLoop extends Flaw {
  readonly plant: SensedPlant;
  readonly controller: SampledController;
}

/** The plant's period and the controller's must meet within this many of the longer one. */
const MOST_PERIODS = 64;

/** The number of samples after which the plant and the controller both repeat. A horizon has none. */
export function cycleOf({ plant, controller }: SampledLoop): number {
  const { time, A } = plant.dynamics;
  const [own, h] = [controller.A.length, controller.sampleTime];
  if (time.kind === 'horizon') return Infinity;
  if (time.kind === 'constant' || !A.varies) return own;
  const most = Math.min(limits.timeSteps, MOST_PERIODS * Math.max(own, time.length / h));
  for (let samples = own; samples <= most; samples += own) {
    const periods = (samples * h) / time.length;
    if (Math.abs(periods - Math.round(periods)) <= 1e-7 * periods) return samples;
  }
  throw badInput(
    `never falls in step with the controller, which repeats after ${Number((own * h).toPrecision(9))}: make the two a simple ratio, or design the controller for this period`,
    'period',
  );
}

/** The fewest time steps in a sample that hide no mode of the plant and miss nothing of its coefficients. */
export function fewestSteps({ plant: { dynamics }, controller }: SampledLoop, pace: number): number {
  const { A, time } = dynamics;
  const seeing =
    A.varies && time.kind !== 'constant' ? time.length / Math.max(8, dynamics.survey.fewestSteps) : Infinity;
  const longest = Math.min(seeing, longestStep(dynamics, undefined)(pace));
  return Math.max(1, Math.ceil(controller.sampleTime / longest - 1e-9));
}
