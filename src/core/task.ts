import { RiccatiError } from './errors.js';

/** How far a long call has come. */
export interface Progress {
  /** What is being done, in words for a person. */
  readonly stage: string;
  /** The share of this stage that is done, from 0 to 1. */
  readonly fraction: number;
}

/** What every long call takes. */
export interface TaskOptions {
  /** Aborting it ends the call with the code `aborted`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

const MILLISECONDS_BETWEEN_PAUSES = 50;

/** Lets the event loop run. A timer would wait for its tick: 15 ms on Windows, and a second in a hidden tab. */
function nextTurn(): Promise<void> {
  // Node delivers a port's messages in bursts that keep signals and timers waiting.
  const { setImmediate } = globalThis as { setImmediate?: (resume: () => void) => unknown };
  if (setImmediate) return new Promise((resume) => setImmediate(resume));
  const { port1, port2 } = new MessageChannel();
  return new Promise((resume) => {
    port1.onmessage = () => {
      port1.close();
      resume();
    };
    port2.postMessage(undefined);
  });
}

/** One call's link to its caller: aborts come in, progress and notices go out. */
export class Task {
  /** What the caller should know about the result, each a sentence. */
  readonly notices: string[] = [];
  /** The name of the system's BLAS, once that has done a product of this call. */
  blas?: string;
  private lastPause = performance.now();

  constructor(private readonly options: TaskOptions = {}) {}

  notice(text: string): void {
    if (!this.notices.includes(text)) this.notices.push(text);
  }

  /** A link to the same caller, for a trial whose notices are not the result's. */
  withoutNotices(): Task {
    return new Task(this.options);
  }

  progress(stage: string, fraction: number): void {
    this.options.onProgress?.({ stage, fraction });
  }

  /** Cheap enough for any loop. Now and then it lets the event loop run, so that an abort can arrive. */
  async checkpoint(): Promise<void> {
    if (performance.now() - this.lastPause > MILLISECONDS_BETWEEN_PAUSES) {
      await nextTurn();
      this.lastPause = performance.now();
    }
    if (this.options.signal?.aborted) throw new RiccatiError('aborted', 'aborted');
  }
}
