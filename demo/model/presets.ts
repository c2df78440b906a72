import dirichlet from '../../examples/dirichlet.yaml?raw';
import ellMesh from '../../examples/ell.msh?raw';
import horizon from '../../examples/horizon.yaml?raw';
import interval from '../../examples/interval.yaml?raw';
import ell from '../../examples/l-shape.yaml?raw';
import paper from '../../examples/paper.yaml?raw';
import rodEnd from '../../examples/rod-end.yaml?raw';
import squareMesh from '../../examples/square-288.msh?raw';
import plateMesh from '../../examples/steel-plate.msh?raw';
import plate from '../../examples/steel-plate.yaml?raw';
import { call } from '../worker/client.js';
import { type DataFile, type Draft, namedFile, newDraft, withValue } from './draft.js';

export interface Preset {
  readonly label: string;
  readonly source: string;
  /** In place of the file's count of actuators. */
  readonly count?: number;
}

/** The page opens on the first. */
export const presets: readonly Preset[] = [
  { label: 'The paper: 4 actuators', source: paper },
  { label: 'The paper: 1 actuator, oblique fails', source: paper, count: 1 },
  { label: 'The paper: 9 actuators', source: paper, count: 9 },
  { label: 'A steel plate, in SI units', source: plate },
  { label: 'A rod driven from its end', source: rodEnd },
  { label: 'A rod with three actuators', source: interval },
  { label: 'An L-shaped domain', source: ell },
  { label: 'A Dirichlet boundary', source: dirichlet },
  { label: 'A finite horizon', source: horizon },
];

/** Links name these, so none may go or change. */
const meshes = new Map([
  ['square-288.msh', squareMesh],
  ['ell.msh', ellMesh],
  ['steel-plate.msh', plateMesh],
]);

export function exampleFile(name = ''): DataFile | undefined {
  const text = meshes.get(name);
  return text ? { name, bytes: new TextEncoder().encode(text), example: true } : undefined;
}

export async function openPreset({ source, label, count }: Preset): Promise<Draft> {
  const problem = await call('parse', { source, name: label });
  const draft = newDraft(problem, exampleFile(namedFile(problem)));
  return count ? withValue(draft, ['actuators', 'count'], count) : draft;
}
