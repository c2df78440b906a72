// Results made by hand, for what prints and draws them.
import { boxMesh } from '../../src/fem/box.js';

/** A Riccati run with two inputs whose norm falls from 1, at uneven times up to `until`. */
export function madeRun(more = {}, details = {}, until = 1) {
  const shares = Float64Array.of(0, 1e-4, 0.01, 0.3, 1);
  return {
    feedback: 'riccati',
    actuators: 2,
    refine: 0,
    unknowns: 9,
    status: 'stable',
    cost: 3,
    weightedCost: 4,
    finalNorm: Math.exp(-1),
    peakNorm: 1,
    peakInput: Math.hypot(1, 2),
    rate: 1,
    ...more,
    details: {
      mesh: boxMesh([1], [8]),
      boxes: [],
      regions: [],
      times: shares.map((share) => share * until),
      norms: shares.map((share) => Math.exp(-share)),
      inputs: { rows: 5, cols: 2, data: Float64Array.from({ length: 10 }, (_, i) => 1 + (i % 2)) },
      frames: [],
      ...details,
    },
  };
}

export function madeComparison(runs, settings = {}) {
  return {
    backend: { name: 'wasm' },
    settings: { rate: 1, beta: 1, lambda: 1, until: 1, ...settings },
    runs,
    notices: [],
  };
}
