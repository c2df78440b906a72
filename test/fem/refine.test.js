import { describe, expect, it } from 'vitest';
import { randomSource } from '../../src/core/random.js';
import { boundaryNodes } from '../../src/fem/boundary.js';
import { checkMesh } from '../../src/fem/check.js';
import { cellCount, cellSizes, meshMeasure, nodeCount } from '../../src/fem/mesh.js';
import { refine, refinedSize } from '../../src/fem/refine.js';
import { signedMeasure } from '../../src/fem/simplex.js';
import { allFacets, facetsOf, groupMeasure, keys } from './facet-helpers.js';
import {
  dimensions,
  expectRefusal,
  forSeeds,
  makeMesh,
  pointOf,
  range,
  renumbered,
  roughBox,
  shapes,
  shuffled,
  unitBox,
} from './helpers.js';

describe.each(dimensions)('refinement in %iD', (d) => {
  it('keeps the coarse nodes and the measure, and leaves no gap or overlap', () => {
    const coarse = roughBox(d, 3);
    const fine = refine(coarse);
    checkMesh(fine, 'fine');
    expect(fine.nodes.subarray(0, coarse.nodes.length)).toEqual(coarse.nodes);
    expect(meshMeasure(fine)).toBeCloseTo(1, 12);
    const onSide = (node) => Number(pointOf(fine, node).some((x) => x === 0 || x === 1));
    expect([...boundaryNodes(fine)]).toEqual(range(nodeCount(fine)).map(onSide));
  });

  it('turns a box into the box with twice the cells', () => {
    expect(shapes(refine(refine(unitBox(d, 1))))).toEqual(shapes(unitBox(d, 4)));
  });

  it('does not depend on the numbering, even where diagonals tie', () => {
    forSeeds((seed) => {
      for (const mesh of [roughBox(d, 2, seed), unitBox(d, 2)]) {
        expect(shapes(refine(renumbered(mesh, seed).mesh))).toEqual(shapes(refine(mesh)));
      }
    });
  });

  it('carries regions over', () => {
    const coarse = { ...roughBox(d, 2), regions: new Map([['part', Int32Array.of(1)]]) };
    const alone = { dimension: d, nodes: coarse.nodes, cells: coarse.cells.slice(d + 1, 2 * (d + 1)) };
    const fine = refine(coarse);
    expect(shapes(fine, fine.regions.get('part'))).toEqual(shapes(refine(alone)));
  });

  it('turns the walls of a box into those of the box with twice the cells', () => {
    const [fine, box] = [refine(refine(unitBox(d, 1))), unitBox(d, 4)];
    const inBox = (node) => pointOf(fine, node).reduce((sum, x, axis) => sum + 4 * x * 5 ** axis, 0);
    for (const name of box.boundaries.keys()) {
      expect(keys(facetsOf(fine, name).map((nodes) => nodes.map(inBox)))).toEqual(keys(facetsOf(box, name)));
    }
  });

  it('carries any group of facets over, inside the domain too', () => {
    forSeeds((seed) => {
      const [{ mesh }, random] = [renumbered(roughBox(d, 2, seed), seed), randomSource(seed)];
      const facets = shuffled(allFacets(mesh), random).slice(0, 2 * d);
      const nodes = Int32Array.from(facets.flatMap((facet) => shuffled(facet, random)));
      const coarse = { ...mesh, boundaries: new Map([['some', nodes]]) };
      const fine = refine(coarse);
      checkMesh(fine, 'fine');
      expect(facetsOf(fine, 'some')).toHaveLength(facets.length * 2 ** (d - 1));
      expect(groupMeasure(fine, 'some')).toBeCloseTo(groupMeasure(coarse, 'some'), 13);
    });
  });

  it('has the size foretold', () => {
    const coarse = roughBox(d, 2);
    for (let levels = 0, mesh = coarse; levels <= 3; levels++, mesh = refine(mesh)) {
      expect(refinedSize(coarse, levels)).toEqual({ nodes: nodeCount(mesh), cells: cellCount(mesh) });
    }
    expect(refinedSize(coarse, 10).nodes).toBe(2049 ** d);
  });
});

it('keeps tetrahedra in shape at every level', () => {
  const worst = (mesh) =>
    Math.min(...cellSizes(mesh).map((h, cell) => Math.abs(signedMeasure(mesh, cell)) / h ** 3));
  forSeeds((seed) => {
    const once = refine(makeMesh(3, range(12).map(randomSource(seed)), range(4)));
    expect(worst(refine(refine(refine(once))))).toBeGreaterThan(0.999 * worst(once));
  }, 30);
});

it('refuses to refine past the limit', () => {
  expectRefusal(() => refine(unitBox(1, 1_000_000)), /nodes of the refined mesh/, { code: 'too-large' });
});
