import { checkLimit } from '../core/limits.js';
import type { Progress } from '../core/task.js';
import type { Box } from '../fem/placement.js';
import { canonical } from '../problem/keys.js';
import type { PlantProblem } from '../problem/problem.js';
import { place, type Placed } from '../study/placement/index.js';
import { located } from '../study/setup.js';
import type { GainOptions } from './control.js';
import { oneOf, type Provenance, wholeNumber } from './options.js';
import { prepare, single } from './prepare.js';

/** How far a placement has come. */
export interface PlaceProgress extends Progress {
  /** The best boxes so far, once there are any. */
  readonly boxes?: readonly Box[];
  /** Their cost. It is an estimate, until the last call. */
  readonly cost?: number;
}

/** The options of `placeActuators`. */
export interface PlaceOptions extends Omit<GainOptions, 'onProgress'> {
  /** Whose cost is made small: that of the `worst` state of norm 1 (the default), or of the problem's `initial` one. */
  readonly for?: 'worst' | 'initial';
  /** How many placements the search starts from. The first is the problem's own. Default: 12. */
  readonly starts?: number;
  readonly onProgress?: (progress: PlaceProgress) => void;
}

/** The result of `placeActuators`. */
export interface PlacedActuators extends Placed, Provenance {
  /** The problem with these boxes, and with any `parameters` that the call set. */
  readonly problem: PlantProblem;
}

const [DEFAULT_STARTS, MOST_STARTS] = [12, 1000];

/** Keys are read in any letter case, and none may come twice. */
function withCanonicalKeys<Keys extends object>(keys: Keys): Keys {
  return Object.fromEntries(Object.entries(keys).map(([key, value]) => [canonical(key), value])) as Keys;
}

/**
 * Moves the problem's boxes to where the Riccati feedback costs least. They keep their sizes, stay inside the domain
 * and `placement.within`, and do not overlap. The search is seeded, so the same call gives the same boxes.
 */
export async function placeActuators(
  problem: PlantProblem,
  options: PlaceOptions = {},
): Promise<PlacedActuators> {
  let best: Pick<PlaceProgress, 'boxes' | 'cost'> = {};
  const told = options?.onProgress
    ? { ...options, onProgress: (progress: Progress) => options.onProgress!({ ...progress, ...best }) }
    : options;
  const { study, refine, placement } = single(await prepare(problem, told, ['for', 'starts']), 'a placement');
  const aim = oneOf('for', options.for, ['worst', 'initial']);
  const starts = wholeNumber('starts', options.starts ?? DEFAULT_STARTS, 1);
  checkLimit(starts, MOST_STARTS, 'the number of starts', 'starts');
  const onBest = (boxes: readonly Box[], cost: number): void =>
    void (best = { boxes: structuredClone(boxes), cost });
  const placed = await located(study.setup, () => place(study, placement, { aim, starts, refine, onBest }));

  const given = withCanonicalKeys(problem);
  const actuators = withCanonicalKeys(given.actuators!);
  const { sampling } = actuators;
  const others = placement && 'count' in placement ? sampling && { sampling } : actuators;
  return {
    ...placed,
    problem: {
      ...given,
      ...(given.parameters && { parameters: { ...given.parameters, ...options.parameters } }),
      actuators: { ...others, boxes: placed.boxes },
    },
    notices: study.task.notices,
  };
}
