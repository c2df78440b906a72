// The machine's Chromium or Chrome: the browser of the tests, and the home of SwiftShader, a software Vulkan driver.
import { existsSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
/** Debian and Fedora put a launcher on the PATH, and the browser's own files here. */
const HOMES = ['/usr/lib/chromium', '/usr/lib64/chromium-browser'];
const MANIFEST = 'vk_swiftshader_icd.json';

/** The program that CHROMIUM_PATH names, or else the first on the PATH. Undefined if there is none. */
export function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return (
    process.env.CHROMIUM_PATH ||
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path))
  );
}

/** The variables that a process on Linux must start with for Dawn to find SwiftShader, if Chromium brings it. */
export function swiftShaderEnvironment() {
  const program = findChromium();
  const beside = program && existsSync(program) ? [dirname(realpathSync(program))] : [];
  const folder = [...beside, ...HOMES].find((home) => existsSync(join(home, MANIFEST)));
  return (
    folder && {
      VK_ICD_FILENAMES: join(folder, MANIFEST),
      LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter),
      XDG_RUNTIME_DIR: process.env.XDG_RUNTIME_DIR ?? tmpdir(),
    }
  );
}
