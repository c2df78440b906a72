import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { hardwareShape, productShapes, softwareShape } from '../../src/dense/webgpu/shapes.js';
import { fastestShape, workingShape } from '../../src/dense/webgpu/tuning.js';
import { adaptersOf } from '../../src/node/dawn.js';
import { onWorkspace } from '../support/backends.js';
import { scratchFolder } from '../support/command.js';

it('skips the shapes that do not compile, and leaves the device usable', () =>
  onWorkspace('gpu', async (w) => {
    const { backend } = w;
    const { device, shape: usual } = backend;
    const create = device.createShaderModule.bind(device);
    let refused = 0;
    device.createShaderModule = ({ code }) =>
      create({ code: /const (SIDE|ROWS = u32\(2)/.test(code) ? `not WGSL ${refused++}` : code });
    try {
      expect(await fastestShape(backend)).toBe(usual.name);
      expect(refused).toBe(
        productShapes.filter((shape) => shape !== usual && shape !== softwareShape).length,
      );
      expect(
        await workingShape(backend, { ...hardwareShape, constants: { SIDE: 4, BLOCKS: 1, WIDTH: 4 } }),
      ).toBe(softwareShape);
      expect(await w.norms(w.product(w.identity(64), w.identity(64)))).toEqual([8]);
    } finally {
      device.createShaderModule = create;
      backend.shape = usual;
    }
  }));

it.each([
  [`throw new Error('GLIBC_2.34 not found\\nmore')`, /could not load \(GLIBC_2.34 not found\); it needs \w+/],
  [`export const create = () => ({ requestAdapter: async () => null })`, /^no WebGPU adapter was found$/],
])('says why there is no adapter when Dawn does: %s', async (source, reason) => {
  const file = join(scratchFolder(), 'dawn.mjs');
  writeFileSync(file, source);
  expect(await adaptersOf(pathToFileURL(file).href)).toEqual({
    found: [],
    reason: expect.stringMatching(reason),
  });
});
