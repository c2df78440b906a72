import type { Run } from '../study/run.js';

/** A run's norm and inputs at every step, as CSV with the header `time,norm,u1,u2,…`. An overflow is an empty cell. */
export function seriesCsv({ details: { times, norms, inputs } }: Run): string {
  const { cols, data } = inputs;
  const cell = (value: number): string => (Number.isFinite(value) ? String(value) : '');
  const header = ['time', 'norm', ...Array.from({ length: cols }, (_, j) => `u${j + 1}`)];
  const rows = Array.from(times, (time, j) =>
    [Number(time.toPrecision(14)), norms[j], ...data.subarray(j * cols, (j + 1) * cols)].map(cell),
  );
  return [header, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}
