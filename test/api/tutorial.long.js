// Follows docs/tutorial.md from top to bottom, and holds its outputs and its claims against what the commands print.
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { blocksOf, pageText, runShell, userFolder } from './manual.js';

const text = pageText('docs/tutorial.md');
const NUMBER = /-?\b\d[\d.,]*(e[-+]\d+)?(?<![.,])/g;
const COLUMNS = ['verdict', 'rate', 'cost', 'weightedCost', 'peakNorm', 'finalNorm', 'peakInput'];

/** The rows of the tables in an output, as a list for each feedback. */
function rowsOf(output) {
  const rows = {};
  for (const [name, , ...cells] of output.split('\n').map((line) => line.split(/ {2,}/))) {
    if (cells.length !== COLUMNS.length || name === 'Feedback') continue;
    (rows[name] ??= []).push(
      Object.fromEntries(cells.map((cell, j) => [COLUMNS[j], j ? Number(cell) : cell])),
    );
  }
  return rows;
}

/** The number after a heading of a summary. */
const figureOf = (output, heading) => Number(new RegExp(`^ *${heading} +([^\\s,]+)`, 'm').exec(output)[1]);

/** The words of each line, but for the legends. */
function wordsOf(output) {
  const lines = output
    .split('\n')
    .filter((line) => line && !/^(Rate:|Cost:|In time:|Computed on|controller, .*: order)/.test(line));
  return lines.map((line) => line.replace(NUMBER, '#').replace(/ +/g, ' '));
}

function expectNear(value, expected, share, what) {
  expect(Math.abs(value / expected - 1), `${what}: ${value} for ${expected}`).toBeLessThan(share);
}

it('shows the geometry that its mesh is of', () =>
  expect(blocksOf(text, 'geo')).toEqual([pageText('examples/battery.geo')]));

it('prints what the page shows, and what it says of that is true', () => {
  const cwd = userFolder();
  const [mesh, ...steps] = text.matchAll(/^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```)?/gms);
  expect(steps).toHaveLength(blocksOf(text, 'sh').length - 1);
  expect(mesh[1]).toBe('gmsh -2 examples/battery.geo -o battery.msh\n');
  copyFileSync(join(cwd, 'examples/battery.msh'), join(cwd, 'battery.msh'));

  const outputs = steps.flatMap(([, code, shown]) => {
    const output = runShell(code, cwd);
    if (!shown) return [];
    expect(wordsOf(output), code).toEqual(wordsOf(shown));
    // Rounding may lead a search to another placement, or a controller to another order, that is as good.
    if (code.includes('placed.yaml')) return output;
    const rows = rowsOf(output);
    for (const [name, listed] of Object.entries(rowsOf(shown)))
      listed.forEach((row, i) => {
        if (name === 'controller' || row.verdict === 'unavailable') return;
        for (const key of [
          'rate',
          'cost',
          'weightedCost',
          'peakNorm',
          ...(name === 'free' ? [] : ['peakInput']),
        ])
          expectNear(rows[name][i][key], row[key], 0.02, `${code}${name} ${key}`);
      });
    return output;
  });
  const [first, prices, doubled, fast, four, , refined, , changed] = outputs.map(rowsOf);
  const [placement, summary] = [outputs[5], outputs[7]];
  const verdicts = (rows, i = 0) => Object.values(rows).map((list) => list[i].verdict);

  expect(verdicts(first)).toEqual(['UNSTABLE', 'stable', 'stable', 'stable']);
  expectNear(-1 / first.free[0].rate, 2000, 0.05, 'the time of growth');
  const [usual] = first.Riccati;
  for (const [other] of [first.oblique, first.controller]) {
    expect(usual.weightedCost).toBeLessThan(other.weightedCost);
  }
  expect(usual.cost).toBeGreaterThan(first.oblique[0].cost);

  const [cheap, dear] = prices.Riccati;
  expect(Math.min(cheap.rate, dear.rate)).toBeGreaterThan(0.001);
  expect(cheap.peakInput).toBeGreaterThan(3 * usual.peakInput);
  expectNear(dear.peakInput / usual.peakInput, 0.9, 0.1, 'the peak input at a high price');

  expect(verdicts(doubled)).toEqual(['UNSTABLE', 'stable, slow', 'stable', 'stable']);
  expectNear(doubled.Riccati[0].peakInput / usual.peakInput, 90, 0.06, 'the jump of the input');
  expectNear(doubled.Riccati[0].peakNorm / usual.peakNorm, 40, 0.06, 'the growth of the state');
  expectNear(doubled.oblique[0].rate, 0.00167, 0.01, 'the rate of the mode out of reach');

  expect(verdicts(fast).slice(2)).toEqual(['unavailable', 'unavailable']);
  expect(verdicts(four).slice(2)).toEqual(['stable', 'stable']);
  for (const [row] of [four.Riccati, four.controller])
    expectNear(row.peakNorm, usual.peakNorm, 0.02, 'the peak');

  expectNear(figureOf(placement, 'Before') / figureOf(placement, 'After'), 10, 0.25, 'the gain of placing');
  expect(verdicts(refined, 1)).toEqual(verdicts(refined, 0));
  for (const [coarse, fine] of [refined.Riccati, refined.controller]) {
    expect(fine.verdict).toBe('stable');
    expectNear(fine.cost, coarse.cost, 0.02, 'the cost on the finer mesh');
  }

  expect(figureOf(summary, 'Sample time')).toBe(12);
  expect(figureOf(summary, 'Decay rate')).toBeGreaterThan(0.004);
  for (const margin of ['a sample late', 'inputs halved', 'inputs doubled'])
    expect(figureOf(summary, margin)).toBeGreaterThan(0);
  expect(verdicts(changed)).toEqual(['stable, slow']);
  expectNear(changed.controller[0].rate, 0.004, 0.15, 'the rate on the changed cell');

  expect(readFileSync(join(cwd, 'battery.h'), 'utf8')).toContain('void battery_step(');
  expect(readFileSync(join(cwd, 'results/report.html'), 'utf8')).toContain('The equation');
  expect(readFileSync(join(cwd, 'placed.html'), 'utf8')).toContain('Before');
});
