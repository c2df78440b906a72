// The elimination tree, cut for threads. A branch is a run of whole subtrees, and the trunk is what lies above them.
// The cut depends on the pattern alone, so that a solve's rounding is the same on any number of threads.
import { MOST_PARTS } from '../core/crew.js';
import type { Analysis } from './analysis.js';

/** The tables of assembly/sparse/solve.ts. */
export interface Branches {
  readonly count: number;
  /** Six entries for each branch, the longest first, and then for each stretch of the trunk. */
  readonly stretches: Int32Array;
  /** The fronts' rows, where a branch has its own copies, numbered from n on, for the trunk's. */
  readonly rows: Int32Array;
  /** The row that each copy stands for. */
  readonly copiedRows: Int32Array;
  /** The doubles in all the panels of L. */
  readonly panels: number;
}

/** A factor with fewer entries is all trunk. A branch has at most a share of them, which is smaller for a large one. */
const FEWEST_ENTRIES = 100_000;
const largestShare = (entries: number): number => (entries < 5e6 ? 1 / 3.5 : 1 / 10);

/** One with less than this share is left to the trunk. */
const SMALLEST_SHARE = 1 / MOST_PARTS;

function panelStarts({ columnStart, heights }: Analysis): Float64Array {
  const starts = new Float64Array(heights.length + 1);
  heights.forEach((height, s) => {
    const pivots = columnStart[s + 1] - columnStart[s];
    starts[s + 1] = starts[s];
    for (let j = 0; j < pivots; j += 4) starts[s + 1] += (height - j) * Math.min(4, pivots - j);
  });
  return starts;
}

/** The branches as ranges of supernodes, ascending. */
function cut({ parent }: Analysis, starts: Float64Array): [number, number][] {
  const total = starts[parent.length];
  if (total < FEWEST_ENTRIES) return [];
  const most = largestShare(total) * total;
  const first = parent.map((_, s) => s);
  parent.forEach((up, s) => up >= 0 && (first[up] = Math.min(first[up], first[s])));
  const fits = (s: number): boolean => s >= 0 && starts[s + 1] - starts[first[s]] <= most;
  const ranges: [number, number][] = [];
  parent.forEach((up, s) => {
    if (!fits(s) || fits(up)) return;
    const last = ranges.at(-1);
    if (last?.[1] === first[s] && starts[s + 1] - starts[last[0]] <= most) last[1] = s + 1;
    else ranges.push([first[s], s + 1]);
  });
  return ranges.filter(([from, to]) => starts[to] - starts[from] >= SMALLEST_SHARE * total);
}

export function branchesOf(analysis: Analysis): Branches {
  const { columnStart, rowStart, order, parent } = analysis;
  const starts = panelStarts(analysis);
  const ranges = cut(analysis, starts);
  const rows = ranges.length > 0 ? analysis.rows.slice() : analysis.rows;
  const copied: number[] = [];
  const copyOf = new Int32Array(ranges.length > 0 ? order.length : 0);
  const stretch = (from: number, to: number, firstCopy: number): number[] => [
    ...[from, to, starts[from], starts[to]],
    ...[firstCopy, order.length + copied.length],
  ];
  const branches = ranges.map(([from, to]) => {
    const firstCopy = order.length + copied.length;
    for (let q = rowStart[from]; q < rowStart[to]; q++) {
      const row = rows[q];
      if (row < columnStart[to]) continue;
      if (copyOf[row] < firstCopy) copyOf[row] = order.length + copied.push(row) - 1;
      rows[q] = copyOf[row];
    }
    return stretch(from, to, firstCopy);
  });
  const trunk = [...ranges, [parent.length]].flatMap(([to], i) => {
    const from = ranges[i - 1]?.[1] ?? 0;
    return from < to ? stretch(from, to, order.length + copied.length) : [];
  });
  return {
    count: branches.length,
    stretches: Int32Array.from([...branches.sort((a, b) => b[3] - b[2] - (a[3] - a[2])).flat(), ...trunk]),
    rows,
    copiedRows: Int32Array.from(copied),
    panels: starts[parent.length],
  };
}
