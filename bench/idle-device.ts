import { WebGpuBackend } from '../src/dense/webgpu/backend.js';

/**
 * The WebGPU backend on a device that computes nothing and reads back zeros. It counts in a moment what does not
 * depend on results, such as the traffic of a sweep. An iteration that waits for a small norm ends at its first read.
 */
export function idleBackend(): WebGpuBackend {
  const answers: Record<string | symbol, unknown> = {
    limits: { maxBufferSize: 2 ** 31, maxStorageBufferBindingSize: 2 ** 31 },
    lost: new Promise(() => undefined),
    popErrorScope: async () => null,
    onSubmittedWorkDone: async () => undefined,
    createBuffer: ({ size }: GPUBufferDescriptor) => ({
      mapAsync: async () => undefined,
      getMappedRange: () => new ArrayBuffer(size),
      destroy: () => undefined,
    }),
  };
  // Any other member is this again, and so is the result of calling it.
  const device: unknown = new Proxy(() => device, { get: (_, key) => answers[key] ?? device });
  return new WebGpuBackend(device as GPUDevice, { name: 'webgpu', adapter: 'idle', software: false });
}
