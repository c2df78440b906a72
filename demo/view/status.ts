import type { BackendInfo, Progress } from 'riccati-gpu';
import { grouped } from '../model/limits.js';
import type { Solution } from '../worker/jobs.js';
import { element } from './dom.js';

type State = 'idle' | 'busy' | 'done' | 'cancelled' | 'failed';

export function adapterName({ adapter, software }: BackendInfo): string {
  return software ? `${adapter} (a software adapter, not a GPU)` : String(adapter);
}

function whyCpu({ choice, devices, comparison }: Solution): string {
  if (choice === 'cpu') return 'as chosen';
  if (devices.adapters.length === 0 || (choice === 'auto' && devices.auto.name === 'wasm'))
    return `because ${devices.reason}`;
  if (!comparison.runs.some(({ gain }) => gain)) return 'with no gain for WebGPU to finish';
  if (comparison.notices.some((notice) => notice.includes('on the CPU')))
    return 'for the reason in the notice';
  return `because its dense matrices are too small to gain from ${adapterName(devices.adapters[0])}`;
}

/** How long a solve took, on what, and why on the CPU if it was. */
export function describeSolution(solution: Solution): string {
  const { backend, runs } = solution.comparison;
  const where =
    backend.name === 'webgpu'
      ? `WebGPU: ${adapterName(backend)}`
      : `the CPU (WebAssembly), ${whyCpu(solution)}`;
  return `${grouped(runs[0].unknowns)} unknowns solved in ${solution.seconds.toFixed(1)} s on ${where}.`;
}

/** A line that says what is going on, with progress, and one button that starts or cancels. */
export class Status {
  private readonly text = element('p', { role: 'status' });
  private readonly bar = element('progress', { 'aria-label': 'Progress of this stage' });
  private readonly button = element('button', { type: 'button' });

  constructor(
    private readonly root: HTMLElement,
    private readonly actions: { readonly label: string; start(): void; cancel(): void },
  ) {
    this.button.onclick = () => (this.busy ? actions.cancel() : actions.start());
    root.prepend(this.text);
    root.append(this.bar, this.button);
  }

  get busy(): boolean {
    return this.root.dataset.state === 'busy';
  }

  set(state: State, text: string, stop = 'Cancel'): void {
    this.root.dataset.state = state;
    this.text.textContent = text;
    this.button.textContent = this.busy ? stop : this.actions.label;
    this.bar.hidden = !this.busy;
    this.bar.value = 0;
  }

  readonly progress = ({ stage, fraction }: Progress): void => {
    if (this.text.textContent !== `${stage}…`) this.text.textContent = `${stage}…`;
    this.bar.value = fraction || 0;
  };
}
