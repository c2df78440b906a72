// The CAREX and DAREX collections of Benner, Laub and Mehrmann.
import { readFileSync } from 'node:fs';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { describe, expect, it } from 'vitest';
import { care, dare } from '../../src/api/algebraic.js';
import { toDense, toRows } from '../../src/core/matrix.js';
import { readMatrices } from '../../src/formats/matrices/index.js';
import { add, distance, frobenius, inv, mul, tr } from '../support/algebra.js';
import { backends } from '../support/backends.js';
import { closedLoopOf, expectCode, termsAt } from '../support/equations.js';
import { trueSolution } from '../support/many-digits.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const numbered = (name, count) =>
  Array.from({ length: count }, (_, i) => `${name}/${name}-${String(i + 1).padStart(2, '0')}.json`);
const files = [...numbered('carex', 19), 'carex/carex_20_data.npz', ...numbered('darex', 15)];
// Its Hamiltonian has the double eigenvalues ±i, so it has no stabilising solution.
const onTheBoundary = 'carex/carex-11.json';
const nearTheBoundary = ['carex/carex-14.json', 'darex/darex-14.json'];

function load(file) {
  const matrices = readMatrices(readFileSync(dataPath(file)), file, ['A', 'B', 'Q', 'R']);
  return Object.fromEntries([...matrices].map(([name, matrix]) => [name, toRows(toDense(matrix))]));
}

/** The scaled residual that the data's own description defines. */
function scaledResidual(input, X, discrete) {
  const { terms } = termsAt(input, X, discrete);
  const { A, B, Q, R } = input;
  const [a, x, q] = [A, X, Q].map(frobenius);
  const scale = discrete
    ? terms.reduce((sum, term) => sum + frobenius(term), 0)
    : q + 2 * a * x + frobenius(mul(B, inv(R), tr(B))) * x * x;
  return frobenius(add(...terms)) / scale;
}

describeWithData('benchmark collections', () => {
  describe.each(backends)('on %s', (backend) => {
    it.each(['doubling', 'newton'])(`${onTheBoundary} is refused by %s`, (method) =>
      expectCode(care(load(onTheBoundary), { backend, method }), 'no-stabilizing-solution'),
    );

    it.each(files.filter((file) => file !== onTheBoundary))('%s', async (file) => {
      const [input, discrete] = [load(file), file.startsWith('darex')];
      for (const method of input.A.length > 100 ? ['doubling'] : ['doubling', 'newton']) {
        const result = await (discrete ? dare : care)(input, { backend, method });
        if (nearTheBoundary.includes(file))
          expect(distance(result.X, trueSolution(input, discrete))).toBeLessThan(1e-13);
        expect(scaledResidual(input, result.X, discrete)).toBeLessThan(1e-13);
        const poles = new EigenvalueDecomposition(new Matrix(closedLoopOf(input, result.K)));
        const { realEigenvalues: re, imaginaryEigenvalues: im } = poles;
        expect(Math.max(...re.map((x, i) => (discrete ? Math.hypot(x, im[i]) - 1 : x)))).toBeLessThan(0);
      }
    });
  });
});
