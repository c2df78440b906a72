// The rows of one adapter, as JSON on standard output. An adapter is chosen by the environment, so each has a process.
import { pathToFileURL } from 'node:url';
import { solveGain } from '../src/control/gain/solve.js';
import type { Matrix } from '../src/core/matrix.js';
import { Task } from '../src/core/task.js';
import { invert } from '../src/dense/factor.js';
import type { WebGpuBackend } from '../src/dense/webgpu/backend.js';
import { withDevice } from '../src/dense/webgpu/device.js';
import type { Traffic } from '../src/dense/webgpu/queue.js';
import { inWorkspace } from '../src/dense/workspace.js';
import { care, computeGain, paperProblem } from '../src/node.js';
import { dawn } from '../src/node/dawn.js';
import { idleBackend } from './idle-device.js';
import { checkPaperGain, checkResult, frozenProblem, paperEquation, testMatrix } from './inputs.js';
import {
  asPeer,
  type Contender,
  demand,
  gigaflops,
  race,
  type Row,
  timed,
  type Timing,
  versus,
} from './timing.js';

export interface AdapterReport {
  readonly label: string;
  readonly rows: Row[];
  /** The counts that have targets. They are the same on every adapter. */
  readonly counted: Row[];
  readonly traffic: Record<string, Traffic>;
}

type Kind = 'product' | 'inverse';
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the peers need not be installed, and so have no types here
type Untyped = any;

const FLOAT32_TOLERANCE = 1e-4;

function loadPeer(name: string): Promise<Untyped> {
  return import(/* @vite-ignore */ pathToFileURL(`bench/peers/${name}.js`).href).catch(() => undefined);
}

/** Gives the peers the adapter that we use, as a browser would. */
async function installNavigator(): Promise<void> {
  Object.assign(globalThis, (await import('webgpu')).globals);
  const gpu = {
    requestAdapter: async () => (await dawn.open())?.adapter,
    getPreferredCanvasFormat: () => 'rgba8unorm',
  };
  Object.defineProperty(globalThis, 'navigator', {
    value: { gpu, userAgent: 'Node.js' },
    configurable: true,
  });
}

/** Every contender starts from a matrix on the device and ends with the result on the host, waiting in the same way. */
function contender(kind: Kind, A: Matrix, work: () => Promise<ArrayLike<number>>): Contender {
  const waited = (): Promise<ArrayLike<number>> => {
    const result = work();
    dawn.whileWaiting?.(result);
    return result;
  };
  return asPeer(timed(waited, (entries) => checkResult(kind, A, entries, FLOAT32_TOLERANCE)));
}

function jaxContender(jax: Untyped, kind: Kind, A: Matrix): Contender | undefined {
  if (!jax) return undefined;
  const { numpy: np } = jax;
  const a = np.array(new Float32Array(A.data), { shape: [A.rows, A.cols] });
  return contender(kind, A, () =>
    (kind === 'product' ? np.matmul(a.ref, a.ref) : np.linalg.inv(a.ref)).data(),
  );
}

async function gpuJsContender(library: Untyped, A: Matrix): Promise<Contender | undefined> {
  if (!library) return undefined;
  const [n, gpu] = [A.rows, new library.GPU({ mode: 'webgpu' })];
  const upload = gpu.createKernel('function (a) { return a[this.thread.y][this.thread.x]; }', {
    output: [n, n],
    pipeline: true,
  });
  const source = `function (a, b) { let sum = 0; for (let k = 0; k < ${n}; k++) sum += a[this.thread.y][k] * b[k][this.thread.x]; return sum; }`;
  const multiply = gpu.createKernel(source, { output: [n, n], loopMaxIterations: n });
  const a = await upload(library.input(new Float32Array(A.data), [n, n]));
  const flat = new Float32Array(n * n);
  return contender('product', A, async () => {
    (await multiply(a, a)).forEach((row: Float32Array, i: number) => flat.set(row, i * n));
    return flat;
  });
}

/** The dense gain on the refined mesh would take a software adapter ten minutes, and its uploads need no results. */
async function largeGainTraffic(): Promise<Traffic> {
  const backend = idleBackend();
  const settings = { backend: 'gpu', method: 'doubling', solver: 'dense', tolerance: 0 } as const;
  await solveGain(await paperEquation(1), settings, backend, new Task());
  return backend.traffic;
}

async function countedRows(riccati: Traffic, inverse: Traffic): Promise<Row[]> {
  const megabytes = (await largeGainTraffic()).bytesWritten / 1e6;
  const counts: [string, number, number][] = [
    ['`care`, 288 nodes: dispatches', riccati.dispatches, 2500],
    ['`care`, 288 nodes: read-backs', riccati.readBacks, 20],
    ['Dense periodic gain, 1093 nodes: MB uploaded, to a device that only counts', megabytes, 100],
    ['Inverse, n = 512: dispatches', inverse.dispatches, 110],
  ];
  return counts.map(([work, count, most]) => ({
    work,
    ours: count.toFixed(0),
    peers: `a budget of ${most}`,
    ratio: most / count,
    target: 1,
  }));
}

async function report(backend: WebGpuBackend): Promise<AdapterReport> {
  const label = `${backend.info.adapter}${backend.info.software ? ' (software)' : ''}`;
  await installNavigator();
  const [jax, gpuJs] = [await loadPeer('jax'), (await loadPeer('gpu'))?.default];
  await jax?.init('webgpu');
  jax?.defaultDevice('webgpu');
  const traffic: Record<string, Traffic> = {};
  const counted = async <Result>(name: string, work: () => Promise<Result>): Promise<Result> => {
    const before = { ...backend.traffic };
    const result = await work();
    const keys = Object.keys(before) as (keyof Traffic)[];
    traffic[name] = Object.fromEntries(
      keys.map((key) => [key, backend.traffic[key] - before[key]]),
    ) as unknown as Traffic;
    return result;
  };
  const share = (work: string, flops: number, timing: Timing, product: Timing, target: number): Row => {
    const ratio = flops / timing.median / ((2 * 512 ** 3) / product.median);
    return {
      ...versus(work, timing, {}, target, gigaflops(flops, timing)),
      peers: `our product at 512, ${gigaflops(2 * 512 ** 3, product)}`,
      ratio,
    };
  };

  const rows = await inWorkspace(backend, new Task(), async (w) => {
    const ours = (kind: Kind, A: Matrix): Contender => {
      const a = w.upload(A);
      const work = (): Promise<Matrix> =>
        w.scope(() => w.read(kind === 'product' ? w.product(a, a) : invert(w, a).inverse));
      return timed(
        () => counted(`${kind === 'product' ? 'Product' : 'Inverse'}, n = ${A.rows}`, work),
        ({ data }) => checkResult(kind, A, data, FLOAT32_TOLERANCE),
      );
    };
    const found: Row[] = [];
    for (const A of [512, 1024].map(testMatrix)) {
      const { us, ...peers } = await race({
        us: ours('product', A),
        'jax-js': jaxContender(jax, 'product', A),
        'gpu.js': await gpuJsContender(gpuJs, A),
      });
      found.push(versus(`WGSL product, n = ${A.rows}`, us!, peers, 1.5, gigaflops(2 * A.rows ** 3, us!)));
    }
    const [A, name] = [testMatrix(512), 'Periodic gain, 288 nodes'];
    const gain = timed(
      () => counted(name, () => computeGain(paperProblem(), { backend: 'gpu' })),
      (result) => {
        demand(result.backend.name === 'webgpu', 'the gain fell back to the CPU');
        checkPaperGain(result);
      },
    );
    const { product, inverse, periodic, ...peers } = await race({
      product: ours('product', A),
      inverse: ours('inverse', A),
      periodic: gain,
      'jax-js': jaxContender(jax, 'inverse', A),
    });
    found.push(versus('WGSL inverse, n = 512', inverse!, peers, 20));
    found.push(share('WGSL inverse, n = 512: flop rate', 2 * 512 ** 3, inverse!, product!, 0.5));
    found.push(
      share('WGSL periodic gain, 288 nodes: flop rate', traffic[name].flops, periodic!, product!, 0.6),
    );
    return found;
  });
  const frozen = await frozenProblem(0);
  const solved = await counted('`care`, 288 nodes', () => care(frozen, { backend: 'gpu' }));
  demand(solved.backend.name === 'webgpu' && solved.residual < 1e-12, '`care` on the adapter');
  return {
    label: `${label}, product shape: ${backend.shape.name}`,
    rows,
    counted: await countedRows(traffic['`care`, 288 nodes'], traffic['Inverse, n = 512']),
    traffic,
  };
}

process.stdout.write(`\n${JSON.stringify(await withDevice(1024, report))}\n`, () => process.exit(0));
