/** Small Gmsh files in every form, written from the layout in the Gmsh manual. */

export const forms = ['2.2', '4.1'].flatMap((version) => [
  { version },
  { version, parametric: true },
  { version, order: 'little' },
  { version, order: 'big', parametric: true },
]);
forms.push(
  { version: '4.1', order: 'big', sizeBytes: 4 },
  { version: '4.1', partitioned: true },
  { version: '4.1', order: 'little', partitioned: true },
);

const int = (value) => ['Int32', value];
const double = (value) => ['Float64', value];

function output({ order, sizeBytes = 8 }) {
  const parts = [];
  const text = (line) => parts.push(Buffer.from(`${line}\n`));
  const size = (value) => (sizeBytes === 8 ? ['BigUint64', BigInt(value)] : ['Uint32', value]);
  const record = (...numbers) => {
    if (!order) return text(numbers.map(([, value]) => value).join(' '));
    for (const [type, value] of numbers) {
      const bytes = Buffer.alloc(type.endsWith('64') ? 8 : 4);
      new DataView(bytes.buffer, bytes.byteOffset)[`set${type}`](0, value, order === 'little');
      parts.push(bytes);
    }
  };
  const section = (name, body) => {
    text(`$${name}`);
    body();
    text(`${order ? '\n' : ''}$End${name}`);
  };
  return { parts, text, size, record, section };
}

function writeVersion2({ nodes, elements }, { order, parametric }, { text, record, section }) {
  section(parametric ? 'ParametricNodes' : 'Nodes', () => {
    text(nodes.length);
    const parameters = parametric ? [int(2), int(1), double(0.25), double(0.5)] : [];
    for (const [tag, ...point] of nodes) record(int(tag), ...point.map(double), ...parameters);
  });
  const copies = elements.flatMap((element) =>
    (element.groups ?? [0]).map((group) => ({ ...element, group })),
  );
  section('Elements', () => {
    text(copies.length);
    copies.forEach(({ type, group, nodes: corners }, i) => {
      const head = order ? [type, 1, 2, 101 + i] : [101 + i, type, 2];
      record(...[...head, group, 1, ...corners].map(int));
    });
  });
}

/** Every element gets an entity of its own. */
function writeVersion4({ nodes, elements }, { parametric, partitioned }, { size, record, section }) {
  const entities = elements.map((element, i) => ({ ...element, tag: i + 1 }));
  const byDimension = [0, 1, 2, 3].map((d) => entities.filter(({ dimension }) => dimension === d));
  section(partitioned ? 'PartitionedEntities' : 'Entities', () => {
    if (partitioned) record(size(2), size(1), int(99), int(2));
    record(...byDimension.map(({ length }) => size(length)));
    for (const { tag, dimension, groups = [] } of byDimension.flat()) {
      const parent = partitioned ? [int(dimension), int(1), size(1), int(2)] : [];
      const place = Array(dimension ? 6 : 3).fill(double(0));
      const bounds = dimension ? [size(1), int(-1)] : [];
      record(int(tag), ...parent, ...place, size(groups.length), ...groups.map(int), ...bounds);
    }
  });
  section('Nodes', () => {
    const tags = nodes.map(([tag]) => tag);
    record(...[1, nodes.length, Math.min(...tags), Math.max(...tags)].map(size));
    record(int(2), int(1), int(parametric ? 1 : 0), size(nodes.length));
    for (const tag of tags) record(size(tag));
    for (const [, ...point] of nodes) record(...[...point, ...(parametric ? [0.25, 0.5] : [])].map(double));
  });
  section('Elements', () => {
    record(...[entities.length, entities.length, 101, 100 + entities.length].map(size));
    for (const { tag, dimension, type, nodes: corners } of entities) {
      record(int(dimension), int(tag), int(type), size(1));
      record(...[100 + tag, ...corners].map(size));
    }
  });
}

/**
 * `model` has `nodes` as [tag, x, y, z], `elements` as {type, dimension, nodes, groups}, and `names` as
 * [dimension, tag, name]. Elements are tagged from 101. A form with no byte `order` is text.
 */
export function writeGmsh(model, form = forms[0]) {
  const out = output(form);
  out.section('MeshFormat', () => {
    out.text(`${form.version} ${form.order ? 1 : 0} ${form.sizeBytes ?? 8}`);
    if (form.order) out.record(int(1));
  });
  if (model.names) {
    const lines = model.names.map(([dimension, tag, name]) => `${dimension} ${tag} "${name}"`);
    out.text(['$PhysicalNames', lines.length, ...lines, '$EndPhysicalNames'].join('\n'));
  }
  (form.version === '2.2' ? writeVersion2 : writeVersion4)(model, form, out);
  return Buffer.concat(out.parts);
}

/** A 2 × 1 plate with sparse, unordered tags, an unused node, both orientations and groups of cells and of facets that overlap. */
export const plate = {
  nodes: [
    [50, 1, 1, 0],
    [7, -1, 0, 0],
    [2_000_000_000, 9, 9, 9],
    [8, 0, 0, 0],
    [31, -1, 1, 0],
    [30, 0, 1, 0],
    [9, 1, 0, 0],
  ],
  elements: [
    { type: 15, dimension: 0, nodes: [2_000_000_000] },
    { type: 1, dimension: 1, nodes: [7, 8], groups: [1] },
    { type: 1, dimension: 1, nodes: [8, 7], groups: [1] },
    { type: 1, dimension: 1, nodes: [50, 9], groups: [1, 5] },
    { type: 1, dimension: 1, nodes: [30, 8], groups: [5] },
    { type: 1, dimension: 1, nodes: [30, 31] },
    { type: 2, dimension: 2, nodes: [7, 8, 30], groups: [1, 5] },
    { type: 2, dimension: 2, nodes: [7, 31, 30], groups: [1] },
    { type: 3, dimension: 2, nodes: [8, 9, 50, 30], groups: [5, 6] },
  ],
  names: [
    [1, 1, 'wall'],
    [2, 1, 'Wärme 1'],
    [2, 6, 'right'],
  ],
};
