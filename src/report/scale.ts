import { formatNumber, powerOfTen } from './format.js';

/** An axis: its ticks, and where a value lies along it, from 0 to 1. */
export interface Scale {
  readonly ticks: readonly { readonly at: number; readonly text: string }[];
  /** Where the ticks would each need a power of ten, they share this one, which goes in the axis's title. */
  readonly power?: number;
  at(value: number): number;
}

/** Beyond this power of ten, a tick itself could overflow or underflow. */
const MOST_EXPONENT = 300;

/** The least of 1, 2 and 5 times a power of ten that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least * (1 - 1e-9)) ?? 10);
}

function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Number.isFinite(length) ? Array.from({ length }, (_, i) => (first + i) * step) : [];
}

/**
 * A linear axis exactly from `low` to `high`, with at most `intervals` intervals between its ticks. Unless their
 * `power` of ten is given, they have one only if they need it.
 */
export function linearScale(
  low: number,
  high: number,
  intervals: number,
  { leastStep = 0, power: given }: { leastStep?: number; power?: number } = {},
): Scale {
  // Halves, since the difference of two finite numbers can overflow.
  const half = high / 2 - low / 2;
  if (!(half > 0)) return { ticks: [{ at: 0.5, text: formatNumber(low) }], at: () => 0.5 };
  const at = (value: number): number => (value / 2 - low / 2) / half;
  const stepFor = (count: number): number => Math.max(leastStep, roundStep(half / (count / 2)));
  let step = stepFor(Math.max(2, intervals));
  let values = multiples(step, low, high);
  // One tick gives no scale, so where two fit they are the outermost of a finer row.
  if (values.length < 2 && intervals >= 1)
    values = multiples((step = stepFor(8)), low, high).filter(
      (_, i, { length }) => i % (length - 1 || 1) === 0,
    );
  const digits = 2 + Math.ceil(Math.log10(Math.max(-low, high) / step));
  const thousands = 3 * Math.floor(Math.log10(Math.max(0, ...values.map(Math.abs))) / 3 + 1e-9);
  const isWide = values.some((value) => formatNumber(value, digits).includes('×'));
  const power = given ?? (isWide && Math.abs(thousands) <= MOST_EXPONENT ? thousands : 0);
  const ticks = values.map((value) => ({ at: at(value), text: formatNumber(value / 10 ** power, digits) }));
  return { ticks, at, power };
}

/** Axes that have the same unit, with the same power of ten: the one that makes their longest tick shortest. */
export function withOnePower(make: (power?: number) => Scale[]): Scale[] {
  const free = make();
  const powers = free.map(({ power = 0 }) => power);
  const [least, most] = [Math.min(...powers), Math.max(...powers)];
  if (least === most) return free;
  const longest = (axes: Scale[]): number =>
    Math.max(...axes.flatMap(({ ticks }) => ticks.map(({ text }) => text.length)));
  return multiples(3, least, most)
    .map((power) => make(power))
    .reduce((best, axes) => (longest(axes) <= longest(best) ? axes : best));
}

/** The title of an axis, with the power of ten that its ticks share. */
export function titleOf({ power }: Scale, name: string): string {
  return power ? `${name} (×${powerOfTen(power)})` : name;
}

/** A linear axis with a little room beyond the data, except beyond zero. */
export function paddedScale(low: number, high: number, intervals: number): Scale {
  const room = high > low ? high / 20 - low / 20 : Math.abs(low) / 2 || 1;
  const from = low === 0 && high > 0 ? 0 : Math.max(low - room, -Number.MAX_VALUE);
  return linearScale(from, Math.min(high + room, Number.MAX_VALUE), intervals);
}

/** A logarithmic axis over the whole decades that hold `low` and `high`, which are positive. */
export function logScale(low: number, high: number, intervals: number): Scale {
  const first = Math.floor(Math.log10(low));
  const last = Math.max(first + 1, Math.ceil(Math.log10(high)));
  const place = (exponent: number): number => (exponent - first) / (last - first);
  const step = Math.max(1, roundStep((last - first) / Math.max(2, intervals)));
  const at = (value: number): number => place(Math.log10(value));
  const powers = multiples(step, first, last);
  if (last - first > Math.min(2, intervals / 4) || Math.abs(first) > MOST_EXPONENT)
    return { ticks: powers.map((power) => ({ at: place(power), text: powerOfTen(power) })), at };
  // One or two decades would have too few ticks to read a value from.
  const values = powers.flatMap((power) =>
    (power < last ? [1, 2, 5] : [1]).map((factor) => factor * 10 ** power),
  );
  return { ticks: values.map((value) => ({ at: at(value), text: formatNumber(value) })), at };
}
