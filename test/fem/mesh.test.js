import { describe, expect, it } from 'vitest';
import { randomSource } from '../../src/core/random.js';
import { boundaryNodes } from '../../src/fem/boundary.js';
import { boxMesh } from '../../src/fem/box.js';
import { checkMesh } from '../../src/fem/check.js';
import {
  boundingBox,
  cellCount,
  cellSizes,
  fillsBoundingBox,
  meshMeasure,
  nodeCount,
} from '../../src/fem/mesh.js';
import { allFacets, facetsOf, facetsWhere, keys } from './facet-helpers.js';
import {
  cornersOf,
  dimensions,
  expectRefusal,
  forSeeds,
  makeMesh,
  pointOf,
  product,
  range,
  renumbered,
  roughBox,
  shuffled,
  unitBox,
} from './helpers.js';

describe.each(dimensions)('a box in %iD', (d) => {
  const [size, cells] = [[2, 0.3, 5].slice(0, d), [4, 3, 2].slice(0, d)];
  const mesh = boxMesh(size, cells);

  it('has the counts, the bounds, the measure and the cell size of its grid', () => {
    expect(nodeCount(mesh)).toBe(product(cells.map((n) => n + 1)));
    expect(cellCount(mesh)).toBe(product(cells) * [1, 2, 6][d - 1]);
    expect(boundingBox(mesh)).toEqual({ from: Array(d).fill(0), to: size });
    expect(meshMeasure(mesh)).toBeCloseTo(product(size), 13);
    expect(fillsBoundingBox(mesh)).toBe(true);
    const diagonal = Math.hypot(...size.map((side, axis) => side / cells[axis]));
    for (const longest of cellSizes(mesh)) expect(longest).toBeCloseTo(diagonal, 13);
  });

  it('has its boundary on its sides, in any numbering', () => {
    forSeeds((seed) => {
      const other = renumbered(mesh, seed).mesh;
      const onSide = (node) => pointOf(other, node).some((x, axis) => x === 0 || x === size[axis]);
      expect([...boundaryNodes(other)]).toEqual(range(nodeCount(other)).map((node) => Number(onSide(node))));
    });
  });

  it('names its walls, the low side of each axis first', () => {
    const names = ['left', 'right', 'bottom', 'top', 'back', 'front'].slice(0, 2 * d);
    expect([...mesh.boundaries.keys()]).toEqual(names);
    names.forEach((name, i) => {
      const onWall = (point) => point[i >> 1] === (i % 2) * size[i >> 1];
      expect(keys(facetsOf(mesh, name))).toEqual(keys(facetsWhere(mesh, onWall)));
    });
  });

  it('passes the check with just those groups that are made of facets', () => {
    const small = renumbered(unitBox(d, 2), 1).mesh;
    const facets = allFacets(small);
    const check = (...groups) =>
      checkMesh(
        { ...small, boundaries: new Map(groups.map((nodes, i) => [`g${i}`, Int32Array.from(nodes)])) },
        'm',
      );
    expect(() => check(facets.flat(), facets.flat().reverse(), [])).not.toThrow();
    const known = new Set(keys(facets));
    forSeeds((seed) => {
      const nodes = shuffled(range(nodeCount(small)), randomSource(seed)).slice(0, d);
      const repeated = () => check([...nodes, ...nodes.toReversed()]);
      expectRefusal(repeated, known.has(keys([nodes])[0]) ? /twice/ : /no side of any cell/);
    }, 100);
  });

  it('passes the check in any numbering and in any units', () => {
    forSeeds((seed) => {
      const other = renumbered(roughBox(d, 3, seed), seed).mesh;
      for (const scale of [1e-20, 1, 1e20]) {
        const nodes = other.nodes.map((x) => scale * (x + 1e6));
        expect(() => checkMesh({ ...other, nodes }, 'mesh')).not.toThrow();
      }
    });
  });

  it('fails the check with a repeated cell', () => {
    const twice = Int32Array.from([...mesh.cells, ...cornersOf(mesh, 2).reverse()]);
    expectRefusal(
      () => checkMesh({ ...mesh, cells: twice }, 'm'),
      `cell ${cellCount(mesh)} repeats or overlaps cell`,
    );
  });

  it('fails the check with a node pulled across its neighbours', () => {
    const folded = unitBox(d, 4);
    folded.nodes[boundaryNodes(folded).indexOf(0) * d] += 0.3;
    expectRefusal(() => checkMesh(folded, 'm'), /overlaps/);
  });
});

it('finds the boundary of a hole', () => {
  const full = unitBox(2, 5);
  const kept = range(50).filter((cell) => cell >> 1 !== 12);
  const holed = { ...full, cells: Int32Array.from(kept.flatMap((cell) => cornersOf(full, cell))) };
  expect([14, 15, 20, 21, 7].map((node) => boundaryNodes(holed)[node])).toEqual([1, 1, 1, 1, 0]);
  expect(fillsBoundingBox(holed)).toBe(false);
});

it('refuses a box that is malformed or too large', () => {
  for (const size of [[], [1, 0], [1, NaN], [1, 1, 1, 1]]) {
    expectRefusal(() => boxMesh(size, [1, 1]), /side lengths/, { key: 'mesh.box' });
  }
  for (const cells of [[2], [2, 0], [2, 1.5]]) {
    expectRefusal(() => boxMesh([1, 1], cells), /whole number/, { key: 'mesh.cells' });
  }
  expectRefusal(() => boxMesh([1, 1e200], [1, 1]), /use units/, { key: 'mesh.box' });
  expectRefusal(() => unitBox(3, 1e6), /number of nodes/, { code: 'too-large' });
});

describe('checkMesh', () => {
  const triangle = makeMesh(2, [0, 0, 1, 0, 0, 1], [0, 1, 2]);

  it.each([
    [{ dimension: 4 }, /dimension must be/],
    [{ nodes: new Float64Array(5) }, /2 coordinates for each node/],
    [{ nodes: [0, 0, 1, 0, 0, 1] }, /Float64Array/],
    [{ cells: new Int32Array(4) }, /3 node numbers/],
    [{ cells: new Int32Array(0) }, /no cells/],
    [{ cells: Int32Array.of(1, 2, 3) }, /cell 0 has node 3: number the nodes from 0 to 2/],
    [{ nodes: Float64Array.of(0, 0, 1, NaN, 0, 1) }, /node 1 has the coordinate NaN/],
    [{ nodes: Float64Array.of(0, 0, 1, 0, 0, 1, 5, 5) }, /node 3 belongs to no cell/],
    [{ nodes: Float64Array.of(0, 0, 1e200, 0, 0, 1e200) }, /use units/],
    [{ regions: { a: [0] } }, /must be a Map/],
    [{ regions: new Map([['a', Int32Array.of(1)]]) }, /region "a" must be/],
    [{ regions: new Map([['a', Int32Array.of(0, 0)]]) }, /cell 0 twice/],
    [{ boundaries: { a: [0, 1] } }, /boundaries must be a Map/],
    [{ boundaries: new Map([[1, Int32Array.of(0, 1)]]) }, /must be strings/],
    [{ boundaries: new Map([['a', [0, 1]]]) }, /boundary "a" must be an Int32Array/],
    [{ boundaries: new Map([['a', Int32Array.of(0, 1, 2)]]) }, /2 node numbers for each facet/],
    [{ boundaries: new Map([['a', Int32Array.of(0, 3)]]) }, /"a" has node 3: number the nodes from 0 to 2/],
    [{ boundaries: new Map([['a', Int32Array.of(1, 1)]]) }, /facet \[1, 1\], which is no side/],
    [{ boundaries: new Map([['a', Int32Array.of(0, 1, 1, 0)]]) }, /facet \[1, 0\] twice/],
  ])('refuses %o', (change, message) => {
    expectRefusal(() => checkMesh({ ...triangle, ...change }, 'mesh'), message);
  });

  it.each([1e-12, 1, 1e12])('tells flat cells from thin ones at the scale %d', (scale) => {
    const check = (d, nodes) => () =>
      checkMesh(
        makeMesh(
          d,
          nodes.map((x) => x * scale),
          range(d + 1),
        ),
        'm',
      );
    expectRefusal(check(1, [0.3, 0.1 + 0.2]), /cell 0 is degenerate, with no length/);
    expectRefusal(check(2, [0.1, 0.3, 0.2, 0.6, 0.7, 2.1]), /no area/);
    expectRefusal(check(3, [1, 0, 0, 0, 1, 0, 0, 0, 1, 0.1, 0.2, 0.7]), /no volume/);
    expectRefusal(check(3, [0, 0, 0, 0.1, 0.3, 0.7, 0.3, 0.9, 2.1, 0.7, 2.1, 4.9]), /no volume/);
    expect(check(2, [0, 0, 1, 0, 0.5, 1e-9])).not.toThrow();
    expect(check(3, [0, 0, 0, 1, 0, 0, 0, 1e-5, 0, 0, 0, 1e-5])).not.toThrow();
  });
});
