// The part of a mesh where a piecewise linear function is positive.
import { type Mesh, nodeCount } from '../fem/mesh.js';

/** Where the function is zero between a node at which it is positive and one at which it is not. */
function zeroOn(mesh: Mesh, values: Float64Array, inner: number, outer: number): number[] {
  const { dimension: d, nodes } = mesh;
  const share = values[inner] / (values[inner] - values[outer]);
  return Array.from(
    { length: d },
    (_, i) => (1 - share) * nodes[d * inner + i] + share * nodes[d * outer + i],
  );
}

/** On a 1D mesh, as ascending intervals. */
export function intervalsAbove(mesh: Mesh, values: Float64Array): [from: number, to: number][] {
  // A node inside the part is an end of two of its cells, and an end of the part of one.
  const ends = new Set<number>();
  for (let first = 0; first < mesh.cells.length; first += 2) {
    const [a, b] = mesh.cells.subarray(first, first + 2);
    if (!(values[a] > 0 || values[b] > 0)) continue;
    for (const node of [a, b]) {
      const end = values[node] > 0 ? mesh.nodes[node] : zeroOn(mesh, values, a + b - node, node)[0];
      if (!ends.delete(end)) ends.add(end);
    }
  }
  const places = Float64Array.from(ends).sort();
  return Array.from({ length: places.length / 2 }, (_, i) => [places[2 * i], places[2 * i + 1]]);
}

/** On a 2D mesh, as a mesh with a new node on each edge that leaves the part. */
export function partAbove(mesh: Mesh, values: Float64Array): Mesh {
  const nodes = Array.from(mesh.nodes);
  const numbers = new Map<number, number>();
  const crossing = (inner: number, outer: number): number => {
    const key = inner * nodeCount(mesh) + outer;
    if (!numbers.has(key)) numbers.set(key, nodes.push(...zeroOn(mesh, values, inner, outer)) / 2 - 1);
    return numbers.get(key)!;
  };
  const cells: number[] = [];
  for (let first = 0; first < mesh.cells.length; first += 3) {
    const polygon: number[] = [];
    for (let i = 0; i < 3; i++) {
      const [a, b] = [mesh.cells[first + i], mesh.cells[first + ((i + 1) % 3)]];
      if (values[a] > 0) polygon.push(a);
      if (values[a] > 0 !== values[b] > 0) polygon.push(values[a] > 0 ? crossing(a, b) : crossing(b, a));
    }
    for (let i = 2; i < polygon.length; i++) cells.push(polygon[0], polygon[i - 1], polygon[i]);
  }
  return { dimension: 2, nodes: Float64Array.from(nodes), cells: Int32Array.from(cells) };
}
