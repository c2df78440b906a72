import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { toDense } from '../../src/core/matrix.js';
import { decodeGain } from '../../src/formats/gain.js';
import { readMatrices } from '../../src/formats/matrices/index.js';
import { riccati, scratchFolder } from '../support/command.js';

const slab = {
  mesh: { box: [1], cells: [10] },
  parameters: { h: 1, g: 2 },
  diffusion: 0.1,
  growth: 'g',
  boundary: { left: 'dirichlet', right: { robin: 'h' } },
  initial: 'x',
  actuators: { regions: ['right'], boxes: [{ from: [0.3], to: [0.5] }] },
  sensors: { points: [[0.75]] },
  riccati: { rate: 1, beta: [0.5, 2] },
};

/** The command, in a folder with `slab.json` and these other problems. */
function setUp(problems = {}) {
  const cwd = scratchFolder();
  for (const [name, problem] of Object.entries({ slab, ...problems }))
    writeFileSync(join(cwd, `${name}.json`), JSON.stringify(problem));
  const run = (words) => riccati(words.split(' '), { cwd });
  const json = (words) => {
    const result = run(`${words} --json`);
    expect(result).toMatchObject({ status: 0 });
    return result.json();
  };
  const matrix = (file, key) => toDense(readMatrices(readFileSync(join(cwd, file)), file, [key]).get(key));
  return { cwd, run, json, matrix };
}

describe('--set', () => {
  it.each(['compare', 'simulate --feedback riccati', 'gain'])(
    'gives %s the values that a file would',
    (command) => {
      const { json } = setUp({ other: { ...slab, parameters: { h: 3, g: 0.5 } } });
      const cost = (words) => {
        const result = json(`${command} ${words}`);
        return (result.runs?.find(({ feedback }) => feedback === 'riccati') ?? result).optimalCost;
      };
      expect(cost('slab.json --set h=9 --set g=1/2 --set h=3')).toBe(cost('other.json'));
    },
  );
});

describe('export', () => {
  it('writes the matrices, with the nodes counted as each format does', () => {
    const { json, matrix } = setUp({ plain: { ...slab, riccati: { rate: 1 } } });
    expect(json('export slab.json --backend cpu')).toMatchObject({
      file: 'model.mat',
      unknowns: 10,
      actuators: 2,
      sensors: 1,
    });
    json('export slab.json --out model.npz --set h=3');
    expect([...matrix('model.mat', 'R').data]).toEqual([0.5, 0, 0, 2]);
    // The left end is no unknown, and the Robin wall at the right adds −h to the last entry of A.
    expect(['model.mat', 'model.npz'].map((file) => matrix(file, 'unknowns').data[0])).toEqual([2, 1]);
    expect(matrix('model.npz', 'A').data.at(-1) - matrix('model.mat', 'A').data.at(-1)).toBeCloseTo(-2, 12);
    expect(json('export plain.json --refine 1 --actuators 3')).toMatchObject({
      file: 'model-2.mat',
      unknowns: 20,
      actuators: 3,
    });
  });

  it('takes A at the time asked for', () => {
    const { json, matrix } = setUp({ swing: { ...slab, growth: 'sin(t)', period: '2*pi' } });
    json('export swing.json --out start.json');
    json('export swing.json --out later.json --at pi/2');
    const [start, later, mass] = [
      ['start.json', 'A'],
      ['later.json', 'A'],
      ['start.json', 'E'],
    ].map((from) => matrix(...from).data);
    later.forEach((entry, i) => expect(entry - start[i]).toBeCloseTo(mass[i], 12));
  });

  it('gives a plant that, read back as matrices, has the same gain, and a report without states', () => {
    const { cwd, json } = setUp({ again: { matrices: 'model.mat', riccati: slab.riccati } });
    json('export slab.json');
    const { optimalCost } = json('gain slab.json');
    expect(json('compare again.json --out out').runs[2].optimalCost / optimalCost).toBeCloseTo(1, 8);
    const files = readdirSync(join(cwd, 'out'));
    expect(files).toEqual(expect.arrayContaining(['report.html', 'riccati-2-refine-0.csv']));
    expect(files.filter((name) => /^(mesh|state)|\.pvd$/.test(name))).toEqual([]);
  });
});

it('a gain stored as .mat runs as the one computed', () => {
  const { cwd, json } = setUp();
  const stored = json('gain slab.json --out k.mat');
  expect(stored).toMatchObject({
    file: 'k.mat',
    refine: 0,
    times: 1,
    settings: { rate: 1, prices: [0.5, 2] },
  });
  const bytes = readFileSync(join(cwd, 'k.mat'));
  expect([bytes.toString('latin1', 0, 6), decodeGain(bytes).optimalCost]).toEqual([
    'MATLAB',
    stored.optimalCost,
  ]);
  const { runs, notices } = json('simulate slab.json --gain k.mat');
  expect([runs[0].optimalCost, notices]).toEqual([stored.optimalCost, []]);
  expect(runs[0].cost / json('simulate slab.json --feedback riccati').runs[0].cost).toBeCloseTo(1, 9);
});

it.each([
  ['compare slab.json --set h', /NAME=VALUE/],
  ['compare slab.json --set =1', /NAME=VALUE/],
  ['gain slab.json --set k=1', /\bk\b.*\bh\b/],
  ['export slab.json --set h=2x', /\bh\b.*2\*x/],
  ['export slab.json --at soon', /--at: .*soon/],
  ['export slab.json --refine 0,1', /one value of --refine/],
  ['export slab.json --out model.csv', /\.mat, \.npz or \.json/],
  ['gain slab.json --out gain.json', /\.npz or \.mat/],
])('riccati %s is refused in one line', (words, message) => {
  const { cwd, run } = setUp();
  expect(run(words)).toMatchObject({ status: 2, lines: [expect.stringMatching(message)] });
  expect(readdirSync(cwd)).toEqual(['slab.json']);
});
