import type { Box, Mesh, PlacementEstimate } from 'riccati-gpu';
import type { Draft } from './model/draft.js';
import { call } from './worker/client.js';

/** An approximate Riccati run on its mesh, or why there is none. */
export type Approximation = (PlacementEstimate & { readonly mesh: Mesh }) | string;

interface Model extends Pick<Draft, 'file'> {
  readonly key: string;
  readonly controller: AbortController;
  readonly built: Promise<{ mesh: Mesh }>;
}

/** Approximate answers while actuators move. One is worked on at a time, and only the latest places wait behind it. */
export class Preview {
  private model?: Model;
  private wanted?: { draft: Draft; boxes: readonly Box[] };
  private working = false;
  /** Counts the calls of `clear`. An answer that was asked for before one is not shown. */
  private era = 0;

  /** @param onAnswer `isLatest` is false where the boxes have moved on since. */
  constructor(private readonly onAnswer: (answer: Approximation, isLatest: boolean) => void) {}

  /** Builds the small model of this problem, unless the last one serves: the places of boxes and sensors are not in it. */
  prepare(draft: Draft, boxes: readonly Box[]): Model {
    const { problem, file } = draft;
    const { regions, shapes } = problem.actuators!;
    const key = JSON.stringify({
      ...problem,
      actuators: [regions, boxes.length, shapes],
      sensors: undefined,
    });
    if (this.model?.key === key && this.model.file?.bytes === file?.bytes) return this.model;
    this.model?.controller.abort();
    const controller = new AbortController();
    const model = {
      key,
      file,
      controller,
      built: call('buildEstimator', draft, { signal: controller.signal }),
    };
    // These very boxes may be what was refused, so the next ones get another try.
    model.built.catch(() => this.model === model && (this.model = undefined));
    return (this.model = model);
  }

  ask(draft: Draft, boxes: readonly Box[]): void {
    this.wanted = { draft, boxes };
    if (!this.working) void this.work();
  }

  clear(): void {
    this.wanted = undefined;
    this.era++;
  }

  /** Ends all work, that on the model too. */
  discard(): void {
    this.clear();
    this.model?.controller.abort();
    this.model = undefined;
  }

  private async work(): Promise<void> {
    this.working = true;
    while (this.wanted) {
      const { wanted, era } = this;
      const answer = await this.answer(wanted.draft, wanted.boxes);
      if (this.wanted === wanted) this.wanted = undefined;
      if (this.era === era) this.onAnswer(answer, !this.wanted);
    }
    this.working = false;
  }

  private async answer(draft: Draft, boxes: readonly Box[]): Promise<Approximation> {
    try {
      const { mesh } = await this.prepare(draft, boxes).built;
      const estimate = await call('estimate', boxes);
      return estimate
        ? { ...estimate, mesh }
        : 'From these places the actuators seem unable to reach the rate.';
    } catch (error) {
      return `There is no approximate answer: ${(error as Error).message}`;
    }
  }
}
