import type { Box } from './placement.js';
import { signedMeasure, squaredDistance } from './simplex.js';

/** A mesh of intervals, triangles or tetrahedra. */
export interface Mesh {
  readonly dimension: 1 | 2 | 3;
  /** `dimension` coordinates for each node. */
  readonly nodes: Float64Array;
  /** `dimension + 1` node numbers, from 0, for each cell, in either orientation. */
  readonly cells: Int32Array;
  /** Named groups of cells, by cell number. */
  readonly regions?: ReadonlyMap<string, Int32Array>;
  /**
   * Named groups of facets, with `dimension` node numbers for each, in any order. A facet is a side of a cell
   * (a point, in 1D), and may lie inside the domain.
   */
  readonly boundaries?: ReadonlyMap<string, Int32Array>;
}

export function nodeCount(mesh: Mesh): number {
  return mesh.nodes.length / mesh.dimension;
}

export function cellCount(mesh: Mesh): number {
  return mesh.cells.length / (mesh.dimension + 1);
}

export function boundingBox({ dimension, nodes }: Pick<Mesh, 'dimension' | 'nodes'>): Box {
  const from = new Array<number>(dimension).fill(Infinity);
  const to = new Array<number>(dimension).fill(-Infinity);
  for (let i = 0; i < nodes.length; i++) {
    const axis = i % dimension;
    from[axis] = Math.min(from[axis], nodes[i]);
    to[axis] = Math.max(to[axis], nodes[i]);
  }
  return { from, to };
}

export function boxSides({ from, to }: Box): number[] {
  return to.map((end, axis) => end - from[axis]);
}

/** The length, area or volume of the domain. */
export function meshMeasure(mesh: Mesh): number {
  let sum = 0;
  for (let cell = 0; cell < cellCount(mesh); cell++) sum += Math.abs(signedMeasure(mesh, cell));
  return sum;
}

/** Whether the domain is an interval, a rectangle or a brick with sides along the axes, up to rounding. */
export function fillsBoundingBox(mesh: Mesh): boolean {
  const whole = boxSides(boundingBox(mesh)).reduce((product, side) => product * side);
  return Math.abs(meshMeasure(mesh) - whole) <= 1e-8 * whole;
}

/** The longest edge of each cell. */
export function cellSizes(mesh: Mesh): Float64Array {
  const { dimension: d, nodes, cells } = mesh;
  const sizes = new Float64Array(cellCount(mesh));
  for (let cell = 0, first = 0; cell < sizes.length; cell++, first += d + 1) {
    let longest = 0;
    for (let i = first; i < first + d; i++) {
      for (let j = i + 1; j <= first + d; j++) {
        longest = Math.max(longest, squaredDistance(nodes, d, cells[i], cells[j]));
      }
    }
    sizes[cell] = Math.sqrt(longest);
  }
  return sizes;
}
