import type { Matrix } from '../../../core/matrix.js';
import type { Task } from '../../../core/task.js';
import type { Workspace } from '../../../dense/workspace.js';
import { multiply } from '../../../sparse/csr.js';
import { columnRange, normalised, sideBySide } from '../../blocks.js';
import type { Lq } from '../../plant.js';
import { lowestModes, roughModes } from '../../spectrum.js';
import { Basis, type Remainder } from './basis.js';
import type { Group } from './directions.js';
import { ShiftedSolver } from './shifts.js';
import { scratch } from './transfers.js';

export const FIRST_MODES = 12;

/** The higher shifts, as multiples of the first, in the order of their use. */
const HIGHER = [100, 10, 1000, 30, 1e4, 300];

/** The reduced space, and the sparse factors from which it grows. */
export class Space {
  readonly basis: Basis;
  /** For the residuals of a round, and for a block that one call needs. */
  readonly rooms = { residuals: scratch(), spare: scratch() };
  /** The vectors that were added since they were last taken. */
  private fresh: Matrix[] = [];
  private readonly low: ShiftedSolver;
  private high?: ShiftedSolver;
  private shift = 0;
  private raised = 0;
  /** The rate at which the second mode diffuses. */
  diffusive = 0;

  constructor(
    private readonly w: Workspace,
    private readonly lq: Lq,
  ) {
    this.basis = new Basis(w, lq.plant.dynamics);
    this.low = new ShiftedSolver(lq.plant.dynamics);
  }

  private get task(): Task {
    return this.w.task;
  }

  take(): Matrix[] {
    return this.fresh.splice(0);
  }

  /** The lowest modes, E⁻¹B and x₀, and two powers of F⁻¹E and of F⁻ᵀE on those two. */
  async seed(pace: number, stage = 'Reducing', modesOf = roughModes): Promise<void> {
    const report = (fraction: number): void => this.task.progress(`${stage}: first space`, fraction);
    report(0);
    const { plant, weight, rate } = this.lq;
    const { dynamics, B, distributed } = plant;
    await this.task.checkpoint();
    const { E, initial, size, bounds, A } = dynamics;
    await this.task.checkpoint();
    const count = Math.max(FIRST_MODES, 'F' in weight ? weight.F.cols : 0);
    const { values, vectors } = await ('F' in weight ? lowestModes : modesOf)(dynamics, count, this.task);
    const modes = columnRange(vectors, 0, Math.min(count, size));
    this.diffusive = values[Math.min(1, size - 1)];
    this.shift = Math.max(
      values[Math.min(FIRST_MODES, size) - 1] / 2 + rate,
      2 * (bounds.growth + rate),
      pace,
    );
    report(0.45);
    await this.low.shift(this.shift, this.task);
    report(0.7);

    const sources = normalised(
      sideBySide([await dynamics.solveEAsync(B, this.task), { rows: size, cols: 1, data: initial }]),
    );
    const images = async (solver: ShiftedSolver, blocks: Matrix[]): Promise<Matrix[]> => {
      const solved: Matrix[] = [];
      for (const [side, block] of blocks.entries())
        solved.push(
          normalised(
            await solver.solve(
              { ...block, data: multiply(E, block.data, block.cols) },
              side === 1,
              this.task,
            ),
          ),
        );
      return solved;
    };
    const both = A.symmetric ? [sources] : [sources, sources];
    const last = (await this.add([modes, ...(await images(this.low, both))])).slice(1);
    report(0.85);
    if (!distributed) await this.raise();
    const rough = this.high ? await images(this.high, both) : [];
    await this.add([...(await images(this.low, last)), ...rough, sources]);
  }

  async addModes(count: number): Promise<void> {
    await this.add([(await lowestModes(this.lq.plant.dynamics, count, this.task)).vectors]);
  }

  /** Moves on to the next higher shift, which finds the thin layers that the first one is slow to. */
  async raise(): Promise<void> {
    const { dynamics } = this.lq.plant;
    const useful = HIGHER.filter(
      (factor, i) => i === 1 || factor * this.shift < 3 * dynamics.bounds.stiffness,
    );
    await (this.high ??= new ShiftedSolver(dynamics)).shift(
      useful[this.raised++ % useful.length] * this.shift,
      this.task,
    );
  }

  /** The errors that residuals stand for, beside what the space has. The residuals are overwritten. */
  async errorsOf(residuals: Matrix, adjoint: boolean, raised = false): Promise<Remainder> {
    return this.basis.remainder(await (raised ? this.high! : this.low).solve(residuals, adjoint, this.task));
  }

  /** Gives the new vectors of each group. */
  async grow(remainder: Remainder, groups: readonly Group[]): Promise<Matrix[]> {
    const { block, counts } = await this.basis.extend(remainder, groups, this.rooms.spare);
    if (block.cols > 0) this.fresh.push(block);
    let first = 0;
    return groups.length === 1 ? [block] : counts.map((count) => columnRange(block, first, (first += count)));
  }

  private async add(blocks: Matrix[]): Promise<Matrix[]> {
    const groups = blocks.map(({ cols }) => ({ columns: cols, most: cols }));
    return this.grow(await this.basis.remainder(sideBySide(blocks)), groups);
  }
}
