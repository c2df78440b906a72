import { formatRate } from '../control/rate.js';

const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export function powerOfTen(exponent: number): string {
  const raised = String(exponent).replace(/./g, (sign) => (sign === '-' ? '⁻' : SUPERSCRIPTS[Number(sign)]));
  return `10${raised}`;
}

export function subscript(index: number): string {
  return String(index).replace(/\d/g, (digit) => '₀₁₂₃₄₅₆₇₈₉'[Number(digit)]);
}

/** Splits text into plain parts, at even places, and exponents in ordinary digits, at odd ones. */
export function splitExponents(text: string): string[] {
  const lowered = (sign: string): string => (sign === '⁻' ? '−' : String(SUPERSCRIPTS.indexOf(sign)));
  return text
    .split(/(?<=10)([⁻⁰¹²³⁴-⁹]+)/)
    .map((part, i) => (i % 2 === 0 ? part : part.replace(/./g, lowered)));
}

/**
 * A number for people to read, rounded to `digits` significant digits: 2440, −0.0125, 2.289×10⁻⁵.
 * Null and NaN show as a dash, and an overflow as ∞.
 */
export function formatNumber(value: number | null, digits = 4): string {
  if (value === null || Number.isNaN(value)) return '–';
  if (value < 0) return `−${formatNumber(-value, digits)}`;
  if (value === Infinity) return '∞';
  const text = value.toExponential(Math.min(17, Math.max(1, digits)) - 1);
  const [mantissa, exponent] = text.split('e').map(Number);
  return exponent >= -3 && exponent < 5 ? String(Number(text)) : `${mantissa}×${powerOfTen(exponent)}`;
}

/** A rate with the digits that the command prints, set as the other numbers are: −2.00, 1.96×10⁻⁵. */
export function rateText(rate: number): string {
  return formatRate(rate)
    .replace(/e(.*)/, (_, exponent: string) => `×${powerOfTen(Number(exponent))}`)
    .replace('-', '−');
}

/** "1 actuator", "266,113 nodes". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
