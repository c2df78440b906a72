// The part of A that varies, as a few matrices on each patch with a function of time for each.
import { addScaled, dot, type Matrix, scaled, type SparseMatrix, transpose } from '../../../core/matrix.js';
import type { Dynamics } from '../../dynamics.js';
import type { Term } from '../../plant.js';
import { effectOf } from '../../survey.js';
import type { Patch } from './patches.js';
import type { Scratch } from './transfers.js';

/** A table as `weights · rows`, with orthonormal rows, to within `allowed` in the Frobenius norm. It is overwritten. */
export function lowRank(
  { rows: count, cols, data }: Matrix,
  allowed: number,
): { weights: Matrix; rows: Matrix; error: number } {
  const lines = Array.from({ length: count }, (_, j) => data.subarray(j * cols, (j + 1) * cols));
  const squares = lines.map((line) => dot(line, line));
  const summed = [...squares];
  const total = (): number => squares.reduce((sum, square) => sum + square);
  const enough = Math.max(allowed ** 2, 1e-26 * total());
  const [rows, weights]: [Float64Array[], number[]] = [[], []];
  while (total() > enough && rows.length < Math.min(count, cols)) {
    const pivot = squares.reduce((best, square, j) => (square > squares[best] ? j : best), 0);
    const { data: row } = scaled(
      { rows: 1, cols, data: lines[pivot] },
      dot(lines[pivot], lines[pivot]) ** -0.5,
    );
    rows.push(row);
    lines.forEach((line, j) => {
      const weight = dot(line, row);
      weights.push(weight);
      addScaled(line, -weight, row);
      // The difference is as good as a new sum until little is left of the last one.
      squares[j] -= weight ** 2;
      if (squares[j] < 1e-6 * summed[j]) summed[j] = squares[j] = dot(line, line);
    });
  }
  const stacked = new Float64Array(rows.length * cols);
  rows.forEach((row, k) => stacked.set(row, k * cols));
  return {
    weights: transpose({ rows: rows.length, cols: count, data: Float64Array.from(weights) }),
    rows: { rows: rows.length, cols, data: stacked },
    error: Math.sqrt(total()),
  };
}

/** On one patch, a sum of terms at the time j is Σₖ weights[j, k] times those terms with the coefficients `shapes[k]`. */
export interface Compressed {
  readonly weights: Matrix;
  /** For each k, the coefficient of one term after another, at the patch's unknowns. */
  readonly shapes: Matrix;
  /** The root mean square of what is left out, as a share of the pace. */
  readonly error: number;
}

/** @param allowed The root mean square error, as a share of the pace. */
export function compress(
  dynamics: Dynamics,
  terms: readonly Term[],
  patch: Patch,
  times: Float64Array,
  pace: number,
  allowed: number,
  room: Scratch,
): Compressed {
  const { unknowns } = patch;
  const cols = terms.length * unknowns.length;
  const table = { rows: times.length, cols, data: room(times.length * cols).fill(0) };
  const effects = terms.map((term) =>
    unknowns.reduce((most, row) => Math.max(most, effectOf(dynamics, term, row, pace)), 0),
  );
  terms.forEach(({ coefficient }, i) => {
    const at = coefficient.at(unknowns);
    times.forEach((time, j) =>
      addScaled(
        table.data.subarray(j * cols + i * unknowns.length).subarray(0, unknowns.length),
        effects[i] / pace,
        at(time),
      ),
    );
  });
  const root = Math.sqrt(times.length * unknowns.length);
  const { weights, rows, error } = lowRank(table, allowed * root);
  const data = rows.data.map(
    (value, p) => (value * pace) / (effects[Math.floor((p % cols) / unknowns.length)] || Infinity),
  );
  return { weights, shapes: { ...rows, data }, error: error / root };
}

/**
 * The matrices of a compressed patch, or with `mirror` their transposes, times a factor. Row i of matrix k is row
 * i·rank + k, so that their product with a block has all their images side by side.
 */
export function interleaved(
  patch: Patch,
  terms: readonly Term[],
  { shapes }: Compressed,
  factor: number,
  room: { values: Scratch; columns: Scratch<Int32Array> },
  mirror?: Int32Array,
): SparseMatrix {
  const { pattern, places, size } = patch;
  const { rows: rank, cols: stride, data: c } = shapes;
  const rowStart = new Int32Array(size * rank + 1);
  const [columns, values] = [room.columns(places.length * rank), room.values(places.length * rank).fill(0)];
  terms.forEach(({ kind, values: N }, t) => {
    const [ofRow, ofColumn] =
      kind === 'growth' ? [factor / 2, factor / 2] : mirror ? [0, factor] : [factor, 0];
    const { rowStart: starts, columns: neighbours } = pattern;
    for (let i = 0, first = t * pattern.cols; i < size; i++) {
      const from = starts[i];
      const length = starts[i + 1] - from;
      for (let p = from; p < from + length; p++) {
        const entry = N[mirror ? mirror[places[p]] : places[p]];
        const column = neighbours[p];
        for (let k = 0, q = from * (rank - 1) + p, s = first; k < rank; k++, q += length, s += stride) {
          columns[q] = column;
          values[q] += entry * (ofRow * c[s + i] + ofColumn * c[s + column]);
        }
      }
      for (let k = 1; k <= rank; k++) rowStart[i * rank + k] = from * rank + k * length;
    }
  });
  return { rows: size * rank, cols: pattern.cols, rowStart, columns, values };
}
