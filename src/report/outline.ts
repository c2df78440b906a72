import { findFaces } from '../fem/faces.js';
import type { Mesh } from '../fem/mesh.js';
import type { Point } from './polyline.js';

/** The part of a mesh that a region names. It keeps all the nodes. */
export function regionMesh(mesh: Mesh, name: string): Mesh {
  const corners = mesh.dimension + 1;
  const members = mesh.regions?.get(name) ?? new Int32Array();
  const cells = new Int32Array(members.length * corners);
  members.forEach((cell, i) =>
    cells.set(mesh.cells.subarray(cell * corners, (cell + 1) * corners), i * corners),
  );
  return { dimension: mesh.dimension, nodes: mesh.nodes, cells };
}

/** Edges, given as pairs of nodes, joined into paths. A closed one ends where it begins. */
export function chains(edges: Iterable<readonly number[] | Int32Array>): number[][] {
  const neighbours = new Map<number, Set<number>>();
  for (const [a, b] of edges) {
    neighbours.set(a, (neighbours.get(a) ?? new Set<number>()).add(b));
    neighbours.set(b, (neighbours.get(b) ?? new Set<number>()).add(a));
  }
  const paths: number[][] = [];
  const walk = (start: number): void => {
    const path = [start];
    for (let node = start; neighbours.get(node)!.size > 0; node = path[path.length - 1]) {
      const [next] = neighbours.get(node)!;
      neighbours.get(node)!.delete(next);
      neighbours.get(next)!.delete(node);
      path.push(next);
    }
    paths.push(path);
  };
  // Open paths end where an odd number of edges meets. Once they are gone, a walk can end only where it began.
  for (const [node, ways] of neighbours) if (ways.size % 2 === 1) walk(node);
  for (const [node, ways] of neighbours) if (ways.size > 0) walk(node);
  return paths;
}

/** Paths through the nodes of a 2D mesh, as points. */
export function pointsAlong({ nodes }: Mesh, paths: readonly number[][]): Point[][] {
  return paths.map((path) => path.map((node) => [nodes[2 * node], nodes[2 * node + 1]]));
}

/** The boundary of a 2D mesh, as closed loops. */
export function outline(mesh: Mesh): Point[][] {
  const edges = findFaces(mesh, 2);
  const onBoundary = new Uint8Array(edges.count);
  for (const edge of edges.ofCells) onBoundary[edge] ^= 1;
  const sides: Int32Array[] = [];
  onBoundary.forEach((flag, edge) => flag && sides.push(edges.nodes.subarray(2 * edge, 2 * edge + 2)));
  return pointsAlong(mesh, chains(sides));
}
