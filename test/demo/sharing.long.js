import { describe, expect, test } from 'vitest';
import { randomSource } from '../../src/core/random.js';
import { compare, decodeGain, formatRate, readProblem, simulate } from '../../src/index.js';
import { problemTemplate } from '../../src/problem/template.js';
import {
  costs,
  download,
  drop,
  expectClose,
  fragmentOf,
  readText,
  settle,
  small,
  squareMesh,
  useDemo,
} from './support.js';

const demo = useDemo();

async function solvedPage(suffix = fragmentOf(small)) {
  const page = await demo.visit(suffix);
  await settle(page);
  return page;
}

async function copiedLink(page) {
  await page.getByRole('button', { name: 'Copy link' }).click();
  await page.getByRole('button', { name: 'Copied' }).waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}

const onMesh = (mesh, more = {}) => JSON.stringify({ ...small, mesh, ...more });

describe('a link', () => {
  // These were copied from the page's first release, with the costs that it showed.
  test.each(Object.entries(JSON.parse(readText('test/demo/old-links.json'))))(
    'of an earlier release, to %s, gives what it gave then',
    async (_, old) => expectClose(await costs(await solvedPage(old.fragment)), old.costs, 1e-4),
  );

  test('restores the edited problem and its costs', async () => {
    const page = await solvedPage();
    const edits = { Reaction: '-2 + x*y', 'Convection b₁': '0.1*y', 'Price β': '1/4', Refinements: '1' };
    for (const [label, text] of Object.entries(edits)) await page.getByLabel(label).fill(text);
    await page.getByLabel('Boundary').selectOption('dirichlet');
    await page.getByLabel('Method').selectOption('newton');
    await settle(page);
    const link = await copiedLink(page);
    expect(link).toBe(page.url());
    const other = await solvedPage(link);
    for (const [label, text] of Object.entries({ ...edits, Boundary: 'dirichlet', Method: 'newton' }))
      expect(await other.getByLabel(label).inputValue()).toBe(text);
    expect(await costs(other)).toEqual(await costs(page));
  });

  test('holds a dropped mesh, or says that it does not fit and asks for it', async () => {
    const page = await solvedPage();
    await drop(page, { 'mine.msh': squareMesh(8) });
    expect(await settle(page)).toMatch(/^81 unknowns/);
    expect(await costs(await solvedPage(page.url()))).toEqual(await costs(page));

    const noise = Array.from({ length: 10_000 }, randomSource(1)).join('\n');
    await drop(page, { 'large.msh': `${squareMesh(4)}$Comments\n${noise}\n$EndComments\n` });
    await settle(page);
    expect(await page.textContent('#notices')).toContain('large.msh does not fit in a link');
    const other = await demo.visit(page.url());
    await settle(other, 'failed');
    expect(await other.textContent('#alert')).toContain('needs its mesh file, large.msh');
  });

  const refused = [
    ['length', `#v1=${'A'.repeat(64_000)}`, '64,004 characters, and the limit is 64,000'],
    ['decompressed size', fragmentOf(small, ' '.repeat(40e6)), 'limit of 1,000,000 bytes'],
    [
      'nodes of a box',
      fragmentOf({ ...small, mesh: { box: [1, 1], cells: ['10^3', 999] } }),
      '1,001,000 nodes',
    ],
    [
      'nodes after refinement',
      fragmentOf({ ...small, mesh: 'a.msh', simulation: { refine: 5 } }, squareMesh(6)),
      '37,249 nodes, and the limit for a link is 20,000',
    ],
    [
      'nodes by a parameter',
      fragmentOf({ ...small, parameters: { n: 100, m: '2*n' }, mesh: { box: [1, 1], cells: ['n', 'm'] } }),
      '20,301 nodes',
    ],
    ['time steps', fragmentOf({ ...small, simulation: { until: '10^4' } }), '1,000,000 time steps'],
    ['Riccati steps', fragmentOf({ ...small, period: 'pi*100' }), '62,831 Riccati steps'],
    ['actuators', fragmentOf({ ...small, actuators: { count: 900 } }), '900 actuators'],
    [
      'samples',
      fragmentOf({ ...small, sensors: { points: [[0.5, 0.5]] }, controller: { sample: 1e-5 } }),
      '200,000 time steps',
    ],
    ['cut short', fragmentOf(small).slice(0, -20), 'damaged'],
    ['version', '#v9=abc', 'not one that this page can read'],
    ['keys', fragmentOf({ ...small, difusion: 1 }), 'unknown key'],
  ];

  test('is refused past a limit, or when damaged, and starts no solve', async () => {
    const page = await demo.visit(refused.at(-1)[1]);
    await settle(page, 'failed');
    for (const [cause, fragment, message] of refused) {
      await page.goto(demo.address + fragment);
      await expect
        .poll(() => page.textContent('#alert'), { message: cause, timeout: 30_000 })
        .toContain(message);
      await settle(page, 'failed');
      expect(await costs(page)).toEqual([]);
    }
  });
});

describe('files', () => {
  test('a problem asks for its mesh, or takes it when both come together', async () => {
    const page = await solvedPage();
    await drop(page, { 'heat.json': onMesh('meshes/ell.msh') });
    expect(await settle(page, 'failed')).toBe('Waiting for the mesh.');
    expect(await page.textContent('#alert')).toContain('needs its mesh file, meshes/ell.msh');
    await drop(page, { 'ell.msh': squareMesh(4) });
    expect(await settle(page)).toMatch(/^25 unknowns/);

    const files = { 'other.json': onMesh('other.msh'), 'other.msh': squareMesh(5) };
    await page.setInputFiles(
      '#files',
      Object.entries(files).map(([name, text]) => ({ name, mimeType: '', buffer: Buffer.from(text) })),
    );
    await page.getByText('36 unknowns solved').waitFor();
  });

  test('the file that riccati init writes is solved in its own units', async () => {
    const page = await solvedPage();
    await drop(page, { 'problem.yaml': problemTemplate });
    await settle(page);
    const { runs } = await compare(readProblem(problemTemplate), { backend: 'cpu' });
    expectClose(
      await costs(page),
      runs.map(({ cost }) => cost),
      1e-9,
    );
    expect(await page.locator('td.rate').allTextContents()).toEqual(runs.map(({ rate }) => formatRate(rate)));
    expect(await page.textContent('#notices')).toBe('');
    expect(await page.locator('aside .field :disabled').count()).toBe(0);
  });

  test('actuators that miss a dropped mesh are placed on it', async () => {
    const page = await solvedPage(fragmentOf({ ...small, actuators: { count: 4 } }));
    await drop(page, { 'ell.msh': readText('examples/ell.msh') });
    await settle(page);
    expect(await page.textContent('#notices')).toContain('placed anew');
    expect(await page.locator('[data-feedback=riccati] .actuator').count()).toBe(4);
  });

  test('3D and mistaken files get a message, and leave the problem as it was', async () => {
    const page = await solvedPage();
    const link = page.url();
    for (const [name, text, message] of [
      ['cube.yaml', readText('examples/cube.yaml'), 'cube.yaml is 3D, and this page shows only 1D and 2D'],
      ['rod.msh', readText('test/problems/rod.msh'), 'rod.msh is 1D, and this problem is 2D'],
      ['cube.msh', readText('test/problems/cube.msh'), 'cube.msh is 3D, and this page shows only 1D and 2D'],
      ['a.json', '{"A": [[1]], "B": [[1]]}', 'a.json holds matrices: open it with a problem file'],
      ['typo.yaml', 'mesh: a.msh\ndifusion: 1\n', 'typo.yaml:2: difusion: unknown key'],
    ]) {
      await drop(page, { [name]: text });
      expect(await page.textContent('#alert')).toContain(message);
    }
    expect(page.url()).toBe(link);
  });

  test('the downloaded problem, mesh, gain and CSV reproduce the run outside the browser', async () => {
    const page = await solvedPage(fragmentOf({ ...small, mesh: 'my <mesh>.msh' }, squareMesh(6)));
    const files = {};
    for (const label of ['Problem', 'Mesh', 'Gain .npz', 'Riccati CSV']) {
      const { name, bytes } = await download(page, label);
      files[name] = bytes;
    }
    const problem = readProblem(files['problem.yaml'], { loadMesh: (name) => files[name] });
    const gain = decodeGain(files['gain.npz']);
    const [run] = (await simulate(problem, { feedback: 'riccati', gain, backend: 'cpu' })).runs;
    const lines = String(files['riccati.csv']).trim().split('\n');
    expect(lines[0]).toBe('time,norm,u1,u2');
    expectClose(
      [(await costs(page))[2], Number(lines.at(-1).split(',')[1])],
      [run.cost, run.finalNorm],
      1e-9,
    );
  });
});

test('markup in a file name, a region name or a link shows as text', async () => {
  const markup = '<img src=x onerror=console.error(1)>';
  const page = await solvedPage();
  await drop(page, { [`${markup}.yaml`]: 'wrong: 1' });
  expect(await page.textContent('#alert')).toContain(`${markup}.yaml`);
  await drop(page, { [`${markup}.msh`]: squareMesh(4, markup) });
  await settle(page);
  await page.getByLabel(markup).check();
  await settle(page);
  const linked = await solvedPage(page.url());
  const refused = await demo.visit(fragmentOf({ ...small, mesh: markup, reaction: markup }));
  await settle(refused, 'failed');
  expect(await refused.textContent('#alert')).toContain(markup);
  expect(await refused.getByLabel('Reaction').inputValue()).toBe(markup);
  for (const shown of [page, linked]) {
    for (const id of ['#mesh-name', '#regions', '#gain-actuator', '#legend'])
      expect(await shown.textContent(id)).toContain(markup);
  }
  for (const shown of [page, linked, refused]) expect(await shown.locator('img').count()).toBe(0);
});
