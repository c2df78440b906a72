// Users' matrices: checked, and brought to the solvers' types.
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import {
  fromFunction,
  isSparse,
  type Matrix,
  maxAbs,
  type SparseMatrix,
  toDense,
  transpose,
} from '../core/matrix.js';
import { fromTriplets } from '../sparse/csr.js';

/** An array of rows, a number (1×1), a plain vector, or a dense or sparse matrix in typed arrays. */
export type MatrixInput = number | ArrayLike<number> | readonly ArrayLike<number>[] | Matrix | SparseMatrix;

/** The shape that a matrix must have, as far as it is known, and why. */
export interface Shape {
  readonly rows?: number;
  readonly cols?: number;
  readonly because?: string;
}

/** The relative asymmetry that is put down to rounding. */
const ROUNDING_ASYMMETRY = 1e-7;

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

function entry(name: string, value: unknown, i: number, j: number): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  const found =
    typeof value === 'number' || value === null || value === undefined ? String(value) : `a ${typeof value}`;
  throw badInput(
    `${name} has ${found} in row ${i + 1}, column ${j + 1}: every entry must be a finite number`,
    name,
  );
}

function fromList(name: string, list: ArrayLike<unknown>): Matrix & { vector?: boolean } {
  if (!isList(list[0]))
    return { ...fromFunction(list.length, 1, (i) => entry(name, list[i], i, 0)), vector: true };
  const cols = list[0].length;
  const rows = Array.from(list, (row, i) => {
    if (isList(row) && row.length === cols) return row;
    throw badInput(`${name} is not rectangular: row 1 has ${cols} entries, and row ${i + 1} does not`, name);
  });
  return fromFunction(rows.length, cols, (i, j) => entry(name, rows[i][j], i, j));
}

function fromCompressedRows(
  name: string,
  { rows, cols, rowStart, columns, values }: SparseMatrix,
): SparseMatrix {
  const malformed = badInput(
    `${name} is not in compressed rows: rowStart, columns and values do not agree`,
    name,
  );
  if (
    rowStart?.length !== rows + 1 ||
    rowStart[0] !== 0 ||
    columns?.length !== values?.length ||
    rowStart[rows] !== values?.length
  )
    throw malformed;
  const rowOf = new Int32Array(values.length);
  for (let i = 0; i < rows; i++) {
    if (!(rowStart[i] <= rowStart[i + 1] && rowStart[i + 1] <= values.length)) throw malformed;
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      if (!(Number.isInteger(columns[p]) && columns[p] >= 0 && columns[p] < cols)) throw malformed;
      entry(name, values[p], (rowOf[p] = i), columns[p]);
    }
  }
  return fromTriplets(rows, cols, rowOf, columns, values);
}

function parse(name: string, input: unknown): (Matrix | SparseMatrix) & { vector?: boolean } {
  if (input === undefined || input === null) throw badInput(`${name} is missing`, name);
  if (typeof input === 'number') return fromList(name, [input]);
  if (isList(input)) return fromList(name, input);
  const matrix = input as Matrix | SparseMatrix;
  if (typeof input === 'object' && Number.isInteger(matrix.rows) && Number.isInteger(matrix.cols)) {
    if (isSparse(matrix)) return fromCompressedRows(name, matrix);
    const { rows, cols, data } = matrix;
    if (isList(data) && data.length === rows * cols) {
      return { ...matrix, ...fromFunction(rows, cols, (i, j) => entry(name, data[i * cols + j], i, j)) };
    }
  }
  throw badInput(`${name} is not a matrix: give an array of rows`, name);
}

/** A checked copy, dense or sparse as it came. A plain vector is turned whichever way fits. */
export function checkedMatrix(
  name: string,
  input: unknown,
  { rows, cols, because }: Shape = {},
): Matrix | SparseMatrix {
  const parsed = parse(name, input);
  const matrix = parsed.vector && (rows === 1 || (cols ?? 1) > 1) ? transpose(toDense(parsed)) : parsed;
  if (matrix.rows * matrix.cols === 0) throw badInput(`${name} is empty`, name);
  if (matrix.rows === (rows ?? matrix.rows) && matrix.cols === (cols ?? matrix.cols)) return matrix;
  const wanted = rows && cols ? `be ${rows}×${cols}` : rows ? `have ${rows} rows` : `have ${cols} columns`;
  throw badInput(
    `${name} is ${parsed.rows}×${parsed.cols}, and must ${wanted}${because ? `, since ${because}` : ''}`,
    name,
  );
}

/** Whether this is a matrix without columns, of `rows` rows or of none. */
export function hasNoColumns(input: unknown, rows: number): boolean {
  if (isList(input)) {
    const isEmpty = (row: unknown): boolean => isList(row) && row.length === 0;
    return input.length === 0 || (input.length === rows && Array.from(input).every(isEmpty));
  }
  const shape: Shape = Object(input);
  return shape.cols === 0 && (shape.rows === 0 || shape.rows === rows);
}

export function squareMatrix(name: string, input: unknown): Matrix | SparseMatrix {
  const matrix = checkedMatrix(name, input);
  if (matrix.rows !== matrix.cols)
    throw badInput(`${name} is ${matrix.rows}×${matrix.cols}, and must be square`, name);
  return matrix;
}

export function denseMatrix(name: string, input: unknown, shape?: Shape): Matrix {
  const matrix = checkedMatrix(name, input, shape);
  checkLimit(matrix.rows * matrix.cols, limits.matrixEntries, `the number of entries of ${name}`, name);
  return toDense(matrix);
}

/** The symmetric part of a matrix that is symmetric up to rounding. */
export function symmetricMatrix(name: string, input: unknown, order: number, because: string): Matrix {
  const { data } = denseMatrix(name, input, { rows: order, cols: order, because });
  const floor = 1e3 * Number.EPSILON * maxAbs(data);
  return fromFunction(order, order, (i, j) => {
    const [upper, lower] = [data[i * order + j], data[j * order + i]];
    // Entries are judged beside their own rows and columns, so that a large weight does not hide a mistake.
    const nearby =
      Math.sqrt(Math.abs(data[i * (order + 1)])) * Math.sqrt(Math.abs(data[j * (order + 1)])) +
      Math.abs(upper);
    if (Math.abs(upper - lower) <= floor + ROUNDING_ASYMMETRY * nearby) return upper / 2 + lower / 2;
    const places = `entry (${i + 1}, ${j + 1}) is ${upper} and entry (${j + 1}, ${i + 1}) is ${lower}`;
    throw badInput(
      `${name} is not symmetric: ${places}; pass (${name} + ${name}ᵀ)/2 if that is what you mean`,
      name,
    );
  });
}
