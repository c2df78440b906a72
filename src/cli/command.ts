import type { TaskOptions } from '../core/task.js';
import type { BackendInfo } from '../dense/backend.js';
import type { BackendChoice } from '../dense/choice.js';
import type { Method } from '../equations/riccati.js';

/** What a command has to say: `data` for `--json`, and otherwise `text`. */
export interface Output {
  data(): unknown;
  text(): string;
  readonly notices?: readonly string[];
}

/** The signal of Ctrl-C, and the progress bar. */
export type Context = Required<TaskOptions>;

/** The flags of every command that solves something. */
export interface SolveFlags {
  readonly backend?: BackendChoice;
  readonly method?: Method;
  readonly tolerance?: number;
  readonly out?: string;
}

export function describeBackend({ name, adapter, software, blas }: BackendInfo): string {
  if (name === 'wasm') return `the CPU (WebAssembly${blas ? ` and ${blas}` : ''}, float64)`;
  return `WebGPU (${adapter}${software ? ', a software adapter and not a GPU' : ''})`;
}
