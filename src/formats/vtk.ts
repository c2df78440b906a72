import { zlibSync } from 'fflate';
import { badInput } from '../core/errors.js';
import { cellCount, nodeCount, type Mesh } from '../fem/mesh.js';
import { signedMeasure } from '../fem/simplex.js';
import { type Chunks, PAUSE, slices } from './chunks.js';
import { bytesOf, concatenate } from './matrices/binary.js';

/** VTK_LINE, VTK_TRIANGLE and VTK_TETRA. */
const CELL_TYPES = [3, 5, 10];
/** Typed arrays are written as they lie in memory. */
const BYTE_ORDER = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? 'LittleEndian' : 'BigEndian';
const DIGITS = new TextEncoder().encode('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/=');
/** An array is compressed in blocks of this many bytes. */
const BLOCK_BYTES = 2 ** 18;
/** A multiple of 3, so that the base64 of one slice goes on in that of the next. */
const BASE64_BYTES = 3 * 2 ** 18;

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);

/** Text for an attribute. Control characters, most of which XML cannot hold even escaped, become spaces. */
function escapeXml(text: string): string {
  const entities: Record<string, string> = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot', "'": 'apos' };
  return text.replace(/[&<>"']/g, (letter) => `&${entities[letter]};`).replace(/[\p{Cc}\ufffe\uffff]/gu, ' ');
}

function base64(bytes: Uint8Array): Uint8Array {
  const text = new Uint8Array(4 * Math.ceil(bytes.length / 3));
  for (let i = 0, next = 0; i < bytes.length; i += 3) {
    const left = bytes.length - i;
    const bits = (bytes[i] << 16) | (left > 1 ? bytes[i + 1] << 8 : 0) | (left > 2 ? bytes[i + 2] : 0);
    for (let k = 0; k < 4; k++) text[next++] = DIGITS[k > left ? 64 : (bits >> (18 - 6 * k)) & 63];
  }
  return text;
}

/**
 * An inline array for vtkZLibDataCompressor. One run of base64 has UInt32s: the number of blocks, their size, that of
 * the last if it is shorter, and the compressed size of each. A second run has the blocks, each a zlib stream.
 */
function* dataArray(name: string, values: Float64Array | Int32Array | Uint8Array, components = 1): Chunks {
  const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
  const shape = components > 1 ? ` NumberOfComponents="${components}"` : '';
  const blocks: Uint8Array[] = [];
  for (const block of slices(bytesOf(values), BLOCK_BYTES)) {
    blocks.push(zlibSync(block, { level: 1 }));
    yield PAUSE;
  }
  const header = [
    blocks.length,
    BLOCK_BYTES,
    values.byteLength % BLOCK_BYTES,
    ...blocks.map(({ length }) => length),
  ];
  yield encode(`<DataArray type="${type}" Name="${escapeXml(name)}"${shape} format="binary">`);
  yield base64(bytesOf(Uint32Array.from(header)));
  for (const slice of slices(concatenate(blocks), BASE64_BYTES)) yield base64(slice);
  yield encode('</DataArray>\n');
}

function pointsInSpace(mesh: Mesh): Float64Array {
  const { dimension: d, nodes } = mesh;
  const points = new Float64Array(3 * nodeCount(mesh));
  for (let i = 0; i < nodes.length; i++) points[3 * Math.floor(i / d) + (i % d)] = nodes[i];
  return points;
}

/** VTK takes volumes and normals from the order of the corners, so every cell must be positive. */
function orientedCells(mesh: Mesh): Int32Array {
  const cells = mesh.cells.slice();
  for (let cell = 0, first = 0; first < cells.length; cell++, first += mesh.dimension + 1) {
    if (signedMeasure(mesh, cell) >= 0) continue;
    cells[first] = mesh.cells[first + 1];
    cells[first + 1] = mesh.cells[first];
  }
  return cells;
}

function* meshChunks(mesh: Mesh): Chunks {
  const cells = cellCount(mesh);
  yield encode('<Points>\n');
  yield* dataArray('Points', pointsInSpace(mesh), 3);
  yield encode('</Points>\n<Cells>\n');
  yield* dataArray('connectivity', orientedCells(mesh));
  yield* dataArray(
    'offsets',
    new Int32Array(cells).map((_, cell) => (cell + 1) * (mesh.dimension + 1)),
  );
  yield* dataArray('types', new Uint8Array(cells).fill(CELL_TYPES[mesh.dimension - 1]));
  yield encode('</Cells>\n');
}

/** The `.vtu` files of one mesh, as XML unstructured grids. The mesh's part is compressed once for all of them. */
export class VtuWriter {
  private meshPart?: Uint8Array[];

  constructor(readonly mesh: Mesh) {}

  /** A file with fields that have one value at each node. */
  *file(fields: Record<string, Float64Array>): Chunks {
    const [nodes, cells] = [nodeCount(this.mesh), cellCount(this.mesh)];
    const named = Object.entries(fields);
    for (const [name, { length }] of named) {
      if (length === nodes) continue;
      throw badInput(
        `the field ${JSON.stringify(name)} has ${length} values: give one for each of the ${nodes} nodes`,
      );
    }
    yield encode(
      '<?xml version="1.0"?>\n' +
        `<VTKFile type="UnstructuredGrid" version="0.1" byte_order="${BYTE_ORDER}" compressor="vtkZLibDataCompressor">\n` +
        `<UnstructuredGrid>\n<Piece NumberOfPoints="${nodes}" NumberOfCells="${cells}">\n` +
        (named.length > 0 ? `<PointData Scalars="${escapeXml(named[0][0])}">\n` : '<PointData>\n'),
    );
    for (const [name, values] of named) yield* dataArray(name, values);
    yield encode('</PointData>\n');
    const part: Uint8Array[] = [];
    for (const chunk of this.meshPart ?? meshChunks(this.mesh)) {
      if (chunk !== PAUSE) part.push(chunk);
      yield chunk;
    }
    this.meshPart = part;
    yield encode('</Piece>\n</UnstructuredGrid>\n</VTKFile>\n');
  }
}

/** A `.pvd` file, which ParaView opens as one series in time. Each `file` is relative to it. */
export function writePvd(entries: readonly { time: number; file: string }[]): string {
  return [
    '<?xml version="1.0"?>',
    '<VTKFile type="Collection" version="0.1">',
    '<Collection>',
    ...entries.map(({ time, file }) => `<DataSet timestep="${time}" part="0" file="${escapeXml(file)}"/>`),
    '</Collection>',
    '</VTKFile>\n',
  ].join('\n');
}
