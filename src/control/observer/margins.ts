import type { Task } from '../../core/task.js';
import { sampledDecay } from '../sampled/decay.js';
import type { Flaw, SensedPlant } from '../sampled/loop.js';
import type { ControllerDesign } from './design.js';
import { onModel } from './truncation.js';

/** The loop's decay rate under a flaw that the controller does not know of. A negative one means that it is unstable. */
export interface Margins {
  /** Each input reaches the plant one sample late. */
  readonly delayed: number;
  /** The actuators are half, and twice, as strong. */
  readonly halved: number;
  readonly doubled: number;
  /** What they were measured on: the full plant, or the projection of a large one that foretold its rate. */
  readonly on: 'plant' | 'projection';
}

/** Above this many unknowns the margins would take longer on the plant than all the rest. */
const MOST_MEASURED = 3000;

export async function marginsOf(
  plant: SensedPlant,
  { controller, observer, sampled, isForetold }: ControllerDesign,
  pace: number,
  task: Task,
): Promise<Margins> {
  const on = isForetold && plant.dynamics.size > MOST_MEASURED ? 'projection' : 'plant';
  const rateWith = async (flaw: Flaw): Promise<number> =>
    on === 'plant'
      ? (await sampledDecay({ plant, controller, ...flaw }, pace, task)).rate
      : (await onModel(sampled, observer, { pace, ...flaw }, task)).rate;
  return {
    delayed: await rateWith({ delayed: true }),
    halved: await rateWith({ strength: 0.5 }),
    doubled: await rateWith({ strength: 2 }),
    on,
  };
}
