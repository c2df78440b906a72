import { RiccatiError } from '../../core/errors.js';
import { lu, luSolve } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Pole } from '../schur.js';
import { modulus, rightFactor, timesNumber, widened } from './complex.js';
import { operator, type Operator } from './equation.js';
import type { Pencil } from './pencil.js';

const MAX_CORRECTIONS = 4;
const BACKWARD_ERROR = { aim: 2 * Number.EPSILON, worst: 1e-13 };
const MAX_NUDGES = 6;

/** A block V with AᵀV, EᵀV and BᵀV, which every part of a step needs. */
export interface Images {
  readonly V: Tile;
  readonly AV: Tile;
  readonly EV: Tile;
  readonly BV: Tile;
}

/** The pencil (A − BK, E), transposed, for a gain K = Fᵀ that starts at zero. A − BK is never formed. */
export class ClosedLoop {
  /** EᵀXB */
  readonly F: Tile;
  readonly timesAt: Operator;
  readonly timesEt: Operator;

  constructor(
    readonly w: Workspace,
    readonly pencil: Pencil,
    readonly B: Tile,
    /** Takes F or a factor of the residual from the loop's balanced units to those of the given equation. */
    readonly inGivenUnits: Operator,
    /** The most shifts that one iteration on this loop may take. */
    readonly maxSteps: number,
  ) {
    this.F = w.zeros(B.rows, B.cols);
    [this.timesAt, this.timesEt] = [pencil.At, pencil.Et].map((M) => operator(w, M));
  }

  /** The size of the fastest poles of A, roughly. */
  get speed(): number {
    return this.pencil.norms.A / this.pencil.norms.E || 1;
  }

  /** The same plant without a gain. */
  opened(): ClosedLoop {
    return new ClosedLoop(this.w, this.pencil, this.B, this.inGivenUnits, this.maxSteps);
  }

  images(V: Tile): Images {
    return { V, AV: this.timesAt(V), EV: this.timesEt(V), BV: this.w.product(this.B.T, V) };
  }

  /** (A − BK + σE)⁻ᵀW, or nothing if that cannot be had accurately. For a complex σ, W and the result are complex. */
  solve(shift: Pole, W: Tile): Promise<Images | undefined> {
    const { w, pencil } = this;
    return w.scope(async () => {
      const inverse = await this.inverse(shift);
      if (!inverse) return undefined;
      const V = inverse(W);
      // The update loses digits where −σ is near a pole of A itself, as it is when the gain mirrors an unstable one.
      for (let round = 0; ; round++) {
        const images = this.images(V);
        const turned =
          shift.im === 0 ? images.EV.times(-shift.re) : timesNumber(w, shift, images.EV).times(-1);
        const rest = w.addProduct(w.sum([W, images.AV.times(-1), turned]), this.F, images.BV);
        const [r, v, f, b] = await w.norms(rest, V, this.F, this.B);
        const size = (pencil.norms.A + modulus(shift) * pencil.norms.E + f * b) * v;
        if (!Number.isFinite(size)) return undefined;
        if (r <= BACKWARD_ERROR.aim * size) return images;
        if (round === MAX_CORRECTIONS) return r <= BACKWARD_ERROR.worst * size ? images : undefined;
        w.replace(V, w.sum([V, inverse(rest)]));
      }
    });
  }

  /** The same for a real W, with a shift that is moved to the left until the solve succeeds. */
  async solveNear(wanted: Pole, W: Tile): Promise<{ shift: Pole; images: Images }> {
    for (let nudge = 0; nudge < MAX_NUDGES; nudge++) {
      const distance = nudge === 0 ? 0 : 10 ** (nudge - 3) * modulus(wanted);
      const shift = { re: wanted.re - distance, im: wanted.im };
      const images = await this.solve(shift, widened(this.w, shift, W));
      if (images) return { shift, images };
    }
    throw new RiccatiError('not-converged', 'the shifted sparse systems are too ill-conditioned');
  }

  /** With M = Aᵀ + σEᵀ and N = M⁻¹F, (M − FBᵀ)⁻¹ = (I + N(I − BᵀN)⁻¹Bᵀ)M⁻¹ by Sherman, Morrison and Woodbury. */
  private async inverse(shift: Pole): Promise<((W: Tile) => Tile) | undefined> {
    const { w, B, F } = this;
    await w.flush();
    const map = await this.pencil.inverse(shift);
    const open = map && w.hostMap(B.rows, map);
    if (!open || B.cols === 0) return open;
    const reach = (V: Tile): Tile => (shift.im === 0 ? w.product(B.T, V) : rightFactor(w, w.product(B.T, V)));
    const N = open(widened(w, shift, F));
    const capacitance = lu(w, w.sum([reach(N).times(-1)], 1));
    return (W) =>
      w.scope(() => {
        const V = open(W);
        return w.addProduct(V, N, luSolve(w, capacitance, reach(V)));
      });
  }
}
