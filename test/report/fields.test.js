import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { boxMesh } from '../../src/fem/box.js';
import { meshMeasure } from '../../src/fem/mesh.js';
import { divergingColour, feedbackStyles, paintField } from '../../src/plots.js';
import { outline, regionMesh } from '../../src/report/outline.js';
import { cuttingLevels, intervals } from '../../src/report/sites.js';
import { sliceAt } from '../../src/report/slice.js';
import { atNodes, colourGap } from './support.js';

const linear = (rgb) => rgb.map((v) => (v <= 10.31 ? v / 255 / 12.92 : ((v / 255 + 0.055) / 1.055) ** 2.4));
const luminance = (rgb) => linear(rgb).reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0);

/** CIE L*, which the colour map is not built from. */
const lightness = (value) => 116 * Math.cbrt(luminance(divergingColour(value))) - 16;

/** The cells whose centres pass a test. */
function cellsWhere(mesh, test) {
  const d = mesh.dimension;
  const all = Int32Array.from({ length: mesh.cells.length / (d + 1) }, (_, cell) => cell);
  const centre = (cell, axis) =>
    mesh.cells
      .subarray(cell * (d + 1), (cell + 1) * (d + 1))
      .reduce((sum, node) => sum + mesh.nodes[node * d + axis], 0) /
    (d + 1);
  return all.filter((cell) => test(...Array.from({ length: d }, (_, axis) => centre(cell, axis))));
}

const withRegion = (mesh, test) => ({ ...mesh, regions: new Map([['part', cellsWhere(mesh, test)]]) });
const part = (mesh, test) => regionMesh(withRegion(mesh, test), 'part');
const lengthOf = (loop) =>
  loop.slice(1).reduce((sum, [x, y], i) => sum + Math.hypot(x - loop[i][0], y - loop[i][1]), 0);

describe('colours', () => {
  it('darken in even steps from zero, alike on both sides', () => {
    for (let step = 1; step <= 10; step++) {
      for (const sign of [-1, 1]) {
        const fall = lightness((sign * (step - 1)) / 10) - lightness((sign * step) / 10);
        expect(Math.abs(fall - 6.2)).toBeLessThan(1);
      }
      expect(Math.abs(lightness(step / 10) - lightness(-step / 10))).toBeLessThan(3);
      const [cold, warm] = [-step / 10, step / 10].map(divergingColour);
      expect(cold[2] > cold[0] && warm[0] > warm[2]).toBe(true);
    }
    expect(divergingColour(Infinity)).toEqual(divergingColour(1));
  });

  it('of the feedbacks have a contrast of 3 on light and dark pages', () => {
    for (const { colour } of Object.values(feedbackStyles)) {
      const own = luminance([...Buffer.from(colour.slice(1), 'hex')]) + 0.05;
      expect(Math.min(1.05 / own, own / (luminance([32, 32, 32]) + 0.05))).toBeGreaterThan(3);
    }
  });
});

describe('paintField', () => {
  it('paints a linear function on an L, y upwards, at any size', () => {
    const mesh = part(boxMesh([2, 1], [6, 4]), (x, y) => x < 1 || y < 0.5);
    const f = (x, y) => x - 3 * y + 0.5;
    const side = fc.integer({ min: 1, max: 15 }).map((half) => 2 * half);
    fc.assert(
      fc.property(side, side, (width, height) => {
        const pixels = paintField(mesh, atNodes(mesh, f), { width, height, limit: 2 });
        expect(pixels).toHaveLength(4 * width * height);
        for (let i = 0; i < width * height; i++) {
          const [x, y] = [(2 * ((i % width) + 0.5)) / width, 1 - (Math.floor(i / width) + 0.5) / height];
          const expected = x > 1 && y > 0.5 ? [0, 0, 0, 0] : [...divergingColour(f(x, y) / 2), 255];
          expect(colourGap(pixels.subarray(4 * i), expected)).toBeLessThanOrEqual(2);
        }
      }),
      { seed: 6, numRuns: 30 },
    );
  });

  it('shows zero with a zero limit, and an overflow as grey', () => {
    const paint = (value, limit) => [
      ...paintField(boxMesh([1, 1], [1, 1]), new Float64Array(4).fill(value), { width: 1, height: 1, limit }),
    ];
    expect(paint(0, 0)).toEqual([...divergingColour(0), 255]);
    expect(paint(NaN, 1)).toEqual([128, 128, 128, 255]);
  });

  it('refuses what it cannot paint', () => {
    const [square, size] = [boxMesh([1, 1], [1, 1]), { width: 2, height: 2, limit: 1 }];
    expect(() => paintField(boxMesh([1], [3]), new Float64Array(4), size)).toThrow(/2D mesh/);
    expect(() => paintField(square, new Float64Array(3), size)).toThrow(/4 nodes/);
    expect(() => paintField(square, new Float64Array(4), { ...size, width: 1.5 })).toThrow(/whole pixels/);
    expect(() => paintField(square, new Float64Array(4), { ...size, limit: -1 })).toThrow(/negative/);
    expect(() => paintField(square, new Float64Array(4), { ...size, width: 1e9 })).toThrow(/limit/);
  });
});

describe('geometry', () => {
  it.each([0.1, 0.37, 0.5, 0.75])('cuts a brick at z = %s, through its nodes or between them', (level) => {
    const mesh = withRegion(boxMesh([2, 3, 1], [4, 3, 4]), (x, y) => x < 0.5 && y < 2);
    const slice = sliceAt(mesh, level);
    const f = (x, y, z = level) => 1 + 2 * x - y + 5 * z;
    const expected = atNodes(slice.mesh, f);
    slice.restrict(atNodes(mesh, f)).forEach((value, i) => expect(value).toBeCloseTo(expected[i], 12));
    expect(meshMeasure(slice.mesh)).toBeCloseTo(6, 12);
    expect(meshMeasure(regionMesh(slice.mesh, 'part'))).toBeCloseTo(1, 12);
    expect(outline(slice.mesh).map(lengthOf)).toEqual([expect.closeTo(10, 12)]);
  });

  it.each([
    ['a step', (z) => z < 0.5],
    ['an overhang', (z) => z > 0.5],
  ])('cuts %s at its own height through the wider side', (_, isWide) => {
    const solid = part(boxMesh([2, 3, 1], [4, 3, 4]), (x, y, z) => x < 0.5 || isWide(z));
    for (const level of [0.5 - 1e-15, 0.5, 0.5 + 1e-15])
      expect(meshMeasure(sliceAt(solid, level).mesh)).toBeCloseTo(6, 6);
  });

  it('outlines a domain and its hole', () => {
    const ring = part(
      boxMesh([3, 3], [6, 6]),
      (x, y) => Math.max(Math.abs(x - 1.5), Math.abs(y - 1.5)) > 0.5,
    );
    expect(outline(ring).map(lengthOf)).toEqual([12, 4]);
  });

  it('finds the pieces of a region in 1D', () => {
    const mesh = withRegion(boxMesh([8], [8]), (x) => (x > 1 && x < 3) || x > 5);
    expect(intervals(mesh, { group: { of: 'cells', name: 'part' } }).flat()).toEqual([1, 3, 5, 8]);
  });

  it('cuts every actuator, and needs one level for each that is apart from the others', () => {
    const spans = [
      [0, 2],
      [1, 3],
      [3, 4],
      [6, 8],
      [0, 9],
    ];
    expect(cuttingLevels(spans)).toEqual([1.5, 3.5, 7]);
  });
});
