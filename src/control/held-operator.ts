import { BlockAlgebra, type Weighted } from '../sparse/block-algebra.js';
import { copyRows } from '../sparse/columns.js';
import type { Columns } from './blocks.js';
import type { Dynamics } from './dynamics.js';
import type { Operator } from './operator.js';

/** An operator's parts in the memory of a `BlockAlgebra`, where its products need no matrix for each time. */
export class HeldOperator {
  private readonly terms: Weighted[];
  private constant?: Float64Array;

  /** The room that it takes there. */
  static roomFor({ varying }: Operator): { matrices: number; vectors: number } {
    return { matrices: varying.length + 1, vectors: varying.length };
  }

  constructor(
    private readonly algebra: BlockAlgebra,
    private readonly operator: Operator,
  ) {
    this.terms = operator.varying.map(({ kind, values }) => {
      return { symmetric: kind === 'growth', values: algebra.hold(values), c: algebra.block(1) };
    });
  }

  /** out ← A(t)X */
  apply(time: number, X: Float64Array, out: Float64Array): void {
    const { algebra, operator, terms } = this;
    terms.forEach(({ c }, j) => c.set(operator.coefficients[j](time)));
    algebra.multiplyTerms({ values: (this.constant ??= algebra.hold(operator.constant)), terms }, X, out);
  }

  /**
   * Notes the coefficients at a time. The function returned makes `addChange` take h times the change of A since
   * then, and gives a bound on the sums of its rows' moduli over those of the pattern's own values.
   */
  changeSince(start: number, h: number): (time: number) => number {
    const { coefficients, rowSizes } = this.operator;
    const first = coefficients.map((at) => at(start).slice());
    return (time) =>
      this.terms.reduce(
        (bound, { c }, j) => bound + setDifference(c, h, coefficients[j](time), first[j], rowSizes[j]),
        0,
      );
  }

  /** out ← Z + the change times X. */
  addChange(Z: Float64Array, X: Float64Array, out: Float64Array): void {
    this.algebra.multiplyTerms({ terms: this.terms }, X, out, Z);
  }
}

/** A(t)X for a block from anywhere, in an array that the next call overwrites. Most blocks have up to `usual` columns. */
export function productsWith({ A, E, size }: Dynamics, usual: number): (time: number, X: Columns) => Columns {
  let kept: { held: HeldOperator; x: Float64Array; y: Float64Array } | undefined;
  return (time, { cols, data, stride = cols }) => {
    if (!kept || kept.x.length < size * cols) {
      const algebra = new BlockAlgebra(E, Math.max(cols, usual), { blocks: 2, ...HeldOperator.roomFor(A) });
      kept = { held: new HeldOperator(algebra, A), x: algebra.block(), y: algebra.block() };
    }
    const [x, y] = [kept.x, kept.y].map((block) => block.subarray(0, size * cols));
    copyRows(size, cols, [data, 0, stride], [x, 0, cols]);
    kept.held.apply(time, x, y);
    return { rows: size, cols, data: y };
  };
}

/** out ← h(x − y). Gives the largest of its moduli times their weights. */
function setDifference(
  out: Float64Array,
  h: number,
  x: Float64Array,
  y: Float64Array,
  weights: Float64Array,
): number {
  let largest = 0;
  for (let i = 0; i < out.length; i++) {
    const size = Math.abs((out[i] = h * (x[i] - y[i]))) * weights[i];
    if (size > largest) largest = size;
  }
  return largest;
}
