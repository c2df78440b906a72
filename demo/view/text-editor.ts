import type { PlantProblem } from 'riccati-gpu';
import { call } from '../worker/client.js';
import { byId } from './dom.js';

/** The whole problem file in a dialog, for all that the form has no field for. It stays open while `apply` refuses. */
export function setUpTextEditor(
  current: () => Promise<PlantProblem>,
  apply: (text: string) => Promise<void>,
): void {
  const dialog = byId<HTMLDialogElement>('text-dialog');
  const area = byId<HTMLTextAreaElement>('text');
  const error = byId('text-error');
  byId('edit-text').onclick = async () => {
    const problem = await current();
    // A problem that lacks a key is not formatted, and must be open to mending all the same.
    area.value = await call('formatProblem', problem).catch(() => JSON.stringify(problem, null, 2));
    error.textContent = '';
    dialog.showModal();
  };
  byId('text-cancel').onclick = () => dialog.close();
  byId('text-apply').onclick = () =>
    apply(area.value).then(
      () => dialog.close(),
      ({ message }: Error) => (error.textContent = message),
    );
}
