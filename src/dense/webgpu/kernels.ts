import cholesky from '../../../shaders/cholesky.wgsl?raw';
import columnNorms from '../../../shaders/column-norms.wgsl?raw';
import combine from '../../../shaders/combine.wgsl?raw';
import eliminate from '../../../shaders/eliminate.wgsl?raw';
import direct from '../../../shaders/factors-direct.wgsl?raw';
import packed from '../../../shaders/factors-packed.wgsl?raw';
import mirror from '../../../shaders/mirror.wgsl?raw';
import pack from '../../../shaders/pack.wgsl?raw';
import productRegisters from '../../../shaders/product-registers.wgsl?raw';
import result from '../../../shaders/product-result.wgsl?raw';
import productSparse from '../../../shaders/product-sparse.wgsl?raw';
import productWorkgroup from '../../../shaders/product-workgroup.wgsl?raw';
import product from '../../../shaders/product.wgsl?raw';
import solveTriangle from '../../../shaders/solve-triangle.wgsl?raw';
import swapRows from '../../../shaders/swap-rows.wgsl?raw';
import view from '../../../shaders/view.wgsl?raw';
import { COMPUTE_STAGE } from './flags.js';

/** Each kernel's source, and how many buffers it writes and then reads, from binding 1 on. */
const kernels = {
  pack: { source: product + direct + pack, writes: 1, reads: 2 },
  productDirect: { source: product + direct + result + productRegisters, writes: 1, reads: 2 },
  productRegisters: { source: product + packed + result + productRegisters, writes: 1, reads: 1 },
  productWorkgroup: { source: product + result + productWorkgroup, writes: 1, reads: 1 },
  productSparse: { source: productSparse, writes: 1, reads: 4 },
  combine: { source: combine, writes: 1, reads: 3 },
  mirror: { source: mirror, writes: 1, reads: 0 },
  columnNorms: { source: columnNorms, writes: 1, reads: 1 },
  eliminate: { source: eliminate, writes: 3, reads: 0 },
  swapRows: { source: swapRows, writes: 2, reads: 1 },
  solveTriangle: { source: solveTriangle, writes: 1, reads: 1 },
  cholesky: { source: cholesky, writes: 1, reads: 0 },
};

export type KernelName = keyof typeof kernels;

/** The room for one dispatch's parameters, which is also the alignment that every adapter accepts. */
export const PARAMETER_BYTES = 256;

export interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
}

/** Turns each `override` into a constant. Not every implementation lets an override size an array. */
function specialised(source: string, constants: Record<string, number>): string {
  return source.replace(
    /^override (\w+): (\w+);/gm,
    (_, name: string, type: string) => `const ${name} = ${type}(${constants[name]});`,
  );
}

export function compile(device: GPUDevice, name: KernelName, constants: Record<string, number>): Pipeline {
  const { source, writes, reads } = kernels[name];
  const buffers: GPUBufferBindingLayout[] = [
    { type: 'uniform', hasDynamicOffset: true },
    ...Array<GPUBufferBindingLayout>(writes).fill({ type: 'storage' }),
    ...Array<GPUBufferBindingLayout>(reads).fill({ type: 'read-only-storage' }),
  ];
  const layout = device.createBindGroupLayout({
    entries: buffers.map((buffer, binding) => ({ binding, visibility: COMPUTE_STAGE, buffer })),
  });
  const pipeline = device.createComputePipeline({
    label: name,
    layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
    compute: {
      module: device.createShaderModule({ code: view + specialised(source, constants) }),
      entryPoint: 'main',
    },
  });
  return { pipeline, layout };
}
