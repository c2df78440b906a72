// SciPy and SLICOT, which solve a Riccati equation in a process of their own and time themselves.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toDense } from '../src/core/matrix.js';
import { readMatrices, writeMatrices } from '../src/formats/matrices/index.js';
import { checkedResidual, type Frozen } from './inputs.js';
import { type Contender, demand } from './timing.js';

const peers = {
  SciPy: { command: ['python3', 'bench/peers/care.py'], probe: ['-c', 'import scipy'] },
  SLICOT: {
    command: ['octave-cli', '--no-history', 'bench/peers/slicot.m'],
    probe: ['--eval', 'pkg load control'],
  },
};

export type PeerName = keyof typeof peers;

export const peerNames = Object.keys(peers) as PeerName[];

/** More than a peer's process takes to start, to read its equation and to write its solution. */
const OVERHEAD_SECONDS = 5;

/** A peer with a number of BLAS threads. One that is sure to need more than `limit` seconds is stopped. */
export function peerContender(
  name: PeerName,
  threads: number,
  frozen: Frozen,
  folder: string,
  residuals: Record<string, number>,
  limit?: number,
): Contender | undefined {
  const {
    command: [program, ...rest],
    probe,
  } = peers[name];
  if (spawnSync(program, probe).status !== 0) return undefined;
  const [source, target] = [join(folder, 'equation.mat'), join(folder, 'solution.mat')];
  const env = { ...process.env, OPENBLAS_NUM_THREADS: String(threads) };
  return async () => {
    writeFileSync(source, writeMatrices(source, frozen)[0].bytes);
    const { status, stderr, error } = spawnSync(program, [...rest, source, target], {
      env,
      timeout: limit && Math.ceil(1000 * (limit + OVERHEAD_SECONDS)),
      killSignal: 'SIGKILL',
    });
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ETIMEDOUT') return Infinity;
    demand(status === 0, `${name}: ${stderr}`);
    const [X, seconds] = [...readMatrices(readFileSync(target), target, ['X', 'seconds']).values()].map(
      toDense,
    );
    residuals[name] = await checkedResidual(frozen, X);
    return seconds.data[0];
  };
}
