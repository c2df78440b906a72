import { describe, expect, it } from 'vitest';
import { boxMesh } from '../../src/fem/box.js';
import { feedbackStyles, renderReport } from '../../src/plots.js';
import { BAR_WIDTH, colourScale } from '../../src/report/colour-scale.js';
import { runningCost } from '../../src/report/running-cost.js';
import { wallStyles } from '../../src/report/site-styles.js';
import { cuttingLevels, footprint, intervals } from '../../src/report/sites.js';
import { sliceAt, wholeSlice } from '../../src/report/slice.js';
import { textWidth } from '../../src/report/svg.js';
import { madeComparison, madeRun } from '../support/made-runs.js';
import { atNodes, elementsOf, pointsOf, textsOf } from './support.js';

const facets = (name) => ({ group: { of: 'facets', name } });
const lengthOf = (path) =>
  path.slice(1).reduce((sum, [x, y], i) => sum + Math.hypot(x - path[i][0], y - path[i][1]), 0);
const lengths = ({ loops, lines }) =>
  [loops, lines].map((paths) => paths.map((path) => +lengthOf(path).toFixed(6)));
const filesOf = (...given) =>
  Object.fromEntries(renderReport(madeComparison(...given)).map(({ name, content }) => [name, content]));

/** A box of side `size` with every kind of site, and states that fall tenfold. */
function everySite(dimension, size = 1) {
  const all = (share) => new Array(dimension).fill(share * size);
  const mesh = boxMesh(all(1), new Array(dimension).fill(4));
  const shape = atNodes(mesh, (x) => Math.exp(-((x / size - 0.5) ** 2) / 0.02));
  const sites = {
    actuators: [facets('right'), { box: { from: all(0.1), to: all(0.3) } }, { shape }],
    sensors: [{ point: all(0.8) }, facets('left')],
    walls: [
      { name: 'left', kind: 'robin', facets: mesh.boundaries.get('left') },
      { name: 'right', kind: 'dirichlet', facets: mesh.boundaries.get('right') },
    ],
  };
  const frames = [0, 0.5, 1].map((share) => ({
    time: share * size,
    values: shape.map((w) => (w * size) / 10 ** share),
  }));
  return madeRun({ actuators: 3 }, { mesh, sites, frames }, size);
}

describe('sites', () => {
  it('on a line: a wall is a point, and a shape is where it has over half its size', () => {
    const mesh = boxMesh([8], [8]);
    expect(intervals(mesh, facets('right'))).toEqual([[8, 8]]);
    expect(intervals(mesh, { shape: atNodes(mesh, (x) => x - 5) })).toEqual([
      [0, expect.closeTo(2.5, 12)],
      [expect.closeTo(7.5, 12), 8],
    ]);
  });

  it('in a plane: a wall is one line, and a shape is outlined between the nodes', () => {
    const mesh = boxMesh([2, 3], [3, 5]);
    const of = (site) => lengths(footprint(mesh, site, wholeSlice(mesh)));
    expect(of(facets('right'))).toEqual([[], [3]]);
    expect(of({ shape: atNodes(mesh, (x) => -1e-9 * x) })).toEqual([[8], []]);
    expect(of({ shape: atNodes(mesh, () => 0) })).toEqual([[], []]);
  });

  it('in a solid: a slice crosses an upright wall, and holds a level one only at its height', () => {
    const mesh = boxMesh([2, 3, 1], [2, 3, 2]);
    const of = (name, level) => lengths(footprint(mesh, facets(name), sliceAt(mesh, level)));
    for (const level of [0, 0.3, 0.5, 1]) expect(of('right', level)).toEqual([[], [3]]);
    expect([of('back', 0), of('front', 1), of('front', 0.9)]).toEqual([
      [[10], []],
      [[10], []],
      [[], []],
    ]);
    expect(
      cuttingLevels([
        [0, 1],
        [1, 1],
        [1, 1],
        [1, 2],
      ]),
    ).toEqual([1]);
  });
});

describe.each([1, 2, 3])('the report in %iD', (dimension) => {
  it('numbers actuators and sensors, and draws the walls by kind', () => {
    const svg = filesOf([everySite(dimension)])['mesh-3.svg'];
    const words = [
      '1',
      '2',
      '3',
      'S1',
      'S2',
      '1: right',
      '3: shape',
      'S2: left',
      'Robin: left',
      'Dirichlet: right',
    ];
    expect(textsOf(svg, 'text')).toEqual(expect.arrayContaining(words));
    // The legend comes last, so the first thick lines are the walls themselves.
    const thick = elementsOf(svg).filter(
      (path) => +path['stroke-width'] === wallStyles.robin.style['stroke-width'],
    );
    const [robin, dirichlet] = thick.map(({ d }) => parseFloat(d.slice(1)));
    expect(thick.slice(0, 2).map((path) => 'stroke-dasharray' in path)).toEqual([true, false]);
    expect(dirichlet - robin).toBeGreaterThan(100);
  });

  it.each([1e-9, 1e9])('draws the same at the scale %s, with the power of ten in the titles', (size) => {
    const [plain, scaled] = [1, size].map((factor) =>
      filesOf([everySite(dimension, factor)], { rate: 1 / factor }),
    );
    expect(Object.keys(scaled)).toEqual(Object.keys(plain));
    const power = size > 1 ? '9' : '−9';
    expect(textsOf(scaled['mesh-3.svg'], 'text')).toContain(`x (×10${power})`);
    expect(textsOf(scaled['norms-3-refine-0.svg'], 'text')).toContain(`time t (×10${power})`);
    const lines = (files) => elementsOf(files['mesh-3.svg']).flatMap(({ d }) => d ?? []);
    expect(lines(scaled)).toEqual(lines(plain));
  });
});

it('keeps the titles of neighbouring slices apart', () => {
  const svg = filesOf([everySite(3, 1.2345e-7)])['state-riccati-3-refine-0.svg'];
  const titles = elementsOf(svg).filter(({ tag, text }) => tag === 'text' && text.startsWith('z ='));
  expect(titles).toHaveLength(9);
  const width = (textWidth('z = 3.086×10⁻⁸') * titles[0]['font-size']) / 12;
  expect(titles[1].x - titles[0].x - width).toBeGreaterThan(8);
});

it('without a mesh has the charts, and no picture of the mesh or the state', () => {
  const mesh = { dimension: 1, nodes: new Float64Array(), cells: new Int32Array() };
  const files = filesOf([madeRun({}, { mesh, frames: [{ time: 0, values: new Float64Array(9).fill(1) }] })]);
  expect(Object.keys(files).join(' ')).toBe(
    'report.html norms-2-refine-0.svg costs-2.svg inputs-riccati-2-refine-0.svg input-norms-2.svg',
  );
  expect(files['report.html']).not.toMatch(/Refinement|L² norm/);
});

it('prices each input by itself in the running cost', () => {
  const run = madeRun({}, { norms: new Float64Array(5).fill(0) }, 8);
  expect(runningCost(run, { beta: 1, prices: [3, 5] })[3]).toBeCloseTo((0.3 * 8 * (3 + 5 * 4)) / 2, 12);
});

it('counts skipped periods at the mean of those around them, and says that they were skipped', () => {
  // Each period of length 2 costs 1, and the series is 0 where two meet.
  const [times, norms] = [Float64Array.of(0, 1, 2, 18, 19, 20), Float64Array.of(0, 1, 0, 0, 1, 0)];
  const inputs = { rows: 6, cols: 1, data: norms };
  const run = madeRun({ step: 1 }, { times, norms, inputs });
  expect(runningCost(run, { beta: 1 }).at(-1)).toBeCloseTo(10, 12);
  expect([run, madeRun()].map((each) => filesOf([each])['report.html'].includes('lines bridge'))).toEqual([
    true,
    false,
  ]);
});

it("draws a cost that ends at the run's", () => {
  const svg = filesOf([madeRun({ cost: 40 })])['costs-2.svg'];
  const tick = elementsOf(svg).find(({ text }) => text === '40');
  expect(pointsOf(svg, feedbackStyles.riccati.colour).at(-1)[1]).toBeCloseTo(tick.y - 4.2, 1);
});

const scaleOf = (sizes) => colourScale(sizes.map((size) => ({ values: Float64Array.of(0, -size) })));

describe('the colours of a state that falls', () => {
  const shades = (factor) => {
    const sizes = [40, 40 / Math.sqrt(factor), 40 / factor];
    const { shading } = scaleOf(sizes);
    return sizes.map((size) => shading(size)(size));
  };

  it('a little are in proportion', () => expect(shades(4)).toEqual([1, 0.5, 0.25]));

  it.each([1e3, 1e5, 1e200])('by %s fade, and still show at the end', (factor) => {
    const [first, middle, last] = shades(factor);
    expect(first).toBe(1);
    expect(middle).toBeLessThan(0.5);
    expect(middle - last).toBeGreaterThan(0.04);
    expect(last).toBeCloseTo(0.1, 12);
  });

  it('by many orders keep the shape of the last state', () => {
    const { shading } = scaleOf([1, 1e-30]);
    expect(shading(1e-30)(-0.5e-30) / shading(1e-30)(1e-30)).toBeCloseTo(-0.5, 1);
  });
});

it.each([
  [[28, 17, 7, 1e-4], 5],
  [[1e-9, 1e-5, 1e-3], 3e-6],
  [[1e-200, 1e100, 1e300], 1e50],
])('gives a value the colour that the bar has for it, at every time of %j', (sizes, value) => {
  const { shading, bar } = scaleOf(sizes);
  for (const size of sizes.filter((size) => size > value))
    expect(shading(size)(-value)).toBeCloseTo(2 * bar.at(-value) - 1, 12);
  const ticks = bar.ticks.toSorted((a, b) => a.at - b.at);
  expect(ticks.length).toBeGreaterThanOrEqual(5);
  ticks.slice(1).forEach(({ at, text }, i) => {
    expect((at - ticks[i].at) * BAR_WIDTH).toBeGreaterThan((textWidth(text) + textWidth(ticks[i].text)) / 2);
  });
});
