// The oblique-projection feedback u = −(VᵀB)⁻¹Vᵀ(A + λE)x, under which VᵀEx decays at exactly λ.
import {
  EigenvalueDecomposition,
  inverse,
  Matrix as SmallMatrix,
  SingularValueDecomposition,
} from 'ml-matrix';
import { addScaled, type Matrix, transpose } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { multiply } from '../sparse/csr.js';
import { columnRange, fromSmall, rowProducts, toSmall } from './blocks.js';
import type { Controller } from './controller.js';
import { productsWith } from './held-operator.js';
import type { Plant } from './plant.js';
import { eigenfunctions, lowestModes } from './spectrum.js';

/** Below this cosine of the largest angle between the actuators and V, the projection does not exist in practice. */
const LEAST_COSINE = 1e-3;

/** A cosine that is rounding, on any mesh. */
const ROUNDING = 1e-9;

function innerProducts(A: Matrix, B: Matrix): SmallMatrix {
  return toSmall(rowProducts(transpose(A), B));
}

/** F with FᵀGF = I for a Gram matrix G. A direction that G lacks gets a zero column. */
function whitening(gram: SmallMatrix): SmallMatrix {
  const scales = SmallMatrix.diag(gram.diag().map((entry) => (entry > 0 ? 1 / Math.sqrt(entry) : 0)));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(scales.mmul(gram).mmul(scales), {
    assumeSymmetric: true,
  });
  return scales
    .mmul(eigenvectorMatrix)
    .mulRowVector(realEigenvalues.map((value) => (value > 1e-12 ? 1 / Math.sqrt(value) : 0)));
}

/**
 * The least cosine between V and the actuators. One on a wall is no function, and its length grows as the mesh is
 * refined, so it is measured by its part along some more of the lowest modes.
 */
async function leastCosine({ dynamics, B, distributed }: Plant, V: Matrix, task: Task): Promise<number> {
  const whiteV = whitening(innerProducts(V, { ...V, data: multiply(dynamics.E, V.data, V.cols) }));
  const coupling = whiteV.transpose().mmul(innerProducts(V, B));
  const cosine = (gram: SmallMatrix): number =>
    Math.min(...new SingularValueDecomposition(coupling.mmul(whitening(gram))).diagonal);
  const whole = cosine(innerProducts(B, dynamics.solveE(B)));
  if (distributed || whole >= LEAST_COSINE || whole < ROUNDING) return whole;
  const count = Math.min(dynamics.size, 2 * B.cols + 8);
  const parts = innerProducts(columnRange((await lowestModes(dynamics, count, task)).vectors, 0, count), B);
  return cosine(parts.transpose().mmul(parts));
}

/** The test functions V: those that the plant knows, or else the lowest eigenvectors of (S, E). */
export async function testFunctionsOf(plant: Plant, task: Task): Promise<Matrix> {
  return plant.testFunctions ?? eigenfunctions(plant.dynamics, plant.B.cols, 'The oblique feedback', task);
}

/** The controller, or why there is none. */
export async function obliqueController(
  plant: Plant,
  lambda: number,
  task: Task,
): Promise<Controller | string> {
  const { dynamics, B } = plant;
  if (B.cols > dynamics.size)
    return 'the oblique projection does not exist: there are more actuators than unknowns';
  const V = await testFunctionsOf(plant, task);
  const least = await leastCosine(plant, V, task);
  if (!(least >= LEAST_COSINE)) {
    const cause = `a combination of the lowest ${V.cols} eigenfunctions is orthogonal to every actuator (cosine ${least.toExponential(0)})`;
    return `the oblique projection does not exist: ${cause}; spread the actuators more evenly`;
  }
  const W = rowProducts(fromSmall(inverse(innerProducts(V, B))), transpose(V));
  const WE = transpose({ ...V, data: multiply(dynamics.E, transpose(W).data, B.cols) });
  const imageOf = productsWith(dynamics, B.cols);
  return {
    B,
    varies: dynamics.A.varies,
    gainOn(X) {
      const WEX = rowProducts(WE, X);
      return (time, image) => {
        const KX = rowProducts(W, image?.() ?? imageOf(time, X));
        addScaled(KX.data, lambda, WEX.data);
        return KX;
      };
    },
  };
}
