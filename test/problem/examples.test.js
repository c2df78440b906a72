import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { evaluateNumber, readPlant, resolveWith } from '../../src/api/problem.js';
import { discretise, domainOf } from '../../src/pde/discretise.js';
import { functions } from '../../src/problem/operations.js';
import { paperMeshText, paperSettings } from '../../src/problem/paper.js';
import { formatProblem, parseProblem } from '../../src/problem/parse.js';
import { problemTemplate } from '../../src/problem/template.js';

const examples = new URL('../../examples/', import.meta.url);
const problems = new URL('../problems/', import.meta.url);

/** The setup of a file, which must also survive being written again, and have its actuators on its mesh. */
function load(source, name, folder) {
  const { problem } = parseProblem(source, name);
  expect(parseProblem(formatProblem(problem)).problem).toEqual(problem);
  const setup = resolveWith(readPlant(source, { name, load: (file) => readFileSync(new URL(file, folder)) }));
  const { pde, actuators, matrices } = setup.source;
  return {
    ...setup,
    B: matrices?.B ?? discretise(pde, domainOf(pde, pde.mesh, setup.time)).actuate(actuators).B,
  };
}

it.each(readdirSync(examples).filter((name) => name.endsWith('.yaml')))(
  'resolves the small example %s',
  (name) => {
    const { B, notices } = load(readFileSync(new URL(name, examples)), name, examples);
    expect(B.rows).toBeLessThan(350);
    expect(notices).toEqual([]);
  },
);

it.each(readdirSync(problems).filter((name) => /(?<!expected)\.json$/.test(name)))(
  'reads %s as JSON does',
  (name) => {
    const text = readFileSync(new URL(name, problems), 'utf8');
    const json = JSON.parse(text);
    expect(parseProblem(text).problem).toEqual(json);
    const setup = load(text, name, problems);
    const { start = 0, ...riccati } = json.riccati ?? {};
    const { regions, ...placed } = json.actuators ?? {};
    const { until, ...simulation } = json.simulation ?? {};
    expect(setup).toMatchObject({ riccati, simulation });
    expect(setup.simulation.until).toBe(until && evaluateNumber(until));
    if (json.actuators) expect(setup.source.actuators).toMatchObject(placed);
    if (regions) expect(setup.source.actuators.regions.map((group) => group.name)).toEqual(regions);
    expect(setup.time.start ?? 0).toBe(start);
  },
);

it('resolves the template, which gives no step, also with its optional lines in use', () => {
  const setup = load(problemTemplate, 'template');
  expect(setup).toMatchObject({ paperScale: false, notices: [], B: { rows: 19 * 13, cols: 3 } });
  expect(['riccati.step', 'simulation.step'].some(setup.gives)).toBe(false);
  const edited = problemTemplate.replace(/# (regions|shapes|sensors|modes|horizon):/g, '$1:');
  expect(load(edited, 'template')).toMatchObject({
    riccati: { modes: 6 },
    time: { kind: 'horizon' },
    B: { cols: 5 },
  });
  expect(load(problemTemplate.replace('# period:', 'period:'), 'template').time.kind).toBe('periodic');
});

describe("the paper's problem", () => {
  const reference = JSON.parse(readFileSync(new URL('paper-4.json', problems), 'utf8'));
  const withoutSpaces = (problem) => JSON.parse(JSON.stringify(problem).replaceAll(' ', ''));

  it('is the same built in, as an example, and as the reference has it', () => {
    expect(withoutSpaces({ mesh: reference.mesh, ...paperSettings })).toEqual(withoutSpaces(reference));
    const example = parseProblem(readFileSync(new URL('paper.yaml', examples))).problem;
    expect(example).toEqual({ mesh: reference.mesh, ...paperSettings });
    expect(paperMeshText).toBe(readFileSync(new URL(reference.mesh, problems), 'utf8'));
  });
});

it('resolves every problem in the reference', () => {
  const page = readFileSync(new URL('../../docs/problem-file.md', import.meta.url), 'utf8');
  const blocks = [...page.matchAll(/```yaml\r?\n(.*?)```/gs)].map(([, text]) => text);
  expect(blocks.length).toBeGreaterThan(1);
  for (const text of blocks) expect(load(text, 'problem-file.md', examples).B.cols).toBeGreaterThan(0);
  for (const name of Object.keys(functions)) expect(page).toContain(`\`${name}\``);
});
