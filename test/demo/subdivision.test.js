import { expect, test } from 'vitest';
import { subdivisionOf } from '../../demo/view/subdivision.js';

test('the smaller cells fill the mesh evenly, and keep a linear function', () => {
  const coarse = {
    dimension: 2,
    nodes: Float64Array.of(0, 0, 3, 0, 3, 2, 0, 2),
    cells: Int32Array.of(0, 1, 2, 0, 2, 3),
  };
  const linear = ({ nodes }) =>
    Float64Array.from({ length: nodes.length / 2 }, (_, i) => 1 + 2 * nodes[2 * i] - 5 * nodes[2 * i + 1]);
  const { mesh, interpolate } = subdivisionOf(coarse);
  const values = interpolate(linear(coarse));
  linear(mesh).forEach((value, node) => expect(values[node]).toBeCloseTo(value, 12));

  const count = mesh.cells.length / 3;
  const centres = new Set();
  for (let cell = 0; cell < count; cell++) {
    const [[ax, ay], [bx, by], [cx, cy]] = [0, 1, 2].map((k) =>
      mesh.nodes.subarray(2 * mesh.cells[3 * cell + k]),
    );
    expect(((bx - ax) * (cy - ay) - (cx - ax) * (by - ay)) / 2).toBeCloseTo(6 / count, 12);
    centres.add(String([ax + bx + cx, ay + by + cy]));
  }
  expect(count).toBeGreaterThan(50);
  expect(centres.size).toBe(count);
});
