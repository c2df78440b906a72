// The reduced gain's error, from its residuals and from how it changes from round to round.

/** Each round is taken to gain this many times less than the one before it. */
const SLOWING = 4;

/** A residual that changes quickly in time does less harm than its size says, but by no more than this. */
const OVERSTATED = 3;

/** The optimal cost is wanted to a thousand times the gain's tolerance. */
const OF_COST = 1e-3;

/** A larger change is not yet in proportion to its residual. */
const LINEAR = 0.01;

export class Estimate {
  private readonly residuals: number[] = [];
  private readonly changes: number[] = [];
  private readonly errors: number[] = [];
  private costChange = 0;

  /** @param floor What rounding leaves. */
  constructor(private readonly floor: number) {}

  get error(): number {
    return this.errors.at(-1) ?? Infinity;
  }

  /** Whether the last few rounds have gained next to nothing. */
  get stalls(): boolean {
    return this.errors.length > 6 && this.error > 0.8 * Math.min(...this.errors.slice(0, -4));
  }

  /** How far rounding may move the gain: the equation amplifies it as it did the residual that led to this change. */
  roundingAt(change: number): number {
    return change < LINEAR ? (this.floor * change) / this.residuals.at(-1)! : 0;
  }

  /** A round's relative changes, of the gain and of the optimal cost. They are the errors of the round before. */
  addChange(gain: number, cost: number): void {
    this.changes.push(gain);
    this.costChange = cost;
  }

  /** The size of the error that a round's residual stands for. */
  addResidual(residual: number): void {
    const [change = Infinity, earlier = 0] = this.changes.toReversed();
    // The last residual is held against the change that followed it.
    const byResidual = residual * Math.max(1, change / (this.residuals.at(-1) ?? 0)) || 0;
    const byChange = change * Math.min(1, (SLOWING * change) / earlier || 0);
    const error = Math.min(byResidual, Math.max(byChange, byResidual / OVERSTATED));
    this.errors.push(Math.max(error, OF_COST * this.costChange, this.floor));
    this.residuals.push(residual);
  }

  /** Where the residuals hold nothing that the space lacks, they alone are the error. */
  exhaust(): void {
    this.errors.push(Math.max(Math.min(this.error, this.residuals.at(-1)!), this.floor));
  }
}
