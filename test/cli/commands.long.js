import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readMatrices } from '../../src/formats/matrices/index.js';
import { distance } from '../support/algebra.js';
import { riccati, root, scratchFolder } from '../support/command.js';
import { coarseAt, expectMatches, problemPath, smallProblem } from '../support/problems.js';

function folderWith(files) {
  const cwd = scratchFolder();
  for (const [name, content] of Object.entries(files))
    writeFileSync(join(cwd, name), typeof content === 'string' ? content : JSON.stringify(content));
  return cwd;
}

describe('compare', () => {
  it("prints the paper's experiment with a verdict on each run", () => {
    const { status, stdout, lines } = riccati(['compare']);
    expect([status, lines]).toEqual([0, []]);
    const verdicts = [...stdout.matchAll(/^(\w+) +(\d) +(\D+?) +-?\d/gm)].map((match) =>
      match.slice(1).join(' '),
    );
    expect(verdicts).toEqual([
      'free 0 UNSTABLE',
      'oblique 1 UNSTABLE',
      'Riccati 1 stable',
      'oblique 4 stable, slow',
      'Riccati 4 stable',
      'oblique 9 stable',
      'Riccati 9 stable',
    ]);
  });

  it('gives the expected rows as JSON, from WGSL', () => {
    const { backend, runs } = riccati([
      'compare',
      problemPath('interval'),
      '--backend',
      'gpu',
      '--json',
    ]).json();
    expect(backend).toEqual({ name: 'webgpu', adapter: expect.any(String), software: expect.any(Boolean) });
    expectMatches('interval', runs, coarseAt(0));
    const keys =
      'feedback actuators refine unknowns gainMesh status cost weightedCost finalNorm peakNorm peakInput optimalCost rate scheme step gain';
    expect(Object.keys(runs[2])).toEqual(keys.split(' '));
  });

  it('writes a report, series and states', () => {
    const cwd = folderWith({ 'p.json': smallProblem });
    const { runs } = riccati(['compare', 'p.json', '--out', 'new/out', '--json'], { cwd }).json();
    const read = (name) => readFileSync(join(cwd, 'new/out', name), 'utf8');
    const rows = read('riccati-2-refine-0.csv').trim().split('\n');
    expect([rows[0], rows.length, Number(rows.at(-1).split(',')[1])]).toEqual([
      'time,norm,u1,u2',
      402,
      runs[2].finalNorm,
    ]);
    const states = [...read('oblique-2-refine-0.pvd').matchAll(/file="(.*?)"/g)].map(([, file]) =>
      read(file),
    );
    expect([states.length, states.every((text) => text.includes('UnstructuredGrid'))]).toEqual([101, true]);
    expect(read('report.html')).toContain('p.json');
  });

  // The plate cools by itself. The rod has two unstable modes, and one actuator's oblique feedback reaches only one.
  // Those with sensors have the controller's run too.
  const otherVerdicts = {
    'steel-plate.yaml': ['stable', 'stable', 'stable', 'stable'],
    'rod-end.yaml': ['unstable', 'unstable', 'stable', 'stable'],
    'two-species.yaml': ['unstable', 'stable', 'stable', 'stable'],
  };

  it.each(readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.yaml')))(
    'stabilises examples/%s',
    (name) => {
      const { runs, notices } = riccati(['compare', join(root, 'examples', name), '--json']).json();
      const expected = otherVerdicts[name] ?? ['unstable', 'stable', 'stable'];
      expect([runs.map(({ status }) => status), notices]).toEqual([expected, []]);
    },
  );
});

it('gain, then simulate --gain, equals compare', () => {
  const cwd = folderWith({ 'p.json': smallProblem, 'gain.npz': 'an earlier file' });
  expect(riccati(['gain', 'p.json', '--json'], { cwd }).json()).toMatchObject({
    file: 'gain-2.npz',
    solver: 'dense',
    unknowns: 17,
  });
  const [stored] = riccati(['simulate', 'p.json', '--gain', 'gain-2.npz', '--refine', '1', '--json'], {
    cwd,
  }).json().runs;
  const fresh = riccati(['compare', 'p.json', '--refine', '1', '--json'], { cwd }).json().runs[2];
  for (const key of ['cost', 'finalNorm', 'rate', 'optimalCost'])
    expect(stored[key] / fresh[key]).toBeCloseTo(1, 9);
});

it('devices lists the adapter of the tests', () => {
  expect(riccati(['devices', '--json']).json()).toMatchObject({
    adapters: expect.arrayContaining([expect.objectContaining({ name: 'webgpu' })]),
    reason: expect.any(String),
  });
});

describe('matrix equations', () => {
  const plant = {
    note: 'ignored',
    model: {
      A: [
        [0, 1],
        [0, 0],
      ],
      B: [0, 1],
      C: [[9, 9]],
    },
    Q: [
      [1, 0],
      [0, 2],
    ],
  };

  it('take a file of many, and files of one in its place', () => {
    const cwd = folderWith({ 'plant.json': plant, 'c.csv': '1;0\n' });
    expect(
      distance(riccati(['care', 'plant.json', '--json'], { cwd }).json().X, [
        [2, 1],
        [1, 2],
      ]),
    ).toBeLessThan(1e-14);
    const result = riccati(['care', 'plant.json', 'C=c.csv', '--poles', '--out', 'x.npz', '--json'], {
      cwd,
    }).json();
    expect(distance(result.K, [[1, Math.SQRT2]])).toBeLessThan(1e-14);
    expect(result).toMatchObject({
      backend: { name: 'wasm' },
      residual: expect.any(Number),
      poles: [{}, {}],
    });
    expect([...readMatrices(readFileSync(join(cwd, 'x.npz')), 'x.npz', ['X', 'K']).get('K').data]).toEqual(
      result.K[0],
    );
  });

  it.each([
    ['dare', 1.1327822185373186],
    ['dlyap', 4 / 3],
    ['lyap', 1],
  ])('%s solves its own equation', (name, x) => {
    const cwd = folderWith({ 'e.json': { A: -0.5, B: 1, Q: 1 } });
    expect(riccati([name, 'e.json', '--json'], { cwd }).json().X[0][0]).toBeCloseTo(x, 13);
  });

  it('store Z and K with --low-rank', () => {
    const cwd = folderWith({ 'e.json': { A: -1, B: 1, C: Math.sqrt(3) } });
    expect(riccati(['care', 'e.json', '--low-rank', '--out', 'z.npz'], { cwd }).stdout).toMatch(/rank 1/);
    for (const { data } of readMatrices(readFileSync(join(cwd, 'z.npz')), 'z.npz', ['Z', 'K']).values())
      expect(Math.abs(data[0])).toBeCloseTo(1, 9);
  });

  it('say in their help where the transpose is', () => {
    expect(riccati(['lyap', '--help'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/transpose on the other side/),
    });
  });
});

describe('a failure is one line, a JSON error and an exit code', () => {
  const yaml = (line) =>
    `mesh: {box: [1], cells: [8]}\ndiffusion: 0.1\ninitial: x\nactuators: {count: 1}\n${line}\n`;
  const files = {
    'key.yaml': yaml('reactoin: 1'),
    'expression.yaml': yaml('reaction: 2x'),
    'unreachable.yaml': yaml('reaction: -3.5'),
    'mesh.yaml': yaml('').replace('{box: [1], cells: [8]}', 'gone.msh'),
    'escape.yaml': yaml('"\\e[2Jkey": 1'),
    'singular.json': { A: 0, Q: 1 },
  };
  function expectFailure(words, status, code, message, env) {
    const cwd = folderWith(files);
    const result = riccati([...words.split(' '), '--json'], { cwd, env });
    expect(result).toMatchObject({ status, lines: [expect.stringMatching(message)] });
    expect(result.lines[0]).not.toMatch(/\p{Cc}/u);
    expect(result.json()).toEqual({ error: { code, message: expect.any(String) } });
    expect(readdirSync(cwd).sort()).toEqual(Object.keys(files).sort());
  }

  it.each([
    ['compare missing.yaml', 2, 'bad-input', /cannot read missing.yaml: no such file/],
    ['compare mesh.yaml', 2, 'bad-input', /mesh.yaml:1: mesh: cannot read .*gone.msh/],
    ['compare key.yaml', 2, 'bad-input', /key.yaml:5: reactoin: unknown key.*reaction/],
    ['compare expression.yaml', 2, 'bad-input', /expression.yaml:5: reaction: .*2\*x/],
    ['compare escape.yaml', 2, 'bad-input', /unknown key/],
    ['compare --actuators 5', 2, 'bad-input', /4.*9/],
    ['compare --refine one', 2, 'bad-input', /whole numbers/],
    ['compare --bakend cpu', 2, 'bad-input', /--backend/],
    ['compare --out key.yaml', 2, 'bad-input', /cannot write/],
    [
      'compare --refine 3 --gain-mesh fine --solver dense --backend cpu',
      2,
      'too-large',
      /GB.*--solver reduced/,
    ],
    ['simulate unreachable.yaml', 2, 'bad-input', /--feedback/],
    ['simulate unreachable.yaml --gain singular.json', 2, 'bad-input', /singular.json/],
    ['simulate unreachable.yaml --feedback riccati --out out', 3, 'not-stabilizable', /add actuators/],
    ['gain unreachable.yaml', 3, 'not-stabilizable', /add actuators/],
    ['init key.yaml', 2, 'bad-input', /there already/],
    ['care singular.json', 2, 'bad-input', /B is missing/],
    ['lyap singular.json --out x.xlsx', 2, 'bad-input', /\.npz/],
    ['lyap singular.json --out x.npz', 3, 'singular', /no unique solution/],
  ])('riccati %s', expectFailure);

  it.runIf(process.platform === 'linux')('riccati compare --backend gpu, with no adapter', () => {
    const env = { VK_ICD_FILENAMES: '/nonexistent', __EGL_VENDOR_LIBRARY_FILENAMES: '/nonexistent' };
    expectFailure('compare --backend gpu', 4, 'no-adapter', /no WebGPU adapter.*cpu/, env);
  });
});
