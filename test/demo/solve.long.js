import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { costs, expectClose, fragmentOf, readText, settle, small, useDemo } from './support.js';

const demo = useDemo();

function expectedCosts(name, refine = 0) {
  return JSON.parse(readText(`test/problems/${name}.expected.json`))
    .filter((run) => run.refine === refine && run.gainMesh !== 'fine')
    .map(({ cost }) => cost);
}

/** A refused link starts no solve. */
async function idlePage() {
  const page = await demo.visit('#none');
  await settle(page, 'failed');
  return page;
}

const picture = (page, selector) =>
  page.locator(`${selector} canvas`).evaluate((canvas) => canvas.toDataURL());

test('all that the page can load is under 400 kB gzipped', () => {
  const files = ['index.html', ...readdirSync(join(demo.folder, 'assets')).map((name) => `assets/${name}`)];
  expect(files.some((name) => name.includes('worker'))).toBe(true);
  const sizes = files.map((name) => gzipSync(readFileSync(join(demo.folder, name))).length);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(400_000);
});

test("on WebGPU it starts by itself, shows the paper's costs and names the adapter", async () => {
  const page = await demo.visit('?backend=gpu', { webgpu: true });
  const status = await settle(page);
  expect(status).toMatch(/in \d+\.\d s on WebGPU: \w/);
  expect(status.includes('software adapter')).toBe(status.includes('SwiftShader'));
  expectClose(await costs(page), expectedCosts('paper-4'), 1e-3);
});

test('without WebGPU it shows the same costs, and says why it ran on the CPU', async () => {
  const page = await demo.visit();
  expect(await settle(page)).toMatch(/on the CPU.*no WebGPU adapter/);
  expectClose(await costs(page), expectedCosts('paper-4'), 1e-3);
  expect(await page.locator('#runs .cost').allTextContents()).toEqual(['5.946×10¹²', '6689', '2440']);
  expect(await page.locator('.verdict').allTextContents()).toEqual([
    'Unstable',
    'Stable, slower than asked',
    'Stable',
  ]);
  expect(await page.locator('.chart svg').count()).toBe(3);

  await page.getByLabel('Backend').selectOption('gpu');
  await settle(page, 'failed');
  expect(await page.textContent('#backend-error')).toContain('no WebGPU adapter');
});

test('with one actuator the oblique feedback fails and the Riccati one holds; notices show', async () => {
  const page = await idlePage();
  await page.getByLabel('Preset').selectOption({ label: 'The paper: 1 actuator, oblique fails' });
  await page.locator('#status[data-state=busy]').waitFor();
  await settle(page);
  expectClose(await costs(page), expectedCosts('paper-1'), 1e-2);
  expect(await page.locator('.verdict').allTextContents()).toEqual(['Unstable', 'Unstable', 'Stable']);

  await page.getByLabel('Refinements').fill('1');
  await settle(page);
  expectClose(await costs(page), expectedCosts('paper-1', 1), 1e-2);
  expect(await page.textContent('#notices')).toContain("The gain's mesh is too coarse");
});

test('every other preset is stabilised by the Riccati feedback, or with sensors by the controller', async () => {
  const page = await idlePage();
  const presets = await page.locator('#preset option:enabled').allTextContents();
  expect(presets).toEqual(
    expect.arrayContaining(['A steel plate, in SI units', 'A rod driven from its end']),
  );
  for (const label of presets.slice(2)) {
    await page.getByLabel('Preset').selectOption({ label });
    await page.locator('#status[data-state=busy]').waitFor();
    await settle(page);
    expect(await page.locator('.verdict').last().textContent(), label).toMatch(/^(Stable|Decays)/);
  }
});

test('Cancel ends a solve, and a newer edit replaces an older one', async () => {
  const page = await demo.visit(fragmentOf(small));
  await settle(page);
  const before = await costs(page);
  const startLongSolve = async (refine) => {
    await page.getByLabel('Refinements').fill(refine);
    await page.locator('#status p', { hasNotText: 'Starting' }).waitFor();
  };
  await startLongSolve('6');
  await page.getByRole('button', { name: 'Cancel' }).click();
  expect(await settle(page, 'cancelled')).toBe('Cancelled.');
  expect(await page.getByRole('button', { name: 'Riccati CSV' }).isDisabled()).toBe(true);

  await startLongSolve('7');
  await page.getByLabel('Refinements').fill('');
  expect(await settle(page)).toMatch(/^49 unknowns/);
  expect(await costs(page)).toEqual(before);
});

test('a bad value shows its message at its field, until it is mended', async () => {
  const page = await demo.visit(fragmentOf(small));
  await settle(page);
  for (const [label, wrong, right, message] of [
    ['Reaction', 'sine(x)', '-2', /did you mean.*sin/],
    ['Convection b₂', '2x', '0.1*x', /2\*x/],
    ['Price β', '-1', '1/2', /positive/],
    ['Diffusion', '', '0.2', /missing/],
  ]) {
    const field = page.getByLabel(label);
    const error = page.locator(`[id="${await field.getAttribute('id')}-error"]`);
    await field.fill(wrong);
    await settle(page, 'failed');
    expect(await error.innerText()).toMatch(message);
    expect(await field.getAttribute('aria-invalid')).toBe('true');
    await field.fill(right);
    await settle(page);
    expect(await error.isVisible()).toBe(false);
  }
});

test('a feedback that is unavailable shows its reason', async () => {
  // Actuators on the diagonal cannot reach the unstable mode that is odd about it.
  const boxes = [{ from: [1 / 3, 1 / 3], to: [2 / 3, 2 / 3] }];
  const page = await demo.visit(fragmentOf({ ...small, reaction: -3, actuators: { boxes } }));
  await settle(page);
  expect(await page.locator('.verdict').last().textContent()).toBe('Unavailable');
  expect(await page.textContent('[data-feedback=riccati] .reason')).toContain('add actuators');
  expect(await page.getByRole('button', { name: 'Gain .npz' }).isDisabled()).toBe(true);
});

test('the fields and the gain play, pause and scrub', async () => {
  const periodic = { ...small, reaction: '-2 + x*sin(2*pi*t)', period: 1 };
  const page = await demo.visit(fragmentOf(periodic), { reducedMotion: 'no-preference' });
  await settle(page);
  await page.locator('#time', { hasNotText: /= 0$/ }).waitFor();
  await page.getByRole('button', { name: 'Pause' }).click();
  const at = async (frame) => {
    await page.getByRole('slider').fill(String(frame));
    return [
      await page.textContent('#time'),
      await picture(page, 'figure[data-feedback=riccati]'),
      await picture(page, '#gain'),
    ];
  };
  const [start, half, whole] = [await at(0), await at(40), await at(80)];
  expect([start[0], half[0], whole[0]]).toEqual(['t = 0', 't = 0.5', 't = 1']);
  expect(whole[1]).not.toBe(start[1]);
  expect(half[2]).not.toBe(start[2]);
  expect(whole[2]).toBe(start[2]);
  await page.getByLabel('Whose gain').selectOption('Actuator 2');
  expect(await picture(page, '#gain')).not.toBe(whole[2]);
});

test('the benchmark gives a table to copy', async () => {
  const page = await idlePage();
  await page.getByRole('button', { name: 'Benchmark', exact: true }).click();
  await page.getByRole('button', { name: 'Run benchmark' }).click();
  expect(await settle(page, 'done', '#benchmark-status')).toContain('no WebGPU adapter');
  await page.getByRole('button', { name: 'Copy as Markdown' }).click();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  expect(copied).toMatch(/\| Product \| 512 \| [\d.]+ m?s \([\d.]+ GFLOP\/s\) \| – \| – \|/);
  expect(copied).toContain('periodic gain');
});
