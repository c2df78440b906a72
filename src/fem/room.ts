// Where boxes may go: inside some cells of a mesh, inside a box, and clear of each other.
import { boundaryFacets } from './boundary.js';
import { basisAt } from './integrals.js';
import { boundingBox, boxSides, cellCount, type Mesh } from './mesh.js';
import { boxObstacle, collision, facetObstacle, type Obstacle, outsideOf, wayOut } from './obstacles.js';
import type { Box } from './placement.js';
import { signedMeasure } from './simplex.js';
import { gather } from './subsets.js';

/** A move m of all boxes, one after another, keeps two things apart if row·m ≥ −gap. */
export interface Contact {
  readonly row: Float64Array;
  readonly gap: number;
  /** The share of the move that was tried at which they met. */
  readonly share: number;
}

/** The share of the room's size by which a box may cross a wall. Gmsh places nodes to about 1e-12. */
const SLACK = 1e-10;

const MOST_PUSHES = 12;

export function moved({ from, to }: Box, move: ArrayLike<number>): Box {
  return { from: from.map((x, axis) => x + move[axis]), to: to.map((x, axis) => x + move[axis]) };
}

function centreOf({ from, to }: Box): number[] {
  return from.map((x, axis) => (x + to[axis]) / 2);
}

export class Room {
  /** No box reaches beyond this one. It is empty if the limit misses the cells. */
  readonly bounds: Box;
  readonly slack: number;
  private readonly mesh: Mesh;
  private readonly walls: Obstacle[];
  /** The cells that reach into the bounds, each with the measure of it and those before it. */
  private readonly seats: { cell: number; upTo: number }[] = [];

  constructor(
    { dimension: d, nodes, cells: all }: Mesh,
    { cells, limit }: { cells?: Int32Array; limit?: Box } = {},
  ) {
    const mesh = (this.mesh = { dimension: d, nodes, cells: cells ? gather(all, cells, d + 1) : all });
    const around = (some: Int32Array): Box => boundingBox({ dimension: d, nodes: gather(nodes, some, d) });
    const own = around(mesh.cells);
    const { from, to } = (this.bounds = {
      from: own.from.map((x, axis) => Math.max(x, limit?.from[axis] ?? x)),
      to: own.to.map((x, axis) => Math.min(x, limit?.to[axis] ?? x)),
    });
    const farthest = Math.max(...[...own.from, ...own.to].map(Math.abs));
    this.slack = Math.max(SLACK * Math.min(...boxSides(own)), 16 * Number.EPSILON * farthest);
    const reachesIn = (box: Box): boolean =>
      from.every((x, axis) => box.to[axis] > x + this.slack && box.from[axis] < to[axis] - this.slack);

    this.walls = outsideOf(this.bounds);
    const facets = boundaryFacets(mesh).nodes;
    for (let first = 0; first < facets.length; first += d) {
      const corners = facets.subarray(first, first + d);
      if (reachesIn(around(corners)))
        this.walls.push(
          facetObstacle([...corners].map((node) => [...nodes.subarray(node * d, (node + 1) * d)])),
        );
    }
    for (let cell = 0, upTo = 0; cell < cellCount(mesh); cell++) {
      if (!limit || reachesIn(around(mesh.cells.subarray(cell * (d + 1), (cell + 1) * (d + 1)))))
        this.seats.push({ cell, upTo: (upTo += Math.abs(signedMeasure(mesh, cell))) });
    }
  }

  get isEmpty(): boolean {
    return this.seats.length === 0;
  }

  /** Whether a box lies in the room, and overlaps none of the others. */
  holds(box: Box, others: readonly Box[] = []): boolean {
    return this.settled(box, others, 0) !== undefined;
  }

  /** The box itself, or else that box pushed clear of the walls and the others, if a few pushes do that. */
  settled(box: Box, others: readonly Box[], pushes = MOST_PUSHES): Box | undefined {
    for (const obstacle of [...this.walls, ...others.map(boxObstacle)]) {
      const way = wayOut(box, obstacle, this.slack);
      if (!way) continue;
      const push = way.normal.map((x) => -way.gap * x);
      return pushes > 0 ? this.settled(moved(box, push), others, pushes - 1) : undefined;
    }
    // A box that no wall crosses is wholly inside or wholly outside.
    return basisAt(this.mesh, centreOf(box)) && box;
  }

  /** The box, centred on a random point of the cells. `random` gives numbers between 0 and 1. */
  dropped(box: Box, random: () => number): Box {
    const { dimension: d, nodes, cells } = this.mesh;
    const target = random() * this.seats[this.seats.length - 1].upTo;
    const { cell } = this.seats.find(({ upTo }) => upTo >= target)!;
    const weights = Array.from({ length: d + 1 }, () => -Math.log(random()));
    const total = weights.reduce((sum, weight) => sum + weight);
    const coordinate = (axis: number): number =>
      weights.reduce(
        (sum, weight, k) => sum + (weight / total) * nodes[cells[cell * (d + 1) + k] * d + axis],
        0,
      );
    return moved(
      box,
      centreOf(box).map((x, axis) => coordinate(axis) - x),
    );
  }

  /** What the boxes would run into on a straight move: each one's first wall, and each other. */
  contacts(boxes: readonly Box[], move: Float64Array): Contact[] {
    const d = this.mesh.dimension;
    const moveOf = (i: number): Float64Array => move.subarray(i * d, (i + 1) * d);
    const found: Contact[] = [];
    const add = (hit: ReturnType<typeof collision>, i: number, other?: number): void => {
      if (!hit) return;
      const row = new Float64Array(move.length);
      row.set(hit.normal, i * d);
      if (other !== undefined)
        row.set(
          hit.normal.map((x) => -x),
          other * d,
        );
      found.push({ row, gap: hit.gap, share: hit.share });
    };
    const obstacles = boxes.map(boxObstacle);
    boxes.forEach((box, i) => {
      const own = moveOf(i);
      let first: ReturnType<typeof collision>;
      for (const wall of this.walls) {
        const hit = collision(box, own, wall, this.slack);
        if (hit && hit.share < (first?.share ?? Infinity)) first = hit;
      }
      add(first, i);
      for (let j = 0; j < i; j++)
        add(
          collision(
            box,
            moveOf(j).map((x, axis) => own[axis] - x),
            obstacles[j],
            this.slack,
          ),
          i,
          j,
        );
    });
    return found;
  }
}
