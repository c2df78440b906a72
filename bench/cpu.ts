// The rows of the CPU backend, beside ml-matrix, SciPy and SLICOT.
import { availableParallelism } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { Matrix as MlMatrix } from 'ml-matrix';
import { fromFunction, type Matrix } from '../src/core/matrix.js';
import { Task } from '../src/core/task.js';
import type { BackendInfo } from '../src/dense/backend.js';
import type { Blas } from '../src/dense/wasm/blas.js';
import { cpuBackend, setLibraries, systemBlas } from '../src/dense/wasm/backend.js';
import { instantiateKernels } from '../src/dense/wasm/kernels.js';
import { inWorkspace } from '../src/dense/workspace.js';
import { care, computeGain, type GainResult, paperProblem } from '../src/node.js';
import { systemLibraries } from '../src/node/blas.js';
import { peerContender, type PeerName, peerNames } from './care-peers.js';
import {
  checkedResidual,
  checkPaperGain,
  checkResult,
  type Frozen,
  frozenProblem,
  testMatrix,
} from './inputs.js';
import {
  type Contender,
  demand,
  fastestOf,
  gigaflops,
  race,
  type Row,
  show,
  timed,
  type Timing,
  versus,
} from './timing.js';

/** What the user asked for. The benchmark itself then turns the BLAS off. */
const BLAS_SETTING = process.env.RICCATI_BLAS;

/** The threads of a BLAS go on spinning for less long than this. */
const SETTLING_MILLISECONDS = 250;

const THREAD_COUNTS = [...new Set([1, availableParallelism()])];

/** Ours runs on WebAssembly alone, and with the system's BLAS. */
const COLUMNS = ['wasm', 'blas'] as const;
type Column = (typeof COLUMNS)[number];
type Timings = Record<string, Timing | undefined>;
type Residuals = Record<string, number>;

/** How many times as fast as the faster peer's `care`, or for `newton` within how many of SciPy's. */
const TARGETS = {
  smallCare: { wasm: 4, blas: 5 },
  largeCare: { wasm: 12, blas: 25 },
  periodic: { wasm: 1.1, blas: 1.5 },
  newton: { wasm: 130, blas: 60 },
};

/** The 4×4 kernel alone, on strips that stay in the first-level cache, for as many operations as a product of order n. */
function kernelAlone(n: number): Contender {
  const { kernels, memory } = instantiateKernels();
  const [depth, a, b, c] = [384, 1024, 16384, 32768];
  const values = new Float64Array(memory.buffer, 0, 8192).fill(0.5);
  const repeat = (): void => {
    for (let i = 0; i < n ** 3 / 16 / depth; i++) kernels.multiplyTile(c, 32, 1, a, b, depth, 0);
  };
  return timed(repeat, () => demand(values[c / 8] === depth / 4, 'the kernel'));
}

export async function productRows(): Promise<Row[]> {
  const A = testMatrix(1024);
  const flops = 2 * A.rows ** 3;
  const theirs = MlMatrix.from1DArray(A.rows, A.cols, A.data);
  const check = (entries: ArrayLike<number>): void => checkResult('product', A, entries, 1e-13);
  return inWorkspace(cpuBackend(), new Task(), async (w) => {
    const a = w.upload(A);
    const ours = (threads: number): Contender =>
      timed(
        () => {
          cpuBackend().threads = threads;
          return w.scope(() => w.read(w.product(a, a)));
        },
        ({ data }) => check(data),
      );
    const usual = cpuBackend().threads;
    const { one, all, kernel, ml } = await race({
      one: ours(1),
      all: ours(usual),
      kernel: kernelAlone(A.rows),
      ml: timed(
        () => theirs.mmul(theirs),
        (C) => check(C.to1DArray()),
      ),
    });
    return [
      versus(
        'WASM product, n = 1024, one thread',
        one!,
        { 'the 4×4 kernel alone': kernel },
        0.85,
        gigaflops(flops, one!),
      ),
      versus(
        `WASM product, n = 1024, ${usual} threads`,
        all!,
        { 'ml-matrix': ml },
        undefined,
        gigaflops(flops, all!),
      ),
    ];
  });
}

/** SciPy's time for the paper's equation on 288 nodes, with the better of one BLAS thread and all. */
async function sciPyUnit(folder: string): Promise<Timing | undefined> {
  const frozen = await frozenProblem(0);
  const contenders = THREAD_COUNTS.map((threads) => [
    threads,
    peerContender('SciPy', threads, frozen, folder, {}),
  ]);
  return fastestOf(Object.values(await race<string>(Object.fromEntries(contenders), 3)));
}

/**
 * A shared machine's speed drifts, so long work is set against the mean of SciPy's times just before and after it.
 * The function returned gives those seconds beside the work's result.
 */
export function inSciPyUnits(
  folder: string,
): <Result>(work: () => Promise<Result>) => Promise<[Result, number | undefined]> {
  let last: Timing | undefined;
  return async (work) => {
    const before = last ?? (await sciPyUnit(folder));
    const result = await work();
    last = await sciPyUnit(folder);
    return [result, before && last && (before.median + last.median) / 2];
  };
}

/** Ours in both columns. Without a BLAS, the second is absent. */
function ourContenders<Result extends { backend: BackendInfo }>(
  blas: Blas | undefined,
  work: () => Promise<Result>,
  check: (result: Result, column: Column) => unknown,
): Record<Column, Contender | undefined> {
  const contender =
    (column: Column, library?: Blas): Contender =>
    async () => {
      setLibraries(() => (library ? [library] : []));
      systemBlas();
      await setTimeout(SETTLING_MILLISECONDS);
      return timed(work, (result) => {
        demand(result.backend.blas === library?.name, 'it ran on other kernels');
        return check(result, column);
      })();
    };
  return { wasm: contender('wasm'), blas: blas && contender('blas', blas) };
}

/** Each peer's time with its better number of threads. */
function peerTimings(timings: Timings): Record<PeerName, Timing | undefined> {
  const best = (name: PeerName): Timing | undefined =>
    fastestOf(THREAD_COUNTS.map((threads) => timings[`${name} ${threads}`]));
  return { SciPy: best('SciPy'), SLICOT: best('SLICOT') };
}

/** A row for each column. */
function columnRows(
  blas: Blas | undefined,
  work: string,
  timings: Timings,
  row: (work: string, ours: Timing, column: Column) => Row,
): Row[] {
  return COLUMNS.map((column) => {
    const [name, ours] = [`${work}, ${column === 'wasm' ? 'WASM' : (blas?.name ?? 'BLAS')}`, timings[column]];
    return ours ? row(name, ours, column) : { work: name, ours: 'absent', peers: '' };
  });
}

/** Ours on an equation. Each column's residual is noted. */
function careContenders(
  blas: Blas | undefined,
  frozen: Frozen,
  residuals: Residuals,
): Record<Column, Contender | undefined> {
  const flat = (X: number[][]): Matrix => fromFunction(X.length, X.length, (i, j) => X[i][j]);
  return ourContenders(
    blas,
    () => care(frozen, { backend: 'cpu' }),
    async ({ X }, column) => (residuals[column] = await checkedResidual(frozen, flat(X))),
  );
}

function careRows(
  blas: Blas | undefined,
  { A }: Frozen,
  timings: Timings,
  targets: Record<Column, number>,
  [ours, theirs]: Residuals[],
): Row[] {
  const work = `\`care\`, ${A.rows} nodes`;
  const residual = Math.max(...Object.values(ours));
  const listed = Object.entries(theirs).map(([name, value]) => `${name} ${value.toExponential(0)}`);
  return [
    ...columnRows(blas, work, timings, (name, timing, column) =>
      versus(name, timing, peerTimings(timings), targets[column]),
    ),
    {
      work: `${work}: residual`,
      ours: residual.toExponential(0),
      peers: listed.join('; '),
      ratio: listed.length > 0 ? Math.min(...Object.values(theirs)) / residual : undefined,
      target: 1,
    },
  ];
}

function paperGain(method: 'doubling' | 'newton'): () => Promise<GainResult> {
  return () => computeGain(paperProblem(), { backend: 'cpu', method });
}

/** One `care` and the periodic gain on 288 nodes, in turn with the peers' one `care` there. */
async function smallRows(blas: Blas | undefined, folder: string): Promise<{ rows: Row[]; timings: Timings }> {
  const frozen = await frozenProblem(0);
  const [ours, theirs]: Residuals[] = [{}, {}];
  const contenders: Record<string, Contender | undefined> = careContenders(blas, frozen, ours);
  const gains = ourContenders(blas, paperGain('doubling'), checkPaperGain);
  for (const column of COLUMNS) contenders[`gain ${column}`] = gains[column];
  for (const name of peerNames)
    for (const threads of THREAD_COUNTS)
      contenders[`${name} ${threads}`] = peerContender(name, threads, frozen, folder, theirs);
  const timings = await race(contenders, 5);
  const peers = peerTimings(timings);
  const oneCare = Object.fromEntries(peerNames.map((name) => [`${name}'s one \`care\``, peers[name]]));
  const ofGains = Object.fromEntries(COLUMNS.map((column) => [column, timings[`gain ${column}`]]));
  const rows = [
    ...careRows(blas, frozen, timings, TARGETS.smallCare, [ours, theirs]),
    ...columnRows(blas, 'Periodic gain, 288 nodes', ofGains, (work, timing, column) =>
      versus(work, timing, oneCare, TARGETS.periodic[column]),
    ),
  ];
  return { rows, timings };
}

/**
 * A large solve takes a peer minutes. So the one that won the small solve runs once, with the threads that suited it
 * there. With `bothPeers` the other follows, until it has lost again.
 */
async function largeCareRows(
  blas: Blas | undefined,
  folder: string,
  small: Timings,
  bothPeers: boolean,
): Promise<Row[]> {
  const frozen = await frozenProblem(1);
  const [ours, theirs]: Residuals[] = [{}, {}];
  const timings: Timings = await race(careContenders(blas, frozen, ours), 2);
  const before = peerTimings(small);
  const ranked = peerNames
    .filter((name) => before[name])
    .sort((x, y) => before[x]!.median - before[y]!.median);
  const [skipped] = bothPeers ? [] : ranked.splice(1);
  let limit: number | undefined;
  for (const name of ranked) {
    const threads = THREAD_COUNTS.find((count) => small[`${name} ${count}`] === before[name])!;
    const { run } = await race({ run: peerContender(name, threads, frozen, folder, theirs, limit) }, 0);
    timings[`${name} ${threads}`] = run;
    limit = run?.median || undefined;
  }
  const rows = careRows(blas, frozen, timings, TARGETS.largeCare, [ours, theirs]);
  const [absent, notRun] = [`${skipped} ${show()}`, `${skipped}, the slower on the small one, not run`];
  return skipped ? rows.map((row) => ({ ...row, peers: row.peers.replace(absent, notRun) })) : rows;
}

async function newtonRows(blas: Blas | undefined, folder: string): Promise<Row[]> {
  const inUnits = inSciPyUnits(folder);
  const [sweeps, units]: Record<string, number | undefined>[] = [{}, {}];
  const contenders = ourContenders(blas, paperGain('newton'), (result, column) => {
    checkPaperGain(result);
    sweeps[column] = result.history.length;
  });
  const timings: Timings = {};
  for (const column of COLUMNS)
    [{ run: timings[column] }, units[column]] = await inUnits(() => race({ run: contenders[column] }, 0));
  return columnRows(blas, 'The same by `newton`', timings, (work, ours, column) => {
    const [unit, allowed] = [units[column], TARGETS.newton[column]];
    const solves = unit && ours.median / unit;
    return {
      work,
      ours: `${show(ours)}, ${sweeps[column]} sweeps${solves ? `, ${solves.toPrecision(3)} SciPy solves` : ''}`,
      peers: `${allowed} SciPy solves${unit ? ` of ${unit.toPrecision(3)} s` : ''}`,
      ratio: solves && allowed / solves,
      target: 1,
    };
  });
}

/** In groups, each as soon as it is measured. */
export async function* riccatiRows(folder: string, bothPeers: boolean): AsyncGenerator<Row[]> {
  setLibraries(() => systemLibraries(BLAS_SETTING, cpuBackend().threads));
  const blas = systemBlas();
  try {
    const small = await smallRows(blas, folder);
    yield small.rows;
    yield await newtonRows(blas, folder);
    yield await largeCareRows(blas, folder, small.timings, bothPeers);
  } finally {
    setLibraries(() => []);
  }
}
