import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { nodeCount } from '../../src/fem/mesh.js';
import { piecesNotice } from '../../src/fem/pieces.js';
import { readGmsh } from '../../src/formats/gmsh/index.js';
import { dimensions, forSeeds, makeMesh, range, renumbered, unitBox } from './helpers.js';

function copies(mesh, count) {
  const nodes = range(count).map((i) => [...mesh.nodes].map((x) => x + 2 * i));
  const cells = range(count).map((i) => [...mesh.cells].map((node) => node + i * nodeCount(mesh)));
  return makeMesh(mesh.dimension, nodes, cells);
}

it.each(dimensions)('counts the pieces of a %iD mesh in any numbering', (d) => {
  forSeeds((seed) => {
    const notice = (count) => piecesNotice(renumbered(copies(unitBox(d, 3), count), seed).mesh);
    expect(notice(1)).toBeUndefined();
    const count = 2 + (seed % 4);
    expect(notice(count)).toContain(`in ${count} unconnected pieces`);
    expect(notice(count)).toContain(`Physical ${['Curve', 'Surface', 'Volume'][d - 1]}`);
  });
});

it('takes cells that share only a node as connected, as the finite elements do', () => {
  expect(piecesNotice(makeMesh(2, [0, 0, 1, 0, 0, 1, -1, 0, 0, -1], [0, 1, 2, 3, 4, 0]))).toBeUndefined();
});

it('follows a chain of a million cells', () => {
  expect(piecesNotice(unitBox(1, 1_000_000))).toBeUndefined();
});

it.each([
  ['pieces-only-heaters', /2 unconnected pieces.*Physical Surface/],
  ['pieces-overlaid', /3 unconnected pieces.*BooleanFragments/],
])('gives the cure for %s', (name, cure) => {
  const bytes = readFileSync(new URL(`../formats/fixtures/meshes/${name}.msh`, import.meta.url));
  expect(piecesNotice(readGmsh(bytes, name).mesh)).toMatch(cure);
});
