import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkMesh } from '../../src/fem/check.js';
import { cellCount, nodeCount } from '../../src/fem/mesh.js';
import { readGmsh } from '../../src/formats/gmsh/index.js';
import { facetsOf, facetsWhere, groupMeasure, keys } from '../fem/facet-helpers.js';
import { expectRefusal, pointOf } from '../fem/helpers.js';
import { forms, plate, writeGmsh } from './gmsh-writer.js';

function read(bytes) {
  const result = readGmsh(bytes, 'm.msh');
  checkMesh(result.mesh, 'the mesh that was read');
  return result;
}
const fixture = (name) => read(readFileSync(new URL(`fixtures/meshes/${name}.msh`, import.meta.url)));
const lists = (groups) => Object.fromEntries([...groups].map(([name, members]) => [name, [...members]]));
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

/** Expects these groups and no others, each with all the facets that lie where its test says. */
function expectGroups(mesh, tests) {
  expect([...mesh.boundaries.keys()].sort()).toEqual(Object.keys(tests).sort());
  for (const [name, test] of Object.entries(tests)) {
    const expected = [test].flat().flatMap((part) => facetsWhere(mesh, part));
    expect(keys(facetsOf(mesh, name)), name).toEqual(keys(expected));
  }
}
const at = (axis, value) => (point) => Math.abs(point[axis] - value) < 1e-9;

describe.each(forms)('groups in the form %j', (form) => {
  const line = (nodes, groups) => ({ type: 1, dimension: 1, nodes, groups });
  /** The unit square, cut from node 1 to node 3. Node 5 is off it. */
  const square = (elements, names, groups = [[1], [1]]) => {
    const nodes = [0, 1, 2, 3, 4].map((i) => [i + 1, [0, 1, 1, 0, 5][i], [0, 0, 1, 1, 5][i], 0]);
    const cells = groups.map((tags, i) => ({
      type: 2,
      dimension: 2,
      nodes: [1, 2 + i, 3 + i],
      groups: tags,
    }));
    return read(writeGmsh({ nodes, elements: [...elements, ...cells], names }, form));
  };

  it('have each facet once, whether on the boundary or inside', () => {
    const { boundaries } = read(writeGmsh(plate, form)).mesh;
    expect(lists(boundaries)).toEqual({ wall: [0, 1, 2, 5], 5: [1, 3, 2, 5] });
  });

  it('leave out what is no facet, with a notice only if it was in a group', () => {
    const { mesh, notices } = square([line([1, 2], [7]), line([2, 4], [7, 8]), line([3, 3], [8])]);
    expect(lists(mesh.boundaries)).toEqual({ 7: [0, 1] });
    expect(notices).toEqual([expect.stringMatching(/no facet of any cell.*groups "7", "8"/)]);
    expect(square([line([2, 4])]).notices).toEqual([]);
    for (const node of [5, 99]) {
      expect(square([line([1, node], [7])]).notices).toEqual(containing('lie off', 'group "7" (1 of them)'));
    }
  });

  it('keep a name under either sign of its tag', () => {
    const names = [
      [1, -4, 'minus'],
      [1, 6, 'plus'],
    ];
    const { mesh } = square([line([1, 2], [-4]), line([2, 3], [4]), line([3, 4], [-6, -7])], names);
    expect(lists(mesh.boundaries)).toEqual({ minus: [0, 1, 1, 2], plus: [2, 3], 7: [2, 3] });
  });

  it('let a name win over a number of the same dimension only', () => {
    const names = [
      [1, 1, '2'],
      [1, 3, '3'],
      [2, 1, '4'],
      [2, 5, '#4'],
    ];
    const lines = [line([1, 2], [2]), line([2, 3], [1]), line([3, 4], [3, 4])];
    const { mesh, notices } = square(lines, names, [
      [1, 2],
      [4, 5],
    ]);
    expect(lists(mesh.boundaries)).toEqual({ '#2': [0, 1], 2: [1, 2], 3: [2, 3], 4: [2, 3] });
    expect(lists(mesh.regions)).toEqual({ 4: [0], 2: [0], '##4': [1], '#4': [1] });
    expect(notices).toEqual([expect.stringMatching(/cells.*"##4"/), expect.stringMatching(/facets.*"#2"/)]);
  });

  it('show by their names that a volume is missing', () => {
    expect(square([], [[3, 1, 'solid']]).notices).toEqual([expect.stringMatching(/dimension 2.*gmsh -3/)]);
  });

  it('come with no notice of an empty $Periodic section', () => {
    const count = form.order && form.version === '4.1' ? '\0'.repeat(form.sizeBytes ?? 8) : '0';
    const bytes = writeGmsh(plate, form);
    expect(read(Buffer.concat([bytes, Buffer.from(`$Periodic\n${count}\n$EndPeriodic\n`)]))).toEqual(
      read(bytes),
    );
  });
});

describe('files that Gmsh wrote', () => {
  it.each([
    ['2.2-binary-order-2', ['by their corners']],
    ['2.2-parts', []],
    ['4.1-binary-parts', []],
    ['4.1-quads-order-3', ['by their corners', 'quadrilateral']],
    ['periodic', ['$Periodic']],
  ])('give the groups of halves-%s', (name, expected) => {
    const { mesh, notices } = fixture(`halves-${name}`);
    expectGroups(mesh, { left: at(0, 0), wall: [at(0, 0), at(1, 0)], middle: at(0, 1), 9: at(0, 2) });
    expect([...mesh.regions.keys()].sort()).toEqual(['all', 'left']);
    expect(notices).toEqual(containing(...expected));
  });

  it('give the faces of a solid of second order, and not its edges', () => {
    const skin = [1, 2, 3].flatMap((side, axis) => [at(axis, 0), at(axis, side)]);
    expectGroups(fixture('brick').mesh, { floor: at(2, 0), skin });
  });

  it('put the cuts between partitions in no group', () => {
    const { mesh, notices } = fixture('partitioned');
    expectGroups(mesh, { left: at(0, 0), wall: [at(0, 0), at(1, 0)], mid: at(0, 0.5), 9: at(0, 1) });
    expect(notices).toEqual(containing('$Periodic'));
  });

  it('give the ends of a rod', () => {
    const { mesh } = fixture('rod');
    expectGroups(mesh, { left: at(0, 0), right: at(0, 1) });
    expect(pointOf(mesh, mesh.boundaries.get('right')[0])).toEqual([1]);
  });

  it.each([
    ['silo', { jacket: 1, floor: 0.6, roof: 0.8 }],
    ['steel-plate', { cooled: 0.3, clamp: 0.2, side: 0.2, bore: 0.5 * Math.sin(Math.PI / 10) }],
  ])('give the walls of %s', (name, lengths) => {
    const { mesh, notices } = fixture(name);
    expect([...mesh.boundaries.keys()].sort()).toEqual(Object.keys(lengths).sort());
    for (const wall in lengths) expect(groupMeasure(mesh, wall)).toBeCloseTo(lengths[wall], 12);
    expect(notices).toEqual([]);
  });

  it('keep the name of a negative tag', () => {
    const { regions } = fixture('negative-tag').mesh;
    expect([...regions.keys()]).toEqual(['a', 'b']);
  });

  it('keep a group named "2" apart from the unnamed group 2', () => {
    const { mesh, notices } = fixture('name-like-a-number');
    expect([mesh.regions.get('2').length, mesh.regions.get('#2').length]).toEqual([66, 68]);
    expect(notices).toEqual(containing('goes by "#2"'));
  });

  it('say that only a face of a solid was saved', () => {
    const { mesh, notices } = fixture('only-a-face');
    expect(mesh.dimension).toBe(2);
    expect(notices).toEqual([expect.stringMatching(/has a volume.*dimension 2.*Physical Volume/)]);
  });

  it('say that Mesh.SaveAll has erased the groups', () => {
    const { mesh, notices } = fixture('halves-save-all');
    expect(mesh.regions.size + mesh.boundaries.size).toBe(0);
    expect(notices).toEqual(containing('Mesh.SaveAll erases'));
  });
});

describe('the limit on nodes', () => {
  /** A binary 2.2 file of a rod with 2,000,001 nodes, cut into lines of first or second order. */
  function rod(order) {
    const count = 2_000_001;
    const nodes = Buffer.alloc(28 * count);
    for (let i = 0; i < count; i++) nodes.writeDoubleLE(i, nodes.writeInt32LE(i + 1, 28 * i));
    const lines = order === 1 ? count - 1 : 1000;
    const elements = new Int32Array(3 + lines * (2 + order));
    elements.set([order === 1 ? 1 : 8, lines, 0]);
    for (let i = 0, next = 3; i < lines; i++) {
      elements[next++] = i + 1;
      elements[next++] = order * i + 1;
      for (let k = order; k > 0; k--) elements[next++] = order * i + 1 + k;
    }
    const head = `$MeshFormat\n2.2 1 8\n\x01\0\0\0\n$EndMeshFormat\n$Nodes\n${count}\n`;
    const parts = [head, nodes, `\n$EndNodes\n$Elements\n${lines}\n`, elements.buffer, '\n$EndElements\n'];
    return Buffer.concat(parts.map((part) => Buffer.from(part)));
  }

  it('counts corners alone', () => {
    const { mesh } = read(rod(2));
    expect([nodeCount(mesh), cellCount(mesh)]).toEqual([1001, 1000]);
    expectRefusal(() => read(rod(1)), /nodes at the corners of cells is 2,000,001/, { code: 'too-large' });
  });
});
