// How many Newton–Schulz rounds a device needs for a step's resolvent. The host finds out by taking the same rounds
// on two vectors, with the sparse factors that it has anyway, so nothing is read back.
import { addScaled, type SparseMatrix } from '../../core/matrix.js';
import { randomSource } from '../../core/random.js';
import { combine, diagonal, multiply, withValues } from '../../sparse/csr.js';
import type { Resolvent } from './system.js';

/** More rounds than this take about as long as an upload. */
const MOST_ROUNDS = 3;

/** So many steps leave little of a random vector but its slow modes. */
const SMOOTHING_STEPS = 8;

/** A slow mode keeps the errors of all steps. Together they may come to this many roundings. */
const ROUNDINGS_IN_A_SWEEP = 4;

const PROBES = 2;

type Block = Float64Array;

function solved({ solve }: Resolvent, Z: Block): Block {
  const out = new Float64Array(Z.length);
  solve(Z, PROBES, out);
  return out;
}

function sum(x: Block, alpha: number, y: Block): Block {
  const result = x.slice();
  addScaled(result, alpha, y);
  return result;
}

/** Judges the steps that follow `anchor`, whose resolvent the device is given. */
export class Forecast {
  /** A power of two of about the size of E's entries. The device works in it, to stay within its range. */
  readonly unit: number;
  private readonly random = randomSource(1);
  private readonly masses: Float64Array;
  /** A rough vector and a smooth one. */
  private readonly probes: Block;
  private readonly atAnchor: Block;
  private recent: Resolvent[];

  constructor(
    readonly anchor: Resolvent,
    private readonly epsilon: number,
    private readonly steps: number,
  ) {
    const masses = (this.masses = diagonal(anchor.E));
    this.unit = 2 ** Math.round(masses.reduce((total, mass) => total + Math.log2(mass), 0) / masses.length);
    const rough = new Float64Array(PROBES * masses.length).map(
      (_, p) => (this.random() < 0 ? -1 : 1) * Math.sqrt(masses[Math.floor(p / PROBES)]),
    );
    let smooth: Block = rough;
    for (let i = 0; i < SMOOTHING_STEPS; i++) smooth = multiply(anchor.E, solved(anchor, smooth), PROBES);
    this.probes = rough.map((value, p) => (p % PROBES === 0 ? value : smooth[p]));
    this.atAnchor = solved(anchor, this.probes);
    this.recent = [anchor];
  }

  /**
   * The rounds after which the next step's D errs no more than it would by being rounded, if there are such. They
   * start from the straight line through the last two inverses.
   */
  roundsFor(step: Resolvent): number | undefined {
    const { anchor, probes, epsilon } = this;
    const { E, F } = step;
    const [last, before = last] = this.recent;
    this.recent = [step, last];

    const exact = solved(step, probes);
    const sizes = this.norms(probes);
    const allowed = this.norms(sum(multiply(E, exact, PROBES), -1, probes)).map(
      (size, i) => epsilon * (size / 2 + (ROUNDINGS_IN_A_SWEEP * sizes[i]) / this.steps),
    );
    // The residual cancels, the more the stiffer the plant, and no round takes that error away.
    const moved = sum(exact, -1, this.atAnchor);
    const noise = sum(this.rounding(anchor.F, moved), 1, this.rounding(combine(1, anchor.F, -1, F), exact));
    const lastProduct = this.rounding(E, moved);
    const isWithin = (residual: Block): boolean =>
      this.norms(sum(multiply(E, solved(step, residual), PROBES), 1, lastProduct)).every(
        (error, i) => error <= allowed[i],
      );

    let left = probes;
    for (let rounds = 1, power = 0; rounds <= MOST_ROUNDS; rounds++) {
      // Each round squares I − FG.
      for (; power < 2 ** rounds; power++) {
        const near = solved(last, left);
        left = sum(left, -1, multiply(F, sum(near, 1, sum(near, -1, solved(before, left))), PROBES));
      }
      if (isWithin(sum(left, 1, noise))) return rounds;
    }
    return undefined;
  }

  /** What float32 adds to SZ: by rounding S, which on an even mesh is alike in all rows, and at random in the sums. */
  private rounding(S: SparseMatrix, Z: Block): Block {
    const { unit, epsilon, random } = this;
    const errors = S.values.map(
      (value) => unit * Math.fround(value / unit) - value + (random() * epsilon * value) / 2,
    );
    return multiply(withValues(S, errors), Z, PROBES);
  }

  /** The probes' norms as loads, which do not depend on the units of the unknowns. */
  private norms(Z: Block): number[] {
    const squares = Array<number>(PROBES).fill(0);
    for (let p = 0; p < Z.length; p++) squares[p % PROBES] += Z[p] ** 2 / this.masses[Math.floor(p / PROBES)];
    return squares.map(Math.sqrt);
  }
}
