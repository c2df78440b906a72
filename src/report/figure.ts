import type { BackendInfo } from '../dense/backend.js';
import type { Run, UsedSettings } from '../study/run.js';
import type { Statement } from '../study/statement.js';
import { counted } from './format.js';

/** What a report shows: the result of `compare` or `simulate`. */
export interface Results {
  readonly backend: BackendInfo;
  readonly settings: UsedSettings;
  readonly runs: readonly Run[];
  readonly equation?: Statement;
  readonly notices: readonly string[];
}

/** A plot. Its `name` is that of its file, without `.svg`; `title` and `caption` are plain text. */
export interface Figure {
  readonly name: string;
  readonly title: string;
  readonly caption: string;
  readonly svg: string;
}

/** At this width text keeps its size on a phone, and is about 8 points in a column of a paper. */
export const FIGURE_WIDTH = 380;
export const FIGURE_HEIGHT = 290;

/** "free system", "Riccati feedback". */
export function feedbackName({ feedback }: Run): string {
  if (feedback === 'controller') return feedback;
  return feedback === 'none' ? 'free system' : `${feedback === 'riccati' ? 'Riccati' : 'oblique'} feedback`;
}

/** "riccati-4-refine-0", as in the names of the other files of a run. */
export function fileStem({ feedback, actuators, refine }: Run): string {
  return `${feedback}${actuators > 0 ? `-${actuators}` : ''}-refine-${refine}`;
}

/** A plant given as matrices has none. */
export function hasMesh({ details }: Run): boolean {
  return details.mesh.nodes.length > 0;
}

export function meshName(run: Run): string {
  const size = counted(run.unknowns, 'unknown');
  return hasMesh(run) ? `Refinement ${run.refine} (${size})` : `Matrices (${size})`;
}
