import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { commandPath, riccati, root, scratchFolder } from '../support/command.js';
import { problemPath } from '../support/problems.js';

const smallDisk = new URL('../support/small-disk.js', import.meta.url).href;

const contents = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }).map((entry) => [
    entry.name,
    entry.isFile() && readFileSync(join(entry.parentPath, entry.name), 'latin1'),
  ]);

// On Windows, one process cannot send another Ctrl-C.
describe.skipIf(process.platform === 'win32')('an earlier output is not touched', () => {
  it.each(['cpu', 'gpu'])('after Ctrl-C on %s', async (backend) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'gain.npz'), 'earlier');
    const words = [
      'gain',
      problemPath('paper-4'),
      '--method',
      'newton',
      '--backend',
      backend,
      '--out',
      'gain.npz',
      '--json',
    ];
    const child = spawn(process.execPath, [commandPath, ...words], { cwd });
    let stdout = '';
    child.stdout.on('data', (chunk) => (stdout += chunk));
    child.stderr.on('data', (chunk) => /%$/m.test(chunk) && !child.killed && child.kill('SIGINT'));
    expect(await once(child, 'close')).toEqual([130, null]);
    expect(JSON.parse(stdout).error.code).toBe('aborted');
    expect(contents(cwd)).toEqual([['gain.npz', 'earlier']]);
  });
});

describe('an earlier output stays whole', () => {
  it.each([
    ['gain', 'gain.npz'],
    ['compare', 'out'],
  ])('when %s runs out of disk', (command, out) => {
    const cwd = scratchFolder();
    const words = [command, problemPath('interval'), '--out', out];
    const withSmallDisk = () =>
      spawnSync(process.execPath, ['--import', smallDisk, commandPath, ...words], { cwd, encoding: 'utf8' });
    expect(withSmallDisk()).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/riccati: cannot write/),
    });
    expect(contents(cwd)).toEqual([]);
    expect(riccati([...words, '--actuators', '4'], { cwd }).status).toBe(0);
    const before = contents(cwd);
    expect(withSmallDisk().status).toBe(2);
    expect(contents(cwd)).toEqual(before);
  });
});

describe('a program that uses the library', () => {
  const run = (backend) => {
    const program = `import { computeGain, paperProblem } from 'riccati-gpu';
      const { backend } = await computeGain({ ...paperProblem(), riccati: { step: 0.1 } }, { backend: '${backend}' });
      console.log(backend.name);`;
    return spawnSync(process.execPath, ['--input-type=module', '-e', program], {
      cwd: root,
      encoding: 'utf8',
      timeout: 200_000,
    });
  };

  it('exits by itself after using the GPU', () => {
    expect(run('gpu')).toMatchObject({ status: 0, stdout: 'webgpu\n' });
  });

  it('exits by itself after using threads, and hears nothing from Dawn under auto', () => {
    expect(run('auto')).toMatchObject({ status: 0, stderr: '' });
  });
});
