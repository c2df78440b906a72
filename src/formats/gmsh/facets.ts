import { faceNumber, facetsAmong } from '../../fem/face-lookup.js';
import type { Mesh } from '../../fem/mesh.js';
import type { Elements } from './contents.js';
import { Groups } from './groups.js';
import type { UsedNodes } from './nodes.js';

const MOST_NAMES_SHOWN = 3;

function strayNotice(groups: Groups, owners: Float64Array, name: string): string {
  const names = [...new Set([...new Set(owners)].flatMap((owner) => groups.of(owner)))];
  const shown = names.slice(0, MOST_NAMES_SHOWN).map((group) => JSON.stringify(group.slice(0, 40)));
  const list = shown.join(', ') + (names.length > shown.length ? ' and others' : '');
  return (
    `${name}: elements that are no facet of any cell are left out of the ${names.length > 1 ? 'groups' : 'group'} ` +
    `${list} (${owners.length} of them); to make them part of the mesh, embed them or use BooleanFragments in Gmsh`
  );
}

/** The groups of facets of a mesh, from the `elements` of one dimension less than its cells. */
export function collectBoundaries(
  mesh: Mesh,
  elements: Elements,
  used: UsedNodes,
  name: string,
  notices: string[],
): Map<string, Int32Array> {
  const d = mesh.dimension;
  const corners = Int32Array.from(elements.corners.values(), used.nodeOf);
  const facets = facetsAmong(mesh, [corners.filter((node) => node >= 0)]);
  let first = 0;
  const facetOf = Int32Array.from(elements.cornerCounts.values(), (count) => {
    const nodes = corners.subarray(first, (first += count));
    return count === d ? faceNumber(facets, nodes) : -1;
  });

  const owners = elements.owners.values();
  const groups = new Groups(elements, 'facets', name);
  const members = groups.collect(facetOf, (element) => owners[element]);
  const strays = owners.filter((owner, i) => facetOf[i] < 0 && elements.groupsOf.get(owner)?.length);
  if (strays.length > 0) notices.push(strayNotice(groups, strays, name));
  for (const notice of groups.notices()) notices.push(notice);

  const nodesOf = (list: Int32Array): Int32Array =>
    new Int32Array(list.length * d).map((_, i) => facets.nodes[list[Math.floor(i / d)] * d + (i % d)]);
  return new Map([...members].map(([group, list]) => [group, nodesOf(list)]));
}
