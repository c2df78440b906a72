// Drafts from links, from files and from text.
import { RiccatiError } from 'riccati-gpu';
import { call } from '../worker/client.js';
import { newBox } from './boxes.js';
import {
  type DataFile,
  type Draft,
  fileKey,
  isNamedBy,
  lacksFile,
  namedFile,
  newDraft,
  withChange,
  withFile,
  withValue,
} from './draft.js';
import { centreOf, contains } from './geometry.js';
import { grouped, MOST_FILE_BYTES } from './limits.js';
import { readLink } from './link.js';
import { exampleFile } from './presets.js';
import { groupOf, withMark, withoutRegion } from './sites.js';

function refusal(message: string): RiccatiError {
  return new RiccatiError('bad-input', message);
}

export async function openLink(fragment: string): Promise<Draft> {
  const { source, file, method, gainMesh } = await readLink(fragment);
  const problem = await call('parse', { source, name: 'link' });
  const name = namedFile(problem);
  const draft = { problem, method, gainMesh };
  if (name === undefined || !file) return draft;
  return withFile(draft, file === 'example' ? exampleFile(name) : { name, bytes: file });
}

async function load(file: File): Promise<DataFile> {
  if (file.size > MOST_FILE_BYTES) {
    const sizes = `${grouped(file.size)} bytes, and this page opens up to ${grouped(MOST_FILE_BYTES)}`;
    throw new RiccatiError('too-large', `${file.name} has ${sizes}: use the riccati command.`);
  }
  const contents = await file.arrayBuffer().catch(() => {
    throw refusal(`${file.name} cannot be read: if it is a folder, drop the files in it.`);
  });
  return { name: file.name, bytes: new Uint8Array(contents) };
}

/** What a file is, by the key that would name it. JSON may hold a problem or matrices, and only the latter have an A. */
function kindOf({ name, bytes }: DataFile): 'mesh' | 'matrices' | 'problem' {
  const start = new TextDecoder().decode(bytes.subarray(0, 64));
  if (/\.msh\d?$/i.test(name) || start.includes('$MeshFormat')) return 'mesh';
  if (/\.(mat|npz)$/i.test(name)) return 'matrices';
  if (!/\.json$/i.test(name)) return 'problem';
  const text = new TextDecoder().decode(bytes).replaceAll('\0', '');
  return /"A"\s*:/.test(text) && !/"(mesh|matrices)"\s*:/i.test(text) ? 'matrices' : 'problem';
}

/** The current equation on another mesh. Actuators that would miss the mesh are placed anew. */
async function changeMesh(current: Draft, file: DataFile): Promise<Draft> {
  let draft = withFile(current, file);
  if (draft.problem.simulation?.refine) {
    const unrefined = withValue(draft, ['simulation', 'refine'], undefined);
    draft = withChange(
      unrefined,
      `simulation.refine was for the old mesh, so ${file.name} starts without it.`,
    );
  }
  const [{ domain }, old] = [
    await call('survey', { draft }),
    await call('survey', { draft: current }).catch(() => {}),
  ];
  const [dimension, before] = [domain.mesh.dimension, old?.domain.mesh.dimension];
  if (before && dimension !== before)
    throw refusal(
      `${file.name} is ${dimension}D, and this problem is ${before}D: open it with a problem file of its own.`,
    );

  let { marks } = domain;
  const place = (index: number, taken = marks.actuator): void => {
    const box = newBox(domain, taken);
    draft = withMark(draft, marks, 'actuator', index, box);
    marks = { ...marks, actuator: marks.actuator.toSpliced(index, 1, box) };
  };
  if (!marks.actuator.every((box) => contains(domain.mesh, centreOf(box)))) {
    marks.actuator.forEach((_, index) => place(index, marks.actuator.slice(0, index)));
    draft = withChange(draft, `The actuators did not all lie on ${file.name}, so they were placed anew.`);
  }
  for (const [index, region] of [...(draft.problem.actuators?.regions ?? []).entries()].reverse()) {
    if (groupOf(domain, region)) continue;
    place(marks.actuator.length);
    const name = typeof region === 'string' ? region : region.facets;
    draft = withChange(
      withoutRegion(draft, index),
      `${file.name} has no group ${name}, so a box acts in its place.`,
    );
  }
  return draft;
}

/** Refuses a plant that the page cannot show, before it takes the place of the one that is shown. */
async function checked(draft: Draft): Promise<Draft> {
  if (!lacksFile(draft)) await call('survey', { draft });
  return draft;
}

/** The draft with the keys of this text. It keeps its file if the text still names it. */
export async function openText(source: string, { file, method, gainMesh }: Draft): Promise<Draft> {
  const problem = await call('parse', { source, name: 'problem.yaml' });
  return checked(
    withFile({ problem, method, gainMesh }, file && isNamedBy(problem, file) ? file : undefined),
  );
}

/** Takes a problem file, its mesh or matrices, or both. A problem whose file is not at hand waits for it. */
export async function openFiles(files: readonly File[], current: Draft): Promise<Draft> {
  const loaded = await Promise.all(files.map(load));
  const problems = loaded.filter((file) => kindOf(file) === 'problem');
  const others = loaded.filter((file) => !problems.includes(file));
  const tooMany = refusal('Open one problem file, one file with its mesh or matrices, or one of each.');
  if (problems.length > 1) throw tooMany;
  const [given] = problems;
  const draft = given ? newDraft(await call('parse', { source: given.bytes, name: given.name })) : current;
  const { problem } = draft;
  const named = others.find((file) => isNamedBy(problem, file));
  if (!named && others.length > 1) throw tooMany;
  const file = named ?? others.at(0);
  if (!file) {
    // An example's mesh never stands in for a visitor's file of the same name.
    const isKept = current.file && !current.file.example && isNamedBy(problem, current.file);
    return checked(withFile(draft, isKept ? current.file : undefined));
  }
  const key = fileKey(problem);
  if (kindOf(file) !== key)
    throw refusal(
      key === 'mesh'
        ? `${file.name} holds matrices: open it with a problem file that has "matrices: ${file.name}" and a riccati.rate.`
        : `${file.name} is a mesh, and this problem has matrices: open it with a problem file that has "mesh: ${file.name}".`,
    );
  if (!given && !lacksFile(current) && key === 'mesh') return changeMesh(current, file);
  const opened = await checked(withFile(draft, file));
  return named ? opened : withChange(opened, `${file.name} is used in place of the problem's own ${key}.`);
}
