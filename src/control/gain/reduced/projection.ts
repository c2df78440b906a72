// The Galerkin projection of the equation on a growing basis.
import {
  addScaled,
  fromFunction,
  identity,
  type Matrix,
  maxAbs,
  norm,
  scaled,
  type SparseMatrix,
  transpose,
  zeros,
} from '../../../core/matrix.js';
import { hostProduct } from '../../../dense/host-product.js';
import { Tile } from '../../../dense/tile.js';
import type { Workspace } from '../../../dense/workspace.js';
import { gridTime } from '../../../equations/varying/system.js';
import { multiply } from '../../../sparse/csr.js';
import { column, fromColumns, sideBySide } from '../../blocks.js';
import type { Dynamics } from '../../dynamics.js';
import type { Term } from '../../plant.js';
import { weightOverNorm } from '../dense.js';
import { atUnitPrice, type ControlSystem, type Equation, gridOf } from '../in-time.js';
import { weightsAt } from '../schedule.js';
import type { Basis } from './basis.js';
import { compress, interleaved } from './compression.js';
import { gather, type Patch, restrict } from './patches.js';
import { scratch, scratchOf } from './transfers.js';

/** A part of the equation that is projected on its own: one matrix, or one for each time. */
interface Part {
  readonly symmetric: boolean;
  /** Its entries are at most about this. */
  readonly size: number;
  /** On a patch: its interleaved matrices over `size`, and their weights at each time. */
  on(patch: Patch, index: number, transposed: boolean): { matrices(): SparseMatrix; weights: Matrix };
  /** How many matrices it is. */
  readonly count: number;
}

const ONE = identity(1);

function constantPart(dynamics: Dynamics, values: Float64Array, symmetric: boolean): Part {
  const size = maxAbs(values) || 1;
  const mirrored = symmetric ? values : dynamics.transposed({ ...dynamics.E, values }).values;
  const on: Part['on'] = (patch, _, transposed) => ({
    matrices: () => restrict(patch, transposed ? mirrored : values, 1 / size),
    weights: ONE,
  });
  return { symmetric, size, on, count: 1 };
}

/** The old matrix with the new columns, given as rows, and the new rows. */
function bordered(old: Matrix, columns: Float64Array, rows: Float64Array, r: number): Matrix {
  const result = zeros(r, r);
  for (let i = 0; i < old.rows; i++)
    result.data.set(old.data.subarray(i * old.cols, (i + 1) * old.cols), i * r);
  for (let j = old.rows, q = 0; j < r; j++) {
    for (let i = 0; i < r; i++, q++) {
      if (i < old.rows) {
        result.data[j * r + i] = rows[q];
        result.data[i * r + j] = columns[q];
      } else {
        // The new corner is known from both sides, and their mean keeps a symmetric matrix so.
        result.data[i * r + j] = (columns[q] + rows[(i - old.rows) * r + j]) / 2;
      }
    }
  }
  return result;
}

/** All parts but the stiff one are projected at the ends of the grid and the middle of each step. */
export class Projection {
  readonly times: Float64Array;
  /** What the compression of the coefficients has left out, as a share of the pace. */
  error = 0;
  private readonly gathered = scratch();
  private readonly stiff: Part;
  private readonly rest: Part[];
  private readonly norm?: Part;
  /** The projections of A at each time, of S, of the norm's matrix and of the weight. */
  private readonly whole: Matrix[];
  private stiffness = zeros(0, 0);
  private mass = zeros(0, 0);
  private weight = zeros(0, 0);

  /** @param allowed The error of the compressed coefficients, as a share of the pace. */
  constructor(
    private readonly w: Workspace,
    private readonly equation: Equation,
    private readonly basis: Basis,
    allowed: number,
  ) {
    const { dynamics } = equation.lq.plant;
    const { A, E, stiffness } = dynamics;
    const grid = gridOf(equation);
    const places = grid ? [0, ...Array.from({ length: grid.steps }, (_, j) => j + 0.5), grid.steps] : [];
    this.times = grid ? Float64Array.from(places, (place) => gridTime(grid, place)) : Float64Array.of(0);
    this.whole = Array.from(this.times, () => zeros(0, 0));
    const room = { values: scratch(), columns: scratchOf<Int32Array>(Int32Array) };
    const varyingPart = (terms: Term[], symmetric: boolean): Part[] => {
      if (terms.length === 0) return [];
      const tables: ReturnType<typeof compress>[] = [];
      const size = equation.pace * maxAbs(E.values);
      const on: Part['on'] = (patch, index, transposed) => {
        const table = (tables[index] ??= compress(
          dynamics,
          terms,
          patch,
          this.times,
          equation.pace,
          allowed,
          room.values,
        ));
        this.error = Math.max(this.error, table.error);
        return {
          matrices: () =>
            interleaved(patch, terms, table, 1 / size, room, transposed ? dynamics.mirror : undefined),
          weights: table.weights,
        };
      };
      return [{ symmetric, size, on, count: this.times.length }];
    };
    const constant = A.constant.map((value, p) => value + stiffness.values[p]);
    this.stiff = constantPart(dynamics, stiffness.values, true);
    this.rest = [
      ...(maxAbs(constant) > 0 ? [constantPart(dynamics, constant, A.symmetric)] : []),
      ...varyingPart(
        A.varying.filter(({ kind }) => kind === 'growth'),
        true,
      ),
      ...varyingPart(
        A.varying.filter(({ kind }) => kind !== 'growth'),
        false,
      ),
    ];
    if (dynamics.norm !== E) this.norm = constantPart(dynamics, dynamics.norm.values, true);
  }

  /** Takes in the last columns of the basis, which are these blocks side by side. */
  async extend(blocks: readonly Matrix[], stage: string): Promise<void> {
    const { w, basis } = this;
    const [r, added] = [basis.size, blocks.reduce((sum, { cols }) => sum + cols, 0)];
    const parts = [this.stiff, ...this.rest, ...(this.norm ? [this.norm] : [])];
    const sides = parts.flatMap((part) =>
      (part.symmetric ? [false] : [false, true]).map((transposed) => ({ part, transposed })),
    );
    const starts = sides.reduce((sums, { part }) => [...sums, sums.at(-1)! + part.count], [0]);
    const [total, height] = [starts.at(-1)!, Math.max(1, Math.floor(w.backend.maxEntries / (added * r)))];
    const results = await w.scope(async () => {
      // A row of a sheet is one matrix's new columns.
      const sheets = Array.from({ length: Math.ceil(total / height) }, (_, s) =>
        w.zeros(Math.min(height, total - s * height), added * r),
      );
      await basis.overPatches((patch, V, index) => {
        const X = this.gathered(patch.unknowns.length * added);
        let first = 0;
        for (const block of blocks) {
          gather(patch, block, patch.unknowns.length, basis.unit, X.subarray(first), added);
          first += block.cols;
        }
        sides.forEach(({ part, transposed }, side) => {
          const { matrices, weights } = part.on(patch, index, transposed);
          if (weights.cols === 0) return;
          const images = basis.transfers.send(patch.size, weights.cols * added, (out) =>
            multiply(matrices(), X, added, out),
          );
          const terms = new Tile(w.product(images.T, V).store, weights.cols, added * r);
          const shares = w.upload(weights);
          sheets.forEach((sheet, s) => {
            const [from, to] = [
              Math.max(starts[side], s * height),
              Math.min(starts[side + 1], (s + 1) * height),
            ];
            if (from < to)
              w.addProduct(
                sheet.rowRange(from - s * height, to - s * height),
                shares.rowRange(from - starts[side], to - starts[side]),
                terms,
              );
          });
        });
        w.task.progress(stage, (index + 1) / basis.patches.length);
      });
      const read: Matrix[] = [];
      for (const sheet of sheets) read.push(await w.read(sheet));
      return read;
    });
    const row = (j: number): Float64Array =>
      results[Math.floor(j / height)].data.subarray((j % height) * added * r);
    const grown = (old: Matrix, terms: readonly (readonly [number, Part])[], time: number): Matrix => {
      const [columns, rows] = [new Float64Array(added * r), new Float64Array(added * r)];
      for (const [sign, part] of terms) {
        const side = sides.findIndex((each) => each.part === part);
        const [factor, j] = [(sign * part.size) / basis.unit ** 2, part.count > 1 ? time : 0];
        addScaled(columns, factor, row(starts[side] + j));
        addScaled(rows, factor, row(starts[part.symmetric ? side : side + 1] + j));
      }
      return bordered(old, columns, rows, r);
    };
    const terms = [[-1, this.stiff] as const, ...this.rest.map((part) => [1, part] as const)];
    this.whole.forEach((old, j) => (this.whole[j] = grown(old, terms, j)));
    this.stiffness = grown(this.stiffness, [[1, this.stiff]], 0);
    if (this.norm) this.mass = grown(this.mass, [[1, this.norm]], 0);
    const { weight, plant } = this.equation.lq;
    if ('F' in weight || weight === plant.dynamics.norm) return;
    const X = sideBySide(blocks);
    const { data } = transpose(await basis.project({ ...X, data: multiply(weight, X.data, added) }));
    this.weight = bordered(this.weight, data, data, r);
  }

  /** VᵀA(t)V, without the shift by μ̄. */
  at(time: number): Matrix {
    const [[j, share], next] = weightsAt({ times: this.times, period: 0 }, time).sort((a, b) => b[1] - a[1]);
    const sum = scaled(this.whole[j], share);
    if (share < 1) addScaled(sum.data, next[1], this.whole[next[0]].data);
    return sum;
  }

  async system(): Promise<ControlSystem> {
    const { lq, pace } = this.equation;
    const { plant, weight, prices, rate } = lq;
    const { dynamics } = plant;
    const r = this.basis.size;
    const columnsOf = ({ cols, data }: Matrix): Float64Array[] =>
      Array.from({ length: cols }, (_, j) => column(data, cols, j));
    const vectors = [
      ...columnsOf(plant.B),
      multiply(dynamics.E, dynamics.initial),
      ...('F' in weight ? columnsOf(weight.F) : []),
    ];
    const lengths = vectors.map((vector) => norm(vector) || 1);
    const unit = fromColumns(vectors.map((vector, j) => vector.map((value) => value / lengths[j])));
    const { data, cols } = await this.basis.project({
      rows: dynamics.size,
      cols: vectors.length,
      data: unit,
    });
    const part = (first: number, count: number): Matrix =>
      fromFunction(r, count, (i, j) => data[i * cols + first + j] * lengths[first + j]);
    const m = plant.B.cols;
    const mass = this.norm ? this.mass : identity(r);
    const F = part(m + 1, cols - m - 1);
    const shifted = (A: Matrix, shift: number): Matrix => {
      for (let i = 0; i < r; i++) A.data[i * (r + 1)] += shift;
      return A;
    };
    return {
      A: (time) => shifted(this.at(time), rate),
      B: atUnitPrice(part(0, m), prices),
      Q: 'F' in weight ? hostProduct(F, transpose(F)) : weight === dynamics.norm ? mass : this.weight,
      definite: scaled(mass, weightOverNorm(lq)),
      initial: part(m, 1).data,
      stable: () => shifted(scaled(this.stiffness, -1), -pace),
    };
  }
}
