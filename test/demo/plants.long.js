import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { compare, decodeController, formatRate, simulate } from '../../src/index.js';
import {
  costs,
  download,
  dragByFinger,
  dragByMouse,
  drop,
  expectClose,
  fragmentOf,
  pathOf,
  phone,
  readText,
  savedProblem,
  settle,
  small,
  useDemo,
} from './support.js';

const demo = useDemo();

/** A strip of silicon 40 µm long, in SI units, with every kind of actuator and sensor. */
const strip = {
  parameters: { L: 4e-5, k: 148 },
  mesh: { box: ['L', 1e-5], cells: [12, 3] },
  capacity: 1.63e6,
  diffusion: ['k', 'k/2'],
  growth: 9e11,
  boundary: { left: 'dirichlet', top: { robin: 2e6 } },
  initial: '3e-4*sin(pi*x/L/2)',
  actuators: {
    regions: ['right'],
    boxes: [{ from: ['L/2', 2e-6], to: ['0.6*L', 6e-6] }],
    shapes: ['exp(-(x - L/4)^2/1e-11)'],
  },
  sensors: {
    points: [['0.8*L', 5e-6]],
    boxes: [{ from: [4e-6, 2e-6], to: [1.2e-5, 8e-6] }],
    regions: ['bottom'],
  },
  placement: { within: { from: [0, 0], to: ['L', 1e-5] } },
  riccati: { rate: 4e5, beta: [1e-24, 1e-35, 2e-35] },
  controller: { noise: 2 },
};

const rod = {
  mesh: { box: [1], cells: [20] },
  diffusion: 0.1,
  growth: 0.5,
  initial: '1 + x',
  actuators: { count: 2 },
  riccati: { rate: 0.5 },
};

async function solvedPage(problem, options) {
  const page = await demo.visit(fragmentOf(problem), options);
  await settle(page);
  return page;
}

async function expectCostsOfSavedProblem(page) {
  const { runs } = await compare(await savedProblem(page), { backend: 'cpu' });
  expectClose(
    await costs(page),
    runs.map(({ cost }) => cost),
    1e-6,
  );
  return runs;
}

const figure = (page, feedback) => page.locator(`figure[data-feedback=${feedback}]`);

/** How many colours a picture has, and how far its darkest pixel is from white. */
function shadesOf(locator) {
  return locator.locator('canvas').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const greens = data.filter((_, i) => i % 4 === 1 && data[i + 2] === 255);
    return { count: new Set(greens).size, depth: 255 - greens.reduce((a, b) => Math.min(a, b), 255) };
  });
}

/** The pairs of texts that overlap in one chart. */
function collisions(page) {
  return page.locator('.chart > svg').evaluateAll((charts) =>
    charts.flatMap((chart) => {
      const texts = [...chart.querySelectorAll('text')].map((node) => [
        node.textContent,
        node.getBoundingClientRect(),
      ]);
      // A text's box is a little larger than its ink.
      const meet = (a, b) =>
        Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 &&
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
      return texts.flatMap(([text, box], i) =>
        texts.slice(0, i).flatMap(([other, its]) => (meet(box, its) ? `${text} and ${other}` : [])),
      );
    }),
  );
}

test.each([
  ['steel-plate', 'steel-plate.msh', 'Robin: cooled, boreNeumann walls1heater12heater23sideS3copper', 2],
  ['rod-end', 'rod.msh', 'Dirichlet: left, right1right', 1],
  ['silo', 'silo.msh', 'Robin: jacket, roofNeumann walls1jacket2floor', 2],
  ['paper-sensors', 'square-288.msh', 'Neumann walls', 3],
  ['two-species', 'two-species.mat', '', 0],
])(
  '%s has its reference figures, its sites and a controller, and fits a phone',
  async (name, file, legend, points) => {
    const page = await demo.visit('#none');
    await settle(page, 'failed');
    await page.setInputFiles(
      '#files',
      [`${name}.json`, file].map((each) => pathOf(`test/problems/${each}`)),
    );
    await page.locator('#status[data-state=busy]').waitFor();
    await settle(page);
    for (const { feedback, rate, cost } of JSON.parse(readText(`test/problems/${name}.expected.json`))) {
      const cell = (kind) => page.locator(`tr[data-feedback=${feedback}] .${kind}`);
      const shown = Number(await cell('rate').getAttribute('title'));
      expectClose([shown], [rate], 0.01);
      expect(await cell('rate').textContent()).toBe(formatRate(shown));
      if (rate > 0) expectClose([Number(await cell('cost').getAttribute('title'))], [cost], 0.01);
    }
    expect(await figure(page, 'controller').locator('.verdict').textContent()).toBe('Stable');
    expect(await page.textContent('#legend')).toBe(legend);
    expect(await page.locator('.point').count()).toBe(points);
    expect(await page.locator('.chart svg').count()).toBe(5);
    expect(await page.locator('#matrix-equation').isVisible()).toBe(file.endsWith('.mat'));
    for (const feedback of ['none', 'oblique', 'riccati', 'controller'])
      expect((await shadesOf(figure(page, feedback))).count).toBeGreaterThan(20);
    expect((await download(page, file.endsWith('.mat') ? 'Matrices' : 'Mesh')).bytes).toEqual(
      readFileSync(pathOf(`test/problems/${file}`)),
    );
    expect(await savedProblem(page)).toEqual({
      ...JSON.parse(readText(`test/problems/${name}.json`)),
      [file.endsWith('.mat') ? 'matrices' : 'mesh']: file,
    });
    expect(await page.locator('#no-boxes').isVisible()).toBe(
      ['steel-plate', 'rod-end', 'silo'].includes(name),
    );
    expect(await collisions(page)).toEqual([]);
    await page.setViewportSize(phone.viewport);
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await collisions(page)).toEqual([]);
  },
);

test('a plant of matrices waits for its file, and travels in a link', async () => {
  const page = await solvedPage(small);
  await drop(page, { 'one.yaml': 'matrices: one.json\nriccati: {rate: 0}\nsimulation: {until: 20}\n' });
  expect(await settle(page, 'failed')).toBe('Waiting for the matrices.');
  await drop(page, { 'one.json': '{"A": [[1]], "B": [[1]], "x0": [1]}' });
  await settle(page);
  const linked = await demo.visit(page.url());
  await settle(linked);
  // For ẋ = x + u the Riccati solution is 1 + √2.
  for (const shown of [page, linked])
    expectClose((await costs(shown)).slice(2), [(1 + Math.SQRT2) / 2], 0.01);
});

test('on a strip of micrometres, each edit changes its own key alone', async () => {
  const page = await solvedPage(strip);
  expect(await page.locator('#legend li').allTextContents()).toEqual([
    'Dirichlet: left',
    'Robin: top',
    'Neumann walls',
    '1right',
    '3a shape',
    'S3bottom',
  ]);
  expect(await figure(page, 'controller').locator('path.wall').count()).toBe(3);
  await page.getByLabel('Robin h: top').fill('3e6');
  await page.getByLabel('Diffusion ν₂').fill('k/3');
  await page.getByLabel('Price β₃').fill('3e-35');
  await page.getByLabel('k', { exact: true }).fill('150');
  await page.getByLabel('Sensor 1').press('ArrowUp');
  await figure(page, 'riccati').getByLabel('Actuator 2').press('ArrowUp');
  await settle(page);
  expect(await savedProblem(page)).toEqual({
    ...strip,
    parameters: { L: 4e-5, k: 150 },
    diffusion: ['k', 'k/3'],
    boundary: { left: 'dirichlet', top: { robin: 3e6 } },
    actuators: { ...strip.actuators, boxes: [{ from: ['L/2', 2.2e-6], to: ['0.6*L', 6.2e-6] }] },
    sensors: { ...strip.sensors, points: [['0.8*L', 5.2e-6]] },
    riccati: { rate: 4e5, beta: [1e-24, 1e-35, 3e-35] },
  });
  await expectCostsOfSavedProblem(page);

  await page.getByRole('button', { name: 'Remove no. 2' }).click();
  await page.getByRole('button', { name: 'Add actuator' }).click();
  await page.getByLabel('right', { exact: true }).uncheck();
  await settle(page);
  expect((await savedProblem(page)).actuators).toEqual({
    shapes: strip.actuators.shapes,
    boxes: [expect.anything()],
  });
  expect(await page.textContent('#notices')).toContain('In riccati.beta, a new actuator');

  await page.getByLabel('Robin h: top').fill('-1');
  await settle(page, 'failed');
  expect(await page.getByLabel('Robin h: top').getAttribute('aria-invalid')).toBe('true');
});

test('a dragged sensor changes only the controller, whose files run outside the browser', async () => {
  const page = await solvedPage(strip);
  const before = await costs(page);
  await dragByMouse(page, page.getByLabel('Sensor 1'), [-0.4, 0]);
  await dragByMouse(page, page.getByLabel('Sensor 2'), [0.1, 0]);
  const [problem, after] = [await savedProblem(page), await costs(page)];
  expectClose([problem.sensors.points[0][0], problem.sensors.boxes[0].from[0]], [1.6e-5, 8e-6], 0.02);
  expect(await page.textContent('#notices')).toContain('a number in place of 0.8*L');
  expect(after.slice(0, 3)).toEqual(before.slice(0, 3));
  expect(Math.abs(after[3] / before[3] - 1)).toBeGreaterThan(1e-3);
  for (const label of ['NumPy .npz', 'MATLAB .mat', 'JSON']) {
    const { name, bytes } = await download(page, label);
    const { runs } = await simulate(problem, {
      feedback: 'controller',
      controller: decodeController(bytes, name),
      backend: 'cpu',
    });
    expectClose([runs[0].cost], [after[3]], 1e-6);
  }
  const header = await download(page, 'C header');
  expect([header.name, String(header.bytes)]).toEqual([
    'controller.h',
    expect.stringContaining('controller_step('),
  ]);
  expect(String((await download(page, 'Its run, CSV')).bytes)).toMatch(/^time,norm,u1,u2,u3,z1,z2,z3\r?\n/);
});

test('on a phone, a rod gets a sensor, and a finger moves that and an actuator', async () => {
  const page = await solvedPage(rod, phone);
  expect(await figure(page, 'controller').isVisible()).toBe(false);
  await page.getByRole('button', { name: 'Add sensor' }).tap();
  await settle(page);
  const [[start]] = (await savedProblem(page)).sensors.points;
  await dragByFinger(page, page.getByLabel('Sensor 1'), [-0.3, 0.2]);
  await dragByFinger(page, figure(page, 'riccati').getByLabel('Actuator 2'), [0.1, -0.2]);
  await page.getByLabel('Convection b(x, t)').fill('0.05');
  await settle(page);
  const { sensors, actuators, convection } = await savedProblem(page);
  expectClose(
    [...sensors.points[0], ...actuators.boxes[1].from, convection],
    [start - 0.3, 0.7875, 0.05],
    0.02,
  );
  expect(await expectCostsOfSavedProblem(page)).toHaveLength(4);

  await page.getByLabel('Sensor 1').tap();
  await page.getByRole('button', { name: 'Remove S1' }).tap();
  await settle(page);
  expect(await costs(page)).toHaveLength(3);
  expect(await page.getByRole('button', { name: 'C header' }).isDisabled()).toBe(true);
});

test('a sensor that is dragged off the mesh gets a message, and can be dragged back', async () => {
  const ell = {
    ...small,
    mesh: 'ell.msh',
    actuators: { boxes: [{ from: [0.7, 0.1], to: [0.9, 0.3] }] },
    reaction: -1,
    sensors: { points: [[0.2, 0.8]] },
  };
  const page = await demo.visit(fragmentOf(ell, readText('examples/ell.msh')));
  await settle(page);
  await dragByMouse(page, page.getByLabel('Sensor 1'), [0.6, 0], 'failed');
  expect(await page.textContent('#alert')).toContain('sensor 1 lies outside the mesh');
  await dragByMouse(page, page.getByLabel('Sensor 1'), [-0.5, 0]);
});

test('a plate that cools grows paler, and one state has one colour in every run', async () => {
  const page = await solvedPage({ ...small, reaction: -0.5, initial: 1 });
  const depthAt = async (frame, feedback = 'none') => {
    await page.getByRole('slider').fill(String(frame));
    return (await shadesOf(figure(page, feedback))).depth;
  };
  expect(await depthAt(0, 'riccati')).toBe(await depthAt(0));
  expect(await depthAt(80)).toBeLessThan((await depthAt(0)) - 20);
  expect(await depthAt(160)).toBeLessThan((await depthAt(80)) - 20);
  await page.getByLabel('Colour scale').selectOption('frame');
  expect(await depthAt(160)).toBe(await depthAt(0));
});

test('the text of the problem can be edited, and a mistake in it loses nothing', async () => {
  const page = await solvedPage(rod);
  await page.getByRole('button', { name: 'Edit text…' }).click();
  const area = page.getByRole('textbox', { name: 'The problem file' });
  await area.waitFor();
  const text = await area.inputValue();
  await area.fill(`${text}boundry: dirichlet\n`);
  await page.getByRole('button', { name: 'Apply' }).click();
  await page.locator('#text-error', { hasText: 'did you mean "boundary"' }).waitFor();
  expect(await area.inputValue()).toContain('boundry');
  await area.fill(`${text}boundary: {left: {robin: 2}}\n`);
  await page.getByRole('button', { name: 'Apply' }).click();
  await page.locator('#legend', { hasText: 'Robin: left' }).waitFor();
  expect(await savedProblem(page)).toEqual({ ...rod, boundary: { left: { robin: 2 } } });
});
