import type { Attributes } from './markup.js';
import { label, LINE_HEIGHT, segment, shortened, stroke, textWidth } from './svg.js';

export interface LegendEntry {
  readonly label?: string;
  /** How its sample of a line is stroked. */
  readonly style: Attributes;
}

const SAMPLE = 18;
const INDENT = SAMPLE + 5;
const GAP = 12;

/** The labelled entries in rows from the top of the plot. Those that would pass `mostRows` are only counted. */
export function legend(
  entries: readonly LegendEntry[],
  { left, width, mostRows }: { left: number; width: number; mostRows: number },
): { markup: string; height: number } {
  let [x, row] = [0, 0];
  const placed = entries
    .filter((entry) => entry.label)
    .map((entry) => {
      const text = shortened(entry.label!, width - INDENT);
      const size = INDENT + textWidth(text);
      if (x > 0 && x + size > width) [x, row] = [0, row + 1];
      x += size + GAP;
      return { entry, text, row, x: left + x - size - GAP, y: (row + 0.6) * LINE_HEIGHT };
    });
  const rows = placed.length === 0 ? 0 : Math.min(row + 1, mostRows);
  const shown = row < mostRows ? placed : placed.filter((item) => item.row < rows - 1);
  const parts = shown.map(
    ({ entry, text, x, y }) =>
      stroke(segment(x, y, x + SAMPLE, y), entry.style) + label(text, x + INDENT, y, 'start'),
  );
  if (shown.length < placed.length)
    parts.push(label(`and ${placed.length - shown.length} more`, left, (rows - 0.4) * LINE_HEIGHT, 'start'));
  return { markup: parts.join(''), height: rows * LINE_HEIGHT };
}
