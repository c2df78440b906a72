// The one device that concurrent solves share. It is opened on demand and closed when it has been idle a while.
import { RiccatiError } from '../../core/errors.js';
import { WebGpuBackend } from './backend.js';
import { describeAdapter, platform } from './platform.js';
import { productShapes } from './shapes.js';
import { fastestShape, workingShape } from './tuning.js';

interface Shared {
  readonly opened: Promise<{ backend: WebGpuBackend; close(): void }>;
  users: number;
  tuned?: Promise<void>;
  timer?: ReturnType<typeof setTimeout>;
}

const IDLE_MILLISECONDS = 2000;

/** Below this order of matrices, the product's shape does not repay a timing. */
const ORDER_WORTH_TUNING = 200;

let shared: Shared | undefined;

async function open(): Shared['opened'] {
  const found = await platform().open();
  if (!found) {
    const { reason = 'no WebGPU adapter was found' } = await platform().survey();
    throw new RiccatiError('no-adapter', `${reason}: use the cpu or the auto backend`);
  }
  const { limits, info } = found.adapter;
  const { maxBufferSize, maxStorageBufferBindingSize, maxComputeInvocationsPerWorkgroup } = limits;
  try {
    const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize, maxComputeInvocationsPerWorkgroup };
    const device = await found.adapter.requestDevice({ requiredLimits });
    const close = (): void => {
      device.destroy();
      found.release();
    };
    const backend = new WebGpuBackend(device, describeAdapter(info));
    backend.shape = await workingShape(backend, backend.shape);
    return { backend, close };
  } catch (error) {
    found.release();
    const reason = String(error).split('\n')[0];
    throw new RiccatiError(
      'no-adapter',
      `the WebGPU adapter gave no device (${reason}): use the cpu backend`,
    );
  }
}

async function tune(backend: WebGpuBackend): Promise<void> {
  const key = `product shape on ${backend.info.adapter}`;
  const shapeNamed = (name?: string): typeof backend.shape | undefined =>
    productShapes.find((s) => s.name === name);
  // A cache that cannot be read or written only costs the timing again.
  const recalled = shapeNamed(
    await platform()
      .recall(key)
      .catch(() => undefined),
  );
  const usable = recalled && (await backend.canRun(recalled)) ? recalled : undefined;
  backend.shape = usable ?? shapeNamed(await fastestShape(backend)) ?? backend.shape;
  if (!usable)
    await platform()
      .remember(key, backend.shape.name)
      .catch(() => undefined);
}

function retire(entry: Shared): void {
  if (shared === entry) shared = undefined;
  if (entry.users > 0) return;
  clearTimeout(entry.timer);
  entry.opened.then(
    ({ close }) => close(),
    () => undefined,
  );
}

/** Runs `job` on the shared device. `order` is that of the matrices to come. */
export async function withDevice<Result>(
  order: number,
  job: (backend: WebGpuBackend) => Promise<Result>,
): Promise<Result> {
  const entry = (shared ??= { opened: open(), users: 0 });
  clearTimeout(entry.timer);
  entry.users++;
  let backend: WebGpuBackend | undefined;
  try {
    ({ backend } = await entry.opened);
    if (order >= ORDER_WORTH_TUNING) await (entry.tuned ??= tune(backend));
    return await job(backend);
  } finally {
    // An aborted job leaves a little work in flight, and Dawn crashes if the process exits during it.
    await backend?.device.queue.onSubmittedWorkDone().catch(() => undefined);
    entry.users--;
    if (!backend || backend.failure || shared !== entry) retire(entry);
    else if (entry.users === 0) {
      entry.timer = setTimeout(() => retire(entry), IDLE_MILLISECONDS);
      entry.timer.unref?.();
    }
  }
}
