// Descents from many starts on one estimate of the cost.
import type { Box } from '../../fem/placement.js';
import { descend, type Objective, type Point } from './descent.js';
import type { Layout } from './layout.js';
import type { Starts } from './starts.js';

/** A start is the cheapest of this many random placements, since one cost is far less work than a descent. */
const DRAWS = 6;

const DESCENT = { steps: 60, tolerance: 1e-3, stride: 0.1 };

/**
 * The end of each descent, cheapest first. The first starts from the problem's own boxes, half of the others from
 * anywhere, and the rest from the best so far with one box moved. `onStep` is told every placement on the way.
 */
export async function search(
  objective: Objective,
  { room, start: own }: Layout,
  starts: Starts,
  count: number,
  onStep: (point: Point, start: number) => void,
): Promise<Point[]> {
  const cheapest = async (draw: () => readonly Box[] | undefined): Promise<Point | undefined> => {
    let best: Point | undefined;
    for (let i = 0; i < DRAWS; i++) {
      const boxes = draw();
      const point = boxes && (await objective(boxes));
      if (point && point.cost < (best?.cost ?? Infinity)) best = point;
    }
    return best;
  };
  const ends: Point[] = [];
  for (let index = 0; index < count; index++) {
    const [best] = ends as (Point | undefined)[];
    const start =
      (index === 0 ? await objective(own) : undefined) ??
      (await cheapest(() =>
        best && 2 * index > count ? starts.withOneMoved(best.boxes) : starts.anywhere(own),
      ));
    if (!start) continue;
    onStep(start, index);
    ends.push(
      await descend(objective, room, start, {
        ...DESCENT,
        rival: best?.cost,
        onStep: (point) => onStep(point, index),
      }),
    );
    ends.sort((a, b) => a.cost - b.cost);
  }
  return ends;
}
