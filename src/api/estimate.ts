import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { nodeCount } from '../fem/mesh.js';
import type { Box } from '../fem/placement.js';
import { checkBox } from '../problem/geometry.js';
import { Place } from '../problem/place.js';
import type { PlantProblem } from '../problem/problem.js';
import { type Estimator, estimatorOf } from '../study/placement/estimate.js';
import { located } from '../study/setup.js';
import type { GainOptions } from './control.js';
import { type Provenance, wholeNumber } from './options.js';
import { prepare, single } from './prepare.js';

/** The options of `placementEstimator`. */
export interface EstimatorOptions extends Pick<
  GainOptions,
  'actuators' | 'refine' | 'parameters' | 'signal' | 'onProgress'
> {
  /** How many states each estimate keeps in `frames`. Default: 0. */
  readonly frames?: number;
}

/** A small model of one problem. `estimate` takes as many boxes as the problem has, and gives null if they cannot stabilise the model. */
export type PlacementEstimator = Estimator & Pick<Provenance, 'notices'>;

function checkBoxes(boxes: readonly Box[], { boxes: own, mesh }: Estimator): void {
  if (!Array.isArray(boxes) || boxes.length !== own.length)
    throw badInput(`boxes must be a list of as many as the problem has, which is ${own.length}`, 'boxes');
  boxes.forEach((box: Box | undefined, i) => {
    const place = new Place(undefined, 'boxes').child(i);
    if (![box?.from, box?.to].every((corner) => Array.isArray(corner) && corner.every(Number.isFinite)))
      throw place.error('must have the corners from and to, each a list of finite numbers');
    checkBox(box!, mesh.dimension, place);
  });
}

/**
 * Builds a small model of the problem once. It then estimates the Riccati feedback's costs and run for other places and
 * sizes of the boxes, far sooner than `compare` gives them. Nothing that it gives is verified.
 */
export async function placementEstimator(
  problem: PlantProblem,
  options: EstimatorOptions = {},
): Promise<PlacementEstimator> {
  const { study, refine, placement } = single(await prepare(problem, options, ['frames']), 'an estimator');
  const frames = wholeNumber('frames', options.frames ?? 0, 0);
  const estimator = await located(study.setup, () => estimatorOf(study, placement, { refine, frames }));
  checkLimit(
    frames * nodeCount(estimator.mesh),
    limits.frameValues,
    'the number of frames times nodes',
    'frames',
  );
  return {
    ...estimator,
    notices: study.task.notices,
    async estimate(boxes) {
      checkBoxes(boxes, estimator);
      return estimator.estimate(boxes);
    },
  };
}
