import type { Task } from '../core/task.js';
import type { Backend } from './backend.js';
import { type Store, Tile } from './tile.js';

/** The cost that a recorded call has whatever its size, in floating-point operations. */
const CALL_FLOPS = 20_000;

/** Adds the stores of the tiles in a value: a tile, or arrays and plain objects that hold tiles. */
function collectStores(value: unknown, stores: Set<Store>): Set<Store> {
  if (value instanceof Tile) stores.add(value.store);
  else if (Array.isArray(value) || value?.constructor === Object) {
    for (const item of Object.values(value)) collectStores(item, stores);
  }
  return stores;
}

/**
 * One solve's calls to a backend, and the buffers that it owns. Calls are only recorded; they run in slices when
 * the solve waits, so that it can be aborted between any two, and so that solves can share a backend.
 */
export class Recorder {
  private calls: { flops: number; run: (backend: Backend) => void }[] = [];
  private flopsSincePause = 0;
  private readonly scopes: Store[][] = [[]];
  private readonly allocated = new Set<Store>();

  constructor(
    readonly backend: Backend,
    readonly task: Task,
  ) {}

  record(flops: number, run: (backend: Backend) => void): void {
    this.calls.push({ flops: flops + CALL_FLOPS, run });
  }

  /** Hands all recorded calls to the backend. Nothing is read back. */
  async flush(): Promise<void> {
    const { calls, backend, task } = this;
    this.calls = [];
    for (const { flops, run } of calls) {
      run(backend);
      this.flopsSincePause += flops;
      if (this.flopsSincePause < backend.sliceFlops) continue;
      this.flopsSincePause = 0;
      await backend.pace();
      await task.checkpoint();
    }
    await task.checkpoint();
  }

  /** A new matrix with arbitrary entries, which belongs to the innermost scope. */
  empty(rows: number, cols: number): Tile {
    const store: Store = { buffer: undefined, entries: rows * cols };
    this.scopes[this.scopes.length - 1].push(store);
    this.record(0, (backend) => {
      store.buffer = backend.allocate(Math.max(store.entries, 1));
      this.allocated.add(store);
    });
    return new Tile(store, rows, cols);
  }

  /** Gives `target` the entries of `source` without copying them. `source` is spent. Both are whole matrices. */
  replace(target: Tile, source: Tile): void {
    if (!target.isWhole || !source.isWhole || target.rows !== source.rows || target.cols !== source.cols) {
      throw new Error('replace needs two whole matrices of one shape');
    }
    this.record(0, () => {
      [target.store.buffer, source.store.buffer] = [source.store.buffer, target.store.buffer];
    });
  }

  /** Makes `next` belong to the scope that owns `old`, and `old` to the scope that owned `next`. Gives `next`. */
  supersede(old: Tile, next: Tile): Tile {
    const [outer, inner] = [old, next].map(({ store }) =>
      this.scopes.find((scope) => scope.includes(store))!,
    );
    const [i, j] = [outer.indexOf(old.store), inner.indexOf(next.store)];
    [outer[i], inner[j]] = [next.store, old.store];
    return next;
  }

  /** Runs `body`, and on every exit frees the matrices that it made, except those in its result. */
  scope<Result>(body: () => Result): Result {
    this.scopes.push([]);
    let result: Result;
    try {
      result = body();
    } catch (error) {
      this.leaveScope(undefined);
      throw error;
    }
    if (!(result instanceof Promise)) return this.leaveScope(result);
    return result.then(
      (value: unknown) => this.leaveScope(value),
      (error: unknown) => Promise.reject(this.leaveScope(error)),
    ) as Result;
  }

  /** Drops what is recorded and frees every buffer. */
  close(): void {
    this.calls = [];
    for (const store of this.allocated) this.backend.release(store.buffer);
    this.allocated.clear();
  }

  private leaveScope<Result>(result: Result): Result {
    const kept = collectStores(result, new Set());
    for (const store of this.scopes.pop() ?? []) {
      if (kept.has(store)) this.scopes[this.scopes.length - 1].push(store);
      else this.record(0, (backend) => this.allocated.delete(store) && backend.release(store.buffer));
    }
    return result;
  }
}
