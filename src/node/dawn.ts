// WebGPU in Node, through Dawn in the optional `webgpu` package.
import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import type { BackendInfo } from '../dense/backend.js';
import { type AdapterFacts, describeAdapter, type Platform } from '../dense/webgpu/platform.js';
import { writeFiles } from './files.js';

interface Route {
  readonly flags: string[];
  readonly options: GPURequestAdapterOptions & { featureLevel?: string };
}

/** The system's own graphics interface, and then OpenGL ES, which is the way to llvmpipe. */
const routes: Route[] = [
  { flags: [], options: { powerPreference: 'high-performance' } },
  { flags: ['backend=opengles'], options: { featureLevel: 'compatibility' } },
];

const PROBE = `
const [address, route] = process.argv.slice(1);
const { flags, options } = JSON.parse(route);
const dawn = await import(address).catch((error) => new Promise(() =>
  process.stdout.write(JSON.stringify({ unloadable: String(error.message) }), process.exit)));
globalThis.gpu = dawn.create(flags);
const { vendor, architecture, device, description, isFallbackAdapter } = (await gpu.requestAdapter(options)).info;
process.stdout.write(JSON.stringify({ vendor, architecture, device, description, isFallbackAdapter }), process.exit);`;

const PROBE_MILLISECONDS = 20_000;

/** What Dawn's binary needs of each system. */
const NEEDS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'macOS 15 or later',
  linux: 'glibc 2.34 or later',
  win32: 'the Visual C++ runtime',
};

interface Found {
  readonly route: Route;
  readonly info: BackendInfo;
}

/** Asks in a child process: Dawn prints warnings that nothing in its own process can silence, and a driver may crash. */
async function probe(address: string, route: Route): Promise<{ found?: Found; failure?: string }> {
  const command = ['--input-type=module', '-e', PROBE, address, JSON.stringify(route)];
  try {
    const { stdout } = await promisify(execFile)(process.execPath, command, { timeout: PROBE_MILLISECONDS });
    const answer = JSON.parse(stdout) as AdapterFacts | { unloadable: string };
    if (!('unloadable' in answer)) return { found: { route, info: describeAdapter(answer) } };
    const need = NEEDS[process.platform] ?? 'Linux, macOS or Windows';
    const cause = answer.unloadable.split('\n')[0].trim();
    return { failure: `Dawn, in the package webgpu, could not load (${cause}); it needs ${need}` };
  } catch (error) {
    const { killed, signal } = error as { killed?: boolean; signal?: string };
    if (killed) return { failure: 'the graphics driver did not answer' };
    return signal ? { failure: `Dawn or the graphics driver crashed with ${signal}` } : {};
  }
}

/** The adapters that the module at `address` finds, best first, or why it finds none. */
export async function adaptersOf(address: string): Promise<{ found: Found[]; reason?: string }> {
  const answers = await Promise.all(routes.map((route) => probe(address, route)));
  const found = answers.flatMap((answer) => answer.found ?? []);
  found.sort((a, b) => Number(a.info.software) - Number(b.info.software));
  if (found.length > 0) return { found };
  return { found, reason: answers[0].failure ?? 'no WebGPU adapter was found' };
}

async function findAdapters(): ReturnType<typeof adaptersOf> {
  try {
    return adaptersOf(pathToFileURL(createRequire(import.meta.url).resolve('webgpu')).href);
  } catch {
    return { found: [], reason: 'the optional package webgpu is not installed' };
  }
}

let search: ReturnType<typeof findAdapters> | undefined;

/** Dawn aborts the process if an instance is collected while its device is in use. */
const instances = new Set<GPU>();

function cacheFile(key: string): string {
  return join(
    process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    'riccati-gpu',
    key.replace(/\W+/g, '-'),
  );
}

const LONGEST_NAP_MILLISECONDS = 1;
const napCell = new Int32Array(new SharedArrayBuffer(4));

/**
 * Dawn polls its device on every turn of the event loop, which takes a whole core, and from a software adapter.
 * Naps between the turns, each a small share of the wait so far, give that core back.
 */
function napUntil(work: Promise<unknown>): void {
  const start = performance.now();
  let waiting = true;
  void work.then(() => (waiting = false));
  const nap = (): void => {
    if (!waiting) return;
    Atomics.wait(napCell, 0, 0, Math.min(LONGEST_NAP_MILLISECONDS, 0.02 + (performance.now() - start) / 30));
    setImmediate(nap);
  };
  setImmediate(nap);
}

export const dawn: Platform = {
  whileWaiting: napUntil,
  async survey() {
    const { found, reason } = await (search ??= findAdapters());
    return { adapters: found.map(({ info }) => info), reason };
  },
  async open() {
    const [best] = (await (search ??= findAdapters())).found;
    if (!best) return undefined;
    const gpu = (await import('webgpu')).create(best.route.flags);
    const adapter = await gpu.requestAdapter(best.route.options);
    if (!adapter) return undefined;
    instances.add(gpu);
    return { adapter, release: () => void instances.delete(gpu) };
  },
  recall: (key) => readFile(cacheFile(key), 'utf8'),
  remember: (key, value) => writeFiles([{ path: cacheFile(key), content: value }]),
};
