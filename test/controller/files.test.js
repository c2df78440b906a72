import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeMat } from '../../src/formats/matrices/mat.ts';
import { decodeController, encodeController, stepController } from '../../src/index.ts';
import { randomMatrices, times } from '../support/algebra.js';
import { riccati, root, scratchFolder } from '../support/command.js';
import { errorOf, problemPath } from '../support/problems.js';
import { fullObserverCosts, heldPlant, loopRate, rod } from './support.js';

const hasCc = spawnSync('cc', ['--version']).status === 0;
const STRICT_C = ['-std=c99', '-pedantic', '-Wall', '-Wextra', '-Werror'];

function randomController(seed, [n, k, m, p]) {
  const random = randomMatrices(seed);
  const schedule = (rows, cols) => Array.from({ length: n }, () => times(0.2, random(rows, cols)));
  return {
    sampleTime: 1e-7 / 3,
    A: schedule(k, k),
    B: schedule(k, p),
    C: schedule(m, k),
    D: schedule(m, p),
    Bu: schedule(k, m),
  };
}

it('the stored controller has the reported rate on the exported plant', async () => {
  const cwd = scratchFolder();
  const read = (name) => JSON.parse(readFileSync(join(cwd, name), 'utf8'));
  const summary = riccati(['controller', problemPath('rod-end'), '--out', 'c.json', '--json'], {
    cwd,
  }).json();
  expect(riccati(['export', problemPath('rod-end'), '--out', 'model.json'], { cwd }).status).toBe(0);
  const stored = read('c.json');
  expect(stored).toMatchObject({ formatVersion: 1, sampleTime: 0.001, channels: { inputs: ['right'] } });
  expect(stored.A[0].length).toBe(summary.order);
  expect(
    errorOf(summary.rate, loopRate(await heldPlant(() => read('model.json'), 0.001, 1, 1), stored)),
  ).toBeLessThan(0.01);
  expect(errorOf(summary.cost, fullObserverCosts['rod-end'])).toBeLessThan(0.03);
  const [run] = riccati(['simulate', problemPath('rod-end'), '--controller', 'c.json', '--json'], {
    cwd,
  }).json().runs;
  expect(run).toMatchObject({ feedback: 'controller', order: summary.order, rate: summary.rate });
});

it('a blind sensor ends the command with exit 3, and nothing is written', () => {
  const cwd = scratchFolder();
  const blind = { ...rod, capacity: 1, growth: 2, convection: 0, sensors: { points: [[0.5]] } };
  writeFileSync(join(cwd, 'p.json'), JSON.stringify(blind));
  const result = riccati(['controller', 'p.json', '--out', 'c.h', '--json'], { cwd });
  expect([result.status, result.lines.length, result.json().error.code]).toEqual([3, 1, 'not-detectable']);
  expect(existsSync(join(cwd, 'c.h'))).toBe(false);
});

describe('a file', () => {
  const sizes = fc.tuple(...Array(4).fill(fc.integer({ min: 1, max: 3 })));
  const formats = fc.constantFrom('npz', 'mat', 'json');

  it('gives back every bit', () => {
    const property = (seed, shape, format) => {
      const controller = randomController(seed, shape);
      expect(decodeController(encodeController(controller, format))).toEqual(controller);
    };
    fc.assert(fc.property(fc.nat(1e6), sizes, formats, property), { seed: 15, numRuns: 60 });
  });

  it('may have been saved again by MATLAB, or by an editor on Windows', () => {
    const controller = randomController(1, [2, 1, 1, 1]);
    const column = (values) => ({ rows: values.length, cols: 1, data: Float64Array.from(values) });
    const arrays = Object.entries({ ...controller, formatVersion: 1 }).map(([key, value]) => [
      key,
      column([value].flat(3)),
    ]);
    expect(decodeController(writeMat(Object.fromEntries(arrays)), 'c.mat')).toEqual(controller);
    const text = new TextDecoder().decode(encodeController(controller, 'json')).replaceAll('\n', '\r\n');
    expect(decodeController(Buffer.from(`\ufeff${text}`, 'utf16le'), 'c.json')).toEqual(controller);
  });

  it.each([
    [{ formatVersion: 2 }, /upgrade/],
    [{ sampleTime: undefined }, /not a stored controller/],
    [{ sampleTime: 0 }, /sampleTime is 0/],
    [{ Bu: undefined }, /Bu is missing/],
    [{ B: [[[1, 2]]] }, /B is 1 × 1 × 2, where 1 × 1 × 1/],
  ])('with %j is refused', (change, message) => {
    expect(() =>
      decodeController(JSON.stringify({ ...randomController(1, [1, 1, 1, 1]), formatVersion: 1, ...change })),
    ).toThrow(message);
  });

  it('that is damaged is read or refused in one line', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
    const property = (format, changes, cut) => {
      const bytes = encodeController(randomController(2, [2, 2, 1, 2]), format).slice();
      for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
      let controller;
      try {
        controller = decodeController(bytes.subarray(0, bytes.length - cut), `c.${format}`);
      } catch (error) {
        return void expect(error).toMatchObject({
          name: 'RiccatiError',
          message: expect.not.stringContaining('\n'),
        });
      }
      expect(decodeController(encodeController(controller))).toEqual(controller);
    };
    fc.assert(fc.property(formats, edits, fc.constantFrom(0, 0, 0, 7, 200), property), {
      seed: 15,
      numRuns: 300,
    });
  });
});

describe.skipIf(!hasCc)('the C header', () => {
  it("gives the library's inputs, and keeps names as text", () => {
    const cwd = scratchFolder();
    const sensors = ['*/ int x = "\\"; ??/', 'wärme 7 %n #define'];
    const controller = {
      ...randomController(3, [3, 5, 3, 2]),
      channels: { sensors, inputs: ['a', 'b', 'c\nd'] },
    };
    const readings = randomMatrices(4)(50, 2);
    writeFileSync(join(cwd, 'c.h'), encodeController(controller, 'h', '2 "Ovens"*/'));
    const p = 'controller_2_ovens';
    writeFileSync(
      join(cwd, 'main.c'),
      `#include "c.h"
      #include "c.h"
      #include <stdio.h>
      int main(void) {
        ${p}_state state = {{0}, 0};
        const double lower[] = {-0.1, -0.1, -0.1};
        double z[2], u[3];
        printf("%s\\n%s\\n", ${p}_sensor_name(0), ${p}_sensor_name(1));
        while (scanf("%lf %lf", z, z + 1) == 2) {
          ${p}_step(&state, z, u, lower, 0);
          printf("%.17g %.17g %.17g\\n", u[0], u[1], u[2]);
        }
      }\n`,
    );
    execFileSync('cc', [...STRICT_C, 'main.c', '-o', 'main'], { cwd });
    const input = readings.flat().join(' ');
    const lines = execFileSync(join(cwd, 'main'), { input, encoding: 'utf8' }).trimEnd().split('\n');
    expect(lines.slice(0, 2)).toEqual(sensors);
    const x = Array(5).fill(0);
    const inputs = readings.flatMap((z, j) => stepController(controller, x, j, z, (u) => Math.max(u, -0.1)));
    const compiled = lines.slice(2).flatMap((line) => line.split(' ').map(Number));
    expect(inputs).toContain(-0.1);
    expect(compiled.length).toBe(inputs.length);
    expect(Math.max(...inputs.map((u, i) => Math.abs(u - compiled[i])))).toBeLessThan(1e-12);
  });

  it("compiles with the manual's program", () => {
    const cwd = scratchFolder();
    const [, program] = /^```c\n(.*?)^```/ms.exec(readFileSync(join(root, 'docs/controller.md'), 'utf8'));
    writeFileSync(join(cwd, 'main.c'), program);
    writeFileSync(join(cwd, 'plate.h'), encodeController(randomController(5, [1, 3, 3, 3]), 'h', 'plate'));
    expect(spawnSync('cc', [...STRICT_C, '-c', 'main.c'], { cwd, encoding: 'utf8' })).toMatchObject({
      status: 0,
      stderr: '',
    });
  });
});
