import { beforeAll, describe, expect, it } from 'vitest';
import { formatRate } from '../../src/control/rate.js';
import { boxMesh } from '../../src/fem/box.js';
import { compare, simulate } from '../../src/index.js';
import { divergingColour, feedbackStyles, formatNumber, renderReport, verdictOf } from '../../src/plots.js';
import { runningCost } from '../../src/report/running-cost.js';
import { atNodes, colourGap, elementsOf, pictureOf, pointsOf, textsOf } from './support.js';

const problem = {
  mesh: { box: [1, 1], cells: [4, 4] },
  diffusion: 0.2,
  reaction: '-2 + x*sin(4*pi*t)',
  initial: '1 + x',
  period: 0.5,
  actuators: { count: 4, ratio: 0.5 },
  riccati: { step: 0.02, beta: 0.5 },
  simulation: { until: 2, step: 0.02 },
};
const options = { backend: 'cpu', frames: 9 };

/** The files by name, each checked to be well formed and to need nothing else. */
function render(comparison, title) {
  const files = renderReport(comparison, { title });
  for (const { content } of files) {
    expect(content.replace(/base64,[^"]*/g, '')).not.toMatch(/NaN|Infinity|undefined|<script|url\(| src=/);
    for (const element of elementsOf(content)) {
      if (element.tag === 'image') pictureOf(element);
      else expect(element.href ?? element['xlink:href']).toBeUndefined();
    }
  }
  const byName = Object.fromEntries(files.map(({ name, content }) => [name, content]));
  expect(Object.keys(byName)).toHaveLength(files.length);
  return byName;
}

const imagesOf = (svg) =>
  elementsOf(svg)
    .filter(({ tag }) => tag === 'image')
    .map(pictureOf);

let comparison;
beforeAll(async () => {
  comparison = await compare(problem, { ...options, refine: [0, 1] });
});

/** The Riccati run alone, with other details and, as a caller may make it, no sites. */
function changed(details, more) {
  const run = comparison.runs[2];
  return {
    ...comparison,
    runs: [{ ...run, ...more, details: { ...run.details, sites: undefined, ...details } }],
  };
}

describe('a comparison', () => {
  it('has a page, and each of its plots as a file in colours of its own', () => {
    const { 'report.html': page, ...plots } = render(comparison);
    const names = `mesh-4 norms-4-refine-0 norms-4-refine-1 costs-4 inputs-oblique-4-refine-1 inputs-riccati-4-refine-1
      input-norms-4 state-none-refine-1 state-oblique-4-refine-1 state-riccati-4-refine-1 convergence-4`;
    expect(Object.keys(plots)).toEqual(names.split(/\s+/).map((name) => `${name}.svg`));
    expect(textsOf(page, 'code')).toEqual(Object.keys(plots));
    for (const svg of Object.values(plots)) expect(svg).not.toMatch(/currentColor|class=|style/);
    const cells = textsOf(page, 'td');
    for (const run of comparison.runs)
      expect(cells).toEqual(
        expect.arrayContaining([
          verdictOf(run, 1),
          formatRate(run.rate).replace('-', '−'),
          formatNumber(run.cost),
        ]),
      );
    const dots = elementsOf(plots['convergence-4.svg']).filter(({ tag }) => tag === 'circle');
    expect(dots).toHaveLength(comparison.runs[2].gain.history.length);
  });

  it('draws a running cost that ends at the cost of the run', () => {
    for (const run of comparison.runs)
      expect(runningCost(run, comparison.settings).at(-1) / run.cost).toBeCloseTo(1, 12);
  });

  it('draws the rate asked for over a norm that falls at that rate', () => {
    const norms = comparison.runs[2].details.times.map((time) => 3 * Math.exp(-time));
    const svg = render(changed({ norms }))['norms-4-refine-0.svg'];
    const { d } = elementsOf(svg).find((element) => element['stroke-dasharray']);
    expect(d).toBe(
      `M${pointsOf(svg, feedbackStyles.riccati.colour)
        .map((point) => point.join(' '))
        .join('L')}`,
    );
  });

  it('shows markup in a title, a region, a reason, a notice and an adapter as text', () => {
    const text = (where) => `<i a="b">${where} & $' "currentColor"</i>`;
    const mesh = {
      ...comparison.runs[2].details.mesh,
      regions: new Map([[text('region'), Int32Array.of(0, 1)]]),
    };
    const failed = { status: 'unavailable', reason: text('reason'), actuators: 1, gain: undefined };
    const files = render(
      {
        ...changed({ mesh, boxes: [], regions: [text('region')] }, failed),
        notices: [text('notice')],
        backend: { name: 'webgpu', adapter: text('adapter'), software: true },
      },
      text('title'),
    );
    const page = files['report.html'];
    expect([...textsOf(page, 'title'), ...textsOf(page, 'h1')]).toEqual([text('title'), text('title')]);
    expect(textsOf(page, 'li')).toEqual([text('notice')]);
    expect(textsOf(page, 'td')).toEqual(['unavailable', text('reason')]);
    expect(textsOf(page, 'dd').join()).toContain(`${text('adapter')}, a software adapter`);
    expect(textsOf(files['mesh-1.svg'], 'text')).toContain(`1: ${text('region')}`);
    for (const content of Object.values(files)) expect(textsOf(content, 'i')).toEqual([]);
  });
});

describe('states', () => {
  const paint = (mesh, f, times) => {
    const frames = times.map((time) => ({ time, values: atNodes(mesh, (...place) => f(time, ...place)) }));
    return imagesOf(render(changed({ mesh, boxes: [], frames }))['state-riccati-4-refine-0.svg']);
  };
  const expectPicture = ({ width, height, at }, f) => {
    for (let i = 0; i < width * height; i += 97) {
      const [x, y] = [i % width, Math.floor(i / width)];
      const expected = [...divergingColour(f((x + 0.5) / width, 1 - (y + 0.5) / height)), 255];
      expect(colourGap(at(x, y), expected)).toBeLessThanOrEqual(2);
    }
  };

  it('in 1D fill space and time, on one scale', () => {
    const f = (t, x) => 1 - t * (x + 0.5);
    const [field, bar] = paint(boxMesh([1], [7]), (t, x) => 5 * f(t, x), [0, 0.25, 1]);
    expectPicture(field, f);
    expectPicture(bar, (x) => 2 * x - 1);
  });

  it('in 3D are slices on one scale', () => {
    const slices = paint(boxMesh([1, 1, 1], [3, 3, 4]), (t, x, y, z) => x - 2 * y + 3 * z, [0]);
    [0.25, 0.5, 0.75].forEach((z, i) => expectPicture(slices[i], (x, y) => (x - 2 * y + 3 * z) / 4));
  });

  it.each([100, 515])('and the mesh of %s² squares take little room', (side) => {
    const mesh = boxMesh([1, 1], [side, side]);
    const values = atNodes(mesh, (x, y) => Math.sin(9 * x) * Math.cos(7 * y));
    const frames = Array.from({ length: 41 }, (_, time) => ({ time, values }));
    expect(render(changed({ mesh, frames }))['report.html'].length).toBeLessThan(400_000);
  });
});

describe('unusual runs', () => {
  it('the free system alone, from zero, without frames', async () => {
    const files = render(await simulate({ ...problem, initial: 0 }, { backend: 'cpu', feedback: 'none' }));
    expect(Object.keys(files)).toEqual(['report.html', 'mesh.svg', 'norms-refine-0.svg', 'costs.svg']);
    expect(files['report.html']).toContain('cannot show values that are zero');
  });

  it('a finite horizon names its rate as observed', async () => {
    const result = await compare(
      { ...problem, period: undefined, riccati: { horizon: 2, step: 0.02 } },
      options,
    );
    const files = render(result);
    expect(textsOf(files['report.html'], 'th')).toContain('Observed rate');
    expect(textsOf(files['report.html'], 'th')).not.toContain('Rate');
    expect(files).not.toHaveProperty(['convergence-4.svg']);
  });

  it('an overflow is named', async () => {
    const growing = { ...problem, reaction: -60, period: undefined, simulation: { until: 16, step: 0.002 } };
    const page = render(await simulate(growing, { ...options, feedback: 'none' }))['report.html'];
    expect(textsOf(page, 'td')).toContain('–');
    expect(page).toContain('The number has overflowed');
    expect(page).toContain('Later states have overflowed');
  });

  it('27 actuators in 3D are all numbered, and the strongest inputs are drawn', async () => {
    const cube = {
      ...problem,
      mesh: { box: [1, 1, 1], cells: [5, 5, 5] },
      actuators: { count: 27, ratio: 0.5 },
    };
    const result = await simulate(cube, { ...options, feedback: 'oblique' });
    const files = render(result);
    const numbers = Array.from({ length: 27 }, (_, j) => `${j + 1}`);
    expect(textsOf(files['mesh-27.svg'], 'text')).toEqual(expect.arrayContaining(numbers));
    const { data } = result.runs[0].details.inputs;
    const strongest =
      1 + (data.reduce((best, u, i) => (Math.abs(u) > Math.abs(data[best]) ? i : best), 0) % 27);
    const labels = textsOf(files['inputs-oblique-27-refine-0.svg'], 'text').map((text) =>
      text.normalize('NFKC'),
    );
    expect(labels).toEqual(expect.arrayContaining([`u${strongest}`, 'range of the other 21']));
  });
});
