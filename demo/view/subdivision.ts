// Shades are linear within a cell, so a compressed scale would give a coarse mesh's contours teeth. Smaller cells hide them.
import type { Mesh } from 'riccati-gpu';
import { clamp } from '../model/geometry.js';

/** A mesh is cut into about this many cells at most, and each of its edges into at most so many pieces. */
const [MOST_CELLS, MOST_PIECES] = [20_000, 8];

interface Subdivision {
  readonly mesh: Mesh;
  /** The same function, at the nodes of the smaller cells. */
  interpolate(values: Float64Array): Float64Array;
}

const known = new WeakMap<Mesh, Subdivision>();

/** The weights of a triangle's corners at the points of an even grid on it, and the grid's triangles. */
function gridOf(pieces: number): { weights: number[][]; corners: number[] } {
  const [weights, corners]: [number[][], number[]] = [[], []];
  for (let row = 0; row <= pieces; row++) {
    for (let i = 0; i <= row; i++) {
      const here = weights.push([1 - row / pieces, (row - i) / pieces, i / pieces]) - 1;
      if (i > 0) corners.push(here - row - 1, here - 1, here);
      if (i > 0 && i < row) corners.push(here - row - 1, here, here - row);
    }
  }
  return { weights, corners };
}

function subdivide(mesh: Mesh): Subdivision {
  const { cells } = mesh;
  const count = cells.length / 3;
  const pieces = clamp(Math.floor(Math.sqrt(MOST_CELLS / count)), 1, MOST_PIECES);
  if (pieces === 1) return { mesh, interpolate: (values) => values };
  const { weights, corners } = gridOf(pieces);
  const interpolate = (values: Float64Array, width = 1): Float64Array => {
    const result = new Float64Array(count * weights.length * width);
    for (let first = 0, at = 0; first < cells.length; first += 3)
      for (const shares of weights)
        for (let part = 0; part < width; part++, at++)
          for (let k = 0; k < 3; k++) result[at] += shares[k] * values[cells[first + k] * width + part];
    return result;
  };
  const small = Int32Array.from(
    { length: count * corners.length },
    (_, i) => Math.floor(i / corners.length) * weights.length + corners[i % corners.length],
  );
  return { mesh: { dimension: 2, nodes: interpolate(mesh.nodes, 2), cells: small }, interpolate };
}

/** Of a 2D mesh. It is the same object each time, which is quicker to paint again. */
export function subdivisionOf(mesh: Mesh): Subdivision {
  if (!known.has(mesh)) known.set(mesh, subdivide(mesh));
  return known.get(mesh)!;
}
