import { readFileSync } from 'node:fs';
import { defineConfig } from 'vite';

const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.keys({ ...dependencies, ...optionalDependencies });

export default defineConfig({
  assetsInclude: ['**/*.wasm'],
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      entry: { index: 'src/index.ts', plots: 'src/plots.ts', node: 'src/node.ts', cli: 'src/cli/main.ts' },
      formats: ['es'],
    },
    rolldownOptions: {
      external: (id) => id.startsWith('node:') || packages.includes(id.split('/')[0]),
      output: { chunkFileNames: 'chunks/[name]-[hash].js' },
    },
  },
  test: {
    // Dawn can crash in worker threads.
    pool: 'forks',
    maxWorkers: 2,
    projects: [
      {
        extends: true,
        test: { name: 'quick', include: ['test/**/*.test.js'], testTimeout: 300_000, hookTimeout: 300_000 },
      },
      {
        extends: true,
        test: { name: 'long', include: ['test/**/*.long.js'], testTimeout: 300_000, hookTimeout: 300_000 },
      },
      {
        extends: true,
        test: {
          name: 'blas',
          // With the accuracy tests that are large enough to reach a BLAS.
          include: [
            'test/**/*.blas.js',
            'test/equations/collections.long.js',
            'test/control/expected.long.js',
          ],
          testTimeout: 300_000,
        },
      },
      { extends: true, test: { name: 'package', include: ['test/**/*.package.js'], testTimeout: 600_000 } },
      { extends: true, test: { name: 'slow', include: ['test/**/*.slow.js'], testTimeout: 3_600_000 } },
    ],
  },
});
