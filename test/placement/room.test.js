// The room is held against clipping, which finds the measure of the mesh inside a box in another way.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { randomSource } from '../../src/core/random.js';
import { boxMesh } from '../../src/fem/box.js';
import { integrateOverBox } from '../../src/fem/clip.js';
import { moved, Room } from '../../src/fem/room.js';
import { centroids } from '../../src/fem/simplex.js';
import { descend } from '../../src/study/placement/descent.js';
import { Starts } from '../../src/study/placement/starts.js';
import { box, shared } from './support.js';

/** A sheared unit cube with a hole in it. */
function holed(d) {
  const mesh = boxMesh(new Array(d).fill(1), new Array(d).fill(5));
  const centres = centroids(mesh, mesh.cells, d + 1);
  const isKept = (cell) => centres.subarray(cell * d, (cell + 1) * d).some((x) => Math.abs(x - 0.5) > 0.1);
  const cells = mesh.cells.filter((_, p) => isKept(Math.floor(p / (d + 1))));
  const nodes = mesh.nodes.map((x, p, all) => x + 0.15 * all[p - (p % d) + ((p + 1) % d)]);
  return { dimension: d, nodes, cells };
}

const outside = (mesh, one) => 1 - integrateOverBox(mesh, one).reduce((sum, x) => sum + x) / shared(one, one);

describe.each([1, 2, 3])('a room with slanted walls and a hole, in %iD', (d) => {
  const mesh = holed(d);
  const room = new Room(mesh);

  it('holds the boxes that the mesh fills, and no others', () => {
    const signed = randomSource(d);
    const draw = (low, high) => Array.from({ length: d }, () => low + ((high - low) * (signed() + 1)) / 2);
    const boxes = Array.from({ length: 150 }, () => box(draw(-0.05, 0.95), draw(0.03, 0.4)));
    const verdicts = boxes.map((one) => room.holds(one));
    expect(verdicts).toEqual(boxes.map((one) => outside(mesh, one) < 1e-12));
    expect(new Set(verdicts).size).toBe(2);
  });

  it('keeps boxes that are drawn to one spot inside and apart at every trial', async () => {
    const starts = new Starts(room);
    const sizes = [0.2, 0.12, 0.15].map((side) => box(new Array(d).fill(0), new Array(d).fill(side)));
    const spots = fc.array(fc.integer({ min: -30, max: 140 }), { minLength: d, maxLength: d });
    await fc.assert(
      fc.asyncProperty(spots, async (spot) => {
        const objective = async (boxes) => {
          boxes.forEach((one, i) => {
            expect(outside(mesh, one)).toBeLessThan(1e-8);
            for (const other of boxes.slice(0, i)) expect(shared(one, other)).toBeLessThan(1e-9);
          });
          const offsets = Float64Array.from(
            boxes.flatMap(({ from }) => from.map((x, a) => x - spot[a] / 100)),
          );
          return { boxes, cost: Math.exp(offsets.reduce((sum, x) => sum + (x * x) / 2, 0)), slope: offsets };
        };
        const start = await objective(starts.anywhere(sizes));
        const end = await descend(objective, room, start, {
          steps: 12,
          tolerance: 1e-6,
          stride: 0.1,
          onStep() {},
        });
        expect(end.cost).toBeLessThanOrEqual(start.cost);
      }),
      { seed: 16, numRuns: 5 },
    );
  });
});

it('slides a box along a slanted wall to the nearest allowed point', async () => {
  const triangle = {
    dimension: 2,
    nodes: Float64Array.of(0, 0, 1, 0, 0, 1, 0.5, 0.5),
    cells: Int32Array.of(0, 1, 3, 0, 3, 2),
  };
  const objective = async (boxes) => {
    const slope = Float64Array.of(boxes[0].to[0] - 0.7, boxes[0].to[1] - 1.1);
    return { boxes, cost: Math.exp((slope[0] ** 2 + slope[1] ** 2) / 2), slope };
  };
  const start = await objective([moved(box([0, 0], [0.1, 0.1]), [0.75, 0.02])]);
  const { boxes } = await descend(objective, new Room(triangle), start, {
    steps: 40,
    tolerance: 1e-9,
    stride: 0.1,
    onStep() {},
  });
  expect(boxes[0].to[0]).toBeCloseTo(0.3, 5);
  expect(boxes[0].to[1]).toBeCloseTo(0.7, 5);
});
