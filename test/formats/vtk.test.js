import { inflateSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { cellCount, nodeCount } from '../../src/fem/mesh.js';
import { signedMeasure } from '../../src/fem/simplex.js';
import { joined } from '../../src/formats/chunks.js';
import { VtuWriter, writePvd } from '../../src/formats/vtk.js';
import {
  dimensions,
  expectRefusal,
  pointOf,
  range,
  renumbered,
  roughBox,
  shapes,
  unitBox,
} from '../fem/helpers.js';

const TYPES = { Float64: Float64Array, Int32: Int32Array, UInt8: Uint8Array };

function arraysOf(text) {
  const arrays = {};
  for (const [, type, name, data] of text.matchAll(/<DataArray type="(\w+)" Name="([^"]*)"[^>]*>([^<]*)</g)) {
    const count = Buffer.from(data.slice(0, 8), 'base64').readUInt32LE(0);
    const split = 4 * Math.ceil((4 * (3 + count)) / 3);
    const [header, packed] = [data.slice(0, split), data.slice(split)].map((run) =>
      Buffer.from(run, 'base64'),
    );
    expect(header.toString('base64') + packed.toString('base64')).toBe(data);
    const [, size, lastSize, ...packedSizes] = new Uint32Array(Uint8Array.from(header).buffer);
    let end = 0;
    const blocks = packedSizes.map((length) => inflateSync(packed.subarray(end, (end += length))));
    expect([end, ...blocks.map(({ length }) => length)]).toEqual([
      packed.length,
      ...Array(count - 1).fill(size),
      lastSize || size,
    ]);
    arrays[name] = new TYPES[type](Uint8Array.from(Buffer.concat(blocks)).buffer);
  }
  return arrays;
}

const writeVtu = (mesh, fields) => joined(new VtuWriter(mesh).file(fields));
const vtuText = (mesh, fields) => new TextDecoder().decode(writeVtu(mesh, fields));

it.each(dimensions)(
  'a grid in %iD holds the mesh, positively oriented, and its fields to the last bit',
  (d) => {
    const { mesh } = renumbered(roughBox(d, 2), 1);
    const [nodes, cells] = [nodeCount(mesh), cellCount(mesh)];
    const y = Float64Array.from(range(nodes + 1), Math.sin).subarray(1);
    const text = vtuText(mesh, { y });
    const arrays = arraysOf(text);
    expect(text).toContain(`NumberOfPoints="${nodes}" NumberOfCells="${cells}"`);
    expect(arrays.y).toEqual(y.slice());
    expect([...arrays.Points]).toEqual(
      range(nodes).flatMap((node) => [...pointOf(mesh, node), 0, 0].slice(0, 3)),
    );
    expect([...arrays.offsets]).toEqual(range(cells).map((cell) => (cell + 1) * (d + 1)));
    expect([...arrays.types]).toEqual(Array(cells).fill([3, 5, 10][d - 1]));
    const written = { ...mesh, cells: arrays.connectivity };
    expect(shapes(written)).toEqual(shapes(mesh));
    for (const cell of range(cells)) expect(signedMeasure(written, cell)).toBeGreaterThan(0);
  },
);

it.each([2 ** 17 - 1, 2 ** 17])('compresses %i cells in blocks, and once for all files', (cells) => {
  const writer = new VtuWriter(unitBox(1, cells));
  const y = writer.mesh.nodes.map((x) => Math.sin(1e3 * x));
  const [first, second] = [writer.mesh.nodes, y].map((values) => [...writer.file({ y: values })]);
  const text = new TextDecoder().decode(joined(second));
  const arrays = arraysOf(text);
  expect(text.slice(0, 200)).toContain('compressor="vtkZLibDataCompressor"');
  expect(Buffer.from(arrays.y.buffer).equals(Buffer.from(y.buffer))).toBe(true);
  expect([arrays.Points.length, arrays.offsets.at(-1)]).toEqual([3 * (cells + 1), 2 * cells]);
  expect(second.at(-4)).toBe(first.at(-4));
});

it('escapes names', () => {
  const text = vtuText(unitBox(1, 1), { '<é & "y">\0': new Float64Array(2) });
  expect(Object.keys(arraysOf(text))).toContain('&lt;é &amp; &quot;y&quot;&gt; ');
});

it('refuses a field of the wrong length', () => {
  expectRefusal(() => writeVtu(unitBox(1, 2), { y: new Float64Array(1) }), /"y" has 1 values.*3 nodes/);
});

it('lists a series by time', () => {
  const text = writePvd([
    { time: 0, file: 'a.vtu' },
    { time: 0.25, file: 'b&c.vtu' },
  ]);
  expect(text).toContain('<VTKFile type="Collection"');
  const entries = [...text.matchAll(/timestep="(.*?)".*file="(.*?)"/g)].map((match) => match.slice(1));
  expect(entries).toEqual([
    ['0', 'a.vtu'],
    ['0.25', 'b&amp;c.vtu'],
  ]);
});
