import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RiccatiError } from '../../src/core/errors.js';
import { checkMesh } from '../../src/fem/check.js';
import { readGmsh } from '../../src/formats/gmsh/index.js';
import { allFacets, facetsOf, keys } from '../fem/facet-helpers.js';
import { forms, plate, writeGmsh } from './gmsh-writer.js';

const WORDS = [
  '0',
  '-1',
  '3',
  '4',
  '15',
  '1999999',
  '4294967296',
  '1e308',
  '1e-320',
  'nan',
  '$Nodes',
  '"',
  '\n',
  '\0',
];

const place = fc.noBias(fc.nat());
const mutation = fc.oneof(
  fc.tuple(place, fc.nat(255)).map(
    ([at, byte]) =>
      (text) =>
        splice(text, at, 1, String.fromCharCode(byte)),
  ),
  fc.tuple(place, fc.nat(20)).map(
    ([at, length]) =>
      (text) =>
        splice(text, at, length, ''),
  ),
  fc.tuple(place, place).map(
    ([at, from]) =>
      (text) =>
        splice(text, at, 0, text.slice(from % text.length).slice(0, 30)),
  ),
  fc.tuple(place, fc.constantFrom('\xff\xff\xff\x7f', '\xff\xff\xff\xff', '\0\0\0\0')).map(
    ([at, bytes]) =>
      (text) =>
        splice(text, at, 4, bytes),
  ),
  fc.tuple(place, fc.constantFrom(...WORDS)).map(([at, word]) => (text) => {
    const pieces = text.split(/(\s+)/);
    return pieces.with(2 * (at % Math.ceil(pieces.length / 2)), word).join('');
  }),
);

function splice(text, at, length, insert) {
  const start = at % text.length;
  return text.slice(0, start) + insert + text.slice(start + length);
}

/** Whether the bytes are read. They must give a sound mesh no larger than themselves, or one line of ours. */
function isAccepted(bytes) {
  let mesh, notices;
  try {
    ({ mesh, notices } = readGmsh(bytes, 'm.msh'));
  } catch (error) {
    if (!(error instanceof RiccatiError)) throw error;
    expect(error.message).toMatch(/^m\.msh.{10,300}$/);
    return false;
  }
  checkMesh(mesh, 'the mesh that was read');
  expect(mesh.nodes.length + mesh.cells.length).toBeLessThan(bytes.length);
  const facets = keys(allFacets(mesh));
  for (const name of mesh.boundaries.keys()) {
    const group = keys(facetsOf(mesh, name));
    expect(group).not.toEqual([]);
    expect(group).toEqual(facets.filter((facet) => group.includes(facet)));
  }
  for (const notice of notices) expect(notice).toMatch(/^m\.msh: .{10,400}$/);
  return true;
}

it.each(forms)('mutations of %j give a sound mesh or our error', (form) => {
  const original = writeGmsh(plate, form).toString('latin1');
  const outcomes = new Set();
  const property = fc.property(fc.array(mutation, { minLength: 1, maxLength: 3 }), (mutations) => {
    const text = mutations.reduce((result, mutate) => mutate(result), original);
    outcomes.add(isAccepted(Buffer.from(text, 'latin1')));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(outcomes.size).toBe(2);
});

it.each(forms)('any lines in any groups of %j give just those that are facets', (form) => {
  const cells = plate.elements.filter(({ dimension }) => dimension === 2);
  const tags = plate.nodes.map(([tag]) => tag).sort((a, b) => a - b);
  const line = fc.record({
    nodes: fc.array(fc.constantFrom(...tags), { minLength: 2, maxLength: 2 }),
    groups: fc.subarray([1, -2, 2, 3], { minLength: 1 }),
  });
  const property = fc.property(fc.array(line, { maxLength: 12 }), (lines) => {
    const elements = [...lines.map((each) => ({ ...each, type: 1, dimension: 1 })), ...cells];
    const { mesh, notices } = readGmsh(writeGmsh({ nodes: plate.nodes, elements }, form), 'm.msh');
    const facets = keys(allFacets(mesh));
    const keyOf = ({ nodes }) => keys([nodes.map((tag) => tags.indexOf(tag))])[0];
    for (const number of [1, 2, 3]) {
      const listed = lines.filter(({ groups }) => groups.map(Math.abs).includes(number)).map(keyOf);
      const found = mesh.boundaries.has(`${number}`) ? keys(facetsOf(mesh, `${number}`)) : [];
      expect(found).toEqual(facets.filter((facet) => listed.includes(facet)));
    }
    const hasStrays = lines.some((each) => !facets.includes(keyOf(each)));
    expect(notices.some((notice) => notice.includes('no facet'))).toBe(hasStrays);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it.each(forms)('%j cut short anywhere is refused', (form) => {
  const bytes = writeGmsh(plate, form);
  for (let length = 0; length < bytes.length - 1; length++)
    expect(isAccepted(bytes.subarray(0, length))).toBe(false);
});
