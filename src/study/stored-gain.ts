import { expanded, type Gains, type Schedule } from '../control/gain/schedule.js';
import { checkLimit, limits } from '../core/limits.js';
import type { Matrix } from '../core/matrix.js';
import { hostProduct } from '../dense/host-product.js';
import { factorRows } from './gain-factors.js';

/** A Riccati gain, for u = −K(t)y, with what tells which problem it belongs to. */
export interface Gain extends Schedule {
  /** times × actuators × unknowns. */
  readonly gains: Float64Array;
  /** The coordinates of the unknowns: unknowns × dimension. A plant given as matrices has dimension 0. */
  readonly nodes: Matrix;
  /** B: unknowns × actuators. */
  readonly loads: Matrix;
  /** The diagonal of the norm's matrix, which tells apart two meshes on the same nodes. */
  readonly massDiagonal: Float64Array;
  /** For the paper's equation ν, β, μ̄, and the number of `modes` or 0. Empty for any other plant. */
  readonly parameters: Float64Array;
  /** For the paper's equation a and the entries of b, at 0.37 of the period or horizon. Otherwise it has no columns. */
  readonly coefficients: Matrix;
  /** y₀, and ½y₀ᵀΠ(0)y₀. */
  readonly initial: Float64Array;
  readonly optimalCost: number;
  /** Absent in a gain from before it was stored. */
  readonly signature?: Signature;
}

/** What tells whether a gain is the optimal one for a plant, with r a fixed random vector. */
export interface Signature {
  /** Er, Sr, Qr, and (A(t) + S)r summed over a few times: 4 × unknowns. */
  readonly products: Matrix;
  /** One number, made of the coefficients' changes since t = 0, at each of many times. */
  readonly course: Float64Array;
  /** μ̄, then the price of each actuator. */
  readonly prices: Float64Array;
}

export type Identity = Omit<Gain, 'times' | 'period' | 'gains' | 'optimalCost'>;

/** The factors of each gain whose `gains` nobody has asked for. Once they are out, they may have been changed. */
const factored = new WeakMap<Gain, Gains>();
/** What each gain was made from. */
const origins = new WeakMap<Gain, Gains>();

/** A factored gain is multiplied out when its `gains` are first read. */
export function toGain(gains: Gains, optimalCost: number, identity: Identity): Gain {
  const { times, period } = gains;
  let entries = gains.basis ? undefined : gains.rows.data;
  const gain = {
    times,
    period,
    get gains(): Float64Array {
      const count = gains.rows.rows * identity.loads.rows;
      if (!entries)
        checkLimit(
          count,
          limits.gainEntries,
          'the count of numbers in gains (encodeGain can store their factors)',
        );
      factored.delete(gain);
      return (entries ??= expanded(gains).data);
    },
    optimalCost,
    ...identity,
  };
  if (gains.basis) factored.set(gain, gains);
  origins.set(gain, gains);
  return gain;
}

/** The gain's rows, factored if they still are. */
export function gainsOf(gain: Gain): Gains {
  const { times, period, loads } = gain;
  return (
    factored.get(gain) ?? {
      times,
      period,
      rows: { rows: times.length * loads.cols, cols: loads.rows, data: gain.gains },
    }
  );
}

/** The gain as `rows · basis`: its own factors if they still give its `gains`, and otherwise new ones. */
export function factorsOf(gain: Gain): { rows: Matrix; basis: Matrix } {
  const { rows, basis } = gainsOf(gain);
  if (basis) return { rows, basis };
  const origin = origins.get(gain);
  if (
    origin?.basis &&
    hostProduct(origin.rows, origin.basis).data.every((value, p) => value === rows.data[p])
  )
    return { rows: origin.rows, basis: origin.basis };
  return factorRows(rows);
}

export function isGain(value: unknown): value is Gain {
  return factored.has(value as Gain) || (value as Gain | undefined)?.gains instanceof Float64Array;
}
