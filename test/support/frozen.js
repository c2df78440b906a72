import { EigenvalueDecomposition } from 'ml-matrix';
import { expect } from 'vitest';
import { toDense, toRows } from '../../src/core/matrix.js';
import { care, exportPlant, paperProblem } from '../../src/index.js';
import { combine } from '../../src/sparse/csr.js';
import { mul, tr } from './algebra.js';
import { backendName } from './backends.js';

/** ‖Π‖₂ and ½y₀ᵀΠy₀ of the paper's problem frozen at t = 0.1, from an independent implementation. */
const frozenValues = { 1: [31666.49, 296165.8], 4: [153.3033, 3220.68], 9: [109.4197, 2956.433] };

/** Solves that problem in the generalised form, with the mass matrix as E, where Π = MXM. */
export async function expectFrozenValues(count, options) {
  const { A, B, E, Q, x0 } = await exportPlant(paperProblem(), { actuators: count, at: 0.1 });
  const { X, backend } = await care({ A: combine(1, A, 1, E), B, Q, E }, options);
  const [M, y] = [toRows(toDense(E)), [Array.from(x0)]];
  const Pi = mul(M, X, M);
  const largest = Math.max(...new EigenvalueDecomposition(Pi, { assumeSymmetric: true }).realEigenvalues);
  [largest, mul(y, Pi, tr(y))[0][0] / 2].forEach((value, i) =>
    expect(Math.abs(value / frozenValues[count][i] - 1)).toBeLessThan(1e-6),
  );
  expect(backend.name).toBe(backendName[options.backend]);
}
