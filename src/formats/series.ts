import { checkLimit } from '../core/limits.js';
import { LONGEST_TEXT } from '../core/text.js';
import type { Run } from '../study/run.js';

/** The lines of `seriesCsv`, each with its end. */
export function* seriesLines({ details: { times, norms, inputs, readings } }: Run): Generator<string> {
  const { cols, data } = inputs;
  const cell = (value: number): string => (Number.isFinite(value) ? String(value) : '');
  const read = (j: number): Iterable<number> =>
    readings?.data.subarray(j * readings.cols, (j + 1) * readings.cols) ?? [];
  const names = (letter: string, length = 0): string[] =>
    Array.from({ length }, (_, j) => `${letter}${j + 1}`);
  yield `${['time', 'norm', ...names('u', cols), ...names('z', readings?.cols)].join(',')}\n`;
  for (let j = 0; j < times.length; j++) {
    const row = [
      Number(times[j].toPrecision(14)),
      norms[j],
      ...data.subarray(j * cols, (j + 1) * cols),
      ...read(j),
    ];
    yield `${row.map(cell).join(',')}\n`;
  }
}

/**
 * A run's norm and inputs at every step, as CSV with the header `time,norm,u1,u2,…`, and then a controller's readings
 * `z1,z2,…`. An overflow is an empty cell.
 */
export function seriesCsv(run: Run): string {
  const what =
    "the length so far of the run's CSV as one string (the command's --out writes a file of any length)";
  let text = '';
  for (const line of seriesLines(run)) {
    if (text.length + line.length > LONGEST_TEXT) checkLimit(text.length + line.length, LONGEST_TEXT, what);
    text += line;
  }
  return text;
}
