import { RiccatiError } from 'riccati-gpu';
import { type JobOptions, jobs } from './jobs.js';
import type { Failure, Reply, Request } from './messages.js';

const MILLISECONDS_BETWEEN_REPORTS = 80;

const running = new Map<number, AbortController>();

function reply(message: Reply): void {
  self.postMessage(message);
}

function toFailure(error: unknown): Failure {
  if (!(error instanceof RiccatiError)) return { message: String(error) };
  return { message: error.message, code: error.code, key: error.key };
}

function reporter(id: number): JobOptions['onProgress'] {
  let last: { stage: string; time: number; cost?: number } = { stage: '', time: 0 };
  return (progress) => {
    const time = performance.now();
    const { stage, cost } = progress;
    // A better placement is never held back, since the search may be stopped before the next report.
    if (stage === last.stage && cost === last.cost && time - last.time < MILLISECONDS_BETWEEN_REPORTS) return;
    last = { stage, cost, time };
    reply({ id, progress });
  };
}

self.onmessage = async ({ data: request }: MessageEvent<Request>): Promise<void> => {
  const { id } = request;
  if ('abort' in request) return running.get(id)?.abort();
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const job = jobs[request.job] as (input: unknown, options: JobOptions) => unknown;
    reply({ id, result: await job(request.input, { signal: controller.signal, onProgress: reporter(id) }) });
  } catch (error) {
    reply({ id, failure: toFailure(error) });
  } finally {
    running.delete(id);
  }
};
