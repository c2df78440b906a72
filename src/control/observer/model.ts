// The small dense plant on which a controller is designed. Its state is orthonormal in the norm, its inputs have the
// price 1, and its readings are in the state's own unit, so that time is the only unit left.
import { CholeskyDecomposition, inverse } from 'ml-matrix';
import { type Matrix, scaled, transpose } from '../../core/matrix.js';
import { fromSmall, toSmall } from '../blocks.js';
import { denseSystem, weightOverNorm } from '../gain/dense.js';
import type { ControlSystem } from '../gain/in-time.js';
import type { Lq } from '../plant.js';
import type { SensedPlant } from '../sampled/loop.js';
import { times } from './algebra.js';

export type SensedLq = Lq & { readonly plant: SensedPlant };

export interface Model {
  A(time: number): Matrix;
  readonly B: Matrix;
  readonly C: Matrix;
  readonly Q: Matrix;
  readonly initial: Matrix;
  /** From these coordinates to those of the space, for states and for adjoints. */
  readonly toStates: Matrix;
  readonly toAdjoints: Matrix;
}

/** For each sensor, the factor from its reading to the model's. With it, a uniform state of norm 1 reads 1. */
export function readingFactors({ C, dynamics }: SensedPlant): number[] {
  const volume = dynamics.norm.values.reduce((sum, value) => sum + value);
  return Array.from({ length: C.rows }, (_, i) => {
    const total = C.data
      .subarray(i * C.cols, (i + 1) * C.cols)
      .reduce((sum, value) => sum + Math.abs(value), 0);
    return Math.sqrt(volume) / (total || 1);
  });
}

/** The sensors' rows with those factors. */
export function scaledSensors(plant: SensedPlant): Matrix {
  const [{ C }, factors] = [plant, readingFactors(plant)];
  return { ...C, data: C.data.map((value, p) => value * factors[Math.floor(p / C.cols)]) };
}

/** From a system that is not shifted by the rate, and the scaled sensors in its coordinates. */
export function modelOf(lq: Lq, system: ControlSystem, C: Matrix): Model {
  const mass = toSmall(scaled(system.definite, 0.5 / weightOverNorm(lq)));
  const root = new CholeskyDecomposition(mass.add(mass.transpose())).lowerTriangularMatrix.transpose();
  const [U, back] = [fromSmall(root), fromSmall(inverse(root))];
  return {
    A: (time) => times(U, system.A(time), back),
    B: times(U, system.B),
    C: times(C, back),
    Q: times(transpose(back), system.Q, back),
    initial: times(U, { rows: U.rows, cols: 1, data: system.initial }),
    toStates: back,
    toAdjoints: transpose(U),
  };
}

export function wholeModel(lq: SensedLq, pace: number): Model {
  return modelOf(lq, denseSystem({ ...lq, rate: 0 }, pace), scaledSensors(lq.plant));
}
