// Runs a command with a WebGPU adapter at hand: the machine's own if Dawn finds one, or else SwiftShader.
import { spawnSync } from 'node:child_process';
import { swiftShaderEnvironment } from './chromium.js';

const probe = `const gpu = (await import('webgpu')).create([]); process.exit((await gpu.requestAdapter()) ? 0 : 1);`;
const needsSwiftShader =
  process.platform === 'linux' &&
  spawnSync(process.execPath, ['--input-type=module', '-e', probe], { cwd: new URL('..', import.meta.url) })
    .status !== 0;
const software = needsSwiftShader ? swiftShaderEnvironment() : {};
if (!software)
  console.error(
    'There is no WebGPU adapter. Chromium brings a software one: install it (on Debian, `apt-get install chromium`), or name it in CHROMIUM_PATH.',
  );

const [command, ...rest] = process.argv.slice(2);
const { status, error } = spawnSync(command, rest, {
  stdio: 'inherit',
  shell: process.platform === 'win32',
  env: { ...process.env, ...software },
});
if (error) console.error(error.message);
process.exit(status ?? 1);
