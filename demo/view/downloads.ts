import type { Comparison, PlantFeedback, PlantRun } from 'riccati-gpu';
import { formatNumber, verdictOf } from 'riccati-gpu/plots';
import { baseName, type Draft, fileKey, namedFile, withValue } from '../model/draft.js';
import { call } from '../worker/client.js';
import { byId, element } from './dom.js';

interface Download {
  readonly name: string;
  contents(): Promise<string | Uint8Array>;
}

const CONTROLLER_FORMATS = ['npz', 'mat', 'json', 'h'] as const;

/** A name that no browser changes on saving, so that the problem file finds its mesh or matrices. */
function plainName(name: string, key: string): string {
  const [, stem, ending = '.msh'] = (key === 'mesh' ? /^(.*?)(\.msh)?$/is : /^(.*?)(\.\w+)?$/s).exec(
    baseName(name),
  )!;
  return stem.replace(/[^\w-]+/g, '_').slice(0, 80) + ending;
}

function plantFiles(draft: Draft): Record<string, Download | undefined> {
  const [{ file }, key] = [draft, fileKey(draft.problem)];
  const saved = file && { name: plainName(file.name, key), contents: async () => file.bytes };
  const { problem } = saved ? withValue(draft, [key], saved.name) : draft;
  return { problem: { name: 'problem.yaml', contents: () => call('formatProblem', problem) }, file: saved };
}

function runFiles(run: PlantRun, asked: number): [string, Download][] {
  if (run.status === 'unavailable') return [];
  const { gain, controller } = run.details;
  const files: Download[] = [{ name: `${run.feedback}.csv`, contents: () => call('seriesCsv', run) }];
  if (gain) files.push({ name: 'gain.npz', contents: () => call('encodeGain', gain) });
  // Like the command, the page writes no controller that misses the rate.
  if (controller && verdictOf(run, asked) === 'stable')
    for (const format of CONTROLLER_FORMATS)
      files.push({
        name: `controller.${format}`,
        contents: () => call('encodeController', [controller, format]),
      });
  return files.map((file) => [file.name, file]);
}

function describeController(comparison?: Comparison<PlantFeedback>): string {
  const run = comparison?.runs.find(({ feedback }) => feedback === 'controller');
  if (!run)
    return comparison
      ? 'Add a sensor for a controller that a plant can run.'
      : 'There is none until the problem is solved.';
  if (run.reason) return 'There is none: the table says why.';
  const size = `Order ${run.order}, with a sample every ${formatNumber(run.sampleTime!, 6)}.`;
  return verdictOf(run, comparison!.settings.rate) === 'stable'
    ? size
    : `${size} It misses the rate on this mesh, so it is not offered: set the gain mesh to Fine.`;
}

async function save({ name, contents }: Download): Promise<void> {
  const blob = new Blob([(await contents()) as BlobPart], { type: 'application/octet-stream' });
  const href = URL.createObjectURL(blob);
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Offers the files of a draft, and those of its comparison once there is one. */
export function offerDownloads(
  draft: Draft,
  comparison: Comparison<PlantFeedback> | undefined,
  onError: (error: unknown) => void,
): void {
  const ofRuns = comparison?.runs.flatMap((run) => runFiles(run, comparison.settings.rate));
  const downloads: Record<string, Download | undefined> = {
    ...plantFiles(draft),
    ...Object.fromEntries(ofRuns ?? []),
  };
  for (const button of document.querySelectorAll<HTMLButtonElement>('.downloads button')) {
    const download = downloads[button.value];
    button.disabled = !download;
    button.onclick = () => save(download!).catch(onError);
  }
  byId('file-download').textContent = fileKey(draft.problem) === 'mesh' ? 'Mesh' : 'Matrices';
  const [saved, written] = [downloads.file?.name, namedFile(draft.problem)];
  byId('renamed').textContent =
    saved && saved !== written ? `So the saved problem names ${saved} in place of ${written}.` : '';
  byId('controller-about').textContent = describeController(comparison);
  const options = [
    draft.method === 'newton' ? ' --method newton' : '',
    draft.gainMesh === 'fine' ? ' --gain-mesh fine' : '',
  ];
  byId('command').textContent = `riccati compare problem.yaml${options.join('')}`;
}
