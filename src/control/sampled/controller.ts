// A controller in discrete time, and its step. This file imports nothing, so it can be copied into any program.

/** A matrix, as rows, for each sample of a period. */
export type Schedule = readonly (readonly (readonly number[])[])[];

/**
 * A controller that reads sensors. It starts from x = 0. At t = j·sampleTime, with j taken modulo the number of
 * matrices, it reads z and gives u = C[j]x + D[j]z, to be held. Then x ← A[j]x + B[j]z + Bu[j](v − u), where v is the
 * input that is really applied.
 */
export interface SampledController {
  readonly sampleTime: number;
  readonly A: Schedule;
  readonly B: Schedule;
  readonly C: Schedule;
  readonly D: Schedule;
  readonly Bu: Schedule;
  /** What each entry of z and of u is, in words. A controller that was read from a file has none. */
  readonly channels?: { readonly sensors: readonly string[]; readonly inputs: readonly string[] };
}

/**
 * Takes the readings `z` of sample number `sample`, advances the state `x` in place, and gives the inputs to hold.
 * `limit` turns each input that is asked for into the one that is applied.
 */
export function stepController(
  { A, B, C, D, Bu }: SampledController,
  x: number[] | Float64Array,
  sample: number,
  z: ArrayLike<number>,
  limit?: (input: number, index: number) => number,
): number[] {
  const j = sample % A.length;
  if (!A[j] || x.length !== A[j].length || z.length !== D[j][0].length) {
    const sizes = `${A[0].length} numbers of state and ${D[0][0].length} readings`;
    throw new RangeError(`this controller takes ${sizes}, at a sample numbered 0, 1, 2, …`);
  }
  const times = (row: readonly number[], vector: ArrayLike<number>): number => {
    let sum = 0;
    for (let i = 0; i < row.length; i++) sum += row[i] * vector[i];
    return sum;
  };
  const asked = C[j].map((row, i) => times(row, x) + times(D[j][i], z));
  const applied = limit ? asked.map((input, i) => limit(input, i)) : asked;
  const cut = applied.map((input, i) => input - asked[i]);
  const next = A[j].map((row, i) => times(row, x) + times(B[j][i], z) + times(Bu[j][i], cut));
  next.forEach((value, i) => (x[i] = value));
  return applied;
}

export function shapeOf({
  A,
  D,
}: SampledController): Record<'samples' | 'order' | 'inputs' | 'sensors', number> {
  return { samples: A.length, order: A[0].length, inputs: D[0].length, sensors: D[0][0].length };
}
