import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linearScale } from '../../src/report/scale.js';
import { formatNumber, lineChart } from '../../src/plots.js';
import { elementsOf, pointsOf, textsOf } from './support.js';

const chart = (series, more) =>
  lineChart({ width: 500, height: 300, xLabel: 't', yLabel: 'v', series, ...more });

/** The height of a tick of the y axis: its text's baseline is 4.2 pixels below. */
const heightOf = (svg, text) =>
  elementsOf(svg).find((element) => element.text === text && element['text-anchor'] === 'end').y - 4.2;

describe('lineChart', () => {
  it('spans the area with x, and puts points at the heights of their ticks', () => {
    const { svg, area } = chart([
      { x: [1.3, 2.3, 5.3], y: [-20, 40, 0], colour: 'red' },
      { x: [0.3, 2], y: [0, 0], colour: 'blue' },
    ]);
    const points = pointsOf(svg, 'red');
    [0.2, 0.4, 1].forEach((share, i) => expect(points[i][0]).toBeCloseTo(area.left + share * area.width, 1));
    ['−20', '40', '0'].forEach((tick, i) => expect(points[i][1]).toBeCloseTo(heightOf(svg, tick), 1));
    expect(pointsOf(svg, 'blue')[0][0]).toBe(area.left);
    expect(points[1][1]).toBeLessThan(points[0][1]);
  });

  it('places powers of ten on a log axis, and breaks the line where it cannot', () => {
    const y = [1e-3, 100, 0, 1, 10, Infinity, NaN, -1, 0.1];
    const { svg } = chart([{ x: y.map((_, i) => i), y, colour: 'red' }], { log: true });
    const points = pointsOf(svg, 'red');
    expect(points).toHaveLength(5);
    ['−3', '2', '0', '1', '−1'].forEach((power, i) =>
      expect(points[i][1]).toBeCloseTo(heightOf(svg, `10${power}`), 1),
    );
    expect(
      elementsOf(svg)
        .find(({ stroke }) => stroke === 'red')
        .d.match(/M/g),
    ).toHaveLength(3);
  });

  it('thins a million points and keeps the two spikes', () => {
    const x = Float64Array.from({ length: 1e6 }, (_, i) => i);
    const y = x.map(Math.sin);
    [y[123_457], y[123_458]] = [10, -6];
    const { svg } = chart([{ x, y, colour: 'red' }]);
    const heights = pointsOf(svg, 'red').map((point) => point[1]);
    expect(svg.length).toBeLessThan(40_000);
    expect(Math.min(...heights)).toBeCloseTo(heightOf(svg, '10'), 1);
    expect(Math.max(...heights)).toBeCloseTo(heightOf(svg, '−6'), 1);
  });

  it('wraps the legend on a narrow chart, and counts what has no room', () => {
    const series = (length) =>
      Array.from({ length }, (_, j) => ({ label: `actuator ${j}`, x: [0, 1], y: [0, j], colour: 'red' }));
    const [wide, narrow] = [900, 300].map((width) => chart(series(5), { width }));
    expect(narrow.area.top).toBeGreaterThan(wide.area.top);
    const labels = elementsOf(narrow.svg).filter(
      ({ tag, text }) => tag === 'text' && text.startsWith('actuator'),
    );
    expect(labels).toHaveLength(5);
    expect(labels.every(({ x, y }) => x < 240 && y < narrow.area.top)).toBe(true);
    const crowded = chart(series(100), { width: 300 });
    const texts = textsOf(crowded.svg, 'text');
    expect(texts).toContain(`and ${100 - texts.filter((text) => text.startsWith('actuator')).length} more`);
    expect(crowded.area.height).toBeGreaterThan(100);
  });

  it('shows markup as text, in the colour of the page', () => {
    const text = `<b a="1">&'</b>`;
    const { svg } = chart([{ label: text, x: [0, 1], y: [0, 1], colour: text }], {
      xLabel: text,
      yLabel: text,
      title: text,
    });
    const elements = elementsOf(svg);
    expect(elements[0]['aria-label']).toBe(text);
    expect(textsOf(svg, 'text').filter((shown) => shown === text)).toHaveLength(3);
    expect(
      elements.every(({ tag, fill }) => tag !== 'b' && (tag !== 'text' || fill === 'currentColor')),
    ).toBe(true);
  });

  it('is well formed, with its points in the area, whatever the numbers and the text', () => {
    const numbers = fc.array(fc.oneof(fc.double(), fc.constantFrom(0, 1, 1 + 2 ** -52, 5e-324, -1e308)), {
      maxLength: 4,
    });
    fc.assert(
      fc.property(numbers, numbers, fc.boolean(), fc.string({ unit: 'binary' }), (x, y, log, label) => {
        const { svg, area } = chart([{ x, y, colour: 'red' }], { log, xLabel: label });
        expect(svg).not.toMatch(/NaN|Infinity/);
        if (!elementsOf(svg).some(({ stroke }) => stroke === 'red')) return;
        for (const [left, top] of pointsOf(svg, 'red')) {
          expect(Math.abs(left - area.left - area.width / 2)).toBeLessThanOrEqual(area.width / 2 + 0.01);
          expect(Math.abs(top - area.top - area.height / 2)).toBeLessThanOrEqual(area.height / 2 + 0.01);
        }
      }),
      { seed: 6, numRuns: 2000 },
    );
  });
});

it.each([
  [2440.41, undefined, '2440'],
  [-0.012549, 3, '−0.0125'],
  [2.2892e-5, undefined, '2.289×10⁻⁵'],
  [99_999, 2, '1×10⁵'],
  [-0, undefined, '0'],
  [null, undefined, '–'],
  [NaN, undefined, '–'],
  [-Infinity, undefined, '−∞'],
])('formatNumber(%s, %s) is %s', (value, digits, text) => {
  expect(formatNumber(value, digits)).toBe(text);
});

it.each([
  [-0.004, 0.004, ['−0.004', '0.004']],
  [0.11, 0.39, ['0.15', '0.35']],
])('a short axis from %d to %d has two ticks, and so a scale', (low, high, texts) => {
  expect(linearScale(low, high, 2).ticks.map(({ text }) => text)).toEqual(texts);
});
