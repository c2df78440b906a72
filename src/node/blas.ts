// Finds the system's BLAS, through the optional `koffi` package.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, isAbsolute, join } from 'node:path';
import type { Blas } from '../dense/wasm/blas.js';

/** What is used of koffi. It is spelt out so that the build does not need the package. */
interface Koffi {
  config(settings: { sync_stack_size: number }): unknown;
  load(path: string): Library;
}

interface Library {
  func(declaration: string): (...values: unknown[]) => void;
}

const DGEMM =
  'void cblas_dgemm(int, int, int, int, int, int, double, void *, int, void *, int, double, void *, int)';

/** The function that sets a library's threads also tells which library it is. */
const THREAD_SETTERS = { OpenBLAS: 'openblas_set_num_threads', MKL: 'MKL_Set_Num_Threads' };

const ACCELERATE = '/System/Library/Frameworks/Accelerate.framework/Accelerate';

/** A main thread's usual stack, which a BLAS may count on. koffi's own is smaller. */
const STACK_BYTES = 2 ** 23;

/** The tuned libraries only: `libblas` may be the reference one, which is slower than WebAssembly. */
function usualPaths(): string[] {
  if (process.platform === 'darwin') return [ACCELERATE];
  if (process.platform !== 'win32') return ['libopenblas.so.0', 'libmkl_rt.so.2', 'libmkl_rt.so'];
  // Given a bare name, Windows would also look in the working folder.
  const folders = (process.env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  return ['libopenblas.dll', 'openblas.dll', 'mkl_rt.2.dll']
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .filter((path) => existsSync(path));
}

function unlessThrown<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/**
 * OpenBLAS reads, as it loads, for how many cycles its idle threads spin, as a power of two. By default they keep the
 * cores from our own threads, which makes a large gain slower than with no BLAS.
 */
function load(koffi: Koffi, path: string): Library {
  const given = process.env.OPENBLAS_THREAD_TIMEOUT;
  process.env.OPENBLAS_THREAD_TIMEOUT = given ?? '18';
  try {
    return koffi.load(path);
  } finally {
    if (given === undefined) delete process.env.OPENBLAS_THREAD_TIMEOUT;
  }
}

function open(koffi: Koffi, path: string, threads: number): Blas {
  const library = load(koffi, path);
  const dgemm = library.func(DGEMM);
  for (const [name, symbol] of Object.entries(THREAD_SETTERS)) {
    const setThreads = unlessThrown(() => library.func(`void ${symbol}(int)`));
    if (!setThreads) continue;
    setThreads(threads);
    return { name, dgemm };
  }
  return { name: path === ACCELERATE ? 'Accelerate' : path, dgemm };
}

/** The libraries that load, best first, each only when it is asked for. `setting` is `off`, a path, or empty. */
export function* systemLibraries(setting: string | undefined, threads: number): Generator<Blas> {
  if (setting === 'off') return;
  const koffi = unlessThrown(() => createRequire(import.meta.url)('koffi') as Koffi);
  if (!koffi) return;
  // This is refused once the program has used koffi.
  unlessThrown(() => koffi.config({ sync_stack_size: STACK_BYTES }));
  for (const path of setting ? [setting] : usualPaths()) {
    const blas = unlessThrown(() => open(koffi, path, threads));
    if (blas) yield blas;
  }
}
