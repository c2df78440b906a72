/** A block of a product's result. */
export interface Part {
  readonly top: number;
  readonly left: number;
  readonly rows: number;
  readonly cols: number;
}

/** Cores are unequal, so a fast one should find more parts to take. */
const PARTS_PER_THREAD = 4;

/** Each part packs the whole of one factor again, which a thinner band does not repay. */
const THINNEST_BAND = 64;

/** Into how many parts a result is best cut for these threads. Each gets as many, should they be equally fast. */
export function partCount(rows: number, cols: number, threads: number): number {
  const each = Math.floor(Math.max(rows, cols) / THINNEST_BAND / threads);
  return threads * Math.max(1, Math.min(PARTS_PER_THREAD, each));
}

/** Cuts a result into about `count` bands of equal work, at multiples of the kernel's 4. */
export function splitProduct(rows: number, cols: number, upper: boolean, count: number): Part[] {
  const byRows = upper || rows >= cols;
  const length = byRows ? rows : cols;
  // The first r rows of an upper trapezium have the area r·cols − r²/2.
  const edge = (share: number): number =>
    upper ? cols - Math.sqrt(cols * cols - share * rows * (2 * cols - rows)) : share * length;
  const cuts = Array.from({ length: count }, (_, i) => Math.min(length, 4 * Math.round(edge(i / count) / 4)));
  return cuts
    .map((from, i) => {
      const size = (cuts[i + 1] ?? length) - from;
      const left = upper ? from : 0;
      return byRows
        ? { top: from, left, rows: size, cols: cols - left }
        : { top: 0, left: from, rows, cols: size };
    })
    .filter((part) => part.rows * part.cols > 0);
}
