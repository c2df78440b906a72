// Which solver computes a gain, and whether it fits. All of this needs only the sizes.
import { RiccatiError } from '../../core/errors.js';
import { formatBytes } from '../../core/limits.js';
import { WASM_BYTES } from '../../core/wasm.js';
import type { Backend } from '../../dense/backend.js';
import { type BackendChoice, chosenAdapter } from '../../dense/choice.js';
import { bothWorks, type Work } from '../../dense/cost.js';
import { cpuBackend } from '../../dense/wasm/backend.js';
import { checkDenseMemory, fitsOnCpu } from '../../equations/memory.js';
import type { Method } from '../../equations/riccati.js';
import { algebraicWork, sweepWork } from '../../equations/work.js';
import { expectedBasisSize } from './reduced/index.js';

/** `dense` solves the N×N equation; `reduced` solves it in a subspace that grows until the gain is accurate. */
export type GainSolver = 'dense' | 'reduced';

export interface GainSettings {
  readonly backend: BackendChoice;
  readonly method: Method;
  readonly solver: GainSolver | 'auto';
  readonly tolerance: number;
}

/** What the plan of a gain depends on. */
export interface Sizes {
  readonly unknowns: number;
  readonly actuators: number;
  /** The number of eigenfunctions that are weighed, or 0. */
  readonly modes: number;
  /** The times at which the gain is kept: 1 where nothing varies. */
  readonly times: number;
  readonly periodic: boolean;
}

/** The most unknowns at which the dense solver is the quicker one. */
const MOST_DENSE = 600;

const MOST_GAIN_BYTES = 2 ** 32;

export const USE_REDUCED = 'set solver to reduced (--solver reduced)';

/** Whether the dense solve keeps N×N matrices on the CPU, whichever backend runs it. */
export function needsFloat64({ times, periodic }: Sizes, method: Method): boolean {
  return method === 'newton' || !periodic || times === 1;
}

function tooLarge(what: string, bytes: number, limit: string, cure: string): RiccatiError {
  return new RiccatiError('too-large', `${what} needs ${formatBytes(bytes)}, more than ${limit}: ${cure}`);
}

/** The solver, which the problem decides wherever the backend has room for it. */
export function solverFor(
  sizes: Sizes,
  settings: GainSettings,
  backend: Pick<Backend, 'maxEntries'>,
): GainSolver {
  const { unknowns } = sizes;
  if (settings.solver !== 'auto') return settings.solver;
  return unknowns <= MOST_DENSE && 2 * unknowns ** 2 <= backend.maxEntries ? 'dense' : 'reduced';
}

/**
 * The work of a gain that a GPU may shorten. The reduced solver's dense part is too small for that, and the paper's
 * sweeps wait for the device several times a step.
 */
export function gainWork(sizes: Sizes, settings: GainSettings): Work | undefined {
  const { unknowns: n, times, periodic } = sizes;
  if (solverFor(sizes, settings, cpuBackend()) === 'reduced') return undefined;
  if (times === 1) return algebraicWork(n, settings.method);
  if (settings.method === 'newton') return undefined;
  const sweeps = sweepWork(n, times - 1, periodic);
  if (!periodic) return bothWorks(algebraicWork(n, 'doubling'), sweeps);
  return fitsOnCpu(n) ? sweeps : { ...sweeps, alone: { flops: Infinity, entries: Infinity } };
}

/** Refuses at once what cannot fit. */
export async function planGain(sizes: Sizes, settings: GainSettings): Promise<void> {
  const { unknowns, actuators, modes, times } = sizes;
  const coarser =
    'compute the gain on a coarser mesh with a lower refine, or with gainMesh coarse (--gain-mesh coarse)';
  const where = `on ${unknowns.toLocaleString('en-US')} unknowns`;
  const checkGainBytes = (what: string, bytes: number): void => {
    if (bytes > MOST_GAIN_BYTES) throw tooLarge(what, bytes, 'the limit of 4 GB', 'lengthen riccati.step');
  };
  if (solverFor(sizes, settings, cpuBackend()) === 'dense') {
    // A GPU's own limits are checked when its device is open.
    const onCpu =
      needsFloat64(sizes, settings.method) ||
      !(await chosenAdapter(settings.backend, unknowns, gainWork(sizes, settings)));
    if (onCpu) checkDenseMemory(unknowns, cpuBackend(), true, USE_REDUCED);
    return checkGainBytes(`the gain ${where}`, 8 * times * actuators * unknowns);
  }
  const size = Math.min(unknowns, expectedBasisSize(actuators, modes));
  const basisBytes = 8 * unknowns * size;
  if (basisBytes > WASM_BYTES)
    throw tooLarge(`the reduced solver ${where}`, basisBytes, "WebAssembly's 4 GB", coarser);
  checkGainBytes('the projected equation', 8 * times * size * size);
}
