// Blocks of vectors travel to WebAssembly and back in bands of columns, which bounds the memory that the copies take.

const BAND_DOUBLES = 2 ** 20;
/** A multiple of the columns that each kernel takes at a time. */
const BAND_STEP = 24;
/** With more rows than this a band has half as many columns, which bounds the wait for an abort too. */
const MANY_ROWS = 2 ** 18;

/** How many of a block's p columns to move at a time. */
export function bandWidth(rows: number, p: number): number {
  if (rows > MANY_ROWS) return Math.min(p, BAND_STEP / 2);
  return Math.min(p, BAND_STEP * Math.ceil(BAND_DOUBLES / BAND_STEP / Math.max(rows, 1)));
}

/** Copies `rows` runs of `count` values. Each array is given with its first index and its step between rows. */
export function copyRows(
  rows: number,
  count: number,
  [source, from, sourceStep]: [Float64Array, number, number],
  [target, to, targetStep]: [Float64Array, number, number],
): void {
  if (sourceStep === count && targetStep === count) {
    target.set(source.length === rows * count ? source : source.subarray(from, from + rows * count), to);
    return;
  }
  // The runs are short, and a view of each would cost more than its copy.
  for (let i = 0; i < rows; i++, from += sourceStep, to += targetStep)
    for (let j = 0; j < count; j++) target[to + j] = source[from + j];
}
