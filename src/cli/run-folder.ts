import { join } from 'node:path';
import { seriesCsv } from '../formats/series.js';
import { writePvd, writeVtu } from '../formats/vtk.js';
import type { OutputFile } from '../node/files.js';
import { renderReport } from '../plots.js';
import { fileStem, hasMesh, type Results } from '../report/figure.js';

/** The files of `--out`, made one at a time: the report and its plots, and for each run a CSV and, on a mesh, a VTK series. */
export function* runFiles(comparison: Results, folder: string, title: string): Generator<OutputFile> {
  for (const { name, content } of renderReport(comparison, { title }))
    yield { path: join(folder, name), content };
  for (const run of comparison.runs.filter(({ status }) => status !== 'unavailable')) {
    const name = fileStem(run);
    yield { path: join(folder, `${name}.csv`), content: seriesCsv(run) };
    if (!hasMesh(run)) continue;
    const frames = run.details.frames.filter(({ values }) => values.every(Number.isFinite));
    const entries = frames.map(({ time }, j) => ({
      time,
      file: `states/${name}-${String(j).padStart(3, '0')}.vtu`,
    }));
    for (const [j, { file }] of entries.entries()) {
      yield { path: join(folder, file), content: writeVtu(run.details.mesh, { y: frames[j].values }) };
    }
    yield { path: join(folder, `${name}.pvd`), content: writePvd(entries) };
  }
}
