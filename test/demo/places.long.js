import { expect, test } from 'vitest';
import { computeGain, placeActuators } from '../../src/index.js';
import { expectClose, fragmentOf, phone, savedProblem, settle, small, useDemo } from './support.js';

const demo = useDemo();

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
