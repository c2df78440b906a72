import { addScaled, type SparseMatrix } from '../core/matrix.js';
import { isSymmetric, withValues } from '../sparse/csr.js';
import type { Coefficient, Term } from './plant.js';

/** out ← out + the term's matrix for the coefficient c. */
export function addTerm(
  { rows, rowStart, columns }: Omit<SparseMatrix, 'values'>,
  { kind, values }: Pick<Term, 'kind' | 'values'>,
  c: Float64Array,
  out: Float64Array,
): Float64Array {
  for (let i = 0; i < rows; i++) {
    const here = c[i];
    const end = rowStart[i + 1];
    if (kind === 'growth')
      for (let p = rowStart[i]; p < end; p++) out[p] += 0.5 * values[p] * (here + c[columns[p]]);
    else for (let p = rowStart[i]; p < end; p++) out[p] += values[p] * here;
  }
  return out;
}

type Reader = (time: number) => Float64Array;

const readers = new WeakMap<Coefficient, Reader>();

/** A coefficient at all unknowns. The operators that share it evaluate it once for each time. */
function readerOf(coefficient: Coefficient): Reader {
  if (!readers.has(coefficient)) {
    const at = coefficient.at();
    let last: { time: number; values: Float64Array } | undefined;
    readers.set(
      coefficient,
      (time) => (last?.time === time ? last : (last = { time, values: at(time) })).values,
    );
  }
  return readers.get(coefficient)!;
}

/** A sparse matrix as a function of time: a constant part, and the terms that vary. */
export class Operator {
  readonly constant: Float64Array;
  readonly varying: readonly Term[];
  readonly symmetric: boolean;
  /** Of the terms that vary. */
  readonly coefficients: readonly Reader[];
  private last?: { time: number; readonly values: Float64Array };
  private sizes?: Float64Array[];

  /** The sum of the terms, less the symmetric `stiffness` if that is given. */
  constructor(
    private readonly pattern: SparseMatrix,
    terms: readonly Term[],
    stiffness?: Float64Array,
  ) {
    this.constant = new Float64Array(pattern.values.length);
    if (stiffness) addScaled(this.constant, -1, stiffness);
    for (const term of terms)
      if (!term.coefficient.varies) addTerm(pattern, term, term.coefficient.at()(0), this.constant);
    this.varying = terms.filter(({ coefficient }) => coefficient.varies);
    this.coefficients = this.varying.map(({ coefficient }) => readerOf(coefficient));
    this.symmetric = terms.every(
      ({ kind, values }) =>
        kind === 'growth' || (kind === 'matrix' && isSymmetric(withValues(pattern, values))),
    );
  }

  get varies(): boolean {
    return this.varying.length > 0;
  }

  /** The matrix at a time. Its values may be overwritten by the next call, and must not be changed. */
  at(time: number): SparseMatrix {
    const { pattern, constant } = this;
    if (!this.varies) return withValues(pattern, constant);
    const last = (this.last ??= { time: NaN, values: new Float64Array(constant.length) });
    if (last.time !== time) {
      last.values.set(constant);
      this.varying.forEach((term, i) => addTerm(pattern, term, this.coefficients[i](time), last.values));
      last.time = time;
    }
    return withValues(pattern, last.values);
  }

  /** For each term that varies, the sums of its rows' moduli over those of the pattern's own values. */
  get rowSizes(): Float64Array[] {
    return (this.sizes ??= this.varying.map(({ values }) => relativeRowSums(this.pattern, values)));
  }
}

function relativeRowSums({ rows, rowStart, values: base }: SparseMatrix, values: Float64Array): Float64Array {
  const sums = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let own = 0;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      sums[i] += Math.abs(values[p]);
      own += Math.abs(base[p]);
    }
    sums[i] /= own;
  }
  return sums;
}
