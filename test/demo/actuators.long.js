import { expect, test } from 'vitest';
import { compare, computeGain, placeActuators } from '../../src/index.js';
import {
  costs,
  dragByFinger,
  dragByMouse,
  expectClose,
  fragmentOf,
  hold,
  phone,
  savedProblem,
  settle,
  small,
  useDemo,
} from './support.js';

const demo = useDemo();

const actuators = (page) => page.locator('[data-feedback=riccati] .actuator');

/** The boxes of the problem file, each as x₀, y₀, x₁, y₁, to two decimals. */
async function boxes(page) {
  const problem = await savedProblem(page);
  return problem.actuators.boxes.map(({ from, to }) => [...from, ...to].map((x) => Number(x.toFixed(2))));
}

test('dragging moves and resizes an actuator, and the costs follow', async () => {
  const page = await demo.visit(fragmentOf(small));
  await settle(page);
  const before = await costs(page);
  await dragByMouse(page, actuators(page).first(), [0.2, 0.1]);
  const after = await costs(page);
  expect(after[0]).toBe(before[0]);
  for (const run of [1, 2]) expect(Math.abs(after[run] / before[run] - 1)).toBeGreaterThan(0.01);

  await dragByMouse(page, actuators(page).last().locator('.handle'), [0.1, 0.4]);
  expect(await boxes(page)).toEqual([
    [0.3, 0.2, 0.5, 0.4],
    [0.6, 0.5, 0.9, 1],
  ]);
  const { runs } = await compare(await savedProblem(page), { backend: 'cpu' });
  expectClose(
    await costs(page),
    runs.map(({ cost }) => cost),
    1e-9,
  );
});

test('a held actuator has a marked approximation, all else is out of date, and letting go verifies it', async () => {
  const page = await demo.visit(fragmentOf(small));
  await settle(page);
  const before = await costs(page);
  const pills = () => page.locator('figure .pill').allTextContents();
  const opacity = (feedback) =>
    page
      .locator(`figure[data-feedback=${feedback}] canvas`)
      .evaluate((node) => getComputedStyle(node).opacity);
  await hold(page, actuators(page).first(), [0.2, 0.1]);
  await page.locator('#results:not(.behind) tr.approximate').waitFor();
  expect(await pills()).toEqual(['Out of date', 'Out of date', 'Approximate']);
  expect([await opacity('oblique'), await opacity('riccati')]).toEqual(['0.3', '1']);
  expect(await page.textContent('tr.approximate .cost')).toMatch(/^≈/);
  expect(await page.textContent('#estimate')).toMatch(/^Approximate/);
  expect(await page.getByRole('button', { name: 'Gain .npz' }).isDisabled()).toBe(true);
  const [, , approximate] = await costs(page);

  await page.mouse.up();
  await settle(page);
  const [, , verified] = await costs(page);
  expectClose([approximate], [verified], 0.02);
  expect(Math.abs(before[2] / verified - 1)).toBeGreaterThan(0.1);
  expect(await page.locator('.approximate, .stale').count()).toBe(0);
  expect(await page.textContent('#estimate')).toBe('');

  // An approximation does not outlive the problem that it is for.
  await actuators(page).first().press('ArrowLeft');
  await page.getByLabel('Diffusion').fill('-1');
  await settle(page, 'failed');
  expect(await pills()).toEqual(['Out of date', 'Out of date', 'Out of date']);
  expect(await page.textContent('#estimate')).toBe('');
});

test('the keyboard moves, resizes, adds and removes actuators', async () => {
  const page = await demo.visit(fragmentOf(small));
  await settle(page);
  await actuators(page).first().focus();
  for (const key of ['ArrowRight', 'ArrowRight', 'ArrowDown', 'Shift+ArrowUp'])
    await page.keyboard.press(key);
  expect((await boxes(page))[0]).toEqual([0.14, 0.08, 0.34, 0.3]);
  await page.getByRole('button', { name: 'Add actuator' }).press('Enter');
  await settle(page);
  const [first, , third] = await boxes(page);
  await actuators(page).nth(1).press('Delete');
  await settle(page);
  expect(await boxes(page)).toEqual([first, third]);
  // The last actuator stays.
  for (const key of ['Delete', 'Delete']) await actuators(page).last().press(key);
  expect(await boxes(page)).toEqual([first]);
});

test('on a phone nothing overflows, and a finger moves and removes actuators', async () => {
  const page = await demo.visit(fragmentOf({ ...small, actuators: { count: 4 } }), phone);
  await settle(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await dragByFinger(page, actuators(page).first(), [0.1, 0.2]);
  await actuators(page).last().tap();
  await page.getByRole('button', { name: 'Remove no. 4' }).tap();
  await settle(page);
  expect(await boxes(page)).toEqual([
    [0.29, 0.39, 0.41, 0.51],
    [0.69, 0.19, 0.81, 0.31],
    [0.19, 0.69, 0.31, 0.81],
  ]);
});

/** Records each place of the first box, and each cost that the status line gives. */
function watch(page) {
  return page.evaluate(() => {
    const seen = (window.seen = { places: new Set(), costs: [] });
    new MutationObserver(() => {
      seen.places.add(document.querySelector('.actuator').title);
      const [, cost] = /^Start .* about ([\d.]+)/.exec(document.querySelector('#status p').textContent) ?? [];
      if (cost && Number(cost) !== seen.costs.at(-1)) seen.costs.push(Number(cost));
    }).observe(document.getElementById('results'), { subtree: true, childList: true });
  });
}

const seen = (page) => page.evaluate(() => ({ places: window.seen.places.size, costs: window.seen.costs }));

const optimalCost = async (page) =>
  Number(await page.getAttribute('tr[data-feedback=riccati] .optimalCost', 'title'));

test('the boxes move as the cost falls, and end where the library puts them', async () => {
  const problem = { ...small, placement: { within: { from: [0, 0], to: [0.8, 1] } } };
  const page = await demo.visit(fragmentOf(problem));
  await settle(page);
  await watch(page);
  await page.getByRole('button', { name: 'Find the best places' }).click();
  await settle(page);
  const { places, costs } = await seen(page);
  expect(places).toBeGreaterThan(3);
  expect(costs.length).toBeGreaterThan(3);
  expect(costs).toEqual(costs.toSorted((a, b) => b - a));
  const placed = await placeActuators(problem, { backend: 'cpu' });
  const { actuators, ...rest } = await savedProblem(page);
  expect({ ...rest, actuators: problem.actuators }).toEqual(problem);
  const corners = (boxes) => boxes.flatMap(({ from, to }) => [...from, ...to].map((x) => 1 + x));
  expectClose(corners(actuators.boxes), corners(placed.boxes), 0.01);
  expect(await page.textContent('#notices')).toContain(`is ${Number(placed.cost.toPrecision(4))}, and was`);
  expect(await page.locator('.approximate, .stale').count()).toBe(0);
});

test('on a phone, a search that is stopped keeps its best places, and verifies them', async () => {
  const periodic = { ...small, reaction: '-2 + x*sin(2*pi*t)', period: 1, actuators: { count: 4 } };
  const page = await demo.visit(fragmentOf(periodic), phone);
  await settle(page);
  const before = await optimalCost(page);
  await watch(page);
  await page.getByLabel('Whose cost').selectOption('initial');
  await page.locator('#search').evaluate((button) => button.scrollIntoView({ block: 'center' }));
  await page.getByRole('button', { name: 'Find the best places' }).tap();
  // The page presses the button itself, so that the search cannot end first.
  await page.waitForFunction(
    () => window.seen.costs.length > 3 && !document.getElementById('search').click(),
  );
  await settle(page);
  expect((await page.locator('figure[data-feedback=riccati]').boundingBox()).y).toBeGreaterThan(0);
  expect(await page.textContent('#notices')).toContain('stopped at the best places so far');
  const after = await optimalCost(page);
  expect(after).toBeLessThan(0.9 * before);
  expectClose([after], [(await seen(page)).costs.at(-1)], 0.03);
  expectClose([after], [(await computeGain(await savedProblem(page), { backend: 'cpu' })).optimalCost], 1e-6);
});

test('a search that cannot start says why, and leaves the problem as it was', async () => {
  const problem = { ...small, placement: { within: { from: [0, 0], to: [0.1, 0.1] } } };
  const page = await demo.visit(fragmentOf(problem));
  await settle(page);
  await page.getByRole('button', { name: 'Find the best places' }).click();
  await settle(page);
  expect(await page.textContent('#alert')).toContain('no room was found');
  expect(await savedProblem(page)).toEqual(problem);
});
