// The oblique-projection feedback u = −(VᵀB)⁻¹Vᵀ(A + λE)x, under which VᵀEx decays at exactly λ.
import { inverse, type Matrix as SmallMatrix, SingularValueDecomposition } from 'ml-matrix';
import { addScaled, fromFunction, type Matrix, transpose } from '../core/matrix.js';
import type { Task } from '../core/task.js';
import { multiply } from '../sparse/csr.js';
import { orthonormalise } from '../sparse/orthonormal.js';
import { columnRange, fromSmall, rowProducts, toSmall } from './blocks.js';
import type { Controller } from './controller.js';
import { productsWith } from './held-operator.js';
import type { Plant } from './plant.js';
import { eigenfunctions, lowestModes } from './spectrum.js';

/** Below this cosine of the largest angle between the actuators and V, the projection does not exist in practice. */
const LEAST_COSINE = 1e-3;

/** A cosine that is rounding, on any mesh. */
const ROUNDING = 1e-9;

/** A vector of length 1 that is this near the span of the others depends on them. */
const DEPENDENT = 1e-6;

function innerProducts(A: Matrix, B: Matrix): SmallMatrix {
  return toSmall(rowProducts(transpose(A), B));
}

/** The weights that make vectors with this Gram matrix orthonormal, unless they are dependent. */
async function orthonormalWeights(G: SmallMatrix, task: Task): Promise<SmallMatrix | undefined> {
  const algebra = {
    epsilon: Number.EPSILON,
    withoutBasis: (W: Matrix) => W,
    gram: (W: Matrix) => rowProducts(transpose(W), rowProducts(fromSmall(G), W)),
    combine: rowProducts,
  };
  const scales = G.diag().map((entry) => (entry > 0 ? 1 / Math.sqrt(entry) : 0));
  const units = fromFunction(G.rows, G.rows, (i, j) => (i === j ? scales[i] : 0));
  const weights = await orthonormalise(algebra, units, task, { floor: DEPENDENT });
  return weights.cols === G.rows ? toSmall(weights) : undefined;
}

/**
 * The least cosine between V and the actuators. One on a wall is no function, and its length grows as the mesh is
 * refined, so it is measured by its part along some more of the lowest modes.
 */
async function leastCosine({ dynamics, B, distributed }: Plant, V: Matrix, task: Task): Promise<number> {
  const ofV = await orthonormalWeights(
    innerProducts(V, { ...V, data: multiply(dynamics.E, V.data, V.cols) }),
    task,
  );
  if (!ofV) return 0;
  const coupling = ofV.transpose().mmul(innerProducts(V, B));
  const cosine = async (gram: SmallMatrix): Promise<number> => {
    const ofB = await orthonormalWeights(gram, task);
    return ofB ? Math.min(...new SingularValueDecomposition(coupling.mmul(ofB)).diagonal) : 0;
  };
  const whole = await cosine(innerProducts(B, dynamics.solveE(B)));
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
