// A route is the panels and steps that a survey chose. Following it again takes no decisions.
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { ClosedLoop } from './closing.js';
import { Ladder, type Rungs, type Step, timeAt } from './ladder.js';
import type { Panel } from './panels.js';
import { type Point, pointAt, type SystemWithGain } from './points.js';

/** One panel's steps. They come in pairs of equal length, but for the single step across a jump. */
export interface Leg {
  readonly panel: Panel;
  readonly steps: readonly Step[];
  /** The level from which the rough ladder is built. */
  readonly bottom: number;
}

/** A step that has been taken. `X` is the solution at `from`, the later of its ends. */
export interface Taken {
  readonly ladder: Ladder;
  readonly step: Step;
  readonly X: Tile;
  readonly from: Point;
  readonly to: Point;
}

/**
 * The fine solution has polynomials of higher degree than the rough one, and shorter exponential steps. The twin
 * differs from the rough one by rounding alone.
 */
const GRADES = {
  rough: { nodes: 7, gauge: 0.7319 },
  twin: { nodes: 7, gauge: 1.1893 },
  fine: { nodes: 9, gauge: 1 },
};

export type Grade = keyof typeof GRADES;

/** Where B turns under fast control, K needs many more digits of X than the tolerance, and so more nodes. */
export function gradeOn(panel: Panel, grade: Grade): Pick<Rungs, 'nodes' | 'gauge'> {
  const { nodes, gauge } = GRADES[grade];
  return { nodes: nodes + (panel.turning && panel.rate * (panel.end - panel.start) > 100 ? 6 : 0), gauge };
}

export interface FollowOptions {
  readonly grade: Grade;
  readonly loop?: ClosedLoop;
  /** The level of the shortest steps that `visit` will take in a leg. */
  readonly deepest?: (leg: Leg) => number;
  readonly visit?: (taken: Taken) => Promise<void>;
}

/** Takes X back along the legs, in place. Gives the solution at the steps' ends, by descending time. */
export async function follow(
  w: Workspace,
  system: SystemWithGain,
  legs: readonly Leg[],
  X: Tile,
  { grade, loop, deepest, visit }: FollowOptions,
): Promise<Point[]> {
  const points = [pointAt(system, legs[0].panel.end, await w.read(X))];
  for (const leg of legs) {
    const { panel, steps } = leg;
    const top = steps.reduce((least, { level }) => Math.min(least, level), Infinity);
    const shortest = steps.reduce((most, { level }) => Math.max(most, level), leg.bottom);
    const bottom = grade === 'fine' ? Math.max(shortest + 1, deepest?.(leg) ?? 0) : leg.bottom;
    await w.scope(async () => {
      const ladder = await Ladder.build(w, system, panel, { ...gradeOn(panel, grade), top, bottom });
      for (const step of steps) {
        await w.scope(async () => {
          const next = ladder.back(X, step, loop);
          const to = pointAt(system, timeAt(panel, step.offset + 2 ** -step.level), await w.read(next));
          await visit?.({ ladder, step, X, from: points[points.length - 1], to });
          points.push(to);
          w.replace(X, next);
        });
      }
    });
  }
  return points;
}
