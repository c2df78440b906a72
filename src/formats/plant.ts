// A plant's matrices as a file for other programs, which docs/commands.md describes.
import { badInput } from '../core/errors.js';
import { checkLimit } from '../core/limits.js';
import { type Matrix, type SparseMatrix, toDense } from '../core/matrix.js';
import { type Chunks, textChunks } from './chunks.js';
import { jsonMatricesText } from './matrices/json.js';
import { matChunks } from './matrices/mat-writer.js';
import { npzChunks } from './matrices/npz.js';

/** Eẋ = Ax + Bu and z = Cx, with the weights Q and R, and the mesh if there is one. Nodes are numbered from 0. */
export interface PlantMatrices {
  readonly E: SparseMatrix | Matrix;
  readonly A: SparseMatrix | Matrix;
  readonly Q: SparseMatrix | Matrix;
  readonly B: Matrix;
  readonly R: Matrix;
  readonly C?: Matrix;
  readonly x0: Float64Array;
  readonly rate?: number;
  readonly nodes?: Matrix;
  readonly cells?: Matrix;
  /** The node of each unknown. */
  readonly unknowns?: Int32Array;
}

const FORMATS = ['mat', 'npz', 'json'] as const;

export type PlantFormat = (typeof FORMATS)[number];

/** Only `.mat` keeps matrices sparse. Written in full, this many entries take 256 MB. */
const MOST_DENSE_ENTRIES = 2 ** 25;

/** The format that a file's name asks for. */
export function plantFormat(name: string): PlantFormat {
  const format = FORMATS.find((ending) => name.toLowerCase().endsWith(`.${ending}`));
  if (!format) throw badInput(`a plant is stored as .mat, .npz or .json, and ${name} is none of them`);
  return format;
}

function column(data: Float64Array): Matrix {
  return { rows: data.length, cols: 1, data };
}

/** The matrices by name, with the nodes numbered from `first`. */
function matricesOf(plant: PlantMatrices, first: number): [string, Matrix | SparseMatrix][] {
  const { E, A, B, C, Q, R, x0, rate, nodes, cells, unknowns } = plant;
  const numbered = (indices: ArrayLike<number>): Float64Array =>
    Float64Array.from(indices, (node) => node + first);
  const all = {
    ...{ E, A, B, C, Q, R },
    x0: column(x0),
    rate: rate === undefined ? undefined : column(Float64Array.of(rate)),
    nodes,
    cells: cells && { ...cells, data: numbered(cells.data) },
    unknowns: unknowns && column(numbered(unknowns)),
  };
  return Object.entries(all).flatMap(([key, matrix]) => (matrix ? [[key, matrix]] : []));
}

/** The bytes of a plant's file. A `.mat` file numbers the nodes from 1, as MATLAB does, and the others from 0. */
export function plantChunks(plant: PlantMatrices, format: PlantFormat): Chunks {
  if (format === 'mat') return matChunks(Object.fromEntries(matricesOf(plant, 1)));
  const matrices = matricesOf(plant, 0);
  checkLimit(
    matrices.reduce((count, [, { rows, cols }]) => count + rows * cols, 0),
    MOST_DENSE_ENTRIES,
    `the count of numbers in the .${format} file (a .mat file keeps the matrices sparse)`,
  );
  const dense = matrices.map(([key, matrix]) => [key, toDense(matrix)] as const);
  if (format === 'json') return textChunks(jsonMatricesText(Object.fromEntries(dense)));
  const axes: Record<string, number> = { rate: 0, x0: 1, unknowns: 1 };
  return npzChunks(
    Object.fromEntries(
      dense.map(([key, { rows, cols, data }]) => [key, { shape: [rows, cols].slice(0, axes[key]), data }]),
    ),
  );
}
