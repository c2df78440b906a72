// The `gains` of a file from a gain's factors, multiplied out a band at a time.
import { expanded, type Gains } from '../control/gain/schedule.js';
import { hostProduct } from '../dense/host-product.js';
import { type ArraySource, columnBand, columnMajorBands, sourceOf } from './matrices/array-source.js';

/** A gain of up to this many entries is multiplied out at once. */
const MOST_AT_ONCE = 2 ** 23;

/** K as times × actuators × unknowns. */
export function productOf(gains: Gains): ArraySource {
  const { times, rows: weights, basis } = gains;
  const shape = [times.length, weights.rows / times.length, (basis ?? weights).cols];
  if (!basis || weights.rows * basis.cols <= MOST_AT_ONCE)
    return sourceOf({ shape, data: expanded(gains).data });
  const rank = basis.rows;
  // Each band reads all of the basis, which a thinner one would not repay.
  const step = Math.ceil(Math.max(rank / 2, MOST_AT_ONCE / 2 / basis.cols));
  return {
    shape,
    *rowMajor() {
      for (let first = 0; first < weights.rows; first += step) {
        const data = weights.data.subarray(first * rank, (first + step) * rank);
        yield hostProduct({ rows: data.length / rank, cols: rank, data }, basis).data;
      }
    },
    columnMajor: () =>
      columnMajorBands(shape, (first, width) => hostProduct(weights, columnBand(basis, first, width))),
  };
}
