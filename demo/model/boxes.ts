// Making, moving and resizing boxes, at corners that are short in decimals.
import type { Box, Mesh } from 'riccati-gpu';
import {
  centreOf,
  clamp,
  cornersOf,
  distance,
  type Domain,
  everyCell,
  outline,
  type Point,
  sidesOf,
} from './geometry.js';

/** The digits of the domain's side that a move keeps, and those that rid a sum of its rounding. */
const [SHORT, EXACT] = [4, 12];

function rounded(x: number, side: number, digits: number): number {
  const places = digits - Math.floor(Math.log10(side));
  return Number(`${Math.round(x * 10 ** places)}e${-places}`) || (Math.abs(x) > side ? x : 0);
}

function distanceToFacet(point: Point, [a, b]: Point[]): number {
  if (!b) return distance(point, a);
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = clamp(((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy), 0, 1);
  return distance(point, [a[0] + share * dx, a[1] + share * dy]);
}

/** Points inside the mesh: a few hundred at most, spread over its cells. */
function samplePoints(mesh: Mesh): Point[] {
  const cells = everyCell(mesh);
  const stride = Math.ceil(cells.length / 600);
  const parts = cells.length >= 100 ? 3 : mesh.dimension === 1 ? 23 : 12;
  const points: Point[] = [];
  for (const cell of cells.filter((cell) => cell % stride === 0)) {
    const [a, b, c = b] = cornersOf(mesh, cell);
    for (let i = 1; i < parts; i++) {
      for (let j = 1; i + j < parts; j++)
        points.push(a.map((_, axis) => (i * a[axis] + j * b[axis] + (parts - i - j) * c[axis]) / parts));
    }
  }
  return points;
}

/** A box where there is the most room between the walls and those that are `taken`. `share` is of the domain's least side. */
export function newBox({ mesh, bounds }: Domain, taken: readonly Box[], share = 1 / 8): Box {
  const [walls, points, sides] = [outline(mesh), samplePoints(mesh), sidesOf(bounds)];
  const room = points.map((point) =>
    walls.reduce(
      (least, wall) => Math.min(least, 2 * distanceToFacet(point, wall)),
      Math.min(...taken.map((box) => distance(point, centreOf(box)))),
    ),
  );
  const centre = points[room.indexOf(Math.max(...room))];
  const half = (share * Math.min(...sides)) / 2;
  const corner = (offset: number): number[] =>
    centre.map((x, axis) => rounded(x + offset, sides[axis], SHORT));
  return { from: corner(-half), to: corner(half) };
}

/** The boxes of a problem's `count` and `ratio`. None, where the solve will refuse those. */
export function gridBoxes(bounds: Box, count: number, ratio = 0.25): Box[] {
  const sides = sidesOf(bounds);
  const m = sides.length === 1 ? count : Math.sqrt(count);
  if (!Number.isInteger(m) || count > 1000 || !(ratio > 0 && ratio <= 1)) return [];
  return Array.from({ length: count }, (_, index) => {
    const places = [index % m, Math.floor(index / m)];
    const corner = (offset: number): number[] =>
      sides.map((side, axis) =>
        rounded(bounds.from[axis] + (side * (places[axis] + offset)) / m, side, EXACT),
      );
    return { from: corner((1 - ratio) / 2), to: corner((1 + ratio) / 2) };
  });
}

/** A corner stays exactly as it is along an axis with no shift. */
function shifted(
  corner: Point,
  shift: Point,
  bounds: Box,
  limits: (axis: number) => [number, number],
): number[] {
  return sidesOf(bounds).map((side, axis) => {
    const step = shift[axis] && clamp(rounded(shift[axis], side, SHORT), ...limits(axis));
    return step ? rounded(corner[axis] + step, side, EXACT) : corner[axis];
  });
}

/** The box moved by `shift`, as far as the bounds allow. */
export function moved({ from, to }: Box, shift: Point, bounds: Box): Box {
  const limits = (axis: number): [number, number] => [
    bounds.from[axis] - from[axis],
    bounds.to[axis] - to[axis],
  ];
  return { from: shifted(from, shift, bounds, limits), to: shifted(to, shift, bounds, limits) };
}

/** The box with its highest corner moved by `shift`. It does not shrink below a size that a finger can find. */
export function resized({ from, to }: Box, shift: Point, bounds: Box): Box {
  const limits = (axis: number): [number, number] => [
    Math.min(0, from[axis] + sidesOf(bounds)[axis] / 40 - to[axis]),
    bounds.to[axis] - to[axis],
  ];
  return { from, to: shifted(to, shift, bounds, limits) };
}
