import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { resolveWith } from '../../src/api/problem.js';
import { formatProblem, readPlant, RiccatiError } from '../../src/index.js';
import { rewriteProblem } from '../../src/problem/rewrite.js';
import { layoutOf } from '../../src/study/placement/layout.js';
import { riccati, root, scratchFolder } from '../support/command.js';
import { errorOf } from '../support/problems.js';
import { rod } from './support.js';

const boxes = [
  { from: [0], to: [0.25] },
  { from: [1e-7], to: [0.5] },
];
const head = 'mesh: rod.msh # the rod – in metres\ndiffusion: 3.45e6\ninitial: 1\n';
const rewrite = (source, more) =>
  rewriteProblem(source, 'a.yaml', { boxes, relocate: (path) => path, ...more });

describe('a rewritten file', () => {
  it.each([
    [
      'a count',
      'actuators: # one\n  # two\n  ratio: 0.2 # three\n  count: 2 # four\n  sampling: nodal\n# five\n',
    ],
    ['a count at its very end', 'Actuators:\n  Count: 2\n  ratio: 0.2'],
    ['tabs', 'actuators:\n\tcount: 2 # one\n\tsampling: nodal\n'],
    ['a count in braces', 'actuators: {ratio: 0.2, sampling: nodal, count: 2} # one\n'],
    ['braces over lines', 'actuators: {\n  count: 2, # one, two\n  ratio: 0.2, # three\n  }\n'],
    [
      'lists',
      'actuators:\n  shapes: [x]\n  boxes:\n  - to: [1/3] # one\n    from:\n      - 0 # two\n  - {from: [0.5], to: ["0.6"]}\n',
    ],
    [
      'an anchor',
      'actuators:\n  boxes: &b [{from: &f [0], to: [1]}, {from: *f, to: [2]}]\nsensors: {boxes: *b}\n',
    ],
    ['an alias', 'sensors: &s {boxes: [{from: [0], to: [1]}, {from: [1], to: [2]}]}\nactuators: *s # one\n'],
  ])('with %s has the new boxes, and all else as it was', (_, tail) => {
    const old = readPlant(head + tail);
    const actuators = { ...old.actuators, count: undefined, ratio: undefined, boxes };
    const windows = Buffer.from(`\ufeff${(head + tail).replaceAll('\n', '\r\n')}`, 'utf16le');
    for (const source of [head + tail, windows]) {
      const text = rewrite(source);
      expect(readPlant(text)).toEqual({ ...old, actuators });
      expect(text.match(/#.*/g)).toEqual((head + tail).match(/#.*/g));
      expect(text).toContain('3.45e6');
      expect(readPlant(JSON.stringify(JSON.parse(rewrite(source, { json: true }))))).toEqual({
        ...old,
        actuators,
      });
    }
  });

  it('keeps any path, in any style of YAML or JSON', () => {
    const styles = fc.constantFrom(
      (value) => JSON.stringify(value),
      (value) => JSON.stringify(value, null, '\t'),
      (value) => stringify(value, { indent: 4, indentSeq: false }),
      (value) => stringify(value, { collectionStyle: 'flow' }),
      (value) => stringify(value, { defaultStringType: 'BLOCK_LITERAL', defaultKeyType: 'PLAIN' }),
    );
    const given = fc.constantFrom(
      { count: 2, ratio: 0.5 },
      { regions: ['left'], shapes: ['x'] },
      { boxes: boxes.toReversed() },
    );
    const folders = fc.string({ unit: fc.constantFrom(...'a1 #:,"\'–é{[\\.-'), minLength: 1 });
    fc.assert(
      fc.property(styles, given, folders, (style, actuators, folder) => {
        const problem = {
          parameters: { h: 1 },
          ...rod,
          mesh: 'rod.msh',
          actuators,
          placement: { within: 'West' },
        };
        const changes = {
          replacesAll: true,
          parameters: { h: 'max(1, 2)' },
          relocate: (path) => `${folder}/${path}`,
        };
        expect(readPlant(rewrite(style(problem), changes))).toEqual({
          ...problem,
          parameters: changes.parameters,
          mesh: `${folder}/rod.msh`,
          actuators: { boxes },
        });
      }),
      { seed: 16, numRuns: 100 },
    );
  });
});

describe('placement.within', () => {
  it('is read back as it was written', () => {
    for (const within of ['7', 'Hot zone', { from: ['1/8'], to: [0.9] }])
      expect(readPlant(formatProblem({ ...rod, placement: { within } })).placement).toEqual({ within });
  });

  it('gives allowed boxes or one line that names it, whatever it holds', () => {
    const corner = fc.array(fc.oneof(fc.double(), fc.double({ min: -1, max: 2 }), fc.string()), {
      maxLength: 2,
    });
    const sound = fc.integer({ min: -5, max: 12 }).map((x) => ({ from: [x / 10], to: [x / 10 + 0.3] }));
    const outcomes = new Set();
    fc.assert(
      fc.property(fc.oneof(fc.jsonValue(), fc.record({ from: corner, to: corner }), sound), (within) => {
        let start;
        try {
          const setup = resolveWith({ ...rod, placement: { within } });
          [start] = layoutOf(setup, setup.source.actuators).start;
        } catch (error) {
          expect(error).toBeInstanceOf(RiccatiError);
          expect(error.key).toMatch(/^placement\.within/);
          expect(error.message).not.toContain('\n');
        }
        outcomes.add(Boolean(start));
        if (!start) return;
        expect(start.from[0]).toBeGreaterThan(Math.max(0, within.from[0]) - 1e-9);
        expect(start.to[0]).toBeLessThan(Math.min(1, within.to[0]) + 1e-9);
      }),
      { seed: 16, numRuns: 200 },
    );
    expect(outcomes.size).toBe(2);
  });
});

describe('riccati place', () => {
  it('writes a problem that runs from another folder, and a report', () => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'in'));
    copyFileSync(join(root, 'test/problems/rod.msh'), join(cwd, 'in/rod.msh'));
    writeFileSync(
      join(cwd, 'in/<b>.yaml'),
      'mesh: rod.msh # beside this file\nparameters: {g: 0}\ndiffusion: 0.1\ngrowth: g*x\ninitial: 1 + x\nactuators: {count: 1}\nriccati: {rate: 0.2}\n',
    );
    const words =
      'place in/<b>.yaml --for initial --starts 2 --set g=0.5 --out a/b/placed.yaml --report r.html --json';
    const placed = riccati(words.split(' '), { cwd }).json();
    expect(placed.cost).toBeLessThan(placed.costBefore);
    const text = readFileSync(join(cwd, placed.file), 'utf8');
    expect(text).toContain('mesh: ../../in/rod.msh # beside this file\n');
    expect(readPlant(text).actuators).toEqual({ boxes: placed.boxes });
    const { runs } = riccati(['compare', placed.file, '--json'], { cwd }).json();
    expect(errorOf(runs.at(-1).optimalCost, placed.cost)).toBeLessThan(1e-9);
    const page = readFileSync(join(cwd, 'r.html'), 'utf8');
    expect(page.match(/<svg/g)).toHaveLength(3);
    expect(page).not.toContain('<b>');
  });

  it('refuses a problem without boxes in one line', () => {
    const { status, lines } = riccati(['place', join(root, 'examples/steel-plate.yaml')], {
      cwd: scratchFolder(),
    });
    expect(status).toBe(2);
    expect(lines).toEqual([expect.stringMatching(/steel-plate.yaml:\d+: actuators: has no boxes to move/)]);
  });
});
