// What version 0.1.0 wrote and promised still holds. That version made the fixtures: see fixtures/make.js.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { readNpz } from '../../src/formats/matrices/npz.js';
import { decodeGain, encodeGain, readProblem, simulate } from '../../src/index.js';
import { riccati, root, scratchFolder } from '../support/command.js';

const fixtures = join(root, 'test/compatibility/fixtures');
const fixture = (name) => readFileSync(join(fixtures, name));

describe.each(['periodic', 'steady', 'horizon'])('the released gain of the %s problem', (name) => {
  const bytes = fixture(`${name}.npz`);
  const arrays = readNpz(bytes, name);

  it('opens whole, and is written again with all its arrays', () => {
    const written = readNpz(encodeGain(decodeGain(bytes)), name);
    expect(arrays.size).toBe(11);
    for (const [key, array] of arrays) expect(written.get(key), key).toEqual(array);
  });

  it('runs with no notice, and keeps its optimal cost', async () => {
    const problem = readProblem(fixture(`${name}.yaml`));
    expect(await simulate(problem, { feedback: 'riccati', gain: decodeGain(bytes) })).toMatchObject({
      runs: [{ status: 'stable', optimalCost: arrays.get('optimalCost').data[0] }],
      notices: [],
    });
  });
});

/** These tell how a solver got there. They keep their types, and may have other values and lengths. */
const DIAGNOSTICS = /\.(history|iterations|residual)\b/;

const typeOf = (value) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

/** Each place where `now` lacks a key of `released`, or has another type or value there. More keys are allowed. */
function differences(released, now, path = '') {
  const difference = [`${path}: ${JSON.stringify(released)} became ${JSON.stringify(now)}`];
  const [type, isDiagnostic] = [typeOf(released), DIAGNOSTICS.test(path)];
  if (type !== typeOf(now)) return difference;
  if (type === 'array' && isDiagnostic) return now.every(Number.isFinite) ? [] : difference;
  if (type === 'array' && released.length !== now.length) return difference;
  if (type === 'array' || type === 'object')
    return Object.keys(released).flatMap((key) => differences(released[key], now[key], `${path}.${key}`));
  if (isDiagnostic) return [];
  if (type !== 'number') return released === now ? [] : difference;
  const allowed = /\.(rate|observedRate)$/.test(path) ? 0.01 : 0.001 * Math.abs(released);
  return Math.abs(now - released) <= allowed ? [] : difference;
}

describe('the released JSON', () => {
  it.each(Object.entries(JSON.parse(fixture('results.json'))))(
    'of %s is still given',
    (command, released) => {
      const cwd = scratchFolder();
      cpSync(fixtures, cwd, { recursive: true });
      const result = riccati(command.split(' '), { cwd });
      expect(result).toMatchObject({ status: 0 });
      expect(differences(released, result.json())).toEqual([]);
    },
  );
});

describe('a strict TypeScript program written against the release', () => {
  it('compiles against the built types', () => {
    const program = ts.createProgram([join(root, 'test/compatibility/program.ts')], {
      strict: true,
      noEmit: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      types: [],
      skipDefaultLibCheck: true,
    });
    const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => '\n' };
    expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host)).toBe('');
  });
});
