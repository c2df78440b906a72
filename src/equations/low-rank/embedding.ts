import { randomSource } from '../../core/random.js';
import type { Workspace } from '../../dense/workspace.js';
import { transposeSparse } from '../../sparse/csr.js';
import { operator, type Operator } from './equation.js';

/** Each entry of a vector goes to this many rows, so that no two cancel by chance in all of them. */
const COPIES = 4;
/** Rows for each dimension of the subspace. Lengths then change by a factor of about 1 ± 1/√ROWS. */
const ROWS = 8;
const LEAST_DIMENSION = 128;

/**
 * A sparse random map from n entries to fewer, which roughly keeps the ratios of all lengths in any one subspace of the
 * given dimension. Where that would save little, it is the identity.
 */
export function embedding(w: Workspace, n: number, dimension: number): { rows: number; apply: Operator } {
  const band = (ROWS / COPIES) * Math.max(dimension, LEAST_DIMENSION);
  const rows = COPIES * band;
  if (2 * rows > n) return { rows: n, apply: (V) => V };
  const random = randomSource(4);
  const [rowStart, columns, values] = [
    new Int32Array(n + 1),
    new Int32Array(COPIES * n),
    new Float64Array(COPIES * n),
  ];
  for (let i = 0, k = 0; i < n; rowStart[++i] = k) {
    for (let copy = 0; copy < COPIES; copy++, k++) {
      columns[k] = copy * band + (Math.floor(Math.abs(random()) * band) % band);
      values[k] = random() < 0 ? -1 : 1;
    }
  }
  return { rows, apply: operator(w, transposeSparse({ rows: n, cols: rows, rowStart, columns, values })) };
}
