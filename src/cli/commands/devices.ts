import { devices } from '../../dense/choice.js';
import { describeBackend, type Output } from '../command.js';

export async function devicesCommand(): Promise<Output> {
  const found = await devices();
  const adapters = found.adapters.map(
    ({ adapter, software }) => `  ${adapter} (${software ? 'software' : 'hardware'})`,
  );
  const lines = [
    adapters.length > 0
      ? 'WebGPU adapters, of which --backend gpu takes the first:'
      : 'WebGPU adapters: none.',
    ...adapters,
    `BLAS for large products on the CPU: ${found.cpu.blas ?? 'none'}.`,
    `--backend auto takes ${describeBackend(found.auto)}, because ${found.reason}.`,
  ];
  return { data: () => found, text: () => lines.join('\n') };
}
