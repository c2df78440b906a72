// Double-double numbers: each is the unrounded sum of two float64s, and carries about 32 digits (Dekker 1971).
// An array holds the high part of each number, and then its low part.

export type Twofold = readonly [high: number, low: number];

/** Numbers that lie evenly spaced in an array. `start` and `step` count numbers, not their parts. */
export interface Line {
  readonly parts: Float64Array;
  readonly start: number;
  readonly step: number;
}

/** Cuts a float64 into two halves of 26 bits, whose products are exact. */
const SPLITTER = 2 ** 27 + 1;

/** y ← y + αx, for `count` numbers. */
export function addMultiple(y: Line, high: number, low: number, x: Line, count: number): void {
  const [to, from, toStep, fromStep] = [y.parts, x.parts, 2 * y.step, 2 * x.step];
  const a1 = SPLITTER * high - (SPLITTER * high - high);
  const a2 = high - a1;
  for (let k = 0, p = 2 * y.start, q = 2 * x.start; k < count; k++, p += toStep, q += fromStep) {
    const b = from[q];
    const b1 = SPLITTER * b - (SPLITTER * b - b);
    const b2 = b - b1;
    const product = high * b;
    const lostInProduct = a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2;
    const before = to[p];
    const sum = before + product;
    const taken = sum - before;
    const lostInSum = before - (sum - taken) + (product - taken);
    const rest = lostInSum + (to[p + 1] + (lostInProduct + (high * from[q + 1] + low * b)));
    const total = sum + rest;
    to[p] = total;
    to[p + 1] = rest - (total - sum);
  }
}

const scratch = new Float64Array(4);
const [result, operand] = [0, 1].map((start) => ({ parts: scratch, start, step: 1 }));

/** ab + c */
export function multiplyAdd(a: Twofold, b: Twofold, c: Twofold = [0, 0]): Twofold {
  [scratch[0], scratch[1], scratch[2], scratch[3]] = [c[0], c[1], b[0], b[1]];
  addMultiple(result, a[0], a[1], operand, 1);
  return [scratch[0], scratch[1]];
}

export function negated([high, low]: Twofold): Twofold {
  return [-high, -low];
}

/** 1/a, by one Newton step from its value in float64. */
export function reciprocal(a: Twofold): Twofold {
  const rough: Twofold = [1 / a[0], 0];
  return multiplyAdd(rough, multiplyAdd(negated(a), rough, [1, 0]), rough);
}

/** √a for a positive a, likewise. */
export function squareRoot(a: Twofold): Twofold {
  const rough: Twofold = [Math.sqrt(a[0]), 0];
  return multiplyAdd([0.5 / rough[0], 0], multiplyAdd(negated(rough), rough, a), rough);
}
