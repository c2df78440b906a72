import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { riccati, root, scratchFolder } from '../support/command.js';

function run(words, matrices) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'e.json'), JSON.stringify(matrices));
  return riccati([...words.split(' '), 'e.json'], { cwd });
}

describe('the commands for matrix equations', () => {
  const plant = { A: -1, B: 1, C: 1 };

  it('give the error estimate in the summary and in JSON', () => {
    const { X, errorEstimate } = run('care --json', plant).json();
    expect(Math.abs(X[0][0] * (Math.SQRT2 + 1) - 1)).toBeLessThan(10 * errorEstimate);
    expect(errorEstimate).toBeLessThan(1e-14);
    expect(run('care', plant).stdout).toContain(
      `relative error of X about ${errorEstimate.toExponential(0)}`,
    );
  });

  it.each([
    ['care', { D: 2 }, [/e.json has a D, which is not used.*S = CᵀD/]],
    ['care --low-rank', { D: 2, M: 3 }, [/has a D/, /has an M/]],
    ['lyap', { M: 3 }, [/e.json has an M, which is not used.*save it as E/]],
    ['care', { D: 0, M: 3, E: 3 }, []],
  ])('%s says what it leaves unused of %j', (words, extra, patterns) => {
    const { json, lines } = run(`${words} --json`, { ...plant, ...extra });
    const expected = patterns.map((pattern) => expect.stringMatching(pattern));
    expect(json().notices).toEqual(expected);
    expect(lines).toEqual(expected);
  });

  it('take a B with no columns', () => {
    const { X, K } = run('care --json', { A: -1, B: [[]], Q: 4 }).json();
    expect([X, K]).toEqual([[[expect.closeTo(2, 14)]], []]);
  });

  it('name a cure that works for a file whose R and S are something else', () => {
    const cwd = scratchFolder();
    copyFileSync(join(root, 'test/equations/fixtures/stray-r-and-s.mat'), join(cwd, 'm.mat'));
    const cure = 'A=m.mat B=m.mat C=m.mat';
    expect(riccati(['care', 'm.mat'], { cwd })).toMatchObject({
      status: 2,
      lines: [expect.stringContaining(cure)],
    });
    expect(riccati(['care', ...cure.split(' ')], { cwd }).status).toBe(0);
  });
});
