import { addScaled, type SparseMatrix } from '../core/matrix.js';
import { isSymmetric, withValues } from '../sparse/csr.js';
import type { Term } from './plant.js';

/** A decay rate visits the same times again and again, so this many values are kept. */
const MOST_KEPT = 2 ** 22;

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

/** A sparse matrix as a function of time: a constant part, and the terms that vary. */
export class Operator {
  readonly constant: Float64Array;
  readonly varying: readonly Term[];
  readonly symmetric: boolean;
  private readonly coefficients: ((time: number) => Float64Array)[];
  private readonly kept = new Map<number, Float64Array>();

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
    this.coefficients = this.varying.map(({ coefficient }) => coefficient.at());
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
    const { pattern, constant, kept } = this;
    let values = this.varies ? kept.get(time) : constant;
    if (!values) {
      if (kept.size * constant.length >= MOST_KEPT || kept.size >= 1024) {
        const [oldest] = kept.keys();
        values = kept.get(oldest);
        kept.delete(oldest);
      }
      const sum = (values ??= new Float64Array(constant.length));
      sum.set(constant);
      this.varying.forEach((term, i) => addTerm(pattern, term, this.coefficients[i](time), sum));
      kept.set(time, sum);
    }
    return withValues(pattern, values);
  }
}
