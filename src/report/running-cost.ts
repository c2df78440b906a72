// A run's cost up to each of its times, from its series.
import type { Run, UsedSettings } from '../study/run.js';

/** Where each unbroken stretch of a series begins. A run of very many short periods steps through only some of them. */
export function stretchStarts({ step = Infinity, details: { times } }: Run): number[] {
  return [...times.keys()].filter((j) => j === 0 || times[j] - times[j - 1] > 1.5 * step);
}

/**
 * ½∫(‖y‖² + Σβⱼuⱼ²) by the trapezoidal rule. Between two stretches the integrand is taken as the geometric mean of
 * their means.
 */
export function runningCost(run: Run, settings: UsedSettings): Float64Array {
  const { times, norms, inputs, prices = settings.prices } = run.details;
  const control = (row: number): number =>
    inputs.data
      .subarray(row * inputs.cols, (row + 1) * inputs.cols)
      .reduce((sum, u, j) => sum + (prices?.[j] ?? settings.beta) * u ** 2, 0);
  const integrand = norms.map((size, row) => (size ** 2 + control(row)) / 2);
  const parts = times.map((time, j) =>
    j === 0 ? 0 : ((time - times[j - 1]) * (integrand[j - 1] + integrand[j])) / 2,
  );
  const starts = stretchStarts(run);
  const means = starts.map((first, i) => {
    const last = (starts[i + 1] ?? times.length) - 1;
    const sum = parts.subarray(first + 1, last + 1).reduce((total, part) => total + part, 0);
    return last > first ? sum / (times[last] - times[first]) : integrand[first];
  });
  for (const [i, j] of starts.entries())
    if (i > 0) parts[j] = (times[j] - times[j - 1]) * Math.sqrt(means[i - 1]) * Math.sqrt(means[i]);
  let sum = 0;
  return parts.map((part) => (sum += part));
}

/**
 * That curve, stretched to end at the run's `cost`. The two differ where the scheme has a finer rule, and where an
 * input is held between samples.
 */
export function costCurve(run: Run, settings: UsedSettings): Float64Array {
  const curve = runningCost(run, settings);
  const factor = (run.cost ?? NaN) / curve[curve.length - 1];
  return factor > 0 && factor < Infinity ? curve.map((value) => value * factor) : curve;
}
