// Arrays to be written, which give their numbers a band at a time, in the order that a format wants.
import { badInput } from '../../core/errors.js';
import { type Matrix, zeros } from '../../core/matrix.js';
import { type Chunks, slices } from '../chunks.js';
import { bytesOf, fromColumnMajor } from './binary.js';
import { type NdArray, sizeOf } from './entry.js';

export interface ArraySource {
  readonly shape: readonly number[];
  /** With the last index running fastest. Each call gives the same numbers. */
  rowMajor(): Iterable<Float64Array>;
  /** With the first index running fastest. */
  columnMajor(): Iterable<Float64Array>;
}

const BAND_ENTRIES = 2 ** 20;

export function columnBand({ rows, cols, data }: Matrix, first: number, width: number): Matrix {
  const band = zeros(rows, width);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < width; j++) band.data[i * width + j] = data[i * cols + first + j];
  return band;
}

/** An array in column-major order. `band` gives its entries for some values of the last index, as columns. */
export function* columnMajorBands(
  shape: readonly number[],
  band: (first: number, width: number) => Matrix,
): Generator<Float64Array> {
  const [inner, length] = [shape.slice(0, -1), shape[shape.length - 1]];
  const step = Math.ceil(BAND_ENTRIES / sizeOf(inner));
  for (let first = 0; first < length; first += step) {
    const width = Math.min(step, length - first);
    // With its axes reversed, an array whose last index runs fastest is one whose first does.
    yield fromColumnMajor(band(first, width).data, [...inner, width].toReversed());
  }
}

export function sourceOf(array: NdArray | Matrix | ArraySource): ArraySource {
  if ('rowMajor' in array) return array;
  const { data } = array;
  const shape = 'shape' in array ? array.shape : [array.rows, array.cols];
  if (sizeOf(shape) !== data.length)
    throw badInput(`an array of shape (${shape.join(', ')}) cannot hold ${data.length} numbers`);
  const axes = shape.filter((length) => length !== 1);
  const table = { rows: sizeOf(axes.slice(0, -1)), cols: axes[axes.length - 1], data };
  return {
    shape,
    rowMajor: () => [data],
    columnMajor: () =>
      axes.length < 2 ? [data] : columnMajorBands(axes, (first, width) => columnBand(table, first, width)),
  };
}

export function* numberChunks(bands: Iterable<ArrayBufferView>): Chunks {
  for (const band of bands) yield* slices(bytesOf(band));
}
