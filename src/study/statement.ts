// A problem's equation as its author wrote it, for a report to show.

/** A number, or text: an expression, a keyword, or the description of a function or a matrix. */
export type Written = number | string;

/** One value of a key. */
export interface Term {
  /** The key of the problem, such as `diffusion`, or the name of a matrix. */
  readonly key: string;
  /** The group that it holds on. `default` is for all that the key's other terms leave. */
  readonly group?: string;
  /** Several entries are one for each axis. That of a Robin wall is its h. */
  readonly value: readonly Written[];
  readonly robin?: true;
  /** Present where the problem leaves the key out. */
  readonly isDefault?: true;
}

/** Plain data, so that it can leave a worker. */
export interface Statement {
  /** `paper` has `reaction` in place of `growth`. */
  readonly form: 'growth' | 'paper' | 'matrices';
  /** `set` marks a value that the call gave in place of the problem's. */
  readonly parameters: readonly { name: string; written: Written; value: number; set: boolean }[];
  readonly terms: readonly Term[];
  /** The actuators that are shapes, in their order. */
  readonly shapes: readonly Written[];
  /** The terms that A(t) has beside A. */
  readonly varying: readonly { name: string; factor: Written }[];
}
