// Convex things that a box may touch but not enter. Two convex bodies are apart if their shadows on some line are, and
// for a box and a facet or another box a few lines are enough. So an obstacle is a list of shadows.
import type { Box } from './placement.js';

/** The obstacle's points p have low ≤ normal·p ≤ high. The normal has the length 1. */
export interface Shadow {
  readonly normal: readonly number[];
  readonly low: number;
  readonly high: number;
}

export type Obstacle = readonly Shadow[];

/** The box stays clear of an obstacle under any move m with normal·m ≥ −gap. */
export interface Clearance {
  readonly normal: readonly number[];
  readonly gap: number;
}

function along(normal: readonly number[], vector: ArrayLike<number>): number {
  let sum = 0;
  for (let axis = 0; axis < normal.length; axis++) sum += normal[axis] * vector[axis];
  return sum;
}

function axesOf(dimension: number): number[][] {
  return Array.from({ length: dimension }, (_, i) =>
    Array.from({ length: dimension }, (_, j) => Number(i === j)),
  );
}

function cross(a: readonly number[], b: readonly number[]): number[] {
  return [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
}

export function boxObstacle({ from, to }: Box): Obstacle {
  return axesOf(from.length).map((normal, axis) => ({ normal, low: from[axis], high: to[axis] }));
}

/** All that lies outside a box, as half-spaces. */
export function outsideOf({ from, to }: Box): Obstacle[] {
  return axesOf(from.length).flatMap((normal, axis) => [
    [{ normal, low: -Infinity, high: from[axis] }],
    [{ normal, low: to[axis], high: Infinity }],
  ]);
}

/** A point, a segment or a triangle, by its corners. */
export function facetObstacle(corners: readonly (readonly number[])[]): Obstacle {
  const axes = axesOf(corners.length);
  const edges = corners.map((corner, i) => corner.map((x, axis) => x - corners.at(i - 1)![axis]));
  const others =
    corners.length === 3
      ? [cross(edges[0], edges[1]), ...edges.flatMap((edge) => axes.map((axis) => cross(edge, axis)))]
      : corners.length === 2
        ? [[edges[0][1], -edges[0][0]]]
        : [];
  const slanted = others.filter((line) => line.filter((x) => x !== 0).length > 1);
  return [...axes, ...slanted.map((line) => line.map((x) => x / Math.hypot(...line)))].map((normal) => {
    const places = corners.map((corner) => along(normal, corner));
    return { normal, low: Math.min(...places), high: Math.max(...places) };
  });
}

/** How far the box lies beyond a shadow, on its high side (1) or its low side (−1). Negative if it is not clear. */
function gapOf({ from, to }: Box, { normal, low, high }: Shadow, side: number): number {
  let nearest = 0;
  for (let axis = 0; axis < normal.length; axis++)
    nearest += normal[axis] * (side * normal[axis] > 0 ? from[axis] : to[axis]);
  return side > 0 ? nearest - high : low - nearest;
}

/** The shortest way out for a box that is more than `slack` inside an obstacle. */
export function wayOut(box: Box, obstacle: Obstacle, slack: number): Clearance | undefined {
  let [best, way, gap] = [obstacle[0], 1, -Infinity];
  for (const shadow of obstacle) {
    for (let side = -1; side <= 1; side += 2) {
      const own = gapOf(box, shadow, side);
      if (own >= -slack) return undefined;
      if (own > gap) [best, way, gap] = [shadow, side, own];
    }
  }
  return { normal: best.normal.map((x) => way * x), gap };
}

/** Where a move takes a box more than `slack` into an obstacle: at which share of it, and through which side. */
export function collision(
  box: Box,
  move: ArrayLike<number>,
  obstacle: Obstacle,
  slack: number,
): (Clearance & { readonly share: number }) | undefined {
  let [enters, leaves] = [-Infinity, 1];
  let entry: { shadow: Shadow; side: number; gap: number } | undefined;
  for (const shadow of obstacle) {
    for (let side = -1; side <= 1; side += 2) {
      const gap = gapOf(box, shadow, side);
      const speed = side * along(shadow.normal, move);
      if (gap + Math.min(0, speed) >= -slack) return undefined;
      const share = -(gap + slack) / speed;
      if (speed > 0) leaves = Math.min(leaves, share);
      else if (speed < 0 && share > enters) [enters, entry] = [share, { shadow, side, gap }];
    }
  }
  if (!entry || enters >= leaves) return undefined;
  const { shadow, side, gap } = entry;
  return { normal: shadow.normal.map((x) => side * x), gap: Math.max(0, gap), share: Math.max(0, enters) };
}
