import type { Run } from '../study/run.js';

/** A run's norm and inputs at every step, as CSV with the header `time,norm,u1,u2,…`, and a controller's readings as `z1,z2,…`. An overflow is an empty cell. */
export function seriesCsv({ details: { times, norms, inputs, readings } }: Run): string {
  const { cols, data } = inputs;
  const cell = (value: number): string => (Number.isFinite(value) ? String(value) : '');
  const header = ['time', 'norm', ...Array.from({ length: cols }, (_, j) => `u${j + 1}`)];
  const read = (j: number): Iterable<number> =>
    readings?.data.subarray(j * readings.cols, (j + 1) * readings.cols) ?? [];
  header.push(...Array.from(read(0), (_, j) => `z${j + 1}`));
  const rows = Array.from(times, (time, j) =>
    [Number(time.toPrecision(14)), norms[j], ...data.subarray(j * cols, (j + 1) * cols), ...read(j)].map(
      cell,
    ),
  );
  return [header, ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}
