import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { deflateSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { readPlant } from '../../src/index.js';
import { launchBrowser, serveFolder } from '../support/browser.js';

const root = fileURLToPath(new URL('../../', import.meta.url));

export const pathOf = (path) => join(root, path);

export const readText = (path) => readFileSync(join(root, path), 'utf8');

/** A problem that is solved in a moment. */
export const small = {
  mesh: { box: [1, 1], cells: [6, 6] },
  diffusion: 0.1,
  reaction: '-2 + 0.5*x',
  initial: '1 - 2*x*y',
  actuators: {
    boxes: [
      { from: [0.1, 0.1], to: [0.3, 0.3] },
      { from: [0.6, 0.5], to: [0.8, 0.7] },
    ],
  },
  riccati: { rate: 0.25 },
  simulation: { until: 2 },
};

/** A link's fragment, written with zlib and not with the page's own code. */
export function fragmentOf(problem, meshText = '') {
  const header = JSON.stringify({ problem, method: 'doubling', gainMesh: 'coarse' });
  return `#v1=${deflateSync(`${header}\n${meshText}`).toString('base64url')}`;
}

/** A Gmsh file of the unit square in n × n cells. `corner` names the region where x and y are below ½. */
export function squareMesh(n, corner = 'corner') {
  const nodes = Array.from({ length: (n + 1) ** 2 }, (_, k) => [
    k + 1,
    (k % (n + 1)) / n,
    Math.floor(k / (n + 1)) / n,
    0,
  ]);
  const cells = Array.from({ length: n * n }, (_, k) => {
    const [i, j] = [k % n, Math.floor(k / n)];
    const [a, group] = [j * (n + 1) + i + 1, Math.max(i, j) < n / 2 ? 1 : 2];
    return [a + 1, a + n + 1].map((b, half) => [2 * k + half + 1, 2, 2, group, group, a, b, a + n + 2]);
  }).flat();
  const section = (name, rows) => [
    `$${name}`,
    rows.length,
    ...rows.map((row) => row.join(' ')),
    `$End${name}`,
  ];
  return [
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat',
    ...section('PhysicalNames', [
      [2, 1, `"${corner}"`],
      [2, 2, '"rest"'],
    ]),
    ...section('Nodes', nodes),
    ...section('Elements', cells),
    '',
  ].join('\n');
}

/** Vite runs one build of a project at a time, so this waits for that of another test file to end. */
async function buildDemo(folder) {
  const command = ['node_modules/vite/bin/vite.js', 'build', 'demo', '--outDir', folder, '--emptyOutDir'];
  const options = { cwd: root, env: { ...process.env, NODE_ENV: 'production' }, encoding: 'utf8' };
  for (;;) {
    const { status, stderr } = spawnSync(process.execPath, command, options);
    if (!stderr.includes('Found another Vite build')) return expect(status, stderr).toBe(0);
    await setTimeout(1000);
  }
}

/**
 * Builds the demo and serves it from a sub-path, for one file's tests. `visit` opens a page. A test fails if
 * its pages log an error, or ask for anything outside that path.
 */
export function useDemo() {
  const demo = { folder: mkdtempSync(join(tmpdir(), 'riccati-demo-')) };
  const [browsers, contexts, pages, faults] = [new Map(), new Map(), [], []];
  let server;
  beforeAll(async () => {
    await buildDemo(demo.folder);
    server = await serveFolder(demo.folder, '/some/sub-path/');
    demo.address = server.address;
  });
  afterEach(async () => {
    await Promise.all(pages.splice(0).map((page) => page.close()));
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await Promise.all([...browsers.values(), server].map((open) => open?.close()));
    rmSync(demo.folder, { recursive: true });
  });
  const newContext = async ({ webgpu = false, ...options }) => {
    if (!browsers.has(webgpu)) browsers.set(webgpu, await launchBrowser({ webgpu }));
    const context = await browsers.get(webgpu).newContext({
      viewport: { width: 1400, height: 900 },
      reducedMotion: 'reduce',
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    context.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    context.on('weberror', (fault) => faults.push(fault.error().message));
    context.on(
      'request',
      (request) => request.url().startsWith(server.address) || faults.push(request.url()),
    );
    return context;
  };
  // Pages with the same options share a context, which is costly to start.
  demo.visit = async (suffix = '', options = {}) => {
    const key = JSON.stringify(options);
    if (!contexts.has(key)) contexts.set(key, await newContext(options));
    const page = await contexts.get(key).newPage();
    pages.push(page);
    await page.goto(new URL(suffix, server.address).href);
    return page;
  };
  return demo;
}

/** Waits until the page's work has ended, and checks how. Gives the status line. */
export async function settle(page, state = 'done', status = '#status') {
  const ended = page.locator(`${status}[data-state]:not([data-state=busy])`);
  await ended.waitFor({ timeout: 240_000 });
  expect(await ended.getAttribute('data-state'), await page.textContent('#alert')).toBe(state);
  return ended.locator('p').textContent();
}

/** The cost of each run in the table, in full precision. */
export function costs(page) {
  return page.locator('#runs .cost').evaluateAll((cells) => cells.map(({ title }) => Number(title)));
}

export function expectClose(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  actual.forEach((value, i) => expect(Math.abs(value / expected[i] - 1)).toBeLessThan(tolerance));
}

/** Drops files, given as texts by their names, and waits until the page has taken or refused them. */
export async function drop(page, files) {
  await page.evaluate(async (entries) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of entries) dataTransfer.items.add(new File([text], name));
    await new Promise((resolve) => {
      for (const id of ['status', 'alert'])
        new MutationObserver(resolve).observe(document.getElementById(id), {
          childList: true,
          subtree: true,
        });
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    });
  }, Object.entries(files));
}

export async function download(page, label) {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: label, exact: true }).click(),
  ]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

export async function savedProblem(page) {
  return readPlant((await download(page, 'Problem')).bytes);
}

export const phone = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

/** Where a drag by these shares of the domain starts and ends, in pixels. */
export async function pathOfDrag(locator, [dx, dy]) {
  await locator.evaluate((node) => node.closest('.area').scrollIntoView({ block: 'center' }));
  const area = await locator.evaluate((node) => node.closest('.area').getBoundingClientRect().toJSON());
  const { x, y, width, height } = await locator.boundingBox();
  const start = { x: x + width / 2, y: y + height / 2 };
  return [start, { x: start.x + dx * area.width, y: start.y - dy * area.height }];
}

/** Drags, and does not let go. */
export async function hold(page, locator, shift) {
  const [start, end] = await pathOfDrag(locator, shift);
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(end.x, end.y, { steps: 3 });
  await page.locator('#status[data-state=busy]').waitFor();
}

export async function dragByMouse(page, locator, shift, state = 'done') {
  await hold(page, locator, shift);
  await page.mouse.up();
  await settle(page, state);
}

export async function dragByFinger(page, locator, shift) {
  const [start, end] = await pathOfDrag(locator, shift);
  const session = await page.context().newCDPSession(page);
  await session.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: [start] });
  await session.send('Input.dispatchTouchEvent', { type: 'touchMove', touchPoints: [end] });
  await page.locator('#status[data-state=busy]').waitFor();
  await session.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
  await settle(page);
}
