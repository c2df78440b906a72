// Threads that take parts of a kernel's work, in the WebAssembly memory of whoever calls it. One crew serves all
// memories. It is hired by the first work that repays its start, and leaves when idle, which lets go of them.

export type Kernel = (...values: (number | boolean)[]) => void;

/** What a thread needs to make its own instance of a module. */
interface Blueprint {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  /** The names of the kernels that may be shared. */
  readonly names: readonly string[];
  readonly globals?: Record<string, number>;
  /** Each kernel gets the address of its thread's own space as one more argument. */
  readonly scratch?: { readonly first: number; readonly bytes: number };
}

/** An instance on a shared memory. */
export interface Station {
  readonly blueprint: Blueprint;
  readonly exports: object;
}

/** What a thread is started with. */
export interface CrewData {
  readonly signals: Int32Array;
  readonly parts: Float64Array;
  /** From 1; the caller's is 0. */
  readonly thread: number;
}

/**
 * A platform's threads. `start` runs `source`, a function expression, on `data` and a function that takes the next
 * message if one has come. It does not keep the process alive, and gives the way to send those messages.
 */
export interface Threads {
  readonly count: number;
  start(source: string, data: CrewData): (message: unknown) => void;
}

/** The places in `signals`. OPEN counts the parts that nobody has taken, and is −1 to end. */
const [OPEN, UNFINISHED, FAILED, PAGES, STATION, KERNEL, ARGUMENTS, LEFT] = [0, 1, 2, 3, 4, 5, 6, 7];

const MOST_ARGUMENTS = 16;
export const MOST_PARTS = 64;

/** A thread spins this many rounds before it sleeps, since calls tend to come in quick succession. */
const SPINS = 50_000;
const IDLE_MILLISECONDS = 2000;
const FLOPS_WORTH_A_START = 1e7;

/** A thread collects no garbage, so a crew that holds this much of memories which have gone out of use is replaced. */
const MOST_STALE_BYTES = 2 ** 26;

const THREAD = `({ signals, parts, thread }, receive) => {
  const stations = [];
  const attach = ({ module, memory, names, globals = {}, scratch }) => {
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    for (const name in globals) exports[name].value = globals[name];
    const own = scratch ? scratch.first + thread * scratch.bytes : 0;
    stations.push({ memory, kernels: names.map((name) => exports[name]), own });
  };
  for (let idle = 0, open; (open = Atomics.load(signals, ${OPEN})) >= 0; ) {
    if (open === 0 && ++idle > ${SPINS} && Atomics.wait(signals, ${OPEN}, 0, ${IDLE_MILLISECONDS}) === 'timed-out') break;
    if (open === 0 || Atomics.compareExchange(signals, ${OPEN}, open, open - 1) !== open) continue;
    idle = 0;
    try {
      while (stations.length <= signals[${STATION}]) attach(receive());
      const { memory, kernels, own } = stations[signals[${STATION}]];
      if (memory.buffer.byteLength < 65536 * signals[${PAGES}]) memory.grow(0);
      const first = ${MOST_ARGUMENTS} * (open - 1);
      kernels[signals[${KERNEL}]](...parts.subarray(first, first + signals[${ARGUMENTS}]), own);
    } catch {
      Atomics.store(signals, ${FAILED}, 1);
    }
    if (Atomics.sub(signals, ${UNFINISHED}, 1) === 1) Atomics.notify(signals, ${UNFINISHED});
  }
  Atomics.store(signals, ${LEFT}, 1);
}`;

class Crew {
  private readonly signals = new Int32Array(new SharedArrayBuffer(4 * (LEFT + 1)));
  private readonly parts = new Float64Array(new SharedArrayBuffer(8 * MOST_ARGUMENTS * MOST_PARTS));
  private readonly senders: ((message: unknown) => void)[];
  private readonly indices = new WeakMap<Station, number>();
  private readonly held: { bytes: number; used: number }[] = [];

  constructor(threads: Threads) {
    const { signals, parts } = this;
    this.senders = Array.from({ length: threads.count - 1 }, (_, i) =>
      threads.start(THREAD, { signals, parts, thread: i + 1 }),
    );
  }

  /** Whether it can go on, with this station. */
  serves(station: Station): boolean {
    if (Atomics.load(this.signals, LEFT) || Atomics.load(this.signals, FAILED)) return false;
    if (this.indices.has(station)) return true;
    const since = performance.now() - IDLE_MILLISECONDS / 4;
    return this.held.reduce((sum, { bytes, used }) => sum + (used < since ? bytes : 0), 0) < MOST_STALE_BYTES;
  }

  /** The caller takes parts too, so the work gets done even if no thread has started, or none gets a core. */
  share(station: Station, name: string, parts: readonly number[][]): void {
    const { signals, indices, held } = this;
    if (!indices.has(station)) {
      indices.set(station, held.length);
      for (const send of this.senders) send(station.blueprint);
    }
    const bytes = station.blueprint.memory.buffer.byteLength;
    held[(signals[STATION] = indices.get(station)!)] = { bytes, used: performance.now() };
    signals[PAGES] = bytes / 65536;
    signals[KERNEL] = station.blueprint.names.indexOf(name);
    signals[ARGUMENTS] = parts[0].length;
    // Parts are taken from the end.
    parts.forEach((part, i) => this.parts.set(part, MOST_ARGUMENTS * (parts.length - 1 - i)));
    Atomics.store(signals, UNFINISHED, parts.length);
    Atomics.store(signals, OPEN, parts.length);
    Atomics.notify(signals, OPEN);
    for (let open; (open = Atomics.load(signals, OPEN)) > 0;) {
      if (Atomics.compareExchange(signals, OPEN, open, open - 1) !== open) continue;
      try {
        runPart(station, name, parts[parts.length - open]);
      } catch {
        Atomics.store(signals, FAILED, 1);
      }
      Atomics.sub(signals, UNFINISHED, 1);
    }
    for (let spins = 0, left; (left = Atomics.load(signals, UNFINISHED)) > 0; spins++) {
      if (spins > SPINS) Atomics.wait(signals, UNFINISHED, left);
    }
    if (Atomics.load(signals, FAILED)) throw new Error(`a part of the kernel ${name} failed`);
  }

  dismiss(): void {
    Atomics.store(this.signals, OPEN, -1);
    Atomics.notify(this.signals, OPEN);
  }
}

let platform: Threads | undefined;
let crew: Crew | undefined;
/** The work that could have been shared since there was a crew. */
let missed = 0;

export function setThreads(threads: Threads | undefined): void {
  crew?.dismiss();
  [platform, crew] = [threads, undefined];
}

/** How many threads may take parts, the caller's included. */
export function threadCount(): number {
  return platform?.count ?? 1;
}

function runPart({ exports, blueprint }: Station, name: string, part: readonly number[]): void {
  (exports as Record<string, Kernel>)[name](...part, blueprint.scratch?.first ?? 0);
}

/** Runs a kernel once for each list of arguments, on several threads where the memory is shared. Long parts go first. */
export function runParts(station: Station, name: string, parts: readonly number[][], flops: number): void {
  if (parts.length > 1 && threadCount() > 1 && !(station.blueprint.memory.buffer instanceof ArrayBuffer)) {
    if (crew && !crew.serves(station)) {
      crew.dismiss();
      [crew, missed] = [undefined, 0];
    }
    if (!crew && (missed += flops) > FLOPS_WORTH_A_START) crew = new Crew(platform!);
    if (crew) return crew.share(station, name, parts);
  }
  for (const part of parts) runPart(station, name, part);
}
