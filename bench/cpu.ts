// The rows of the CPU backend, beside ml-matrix, SciPy and SLICOT.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { Matrix as MlMatrix } from 'ml-matrix';
import { fromFunction, type Matrix, toDense } from '../src/core/matrix.js';
import { Task } from '../src/core/task.js';
import { cpuBackend } from '../src/dense/wasm/backend.js';
import { instantiateKernels } from '../src/dense/wasm/kernels.js';
import { inWorkspace } from '../src/dense/workspace.js';
import { readMatrices, writeMatrices } from '../src/formats/matrices/index.js';
import { care, computeGain, paperProblem } from '../src/node.js';
import {
  checkedResidual,
  checkPaperGain,
  checkResult,
  type Frozen,
  frozenProblem,
  testMatrix,
} from './inputs.js';
import { type Contender, demand, gigaflops, race, type Row, timed, type Timing, versus } from './timing.js';

const peers = {
  SciPy: { command: ['python3', 'bench/peers/care.py'], probe: ['-c', 'import scipy'] },
  SLICOT: {
    command: ['octave-cli', '--no-history', 'bench/peers/slicot.m'],
    probe: ['--eval', 'pkg load control'],
  },
};

type PeerName = keyof typeof peers;

/** A peer with a number of BLAS threads, and with the kernels that OpenBLAS picks for itself. */
function peerContender(
  name: PeerName,
  threads: number,
  frozen: Frozen,
  folder: string,
  residuals: Record<string, number>,
): Contender | undefined {
  const {
    command: [program, ...rest],
    probe,
  } = peers[name];
  if (spawnSync(program, probe).status !== 0) return undefined;
  const [source, target] = [join(folder, 'equation.mat'), join(folder, 'solution.mat')];
  const env = {
    ...process.env,
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    OPENBLAS_NUM_THREADS: String(threads),
  };
  return async () => {
    writeFileSync(source, writeMatrices(source, frozen)[0].bytes);
    const { status, stderr } = spawnSync(program, [...rest, source, target], { env });
    demand(status === 0, `${name}: ${stderr}`);
    const [X, seconds] = [...readMatrices(readFileSync(target), target, ['X', 'seconds']).values()].map(
      toDense,
    );
    residuals[name] = await checkedResidual(frozen, X);
    return seconds.data[0];
  };
}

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
  const [one, all] = [1, availableParallelism()].map((threads) =>
    peerContender('SciPy', threads, frozen, folder, {}),
  );
  return Object.values(await race({ one, all }, 3)).sort((x, y) => (x?.median ?? 0) - (y?.median ?? 0))[0];
}

export async function riccatiRows(folder: string): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [refine, target] of [
    [0, 2],
    [1, 8],
  ]) {
    const frozen = await frozenProblem(refine);
    const residuals: Record<string, number> = {};
    const flat = (X: number[][]): Matrix => fromFunction(X.length, X.length, (i, j) => X[i][j]);
    const settings = (Object.keys(peers) as PeerName[]).flatMap((name) =>
      [...new Set([1, availableParallelism()])].map((threads) => ({ name, threads })),
    );
    const timings = await race<string>(
      {
        us: timed(
          () => care(frozen, { backend: 'cpu' }),
          async ({ X }) => (residuals.ours = await checkedResidual(frozen, flat(X))),
        ),
        periodic:
          refine === 0
            ? timed(() => computeGain(paperProblem(), { backend: 'cpu' }), checkPaperGain)
            : undefined,
        ...Object.fromEntries(
          settings.map(({ name, threads }) => [
            `${name} ${threads}`,
            peerContender(name, threads, frozen, folder, residuals),
          ]),
        ),
      },
      5,
    );
    const best = (name: PeerName): Timing | undefined =>
      settings
        .flatMap((setting) => (setting.name === name && timings[`${name} ${setting.threads}`]) || [])
        .sort((x, y) => x.median - y.median)[0];
    const row = versus(
      `\`care\`, ${frozen.A.rows} nodes`,
      timings.us!,
      { SciPy: best('SciPy'), SLICOT: best('SLICOT') },
      target,
    );
    const { ours, ...others } = residuals;
    const listed = Object.entries(others).map(([name, residual]) => `${name} ${residual.toExponential(0)}`);
    rows.push(row, {
      work: `${row.work}: residual`,
      ours: ours.toExponential(0),
      peers: listed.join('; '),
      ratio: listed.length > 0 ? Math.min(...Object.values(others)) / ours : undefined,
      target: 1,
    });
    if (timings.periodic)
      rows.push(
        versus(
          'Periodic gain, 288 nodes',
          timings.periodic,
          { "SciPy's one `care`": best('SciPy') },
          1 / 1.5,
        ),
      );
  }
  return rows;
}
