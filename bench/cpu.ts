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
export async function sciPyUnit(folder: string): Promise<Timing | undefined> {
  const frozen = await frozenProblem(0);
  const contenders = THREAD_COUNTS.map((threads) => [
    threads,
    peerContender('SciPy', threads, frozen, folder, {}),
  ]);
  return fastestOf(Object.values(await race<string>(Object.fromEntries(contenders), 3)));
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

async function smallCareRows(
  blas: Blas | undefined,
  folder: string,
): Promise<{ rows: Row[]; timings: Timings }> {
  const frozen = await frozenProblem(0);
  const [ours, theirs]: Residuals[] = [{}, {}];
  const contenders: Record<string, Contender | undefined> = careContenders(blas, frozen, ours);
  for (const name of peerNames)
    for (const threads of THREAD_COUNTS)
      contenders[`${name} ${threads}`] = peerContender(name, threads, frozen, folder, theirs);
  const timings = await race(contenders, 3);
  return { rows: careRows(blas, frozen, timings, TARGETS.smallCare, [ours, theirs]), timings };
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

/** The periodic gain by both methods, beside the peers' times for one `care` on the same mesh. */
async function gainRows(blas: Blas | undefined, peers: Record<PeerName, Timing | undefined>): Promise<Row[]> {
  const gain = (method: 'doubling' | 'newton') => (): Promise<GainResult> =>
    computeGain(paperProblem(), { backend: 'cpu', method });
  const oneCare = Object.fromEntries(peerNames.map((name) => [`${name}'s one \`care\``, peers[name]]));
  const doubling = await race(ourContenders(blas, gain('doubling'), checkPaperGain), 5);
  const sweeps: Record<string, number> = {};
  const newton = await race(
    ourContenders(blas, gain('newton'), (result, column) => {
      checkPaperGain(result);
      sweeps[column] = result.history.length;
    }),
    0,
  );
  return [
    ...columnRows(blas, 'Periodic gain, 288 nodes', doubling, (work, ours, column) =>
      versus(work, ours, oneCare, TARGETS.periodic[column]),
    ),
    ...columnRows(blas, 'The same by `newton`', newton, (work, ours, column) => {
      const [solves, allowed] = [peers.SciPy && ours.median / peers.SciPy.median, TARGETS.newton[column]];
      const remark = `${sweeps[column]} sweeps${solves ? `, ${solves.toPrecision(3)} SciPy solves` : ''}`;
      const row = versus(work, ours, oneCare, 1, remark);
      return { ...row, peers: `${allowed} SciPy solves; ${row.peers}`, ratio: solves && allowed / solves };
    }),
  ];
}

/** In groups, each as soon as it is measured. */
export async function* riccatiRows(folder: string, bothPeers: boolean): AsyncGenerator<Row[]> {
  setLibraries(() => systemLibraries(BLAS_SETTING, cpuBackend().threads));
  const blas = systemBlas();
  try {
    const small = await smallCareRows(blas, folder);
    yield small.rows;
    yield await gainRows(blas, peerTimings(small.timings));
    yield await largeCareRows(blas, folder, small.timings, bothPeers);
  } finally {
    setLibraries(() => []);
  }
}
