import { RiccatiError } from '../../core/errors.js';
import { type Matrix, scaled, type SparseMatrix, toDense, transpose } from '../../core/matrix.js';
import { hostProduct } from '../../dense/host-product.js';
import { combine, diagonal, multiply } from '../../sparse/csr.js';
import { SparseLu } from '../../sparse/lu.js';
import type { Lq } from '../plant.js';
import { atUnitPrice, type ControlSystem } from './in-time.js';

/** What the norm's matrix is multiplied by to have the size of the weight. */
export function weightOverNorm({ plant, weight }: Lq): number {
  const sum = (entries: Float64Array): number => entries.reduce((total, value) => total + value);
  return 'F' in weight ? 1 : sum(diagonal(weight)) / sum(plant.dynamics.normDiagonal) || 1;
}

/** The whole N×N equation. Its dynamics are E⁻¹A + μ̄I, whose resolvent a sparse factor applies. */
export function denseSystem(lq: Lq, pace: number): ControlSystem {
  const { plant, weight, prices, rate } = lq;
  const { dynamics } = plant;
  const { E } = dynamics;
  const loads = atUnitPrice(plant.B, prices);
  const shifted = (time: number, factor: number): SparseMatrix =>
    combine(factor * rate, E, factor, dynamics.A.at(time));
  const overE = (A: SparseMatrix): Matrix => dynamics.solveE(toDense(A));
  const factors: SparseLu[] = [];
  let calls = 0;
  return {
    A: (time) => overE(shifted(time, 1)),
    B: dynamics.solveE(loads),
    Q: 'F' in weight ? hostProduct(weight.F, transpose(weight.F)) : toDense(weight),
    definite: scaled(toDense(dynamics.norm), weightOverNorm(lq)),
    initial: dynamics.initial,
    stable: () => overE(combine(-pace, E, -1, dynamics.stiffness)),
    // With H = k(A + μ̄E)/2, W = (E − H)⁻¹E and W − I = (E − H)⁻¹H.
    resolvent(time, k) {
      const factor = (factors[calls++ % 3] ??= new SparseLu(dynamics.analysis));
      const half = shifted(time, k / 2);
      if (!factor.factor(combine(1, E, -1, half).values))
        throw new RiccatiError('singular', 'a time step is too long for the fastest growing mode');
      const halfT = dynamics.transposed(half);
      return {
        E,
        F: combine(1, E, -1, halfT),
        solve: (Z, count, out) => factor.solveTransposed(Z, count, out),
        WB: { ...loads, data: factor.solve(loads.data, loads.cols) },
        applyDt: (Z, count, out) => multiply(halfT, factor.solveTransposed(Z, count, out), count, out),
      };
    },
  };
}
