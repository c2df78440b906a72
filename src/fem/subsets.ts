// Some of a mesh's nodes, cells or facets, as lists of numbers and as marks.
import { nodeCount, type Mesh } from './mesh.js';

/** The numbers below `count` that pass the test, ascending. */
export function indicesOf(count: number, test: (index: number) => boolean): Int32Array {
  const indices = new Int32Array(count);
  let found = 0;
  for (let i = 0; i < count; i++) if (test(i)) indices[found++] = i;
  return found === count ? indices : indices.slice(0, found);
}

/** These rows of a table that has `width` numbers in each. */
export function gather<Table extends Float64Array | Int32Array>(
  table: Table,
  rows: Int32Array,
  width = 1,
): Table {
  const picked = new (table instanceof Int32Array ? Int32Array : Float64Array)(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let k = 0; k < width; k++) picked[i * width + k] = table[rows[i] * width + k];
  }
  return picked as Table;
}

/** 1 at each number below `count` that is in one of the lists. */
export function marks(count: number, ...lists: Int32Array[]): Uint8Array {
  const marked = new Uint8Array(count);
  for (const list of lists) for (let i = 0; i < list.length; i++) marked[list[i]] = 1;
  return marked;
}

/** 1 at each corner of these cells. */
export function cornerMarks(mesh: Mesh, cells: Int32Array): Uint8Array {
  return marks(nodeCount(mesh), gather(mesh.cells, cells, mesh.dimension + 1));
}
