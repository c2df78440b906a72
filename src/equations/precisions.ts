import type { Task } from '../core/task.js';
import type { Backend } from '../dense/backend.js';
import type { Tile } from '../dense/tile.js';
import { cpuBackend } from '../dense/wasm/backend.js';
import { inWorkspace, type Workspace } from '../dense/workspace.js';

/** Iterations run in `fast`, on the chosen backend; residuals and checks in `exact`, in float64. They may be one. */
export interface Precisions {
  readonly fast: Workspace;
  readonly exact: Workspace;
}

/** Whether the iterations have the precision of the checks. If not, what fails may yet succeed in that precision. */
export function iteratesExactly({ fast, exact }: Precisions): boolean {
  return fast === exact;
}

export function inPrecisions<Result>(
  backend: Backend,
  task: Task,
  job: (precisions: Precisions) => Promise<Result>,
): Promise<Result> {
  return inWorkspace(backend, task, (fast) =>
    backend.epsilon <= Number.EPSILON
      ? job({ fast, exact: fast })
      : inWorkspace(cpuBackend(), task, (exact) => job({ fast, exact })),
  );
}

/** Runs `job` in `fast` on matrices of `exact`, and brings its `X` back. The inputs must not be changed. */
export function inFast<Result extends { X: Tile }>(
  { fast, exact }: Precisions,
  inputs: Tile[],
  job: (w: Workspace, ...inputs: Tile[]) => Promise<Result>,
): Promise<Result> {
  if (fast === exact) return exact.scope(() => job(exact, ...inputs));
  return fast.scope(async () => {
    const copies: Tile[] = [];
    for (const input of inputs) copies.push(fast.upload(await exact.read(input)));
    const result = await job(fast, ...copies);
    return { ...result, X: exact.upload(await fast.read(result.X)) };
  });
}
