import { describe, expect, it } from 'vitest';
import { readGmsh } from '../../src/formats/gmsh/index.js';
import { cellCount, meshMeasure } from '../../src/fem/mesh.js';
import { expectRefusal, makeMesh, shapes } from '../fem/helpers.js';
import { forms, plate, writeGmsh } from './gmsh-writer.js';

const read = (bytes) => readGmsh(Buffer.from(bytes), 'm.msh');
const DIMENSION_OF_TYPE = { 15: 0, 1: 1, 8: 1, 2: 2, 3: 2, 9: 2 };

/** Points tagged from 1, and elements as [type, ...nodes]. */
function model(points, ...elements) {
  return {
    nodes: points.map(([x, y = 0, z = 0], i) => [i + 1, x, y, z]),
    elements: elements.map(([type, ...nodes]) => ({ type, dimension: DIMENSION_OF_TYPE[type] ?? 3, nodes })),
  };
}
const readModel = (...parts) => read(writeGmsh(model(...parts)));
const square = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

describe.each(forms)('the form %j', (form) => {
  it('gives the nodes in the order of their tags, each cell once, and the groups of cells', () => {
    const { mesh, notices } = read(writeGmsh(plate, form));
    expect([...mesh.nodes]).toEqual([-1, 0, 0, 0, 1, 0, 0, 1, -1, 1, 1, 1]);
    expect([...mesh.cells]).toEqual([0, 1, 3, 0, 4, 3, 1, 2, 5, 1, 5, 3]);
    const regions = Object.fromEntries([...mesh.regions].map(([name, cells]) => [name, [...cells]]));
    expect(regions).toEqual({ 'Wärme 1': [0, 1], 5: [0, 2, 3], right: [2, 3] });
    expect(notices).toEqual(['m.msh: each quadrilateral is split into two triangles']);
  });

  it('skips unknown sections, and reads from within a larger buffer', () => {
    const bytes = writeGmsh(plate, form);
    const parts = ['...$Comments\nby $Nodes\n$EndComments\n', bytes, '$Own\n$EndOwner $Nodes 5\n$EndOwn'];
    const padded = Buffer.concat(parts.map((part) => Buffer.from(part)));
    expect(readGmsh(padded.subarray(3), 'm.msh')).toEqual(read(bytes));
  });

  it('names a degenerate element and a missing node', () => {
    const place = form.order ? 'byte' : 'line';
    const flat = writeGmsh(model([...square, [2, 0]], [2, 1, 2, 3], [2, 1, 2, 5]), form);
    expectRefusal(() => read(flat), new RegExp(`element 102 \\(${place} \\d+\\) is degenerate`));
    expectRefusal(
      () => read(writeGmsh(model(square, [2, 1, 2, 9]), form)),
      /element 101 has node 9, which is not/,
    );
  });

  it.each([
    [5, 8, 'hexahedra'],
    [6, 6, 'prisms'],
    [7, 5, 'pyramids'],
    [999, 1, 'unknown'],
  ])('refuses type %i', (type, nodes, name) => {
    const bytes = writeGmsh(model(square, [2, 1, 2, 3], [type, ...Array(nodes).fill(1)]), form);
    expectRefusal(() => read(bytes), new RegExp(`${name}.*Mesh.RecombineAll = 0`));
  });
});

describe.each(['2.2', '4.1'])('text of version %s', (version) => {
  const text = writeGmsh(plate, { version }).toString();
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le');

  it.each([
    ['a byte-order mark', `\ufeff${text}`],
    ['UTF-16', utf16],
    ['big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['Windows-1252', Buffer.from(text, 'latin1')],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['tabs', text.replace(/ (?!1")/g, '\t')],
    ['blank lines and indents', text.replaceAll('\n', ' \n\n  ')],
    ['no last line end', text.trimEnd()],
    ['a typographic minus', text.replaceAll('-', '\u2212')],
    ['keywords in capitals', text.replace(/\$\w+/g, (word) => word.toUpperCase())],
    ['exponents', text.replace('-1 0 0', '-.1E+01 +0. 0e0')],
  ])('reads the same with %s', (_, variant) => {
    expect(read(variant)).toEqual(read(text));
  });

  it.each([
    ['-1 1 0', '-1 0,5 0', /"0,5": write decimals with a point/],
    ['-1 1 0', '-1 0x1 0', /expected a number but found "0x1"/],
    ['-1 1 0', '-1 1e999 0', /coordinate Infinity/],
    ['7 31 30', '7 31', /too few numbers/],
    ['7 31 30', '7 31 30 8', /too many numbers/],
    ['7 31 30', '7 31 3.5', /whole number but found "3.5"/],
    ['7 31 30', '7 31 31', /is degenerate/],
    ['$EndNodes', '$Elements', /expected \$EndNodes/],
  ])('names the line where "%s" became "%s"', (before, after, message) => {
    const line = text.slice(0, text.indexOf(before)).split('\n').length;
    expectRefusal(() => read(text.replace(before, after)), message);
    expectRefusal(() => read(text.replace(before, after)), new RegExp(`^m.msh.*line ${line}\\b`));
  });

  it('refuses a count that the file cannot hold', () => {
    const huge = text.replace(/(\$Nodes\n(1 )?)7/, '$1900000000000');
    expectRefusal(() => read(huge), /900000000000 nodes are declared/);
    const padded = text.replace(/(\$Nodes\n(1 )?)7/, '$132000001') + ' '.repeat(32_000_001);
    expectRefusal(() => read(padded), /number of nodes/, { code: 'too-large' });
  });
});

describe('geometry', () => {
  const halves = [
    [2, 1, 2, 3],
    [2, 1, 3, 4],
  ];

  it('keeps x and y of a mesh at another height', () => {
    const { mesh, notices } = readModel(
      square.map(([x, y]) => [x + 3, y, 7 + 1e-15 * x]),
      ...halves,
    );
    expect([...mesh.nodes]).toEqual([3, 0, 4, 0, 4, 1, 3, 1]);
    expect(notices).toEqual([]);
  });

  it.each([
    [([x, y]) => [x, 5, y], 'x is measured along (1, 0, 0) and y is measured along (0, 0, 1)'],
    [([x, y]) => [x, 0.6 * y - 0.8, 0.8 * y + 0.6], 'y is measured along (0, 0.6, 0.8)'],
  ])('lays another plane flat, and says how', (place, notice) => {
    const { mesh, notices } = readModel(square.map(place), ...halves);
    expect(shapes(mesh)).toEqual(shapes(makeMesh(2, square, [0, 1, 2, 0, 2, 3])));
    expect(notices).toEqual([expect.stringContaining(notice)]);
  });

  it('measures along a slanted line', () => {
    const { mesh } = readModel(
      [3, 0, 1].map((s) => [2 * s, 3 * s, 6 * s]),
      [1, 2, 3],
      [1, 1, 3],
    );
    expect(shapes(mesh)).toEqual(shapes(makeMesh(1, [0, 7, 21], [0, 1, 1, 2])));
  });

  it('refuses curved surfaces and bent lines, which is what a missing physical group leaves', () => {
    expectRefusal(
      () => readModel(square.with(3, [0, 1, 0.01]), ...halves),
      /curved surface.*Physical Volume/,
    );
    expectRefusal(() => readModel(square, [1, 1, 2], [1, 2, 3]), /straight line.*Physical Surface/);
    expectRefusal(() => readModel(square, [15, 1]), /no lines, triangles or tetrahedra/);
  });

  it('uses the corners of a second-order cell', () => {
    const { mesh, notices } = readModel(
      [
        [0, 0],
        [1, 0],
        [0, 1],
        [0.5, -0.1],
        [0.6, 0.6],
        [0, 0.5],
      ],
      [9, 1, 2, 3, 4, 5, 6],
    );
    expect([...mesh.nodes]).toEqual([0, 0, 1, 0, 0, 1]);
    expect(notices).toEqual([expect.stringContaining('by their corners')]);
  });

  it.each([
    ['a square', square, 1],
    [
      'a dart whose short diagonal lies outside',
      [
        [0, 1],
        [5, 0],
        [0, -1],
        [9, 0],
      ],
      4,
    ],
    [
      'a straight angle',
      [
        [0, 0],
        [1, 0],
        [2, 0],
        [1, 5],
      ],
      5,
    ],
  ])('splits %s alike from every corner, in either direction', (_, points, area) => {
    const listings = ['1234', '2341', '3412', '4123', '4321', '3214', '2143', '1432'];
    const meshes = listings.map((listing) => readModel(points, [3, ...listing]).mesh);
    expect(meshMeasure(meshes[0])).toBeCloseTo(area, 13);
    for (const mesh of meshes) expect(shapes(mesh)).toEqual(shapes(meshes[0]));
  });

  it('takes a collapsed quadrilateral as a triangle, and refuses a crossed one', () => {
    expect(cellCount(readModel(square, [3, 1, 2, 3, 3]).mesh)).toBe(1);
    expectRefusal(() => readModel(square, [3, 1, 2, 4, 3]), /element 101 \(line 13\) crosses itself/);
  });

  it('gives notice of repeated cells, loose lines and parts that are not joined', () => {
    const repeated = readModel(square, ...halves, [2, 3, 2, 1]);
    expect(cellCount(repeated.mesh)).toBe(2);
    expect(repeated.notices).toEqual([expect.stringContaining('repeated cells')]);
    expect(readModel(square, halves[0], [1, 3, 4]).notices).toEqual([expect.stringContaining('left out')]);
    const apart = readModel([...square, [0, 0], [1, 1]], halves[0], [2, 5, 6, 4]);
    expect(apart.notices).toEqual([expect.stringContaining('Coherence')]);
  });
});

it.each([
  ['', /it is empty/],
  ['Point(1) = {0, 0, 0};', /not a Gmsh mesh.*"Point\(1\)"/],
  [[0x1f, 0x8b, 8, 0], /gunzip/],
  ['$NOD\n0\n$ENDNOD', /version 1 .*-format msh41/],
  ['$MeshFormat\n4 0 8\n$EndMeshFormat', /version 4 .*-format msh41/],
  ['$MeshFormat\n2.2 1 4\n', /Mesh.Binary = 0/],
  ['$MeshFormat\n4.1 1 8\n$EndMeshFormat', /byte order/],
  ['$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Periodic\n0', /"\$Periodic" has no end/],
  [writeGmsh({ ...plate, nodes: [...plate.nodes, [8, 5, 5, 0]] }).toString(), /two nodes have the tag 8/],
])('refuses a file that is no usable mesh (%#)', (content, message) => {
  expectRefusal(() => read(content), message);
});
