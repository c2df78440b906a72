import { checkLimit } from '../core/limits.js';
import { LONGEST_TEXT } from '../core/text.js';
import type { Run } from '../study/run.js';

/** The lines of `seriesCsv`, each with its end. */
export function* seriesLines({ details: { times, norms, inputs } }: Run): Generator<string> {
  const { cols, data } = inputs;
  const cell = (value: number): string => (Number.isFinite(value) ? String(value) : '');
  yield `${['time', 'norm', ...Array.from({ length: cols }, (_, j) => `u${j + 1}`)].join(',')}\n`;
  for (let j = 0; j < times.length; j++) {
    const row = [Number(times[j].toPrecision(14)), norms[j], ...data.subarray(j * cols, (j + 1) * cols)];
    yield `${row.map(cell).join(',')}\n`;
  }
}

/** A run's norm and inputs at every step, as CSV with the header `time,norm,u1,u2,…`. An overflow is an empty cell. */
export function seriesCsv(run: Run): string {
  const what = "the length so far of the run's CSV as one string (--out writes a file of any length)";
  let text = '';
  for (const line of seriesLines(run)) {
    if (text.length + line.length > LONGEST_TEXT) checkLimit(text.length + line.length, LONGEST_TEXT, what);
    text += line;
  }
  return text;
}
