// What a decay rate means to a person: whether it is the one asked for, and how it reads.

/** Whether a measured rate counts as the one asked for. Rates are right to 1%. */
export function reachesRate(rate: number, asked: number): boolean {
  return rate >= 0.99 * asked;
}

/** Three significant digits, at any size: 1.35, 0.00200, 1.96e-5, 1.20e+3. */
export function formatRate(rate: number): string {
  if (rate === 0) return '0';
  return Math.abs(rate) < 1e-3 ? rate.toExponential(2) : rate.toPrecision(3);
}
