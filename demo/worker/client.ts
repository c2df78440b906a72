// The page's side of the workers: each job is a promise.
import { RiccatiError } from 'riccati-gpu';
import type { JobOptions, Jobs } from './jobs.js';
import type { Reply, Request } from './messages.js';

/** How long an aborted job may go on before the worker is replaced. */
const PATIENCE_MILLISECONDS = 1500;

interface Pending extends JobOptions {
  readonly request: Request;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** One worker, which starts with its first job. */
class Lane {
  private readonly pending = new Map<number, Pending>();
  private worker?: Worker;

  send(job: Pending): void {
    if (!this.worker) {
      this.worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
      this.worker.onmessage = ({ data }: MessageEvent<Reply>) => this.receive(data);
      this.worker.onerror = () => {
        const error = new Error('The solver could not run. Reload the page, in a current browser.');
        for (const { reject } of this.stop()) reject(error);
      };
    }
    this.pending.set(job.request.id, job);
    this.worker.postMessage(job.request);
  }

  abort(id: number): void {
    const job = this.pending.get(id);
    if (!job) return;
    job.reject(new RiccatiError('aborted', 'aborted'));
    this.worker?.postMessage({ id, abort: true } satisfies Request);
    setTimeout(() => {
      if (!this.pending.has(id)) return;
      for (const other of this.stop()) if (!other.signal?.aborted) this.send(other);
    }, PATIENCE_MILLISECONDS);
  }

  private receive(reply: Reply): void {
    const job = this.pending.get(reply.id);
    if (!job) return;
    if ('progress' in reply) {
      if (!job.signal?.aborted) job.onProgress?.(reply.progress);
      return;
    }
    this.pending.delete(reply.id);
    if ('result' in reply) return job.resolve(reply.result);
    const { code, message, key } = reply.failure;
    job.reject(code ? new RiccatiError(code, message, key) : new Error(message));
  }

  /** Ends the worker, and hands back the jobs that it had not finished. */
  private stop(): Pending[] {
    this.worker?.terminate();
    this.worker = undefined;
    const unfinished = [...this.pending.values()];
    this.pending.clear();
    return unfinished;
  }
}

/** Estimates have a worker of their own, so that they never wait for a solve. */
const [solver, estimator] = [new Lane(), new Lane()];
let lastId = 0;

/** Runs a job in a worker. An abort rejects at once, whatever the worker is doing. */
export function call<Name extends keyof Jobs>(
  job: Name,
  input: Parameters<Jobs[Name]>[0],
  options: JobOptions = {},
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  return new Promise((resolve, reject) => {
    options.signal?.throwIfAborted();
    const id = ++lastId;
    const lane = job === 'buildEstimator' || job === 'estimate' ? estimator : solver;
    options.signal?.addEventListener('abort', () => lane.abort(id));
    lane.send({ ...options, request: { id, job, input }, resolve, reject });
  });
}
