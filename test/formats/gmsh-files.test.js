import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { checkMesh } from '../../src/fem/check.js';
import { cellCount, meshMeasure, nodeCount } from '../../src/fem/mesh.js';
import { signedMeasure } from '../../src/fem/simplex.js';
import { readGmsh } from '../../src/formats/gmsh/index.js';
import { range, shapes, sum } from '../fem/helpers.js';
import { dataPath, describeWithData } from '../support/shared-data.js';

const read = (path) => readGmsh(readFileSync(path), 'mesh');
const local = (path) => read(new URL(path, import.meta.url));

it.each(['ell', 'cube'].flatMap((name) => ['2.2-binary', '4.1', '4.1-binary'].map((form) => [name, form])))(
  '%s saved as %s is the same mesh',
  (name, form) => {
    const original = local(`../problems/${name}.msh`).mesh;
    const { mesh, notices } = local(`fixtures/meshes/${name}-${form}.msh`);
    expect(notices).toEqual([]);
    expect(shapes(mesh)).toEqual(shapes(original));
    expect(mesh.boundaries).toEqual(original.boundaries);
    expect(mesh.nodes).toHaveLength(original.nodes.length);
    // Gmsh prints 16 digits, one short of what a float64 needs.
    mesh.nodes.forEach((x, i) => expect(x).toBeCloseTo(original.nodes[i], 15));
    expect(meshMeasure(mesh)).toBeCloseTo(name === 'ell' ? 0.75 : 1, 13);
  },
);

describeWithData('the public meshes', () => {
  it('have the counts, the measure and the groups that are expected', () => {
    const all = Object.entries(JSON.parse(readFileSync(dataPath('meshes/expected.json'), 'utf8')));
    expect(all.length).toBeGreaterThan(20);
    for (const [file, expected] of all) {
      const { mesh, notices } = read(dataPath(`meshes/${file}`));
      checkMesh(mesh, file);
      const { quad4 = 0, quad9 = 0, triangle6 = 0 } = expected.elementCounts;
      const [quadrilaterals, curved] = [quad4 + quad9, quad9 + triangle6 > 0];
      expect(mesh.dimension, file).toBe(expected.dimension);
      expect(cellCount(mesh), file).toBe(expected.simplexCount + 2 * quadrilaterals);
      if (curved) expect(nodeCount(mesh), file).toBeLessThan(expected.nodesInTopElements / 3);
      else expect(nodeCount(mesh), file).toBe(expected.nodesInTopElements);
      // The expected measure leaves out quadrilaterals, which Gmsh lists after the triangles.
      const measure = sum(range(expected.simplexCount).map((cell) => Math.abs(signedMeasure(mesh, cell))));
      expect(measure, file).toBeCloseTo(expected.simplexMeasure ?? 0, 11);
      expect(notices, file).toHaveLength(Number(curved) + Number(quadrilaterals > 0));
      for (const { name, dimension } of expected.physicalGroups) {
        expect(mesh.regions.has(name), `${file}: ${name}`).toBe(dimension === mesh.dimension);
        expect(mesh.boundaries.has(name), `${file}: ${name}`).toBe(dimension === mesh.dimension - 1);
      }
    }
  });
});
