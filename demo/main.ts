import { Experiment } from './experiment.js';
import type { Draft } from './model/draft.js';
import { writeLink } from './model/link.js';
import { openFiles, openLink, openText } from './model/open.js';
import { openPreset, presets } from './model/presets.js';
import { setUpBenchmark } from './view/benchmark.js';
import { byId, copyWith } from './view/dom.js';
import { setUpShell, showView } from './view/shell.js';
import { setUpTextEditor } from './view/text-editor.js';

const presetList = byId<HTMLSelectElement>('preset');
const cancelBenchmark = setUpBenchmark(() => experiment.cancel());
const experiment = new Experiment(cancelBenchmark);

async function followAddress(): Promise<void> {
  const fragment = location.hash;
  showView('experiment');
  presetList.value = fragment ? '' : '0';
  try {
    if (fragment) experiment.open(await openLink(fragment), 'link');
    else experiment.open(await openPreset(presets[0]));
  } catch (error) {
    // A refused link leaves a problem to go on from, and starts nothing.
    if (!experiment.draft)
      await openPreset(presets[0]).then((draft) => experiment.show(draft), experiment.alert);
    experiment.refuse(error);
  }
}

function openOwn(draft: Draft): void {
  experiment.open(draft);
  presetList.value = '';
}

presetList.append(...presets.map(({ label }, index) => new Option(label, String(index))));
presetList.onchange = () =>
  openPreset(presets[Number(presetList.value)]).then((draft) => experiment.open(draft), experiment.alert);

// A shared link leaves out the backend, which is the choice of whoever opens it.
byId('share').onclick = async () => {
  const { fragment } = await writeLink(experiment.draft);
  await copyWith(byId('share'), new URL(location.pathname + fragment, location.href).href);
};

const ready = followAddress();
setUpShell((files) =>
  ready.then(async () => openOwn(await openFiles(files, experiment.draft))).catch(experiment.alert),
);
setUpTextEditor(
  () => ready.then(() => experiment.draft.problem),
  async (text) => openOwn(await openText(text, experiment.draft)),
);
addEventListener('hashchange', followAddress);
