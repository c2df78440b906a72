import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readNpz } from '../../src/formats/matrices/npz.js';
import { commandPath, riccati, scratchFolder } from '../support/command.js';
import { smallProblem } from '../support/problems.js';

function folderWith(name, content) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, name), JSON.stringify(content));
  return cwd;
}

it.each([
  ['p.json', /^riccati: p\.json:1: mesh: part\.geo is a geometry, not a mesh: "gmsh -2" on it/],
  ['part.geo', /^riccati: part\.geo is a geometry, not a mesh: .*"riccati init"/],
])('a geometry in place of a mesh says how to mesh it: %s', (file, message) => {
  const cwd = folderWith('p.json', { ...smallProblem, mesh: 'part.geo' });
  writeFileSync(join(cwd, 'part.geo'), 'Point(1) = {0, 0, 0};');
  expect(riccati(['compare', file], { cwd })).toMatchObject({
    status: 2,
    lines: [expect.stringMatching(message)],
  });
});

it.each([
  ['dense', 'k.npz'],
  ['reduced', 'k.mat'],
])('gain --compact stores the optimal gain of the %s solver in %s', (solver, out) => {
  const cwd = folderWith('p.json', smallProblem);
  const store = (...more) =>
    riccati(['gain', 'p.json', '--solver', solver, '--json', ...more], { cwd }).json();
  const [compact, whole] = [store('--compact', '--out', out), store('--out', 'whole.npz')];
  expect([compact.compact, whole.compact]).toEqual([true, false]);
  const [run, expected] = [out, 'whole.npz'].map((file) =>
    riccati(['simulate', 'p.json', '--gain', file, '--json'], { cwd }).json(),
  );
  expect(run).toMatchObject({ runs: [{ optimalCost: compact.optimalCost }], notices: [] });
  expect(run.runs[0].cost / expected.runs[0].cost).toBeCloseTo(1, 8);
});

describe('--frames', () => {
  const words = ['simulate', 'p.json', '--feedback', 'none', '--frames'];

  it.each([0, 1, 3])('%i stores so many states', (count) => {
    const cwd = folderWith('p.json', smallProblem);
    expect(riccati([...words, String(count), '--out', 'o'], { cwd })).toMatchObject({ status: 0, lines: [] });
    const files = readdirSync(join(cwd, 'o'), { recursive: true });
    const counts = ['.vtu', '.pvd', '.csv'].map((end) => files.filter((name) => name.endsWith(end)).length);
    expect(counts).toEqual([count, Math.min(count, 1), 1]);
    expect(readFileSync(join(cwd, 'o/report.html'), 'utf8')).not.toMatch(/="[^"]*\bNaN\b/);
  });

  it.each(['-1', '2.5', 'all', '10001'])('refuses %s', (count) => {
    expect(riccati([...words, count])).toMatchObject({
      status: 2,
      lines: [expect.stringMatching(/--frames.*whole number from 0 to 10000/)],
    });
  });

  it('says that it does nothing without --out', () => {
    const { notices } = riccati([...words, '3', '--json'], {
      cwd: folderWith('p.json', smallProblem),
    }).json();
    expect(notices).toEqual([expect.stringMatching(/--frames is not used/)]);
  });
});

describe('a long --json', () => {
  const n = 600;
  const row = (entry) => Array.from({ length: n }, (_, j) => entry(j));
  const input = { A: row((i) => row((j) => (i === j ? -1 - i : 0))), C: [row(() => 1)] };
  const words = ['lyap', 'm.json', '--low-rank', '--json'];
  const inShell = (line, cwd) =>
    spawnSync('bash', ['-o', 'pipefail', '-c', line, 'bash', process.execPath, commandPath, ...words], {
      cwd,
      encoding: 'utf8',
    });

  it('is the text of JSON.stringify, with the Z that a file gets', () => {
    const cwd = folderWith('m.json', input);
    const { stdout, json } = riccati(words, { cwd });
    expect(stdout.length).toBeGreaterThan(2 ** 17);
    expect(stdout).toBe(`${JSON.stringify(json())}\n`);
    riccati([...words, '--out', 'z.npz'], { cwd });
    expect(json().Z.flat()).toEqual([...readNpz(readFileSync(join(cwd, 'z.npz')), 'z').get('Z').data]);
  });

  it.skipIf(!existsSync('/dev/full'))('ends quietly when its reader goes, and fails on a full disk', () => {
    const cwd = folderWith('m.json', input);
    expect(inShell('"$@" | head -c 5', cwd)).toMatchObject({ status: 0, stdout: '{"Z":', stderr: '' });
    expect(inShell('"$@" > /dev/full', cwd)).toMatchObject({
      status: 2,
      stderr: 'riccati: cannot write standard output: the disk is full\n',
    });
  });
});
