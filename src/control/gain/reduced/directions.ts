import { EigenvalueDecomposition, Matrix as SmallMatrix } from 'ml-matrix';
import type { Matrix } from '../../../core/matrix.js';
import { hostProduct } from '../../../dense/host-product.js';
import { fromSmall, toSmall } from '../../blocks.js';

/** The next so many columns of a block, and the most directions to take from them. */
export interface Group {
  readonly columns: number;
  readonly most: number;
}

/**
 * Combinations of a block's columns that are orthonormal under its Gram matrix: from each group in turn the leading
 * ones beside those taken before. A direction whose squared length is below its group's floor is rounding.
 */
export function leadingDirections(
  gram: Matrix,
  groups: readonly Group[],
  floors: readonly number[],
): { T: Matrix; counts: number[] } {
  const order = gram.rows;
  const G = toSmall(gram);
  const times = (A: SmallMatrix, B: SmallMatrix): SmallMatrix =>
    toSmall(hostProduct(fromSmall(A), fromSmall(B)));
  const taken: number[][] = [];
  let first = 0;
  const counts = groups.map(({ columns, most }, g) => {
    const X = SmallMatrix.zeros(order, columns);
    for (let j = 0; j < columns; j++) X.set(first++, j, 1);
    if (columns === 0) return 0;
    if (taken.length > 0) {
      const rows = new SmallMatrix(taken);
      X.sub(times(rows.transpose(), times(rows, times(G, X))));
    }
    const own = times(X.transpose(), times(G, X));
    const { realEigenvalues: values, eigenvectorMatrix } = new EigenvalueDecomposition(
      own.add(own.transpose()).div(2),
      { assumeSymmetric: true },
    );
    const vectors = times(X, eigenvectorMatrix);
    const kept = [...values.keys()]
      .filter((j) => values[j] > floors[g])
      .sort((i, j) => values[j] - values[i])
      .slice(0, most);
    for (const j of kept) taken.push(vectors.getColumn(j).map((value) => value / Math.sqrt(values[j])));
    return kept.length;
  });
  const T =
    taken.length > 0
      ? fromSmall(new SmallMatrix(taken).transpose())
      : { rows: order, cols: 0, data: new Float64Array() };
  return { T, counts };
}
