// Runs test/deno/check.js on Deno, whose WebGPU is wgpu and naga, as in Firefox. Deno is installed under build/.
import { execSync, spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';

const DENO_VERSION = '2.9.6';

const root = fileURLToPath(new URL('../', import.meta.url));
const folder = join(root, 'build', 'deno');

mkdirSync(folder, { recursive: true });
writeFileSync(
  join(folder, 'package.json'),
  JSON.stringify({ type: 'module', dependencies: { deno: DENO_VERSION } }),
);
execSync('npm install --ignore-scripts --no-audit --no-fund', { cwd: folder, stdio: 'inherit' });
await build({
  root,
  configFile: false,
  logLevel: 'warn',
  assetsInclude: ['**/*.wasm'],
  build: {
    target: 'es2022',
    minify: false,
    outDir: join(folder, 'bundle'),
    lib: { entry: 'test/deno/check.js', formats: ['es'], fileName: 'check' },
  },
});
const words = ['node_modules/deno/bin.cjs', 'run', '--unstable-webgpu', 'bundle/check.js'];
const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DENO_DIR: join(folder, 'cache') };
process.exit(spawnSync(process.execPath, words, { cwd: folder, stdio: 'inherit', env }).status ?? 1);
