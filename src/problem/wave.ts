/** The argument ±a(t) ± s(x) of a travelling wave. `time` holds the one value of a, and changes. */
export interface Phase {
  readonly time: Float64Array;
  readonly timeSign: number;
  readonly space: Float64Array;
  readonly spaceSign: number;
}

/** The addition theorem is good to a few roundings of 1. Nearer than this to 0 or ±1, a sign or a root could tell. */
const MARGIN = 1e-3;

/** A step that writes the sine or cosine of a phase to `out`, with two products at a point in place of the function. */
export function wave(
  f: (angle: number) => number,
  { time, timeSign, space, spaceSign }: Phase,
  out: Float64Array,
): () => void {
  const cosines = space.map(Math.cos);
  const sines = space.map((s) => Math.sin(spaceSign * s));
  return () => {
    const a = timeSign * time[0];
    const [value, slope] = [f(a), f === Math.sin ? Math.cos(a) : -Math.sin(a)];
    for (let i = 0; i < out.length; i++) {
      const sum = value * cosines[i] + slope * sines[i];
      const size = Math.abs(sum);
      out[i] = size > MARGIN && size < 1 - MARGIN * MARGIN ? sum : f(a + spaceSign * space[i]);
    }
  };
}
