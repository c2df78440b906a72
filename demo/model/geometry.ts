// Meshes and boxes on a line or in the plane.
import type { Box, Mesh } from 'riccati-gpu';

export type Point = readonly number[];

/** What can be dragged: the actuators that are boxes, the sensors at points, as boxes of no size, and those on boxes. */
export type Marks = Readonly<Record<'actuator' | 'point' | 'patch', readonly Box[]>>;

/** What can be drawn of a problem before it is solved. */
export interface Domain {
  /** Unrefined. For a box it has the fewest cells, and for a plant of matrices none. */
  readonly mesh: Mesh;
  /** For a plant of matrices, the first and the last number of an unknown. */
  readonly bounds: Box;
  readonly marks: Marks;
  readonly hasSensors: boolean;
}

export function hasMesh({ mesh }: Domain): boolean {
  return mesh.nodes.length > 0;
}

export function pointAt({ nodes, dimension }: Mesh, node: number): Point {
  return [...nodes.subarray(dimension * node, dimension * (node + 1))];
}

export function sidesOf({ from, to }: Box): number[] {
  return to.map((end, axis) => end - from[axis]);
}

export function meanOf(points: readonly Point[]): Point {
  return points[0].map((_, axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length);
}

export function centreOf({ from, to }: Box): Point {
  return meanOf([from, to]);
}

export function distance(a: Point, b: Point): number {
  return Math.hypot(...a.map((x, axis) => x - b[axis]));
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

export function boundsOf({ nodes, dimension }: Mesh): Box {
  const extreme = (pick: (a: number, b: number) => number): number[] =>
    Array.from({ length: dimension }, (_, axis) =>
      nodes.reduce((most, x, i) => (i % dimension === axis ? pick(most, x) : most), nodes[axis]),
    );
  return { from: extreme(Math.min), to: extreme(Math.max) };
}

export function everyCell({ cells, dimension }: Mesh): number[] {
  return Array.from({ length: cells.length / (dimension + 1) }, (_, cell) => cell);
}

export function nodesOf({ cells, dimension }: Mesh, cell: number): number[] {
  return [...cells.subarray((dimension + 1) * cell, (dimension + 1) * (cell + 1))];
}

export function cornersOf(mesh: Mesh, cell: number): Point[] {
  return nodesOf(mesh, cell).map((node) => pointAt(mesh, node));
}

/** The facets that belong to just one of these cells, by their corners: two in the plane, and one on a line. */
export function outline(mesh: Mesh, cells: Iterable<number> = everyCell(mesh)): Point[][] {
  const { dimension } = mesh;
  const count = mesh.nodes.length / dimension;
  const open = new Set<number>();
  for (const cell of cells) {
    nodesOf(mesh, cell).forEach((a, corner, all) => {
      const b = all[(corner + dimension - 1) % all.length];
      const facet = Math.min(a, b) * count + Math.max(a, b);
      if (!open.delete(facet)) open.add(facet);
    });
  }
  return Array.from(open, (facet) =>
    [Math.floor(facet / count), facet % count].slice(0, dimension).map((node) => pointAt(mesh, node)),
  );
}

export function contains(mesh: Mesh, [x, y]: Point): boolean {
  return everyCell(mesh).some((cell) => {
    const turns = cornersOf(mesh, cell).map(([ax, ay], i, all) => {
      const [bx, by] = all[(i + 1) % all.length];
      return mesh.dimension === 1 ? (bx - ax) * (x - ax) : (bx - ax) * (y - ay) - (by - ay) * (x - ax);
    });
    return turns.every((turn) => turn >= 0) || turns.every((turn) => turn <= 0);
  });
}
