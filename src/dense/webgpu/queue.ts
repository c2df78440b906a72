import { RiccatiError } from '../../core/errors.js';
import { BufferUsage, MAP_MODE_READ } from './flags.js';
import { compile, type KernelName, PARAMETER_BYTES, type Pipeline } from './kernels.js';
import { platform } from './platform.js';
import type { PooledBuffer } from './pool.js';

export interface Dispatch {
  readonly kernel: KernelName;
  readonly constants?: Record<string, number>;
  readonly buffers: readonly PooledBuffer[];
  /** The kernel's `Parameters`, word by word: a number is a u32, and a number in brackets an f32. */
  readonly parameters: readonly (number | readonly [number])[];
  /** A count of workgroups, which is folded as view.wgsl says, or their grid. */
  readonly workgroups: number | readonly [number, number];
}

/** What a device has been asked for. These counts are the same on every adapter. */
export interface Traffic {
  dispatches: number;
  readBacks: number;
  bytesWritten: number;
  bytesRead: number;
  /** Floating-point operations in products and factorisations, without padding. */
  flops: number;
}

const DISPATCHES_PER_BATCH = 512;
const MOST_BIND_GROUPS = 8192;
const FOLD = 32768;
const ERROR_FILTERS = ['validation', 'internal', 'out-of-memory'] as const;

function keyOf(kernel: KernelName, constants: Record<string, number>): string {
  return `${kernel} ${Object.values(constants)}`;
}

/**
 * Batches dispatches for one device and watches it. WebGPU reports errors late and leaves zeros behind, so error
 * scopes are always open, and no data is handed out until all that came before it is known to have succeeded.
 */
export class Queue {
  readonly traffic: Traffic = { dispatches: 0, readBacks: 0, bytesWritten: 0, bytesRead: 0, flops: 0 };
  failure?: RiccatiError;
  private readonly pipelines = new Map<string, Pipeline>();
  private readonly bindGroups = new Map<string, GPUBindGroup>();
  private readonly words = new Uint32Array((DISPATCHES_PER_BATCH * PARAMETER_BYTES) / 4);
  private readonly floats = new Float32Array(this.words.buffer);
  private readonly parameters: GPUBuffer;
  private batch?: { encoder: GPUCommandEncoder; pass: GPUComputePassEncoder; size: number };
  private checked: Promise<unknown> = Promise.resolve();
  private previousWork: Promise<unknown> = Promise.resolve();

  constructor(private readonly device: GPUDevice) {
    void device.lost.then(({ message }) => this.fail(message));
    for (const filter of ERROR_FILTERS) device.pushErrorScope(filter);
    const usage = BufferUsage.UNIFORM | BufferUsage.COPY_DST;
    this.parameters = device.createBuffer({ size: this.words.byteLength, usage });
  }

  /** Compiles a kernel in error scopes of its own, so that a failure leaves the device usable. */
  async compiles(kernel: KernelName, constants: Record<string, number>): Promise<boolean> {
    const { device, pipelines } = this;
    const key = keyOf(kernel, constants);
    if (pipelines.has(key)) return true;
    for (const filter of ERROR_FILTERS) device.pushErrorScope(filter);
    const compiled = compile(device, kernel, constants);
    const errors = await Promise.all(ERROR_FILTERS.map(() => device.popErrorScope().catch(() => true)));
    if (errors.some(Boolean)) return false;
    if (!pipelines.has(key)) pipelines.set(key, compiled);
    return true;
  }

  dispatch({ kernel, constants = {}, buffers, parameters, workgroups }: Dispatch): void {
    const key = keyOf(kernel, constants);
    const compiled = this.pipelines.get(key) ?? compile(this.device, kernel, constants);
    this.pipelines.set(key, compiled);
    if (!this.batch) {
      const encoder = this.device.createCommandEncoder();
      this.batch = { encoder, pass: encoder.beginComputePass(), size: 0 };
    }
    const { pass } = this.batch;
    const offset = PARAMETER_BYTES * this.batch.size++;
    parameters.forEach((value, i) => {
      if (typeof value === 'number') this.words[offset / 4 + i] = value;
      else this.floats[offset / 4 + i] = value[0];
    });
    pass.setPipeline(compiled.pipeline);
    pass.setBindGroup(0, this.bindGroup(key, compiled, buffers), [offset]);
    if (typeof workgroups !== 'number') pass.dispatchWorkgroups(...workgroups);
    else pass.dispatchWorkgroups(Math.min(workgroups, FOLD), Math.ceil(workgroups / FOLD));
    this.traffic.dispatches++;
    if (this.batch.size === DISPATCHES_PER_BATCH) this.submit();
  }

  submit(): void {
    if (!this.batch) return;
    const { encoder, pass, size } = this.batch;
    this.batch = undefined;
    pass.end();
    this.device.queue.writeBuffer(this.parameters, 0, this.words.buffer, 0, size * PARAMETER_BYTES);
    this.device.queue.submit([encoder.finish()]);
  }

  write({ handle }: PooledBuffer, data: Float32Array<ArrayBuffer>): void {
    // A write overtakes the batch being recorded, which may still read what this buffer held before.
    this.submit();
    this.device.queue.writeBuffer(handle, 0, data);
    this.traffic.bytesWritten += data.byteLength;
  }

  async read({ handle }: PooledBuffer, entries: number): Promise<Float64Array> {
    this.submit();
    const size = 4 * entries;
    const staging = this.device.createBuffer({ size, usage: BufferUsage.MAP_READ | BufferUsage.COPY_DST });
    try {
      const encoder = this.device.createCommandEncoder();
      encoder.copyBufferToBuffer(handle, 0, staging, 0, size);
      this.device.queue.submit([encoder.finish()]);
      this.traffic.readBacks++;
      this.traffic.bytesRead += size;
      await this.after(staging.mapAsync(MAP_MODE_READ));
      return new Float64Array(new Float32Array(staging.getMappedRange()));
    } catch (error) {
      throw this.fail(String(error));
    } finally {
      staging.destroy();
    }
  }

  /** Submits this batch and waits for the one before it, so that the host and the device work side by side. */
  pace(): Promise<void> {
    this.submit();
    const earlier = this.previousWork;
    this.previousWork = this.device.queue
      .onSubmittedWorkDone()
      .catch((error: unknown) => this.fail(String(error)));
    return this.after(earlier);
  }

  forgetBindGroups(): void {
    this.bindGroups.clear();
  }

  /** Waits for `work`, and throws if it or anything before it failed. */
  private async after(work: Promise<unknown>): Promise<void> {
    // Running out of memory causes validation errors in its turn, so its scope is the innermost and is heard first.
    const reports = ERROR_FILTERS.map(() => this.device.popErrorScope());
    for (const filter of ERROR_FILTERS) this.device.pushErrorScope(filter);
    const heard = Promise.all([Promise.all(reports), this.checked]).then(
      ([[memory, internal, validation]]) => {
        if (memory)
          this.failure ??= new RiccatiError('too-large', 'the GPU ran out of memory: use the cpu backend');
        const other = internal ?? validation;
        if (other) this.fail(other.message);
      },
    );
    this.checked = heard.catch((error: unknown) => this.fail(String(error)));
    const settled = Promise.allSettled([this.checked, work]);
    platform().whileWaiting?.(settled);
    const [, outcome] = await settled;
    if (outcome.status === 'rejected') this.fail(String(outcome.reason));
    if (this.failure) throw this.failure;
  }

  private fail(reason: string): RiccatiError {
    const message = `the GPU device was lost (${reason.split('\n')[0]}): run again, or use the cpu backend`;
    return (this.failure ??= new RiccatiError('device-lost', message));
  }

  private bindGroup(
    pipelineKey: string,
    { layout }: Pipeline,
    buffers: readonly PooledBuffer[],
  ): GPUBindGroup {
    const key = `${pipelineKey} ${buffers.map(({ id }) => id)}`;
    let group = this.bindGroups.get(key);
    if (!group) {
      if (this.bindGroups.size >= MOST_BIND_GROUPS) this.forgetBindGroups();
      const resources = [
        { buffer: this.parameters, size: PARAMETER_BYTES },
        ...buffers.map(({ handle }) => ({ buffer: handle })),
      ];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      this.bindGroups.set(key, (group = this.device.createBindGroup({ layout, entries })));
    }
    return group;
  }
}
