// Which backend finishes a solve sooner, from the solve's counted work and the machine's measured rates.

/** Work on the CPU. */
export interface HostWork {
  /** Floating-point operations in products and factorisations. */
  readonly flops: number;
  /** Entries that sums, copies and sparse solves go through, for which memory sets the pace. */
  readonly entries: number;
}

/** What one solve takes, either way. */
export interface Work {
  /** With no GPU. */
  readonly alone: HostWork;
  /** What the CPU still does beside a GPU. */
  readonly beside: HostWork;
  readonly flops: number;
  readonly dispatches: number;
  readonly readBacks: number;
  /** Uploaded and read back. */
  readonly bytes: number;
}

/** The seconds that each unit of work takes on one machine. */
export interface Rates {
  readonly hostFlop: number;
  readonly hostEntry: number;
  readonly flop: number;
  readonly dispatch: number;
  readonly readBack: number;
  readonly byte: number;
  /** Opening the device and compiling its kernels. */
  readonly start: number;
}

/** Counts and rates are both rough, so the GPU must promise to take less than this share of the CPU's time. */
const CLEAR_WIN = 2 / 3;

export function isFasterOnGpu(work: Work, rates: Rates): boolean {
  const onHost = ({ flops, entries }: HostWork): number => flops * rates.hostFlop + entries * rates.hostEntry;
  const waiting = rates.start + work.dispatches * rates.dispatch + work.readBacks * rates.readBack;
  const withGpu = onHost(work.beside) + waiting + work.flops * rates.flop + work.bytes * rates.byte;
  return withGpu < CLEAR_WIN * onHost(work.alone);
}

/** Two pieces of work, one after the other. */
export function bothWorks(a: Work, b: Work): Work {
  const host = (x: HostWork, y: HostWork): HostWork => ({
    flops: x.flops + y.flops,
    entries: x.entries + y.entries,
  });
  return {
    alone: host(a.alone, b.alone),
    beside: host(a.beside, b.beside),
    flops: a.flops + b.flops,
    dispatches: a.dispatches + b.dispatches,
    readBacks: a.readBacks + b.readBacks,
    bytes: a.bytes + b.bytes,
  };
}
