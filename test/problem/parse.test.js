import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { limits } from '../../src/core/limits.js';
import { boxMesh } from '../../src/fem/box.js';
import { formatProblem, parseProblem } from '../../src/problem/parse.js';
import { problemTemplate } from '../../src/problem/template.js';
import { attempt, failure, load, smallProblem } from './support.js';

const clean = `mesh: {box: [1, 1], cells: [4, 4]}
boundary: dirichlet
diffusion: 0.1 # ν
reaction: -2 + x
convection:
  - x
  - -0.5
initial: 1
actuators:
  sampling: nodal
  boxes:
    - from: [0.1, 0.1]
      to: [0.4, 0.4]
riccati:
  beta: 2
`;
const expected = parseProblem(clean);

it('gives the line of every key path', () => {
  expect(expected.lines).toMatchObject({
    'mesh.cells[1]': 1,
    'convection[1]': 7,
    actuators: 9,
    'actuators.boxes[0].from': 12,
    'actuators.boxes[0].to[1]': 13,
    'riccati.beta': 15,
  });
});

describe('a file as people save it', () => {
  const widened = clean.replace(/^ {2}(?! {2}to)/gm, '    ').replace('      to', '        to');
  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(clean, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(clean.replace('ν', 'é'), 'latin1')],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['tabs for two spaces', clean.replaceAll('  ', '\t')],
    ['tabs for four spaces', widened.replaceAll('    ', '\t')],
    ['tabs after colons', clean.replaceAll(': ', ':\t')],
    ['capitals', clean.replace(/\w+:|dirichlet|nodal/g, (word) => word.toUpperCase())],
    ['a typographic minus', clean.replace(/-(?=\d)/g, '−')],
    ['no-break spaces', clean.replaceAll(' ', '\u00a0')],
    ['an empty last document', `${clean}---\n`],
  ])('reads the same with %s', (_, source) => expect(parseProblem(source)).toEqual(expected));

  it('reads JSON indented with tabs', () => {
    expect(parseProblem(JSON.stringify(expected.problem, null, '\t')).problem).toEqual(expected.problem);
  });

  it('takes $schema, aliases, an empty section, and numbers as names of regions', () => {
    const text =
      '$schema: s.json\nmesh: a.msh\ndiffusion: &v 2\ninitial: *v\noblique:\nactuators: {regions: [7, top]}';
    expect(parseProblem(text).problem).toEqual({
      $schema: 's.json',
      mesh: 'a.msh',
      diffusion: 2,
      initial: 2,
      actuators: { regions: ['7', 'top'] },
    });
  });
});

describe('text that is not a problem', () => {
  it.each([
    ['', 'riccati init'],
    ['- 1', 'riccati init'],
    ['$MeshFormat\n2.2 0 8\n', 'this is a mesh'],
    [`${clean}---\n${clean}`, 'p.yaml:17: a second document'],
    [clean.replace('  beta: 2', '  beta: 2\n rate: 1'), 'p.yaml:16: '],
    [clean.replace('diffusion:', 'diffusion ='), 'p.yaml:3: '],
    [clean.replace('[4, 4]', '[4, 4'), 'p.yaml:1: mesh: '],
    ['// a note\n{"mesh": "a"}', 'start a comment with #'],
    ['mesh: &a [*a]', 'no anchor'],
    [undefined, 'as text'],
  ])('is refused (%#)', (text, words) => expect(failure(() => load(text)).message).toContain(words));

  it.each([
    ['bytes', `#${' '.repeat(limits.problemBytes)}`],
    ['bytes of UTF-8', Buffer.from(`#${'ν'.repeat(limits.problemBytes / 2)}`)],
    ['brackets', `mesh: ${'['.repeat(100_000)}`],
    ['tokens', `mesh: [${','.repeat(1e6)}]`],
    ['dashes', `${'- '.repeat(100_000)}1`],
    ['aliases', `a: &a 1\nb: [${'*a, '.repeat(limits.yamlAliases + 1)}]`],
    [
      'actuators',
      `mesh: a\ndiffusion: 1\ninitial: 1\nactuators: {regions: [${'a, '.repeat(limits.actuators + 1)}]}`,
    ],
  ])('is too large with too many %s', (_, text) => expect(failure(() => load(text)).code).toBe('too-large'));

  it('has room for the most actuators, as indented JSON', () => {
    const boxes = Array(limits.actuators).fill({ from: [0, 0, 0], to: [1, 1, 1] });
    const text = JSON.stringify({ ...smallProblem, actuators: { boxes } }, null, 4);
    expect(parseProblem(text).problem.actuators.boxes).toEqual(boxes);
  });

  it('does not expand aliases of aliases', () => {
    const levels = Array.from({ length: 49 }, (_, i) => `  - &a${i + 1} [*a${i}, *a${i}]`);
    const text = ['mesh: a', 'diffusion: 1', 'convection:', '  - &a0 [1]', ...levels].join('\n');
    expect(failure(() => load(text)).key).toBe('convection[0]');
  });
});

describe('formatProblem', () => {
  const awkward = [
    'x > 0 ? 1 : 0',
    'max(x, y)',
    '!(x > 1)',
    '- x',
    '1e3',
    'true',
    'null',
    '(x',
    'x\n\t+ 1',
    '−x',
    'a–b',
  ];
  const text = fc.oneof(fc.constantFrom(...awkward), fc.string({ unit: 'grapheme' }), fc.string());
  const number = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), text);
  const corner = fc.array(number, { minLength: 1, maxLength: 3 });
  const name = text.filter((value) => value.trim());
  const record = (model) => fc.record(model, { noNullPrototype: true });
  const problem = record({
    mesh: fc.oneof(name, record({ box: corner, cells: corner })),
    diffusion: number,
    convection: fc.oneof(number, corner),
    initial: number,
    capacity: fc.dictionary(
      fc.oneof(name, fc.constantFrom('__proto__', '07')).filter((key) => !key.includes('?')),
      number,
      { noNullPrototype: true },
    ),
    actuators: record({ boxes: fc.array(record({ from: corner, to: corner })), regions: fc.array(name) }),
  });

  it('writes what parses back to the same', () => {
    const returns = (given) => void expect(parseProblem(formatProblem(given)).problem).toEqual(given);
    fc.assert(fc.property(problem, returns), { seed: 3, numRuns: 300 });
  });

  it.each([
    ['mesh', boxMesh([1], [2])],
    ['reaction', () => 1],
    ['convection', [0, () => 1]],
    ['boundary', { left: { robin: () => 1 } }],
    ['matrices', { A: 1, B: 1 }],
  ])('refuses a %s that text cannot hold', (key, value) => {
    expect(failure(() => formatProblem({ ...smallProblem, [key]: value }))).toMatchObject({
      code: 'bad-input',
      key,
    });
  });
});

describe('a damaged file', () => {
  const pieces = [
    ...' \t\n:-?,[]{}#&*!|>\'"%@`~.0x(\\\0',
    '',
    '---',
    '&a ',
    '*a',
    '!!set ',
    '? ',
    '1e999',
    '__proto__: ',
    '<<: ',
  ];
  const edit = fc.tuple(fc.nat(), fc.nat(6), fc.constantFrom(...pieces));
  const json = readFileSync(new URL('../problems/ell-boxes.json', import.meta.url), 'utf8');
  const originals = [clean, problemTemplate.replace(/ *#.*/g, '').replace('18, 12', '3, 3'), json];

  it('is read, or refused with its name and line', () => {
    const isSafe = (original, edits) => {
      const text = edits.reduce((before, [position, removed, piece]) => {
        const at = position % before.length;
        return before.slice(0, at) + piece + before.slice(at + removed);
      }, original);
      const error = attempt(() => load(text));
      if (error) expect(error.message).toMatch(/^p\.yaml:[1-9]\d*: /);
    };
    const edits = fc.array(edit, { minLength: 1, maxLength: 4 });
    fc.assert(fc.property(fc.constantFrom(...originals), edits, isSafe), { seed: 4, numRuns: 1500 });
  });

  it('is refused if it is noise', () => {
    const noise = fc.oneof(fc.uint8Array(), fc.string({ unit: fc.constantFrom(...pieces) }));
    fc.assert(
      fc.property(noise, (source) => void failure(() => load(source))),
      { seed: 5, numRuns: 2000 },
    );
  });
});
