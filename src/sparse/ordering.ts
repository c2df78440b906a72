import { randomSource } from '../core/random.js';
import { type EliminationTree, eliminationTree } from './elimination-tree.js';
import { breadthFirst, type Graph, range, subgraph } from './graph.js';
import { minimumDegree } from './minimum-degree.js';
import { SEPARATOR, separate } from './separator.js';
import type { Steps } from './steps.js';

/** Parts of up to this many vertices are left to minimum degree. */
const LEAF_SIZE = 200;
const MAX_DEPTH = 48;
/** With fewer entries of L in a column than this, dissection gains a few percent, and costs dozens of factorisations. */
const THIN = 20;

/** The elimination tree of the better of two orders: minimum degree, and nested dissection. */
export function* fillReducingTree(graph: Graph): Steps<EliminationTree> {
  // Nearly dense rows go last: they would make both methods quadratic. Breadth-first numbers keep the rest in cache.
  const isDense = (v: number): boolean => graph.start[v + 1] - graph.start[v] > 10 * Math.sqrt(graph.size);
  const dense = range(graph.size).filter(isDense);
  const sparse = breadthFirst(graph, 0).filter((v) => !isDense(v));
  const rest = subgraph(graph, sparse);

  function* treeFor(stage: Int32Array): Steps<EliminationTree> {
    const order = new Int32Array(graph.size);
    order.set((yield* minimumDegree(rest, stage)).map((v) => sparse[v]));
    order.set(dense, sparse.length);
    return eliminationTree(graph, order);
  }

  const stage = new Int32Array(rest.size);
  const greedy = yield* treeFor(stage);
  if (rest.size <= LEAF_SIZE || greedy.entries < THIN * graph.size) return greedy;
  yield* dissect(rest, range(rest.size), MAX_DEPTH, stage, randomSource(1));
  const dissected = yield* treeFor(stage);
  return dissected.entries < greedy.entries ? dissected : greedy;
}

/** Gives each separator a higher stage than all within the two parts that it separates. */
function* dissect(
  graph: Graph,
  names: Int32Array,
  level: number,
  stage: Int32Array,
  random: () => number,
): Steps<void> {
  yield;
  const side = separate(graph, random);
  for (let v = 0; v < graph.size; v++) if (side[v] === SEPARATOR) stage[names[v]] = level;
  for (const label of [0, 1]) {
    const part = verticesOn(side, label);
    if (part.length <= LEAF_SIZE || part.length > 0.95 * graph.size || level === 1) continue;
    yield* dissect(
      subgraph(graph, part),
      part.map((v) => names[v]),
      level - 1,
      stage,
      random,
    );
  }
}

function verticesOn(side: Uint8Array, label: number): Int32Array {
  const vertices = new Int32Array(side.length);
  let count = 0;
  for (let v = 0; v < side.length; v++) if (side[v] === label) vertices[count++] = v;
  return vertices.subarray(0, count);
}
