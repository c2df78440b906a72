/** How a plant depends on time. `start` is where the Riccati equation's period begins. */
export type Time =
  | { readonly kind: 'constant' }
  | { readonly kind: 'periodic'; readonly length: number; readonly start: number }
  | { readonly kind: 'horizon'; readonly length: number; readonly start: 0 };

/** The period or the horizon, or 0 where there is neither. */
export function lengthOf(time: Time): number {
  return time.kind === 'constant' ? 0 : time.length;
}

/** The time in the period from `start` that lies a whole number of periods from this one. */
export function intoPeriod(time: number, start: number, period: number): number {
  return time - period * Math.floor((time - start) / period);
}

/** Times spread over an interval by the golden ratio, so that they fall in step with no period and on no jump. */
export function irregularTimes(from: number, to: number, count = 48): number[] {
  const golden = (Math.sqrt(5) - 1) / 2;
  return Array.from({ length: count }, (_, k) => from + (to - from) * (((k + 1) * golden) % 1));
}
