// Adds times within the steps of a route, until straight lines between them follow X and K.
import type { Matrix } from '../../core/matrix.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import { timeResolution } from './accuracy.js';
import { type Step, timeAt } from './ladder.js';
import {
  type Interval,
  lineError,
  type Point,
  pointAt,
  type Sizes,
  sizesNearby,
  type SystemWithGain,
} from './points.js';
import { follow, type Leg, type Taken } from './route.js';
import { affordableTimes, FOLLOWED, type Route } from './survey.js';

/** The curvature within a step can exceed its mean by this factor. */
const UNEVEN = 1.5;

/** Straight lines that err by less than this are good enough to run a controller on. */
export const GOOD_LINES = 1e-3;

/** The error of the straight line over each step, foreseen from the middle of its pair. */
function foreseenErrors({ legs, points }: Route, sizesAt: (point: Point) => Sizes): Map<Step, number> {
  const errors = new Map<Step, number>();
  let j = 0;
  for (const { panel, steps } of legs) {
    const bends = steps.map((_, i) => {
      if (panel.kind === 'jump') return 0;
      const first = j + i - (i % 2);
      const [from, middle, to] = points.slice(first, first + 3);
      return lineError(from, to, middle, sizesAt(middle));
    });
    steps.forEach((step, i) => {
      // At a point of inflection, only the neighbours show the curvature.
      const beside = [i - 2, i + 2].map((k) =>
        steps[k] ? bends[k] * Math.min(1, 4 ** (steps[k].level - step.level)) : 0,
      );
      const bend = Math.max(bends[i], Math.max(...beside) / 2);
      errors.set(step, bend > 2 * FOLLOWED ? bend : bend / 4);
    });
    j += steps.length;
  }
  return errors;
}

/**
 * The fine solution from `terminal`, at the ends of the route's steps (`ends`) and at all times (`points`), both by
 * descending time. Steps are halved until their lines are within `tolerance`, or as near as is affordable.
 * `reached` is told of each step's end.
 */
export async function withLines(
  w: Workspace,
  system: SystemWithGain,
  interval: Interval,
  route: Route,
  terminal: Matrix,
  { tolerance, reached }: { tolerance: number; reached: (end: Point, index: number) => void },
): Promise<{ ends: Point[]; points: Point[]; interpolationError: number }> {
  const sizesAt = sizesNearby(route.points, interval);
  const foreseen = foreseenErrors(route, sizesAt);
  // A step that is cut in p pieces has 1/p² of its error.
  const weightOf = (step: Step): number => Math.sqrt(UNEVEN * Math.min(1, foreseen.get(step)!));
  const weight = [...foreseen.keys()].reduce((sum, step) => sum + weightOf(step), 0);
  const affordable = affordableTimes(terminal.rows);
  const aim = Math.max(tolerance, (weight / affordable) ** 2);
  const halvings = (step: Step, pieces: number): number =>
    Math.max(0, Math.ceil(Math.log2(weightOf(step) * pieces) || 0));
  const deepest = ({ steps }: Leg): number =>
    steps.reduce((most, step) => Math.max(most, step.level + halvings(step, aim ** -0.5)), 0);

  const points: Point[] = [];
  let [interpolationError, stepsTaken] = [0, 0];
  const divide = async (taken: Taken, expected: number, lastLevel: number): Promise<void> => {
    const { ladder, step, X, from, to } = taken;
    const half = { level: step.level + 1, offset: step.offset };
    // A ripple that the survey stepped over may have more than the step's share of the times.
    const mayOverspend = UNEVEN * expected > GOOD_LINES && points.length < 2 * affordable;
    if (
      UNEVEN * expected <= aim ||
      (half.level > lastLevel && !mayOverspend) ||
      from.time - to.time < timeResolution(interval)
    ) {
      interpolationError = Math.max(interpolationError, UNEVEN * expected);
      points.push(to);
      return;
    }
    await w.scope(async () => {
      const offset = half.offset + 2 ** -half.level;
      const next: Tile = ladder.back(X, half);
      const middle = pointAt(system, timeAt(ladder.panel, offset), await w.read(next));
      const error = lineError(from, to, middle, sizesAt(middle));
      // An error far above what was expected is a ripple that the steps have yet to resolve.
      const left = error > 3 * expected ? error : Math.max(error, expected / 2) / 4;
      await divide({ ladder, step: half, X, from, to: middle }, left, lastLevel);
      await divide({ ladder, step: { ...half, offset }, X: next, from: middle, to }, left, lastLevel);
    });
  };
  const ends = await w.scope(() =>
    follow(w, system, route.legs, w.upload(terminal), {
      grade: 'fine',
      deepest,
      async visit(taken) {
        const { step, from, to } = taken;
        if (points.length === 0) points.push(from);
        await divide(taken, foreseen.get(step)!, step.level + halvings(step, affordable / weight));
        reached(to, ++stepsTaken);
      },
    }),
  );
  return { ends, points, interpolationError };
}
