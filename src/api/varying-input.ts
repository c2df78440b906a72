import { CholeskyDecomposition, inverse } from 'ml-matrix';
import { badInput } from '../core/errors.js';
import { addScaled, identity, type Matrix, norm, toRows, transpose, zeros } from '../core/matrix.js';
import { short } from '../core/wording.js';
import { type SystemWithGain, thinProduct } from '../equations/varying/points.js';
import { denseMatrix, type MatrixInput, squareMatrix, symmetricMatrix } from './matrices.js';

/** A constant matrix, or a function of time. */
export type VaryingMatrix = MatrixInput | ((time: number) => MatrixInput);

/** The coefficients of a Riccati equation in time. */
export interface VaryingInput {
  readonly A: VaryingMatrix;
  readonly B: VaryingMatrix;
  readonly Q: VaryingMatrix;
  /** Positive definite. Default: I. */
  readonly R?: VaryingMatrix;
  /** The first time. Default: 0. */
  readonly start?: number;
}

export interface CheckedSystem {
  /** With R folded into B. */
  readonly system: SystemWithGain;
  readonly order: number;
  readonly start: number;
  checkPeriod(period: number): void;
}

/** A function of time that checks each value that it is given, or a constant once. */
function overTime<Value>(
  name: string,
  input: VaryingMatrix,
  check: (label: string, value: unknown) => Value,
): (time: number) => Value {
  if (typeof input !== 'function') {
    const constant = check(name, input);
    return () => constant;
  }
  return remembered((time) => check(`${name}(${short(time)})`, input(time)));
}

/** The same function, which is not called twice in a row for one time. */
function remembered<Value>(compute: (time: number) => Value): (time: number) => Value {
  let last: { time: number; value: Value } | undefined;
  return (time) => (last = last?.time === time ? last : { time, value: compute(time) }).value;
}

export function terminalWeight(terminal: MatrixInput | undefined, n: number): Matrix {
  return terminal === undefined ? zeros(n, n) : symmetricMatrix('terminal', terminal, n, `A is ${n}×${n}`);
}

export function checkedSystem(input: VaryingInput): CheckedSystem {
  const { start = 0 } = input;
  if (!Number.isFinite(start)) throw badInput(`start must be a finite number, not ${String(start)}`, 'start');
  const n = overTime('A', input.A, squareMatrix)(start).rows;
  const because = `A is ${n}×${n}`;
  const m = overTime('B', input.B, (name, value) => denseMatrix(name, value, { rows: n, because }))(
    start,
  ).cols;
  const A = overTime('A', input.A, (name, value) => denseMatrix(name, value, { rows: n, cols: n }));
  const B = overTime('B', input.B, (name, value) => denseMatrix(name, value, { rows: n, cols: m }));
  const Q = overTime('Q', input.Q, (name, value) => symmetricMatrix(name, value, n, because));
  // F with FᵀF = R⁻¹.
  const F = overTime('R', input.R ?? identity(m), (name, value): Matrix => {
    const cholesky = new CholeskyDecomposition(toRows(symmetricMatrix(name, value, m, `B is ${n}×${m}`)));
    if (!cholesky.isPositiveDefinite()) throw badInput(`${name} is not positive definite`, 'R');
    return { rows: m, cols: m, data: Float64Array.from(inverse(cholesky.lowerTriangularMatrix).to1DArray()) };
  });
  const fold = remembered((time) => {
    if (input.R === undefined) return { B: B(time), gain: transpose(B(time)) };
    const rows = thinProduct(F(time), transpose(B(time)));
    return { B: transpose(rows), gain: thinProduct(transpose(F(time)), rows) };
  });
  const varies = typeof input.B === 'function' || typeof input.R === 'function';
  const system: SystemWithGain = {
    A,
    Q,
    B: (time) => fold(varies ? time : start).B,
    gain: (time) => fold(varies ? time : start).gain,
  };
  return {
    system,
    order: n,
    start,
    checkPeriod(period) {
      const times = [0.1371, 0.4523, 0.8117].map((share) => start + share * period);
      for (const name of ['A', 'B', 'Q'] as const) {
        const size = Math.max(...times.map((time) => norm(system[name](time).data)));
        for (const time of times) {
          const difference = system[name](time + period).data.slice();
          addScaled(difference, -1, system[name](time).data);
          if (norm(difference) > 1e-6 * size)
            throw badInput(
              `${name === 'B' && input.R ? 'B or R' : name} does not have the period ${period}`,
              'period',
            );
        }
      }
    },
  };
}
