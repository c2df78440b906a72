import { badInput } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import type { Contents, Elements } from './contents.js';

/** The nodes that some elements use, numbered in the order of their tags. */
export interface UsedNodes {
  /** x, y and z of each. */
  readonly points: Float64Array;
  /** The node at each of the elements' corners. */
  readonly corners: Int32Array;
  /** The number of the node with this tag, or −1 if it is not one of them. */
  nodeOf(tag: number): number;
}

/** The place of a tag among ascending ones, or −1. Tags without gaps need no search. */
function rankOf(sorted: Float64Array, tag: number): number {
  const guess = tag - sorted[0];
  if (guess >= 0 && guess < sorted.length && sorted[guess] === tag) return guess;
  let low = 0;
  for (let high = sorted.length - 1; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < tag) low = middle + 1;
    else high = middle;
  }
  return sorted[low] === tag ? low : -1;
}

function cornerRanks({ cursor }: Contents, elements: Elements, sorted: Float64Array): Int32Array {
  const tags = elements.corners.values();
  const ranks = new Int32Array(tags.length);
  let next = 0;
  elements.cornerCounts.values().forEach((count, element) => {
    for (const end = next + count; next < end; next++) {
      ranks[next] = rankOf(sorted, tags[next]);
      if (ranks[next] >= 0) continue;
      const cause = `element ${elements.tags.values()[element]} has node ${tags[next]}, which is not in $Nodes`;
      throw cursor.damaged(cause, elements.positions.values()[element]);
    }
  });
  return ranks;
}

/** Drops the nodes that are no corner of `elements`. The order of tags is the same in every form of a file. */
export function usedNodes(contents: Contents, elements: Elements): UsedNodes {
  const tags = contents.nodeTags.values();
  const sorted = tags.toSorted();
  const repeated = sorted.find((tag, i) => i > 0 && tag === sorted[i - 1]);
  if (repeated !== undefined) {
    throw badInput(
      `${contents.cursor.name}: two nodes have the tag ${repeated}: give each its own, or save the mesh again`,
    );
  }
  const ranks = cornerRanks(contents, elements, sorted);
  const numberOf = new Int32Array(sorted.length).fill(-1);
  for (let i = 0; i < ranks.length; i++) numberOf[ranks[i]] = 0;
  let count = 0;
  for (let rank = 0; rank < numberOf.length; rank++) if (numberOf[rank] === 0) numberOf[rank] = count++;
  checkLimit(count, limits.nodes, `${contents.cursor.name}: the number of nodes at the corners of cells`);
  const nodeOf = (tag: number): number => numberOf[rankOf(sorted, tag)] ?? -1;
  const coordinates = contents.coordinates.values();
  const points = new Float64Array(3 * count);
  tags.forEach((tag, i) => {
    const node = nodeOf(tag);
    if (node >= 0) for (let axis = 0; axis < 3; axis++) points[3 * node + axis] = coordinates[3 * i + axis];
  });
  return { points, corners: ranks.map((rank) => numberOf[rank]), nodeOf };
}
