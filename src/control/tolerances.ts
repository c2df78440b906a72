// How a step that the user gives is judged.

/** A number that is wrong by more than this gets a notice, and by more than that is withheld. */
export const SPOILED = 0.02;
export const RUINED = 0.5;

/** A step with two significant digits, fit to be advised. */
export function roundedDown(step: number): number {
  const unit = 10 ** (Math.floor(Math.log10(step) + 1e-9) - 1);
  return Number((Math.floor(step / unit + 1e-6) * unit).toPrecision(2));
}

/** A relative error, in words. */
export function formatError(error: number): string {
  return error <= RUINED ? `${Math.round(100 * error)}%` : 'more than half';
}
