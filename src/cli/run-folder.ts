import { join } from 'node:path';
import { maxAbs } from '../core/matrix.js';
import { textChunks } from '../formats/chunks.js';
import { seriesLines } from '../formats/series.js';
import { VtuWriter, writePvd } from '../formats/vtk.js';
import type { OutputFile } from '../node/files.js';
import { renderReport } from '../plots.js';
import { fileStem, hasMesh, type Results } from '../report/figure.js';

/** The files of `--out`, made one at a time: the report and its plots, and for each run a CSV and, on a mesh, a VTK series. */
export function* runFiles(comparison: Results, folder: string, title: string): Generator<OutputFile> {
  for (const { name, content } of renderReport(comparison, { title }))
    yield { path: join(folder, name), content };
  let vtu: VtuWriter | undefined;
  for (const run of comparison.runs.filter(({ status }) => status !== 'unavailable')) {
    const name = fileStem(run);
    yield { path: join(folder, `${name}.csv`), content: textChunks(seriesLines(run)) };
    if (!hasMesh(run) || run.details.frames.length === 0) continue;
    if (vtu?.mesh !== run.details.mesh) vtu = new VtuWriter(run.details.mesh);
    const frames = run.details.frames.filter(({ values }) => Number.isFinite(maxAbs(values)));
    const entries = frames.map(({ time }, j) => ({
      time,
      file: `states/${name}-${String(j).padStart(3, '0')}.vtu`,
    }));
    for (const [j, { file }] of entries.entries()) {
      yield { path: join(folder, file), content: vtu.file({ y: frames[j].values }) };
    }
    yield { path: join(folder, `${name}.pvd`), content: writePvd(entries) };
  }
}
