// The work of the dense solvers, as counted on the paper's problem. `auto` chooses the backend by it.
import type { Work } from '../dense/cost.js';
import type { Method } from './riccati.js';

/** Flops are in units of n³, and `matrices` are those of n×n that go to the device or come back. */
const ALGEBRAIC = {
  lyapunov: { alone: 110, beside: 33, device: 93, dispatchesPerOrder: 4, readBacks: 19, matrices: 8 },
  doubling: { alone: 170, beside: 32, device: 230, dispatchesPerOrder: 6.8, readBacks: 17, matrices: 14 },
  newton: { alone: 7600, beside: 570, device: 6700, dispatchesPerOrder: 330, readBacks: 1400, matrices: 550 },
};

/** An algebraic equation of order n. */
export function algebraicWork(n: number, kind: Method | 'lyapunov'): Work {
  const { alone, beside, device, dispatchesPerOrder, readBacks, matrices } = ALGEBRAIC[kind];
  return {
    alone: { flops: alone * n ** 3, entries: 0 },
    beside: { flops: beside * n ** 3, entries: 0 },
    flops: device * n ** 3,
    dispatches: dispatchesPerOrder * n,
    readBacks,
    bytes: 4 * matrices * n * n,
  };
}

/**
 * Midpoint steps with a sparse resolvent: one sweep, or a period's two and the doubling between them. The CPU applies
 * the resolvent by its sparse factor. A device is given three matrices a sweep, and follows it by a product a step. A
 * plant too stiff for that costs the CPU under two fifths of what it would alone, which `auto`'s margin covers.
 */
export function sweepWork(n: number, steps: number, periodic: boolean): Work {
  const [sweeps, products, doubling] = periodic ? [2, 5, 105 * n ** 3] : [1, 2, 0];
  const matrices = 3 * sweeps + 4;
  return {
    alone: { flops: doubling, entries: steps * (10 * products + 12 * sweeps) * n * n },
    beside: { flops: 0, entries: 28 * matrices * n * n + 1500 * steps * sweeps * n },
    flops: doubling + 2 * steps * (products + sweeps) * n ** 3,
    dispatches: 35 * steps * sweeps + (periodic ? 5 * n : 0),
    readBacks: periodic ? 3 : 1,
    bytes: 4 * (matrices * n * n + 16 * steps * sweeps * n),
  };
}
