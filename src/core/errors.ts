/** What went wrong, in a form that a program can test. */
export type ErrorCode =
  | 'bad-input'
  | 'too-large'
  | 'not-stabilizable'
  | 'no-stabilizing-solution'
  | 'singular'
  | 'not-converged'
  | 'no-adapter'
  | 'device-lost'
  | 'aborted';

/** Those, and the code of sensors that miss a slow mode. Cast an error's `code` to this type to test for it. */
export type ControllerErrorCode = ErrorCode | 'not-detectable';

/** The one error that this library throws. Its message is one line that names the cause and the cure. */
export class RiccatiError extends Error {
  override readonly name = 'RiccatiError';
  /** Where a controller is designed it may be any `ControllerErrorCode`. */
  readonly code: ErrorCode;

  /** @param key The problem's key at fault, such as `riccati.beta` or `convection[1]`, where there is one. */
  constructor(
    code: ControllerErrorCode,
    message: string,
    readonly key?: string,
  ) {
    super(message);
    this.code = code as ErrorCode;
  }
}

export function badInput(message: string, key?: string): RiccatiError {
  return new RiccatiError('bad-input', message, key);
}

export function hasCode(error: unknown, ...codes: ControllerErrorCode[]): error is RiccatiError {
  return error instanceof RiccatiError && codes.includes(error.code);
}

/** Whether a method failed on its numbers, so that another method or more precision may yet succeed. */
export function isBreakdown(error: unknown): error is RiccatiError {
  return hasCode(
    error,
    'not-stabilizable',
    'not-detectable',
    'no-stabilizing-solution',
    'singular',
    'not-converged',
  );
}

/** The result of an attempt, or nothing if it breaks down. Other errors pass. */
export function unlessBreakdown<Result>(attempt: Promise<Result>): Promise<Result | undefined> {
  return attempt.catch((error: unknown) => (isBreakdown(error) ? undefined : Promise.reject(error)));
}
