import type { ErrorCode, PlaceProgress } from 'riccati-gpu';
import type { Jobs } from './jobs.js';

export type Request = { readonly id: number } & (
  { readonly job: keyof Jobs; readonly input: unknown } | { readonly abort: true }
);

/** An error as plain data. Only the library's own errors have a code. */
export interface Failure {
  readonly message: string;
  readonly code?: ErrorCode;
  readonly key?: string;
}

export type Reply = { readonly id: number } & (
  { readonly progress: PlaceProgress } | { readonly result: unknown } | { readonly failure: Failure }
);
