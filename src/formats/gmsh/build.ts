import { badInput } from '../../core/errors.js';
import { checkLimit, limits } from '../../core/limits.js';
import { boundaryNodes } from '../../fem/boundary.js';
import { checkCells } from '../../fem/check.js';
import { boundingBox, boxSides, cellCount, type Mesh } from '../../fem/mesh.js';
import { comparePositions } from '../../fem/simplex.js';
import { mergeCopies, toSimplices } from './cells.js';
import type { Contents, Elements } from './contents.js';
import { collectBoundaries } from './facets.js';
import { flatten } from './flatten.js';
import { Groups } from './groups.js';
import { usedNodes, type UsedNodes } from './nodes.js';

/** How many elements have a corner off the mesh, and so are neither its boundary nor an interface in it. */
function countLoose(elements: Elements, used: UsedNodes): number {
  const corners = elements.corners.values();
  let first = 0;
  const isLoose = (count: number): boolean =>
    corners.subarray(first, (first += count)).some((tag) => used.nodeOf(tag) < 0);
  return elements.cornerCounts.values().filter(isLoose).length;
}

/** How many boundary nodes lie on another, to 1e-9 of the mesh's size: the mark of parts meshed but never joined. */
function countCoincident(mesh: Mesh): number {
  const d = mesh.dimension;
  const grain = 1e-9 * Math.max(...boxSides(boundingBox(mesh)));
  const rounded = mesh.nodes.map((value) => Math.round(value / grain));
  const compare = (a: number, b: number): number => comparePositions(rounded, d, a, b);
  const onBoundary = boundaryNodes(mesh);
  const nodes = new Int32Array(onBoundary.length).map((_, node) => node).filter((node) => onBoundary[node]);
  return nodes.sort(compare).filter((node, i) => i > 0 && compare(nodes[i - 1], node) === 0).length;
}

/** A notice if the model has a part of higher dimension than any element, as when only a face was in a group. */
function dimensionNotice({ elements, modelDimension }: Contents, dimension: number): string | undefined {
  const named = elements.findLastIndex(({ groupNames }) => groupNames.size > 0);
  const highest = Math.max(modelDimension, named);
  if (highest <= dimension) return undefined;
  const [part, group] = highest === 3 ? ['volume', 'Physical Volume'] : ['surface', 'Physical Surface'];
  return (
    `the model has a ${part}, but the file's elements have at most dimension ${dimension}, so the domain is ` +
    `${dimension}D; to use the ${part}, put it in a ${group} and run gmsh -${highest}`
  );
}

/** Whether groups are named, but nothing is in any group. */
function hasErasedGroups({ elements }: Contents): boolean {
  const isGrouped = ({ groupsOf }: Elements): boolean =>
    [...groupsOf.values()].some((tags) => tags.length > 0);
  return elements.some(({ groupNames }) => groupNames.size > 0) && !elements.some(isGrouped);
}

/** The mesh that the elements of the highest dimension make, and a notice for all that was changed or left out. */
export function buildMesh(contents: Contents): { mesh: Mesh; notices: string[] } {
  const { cursor } = contents;
  const { name } = cursor;
  const dimension = contents.elements.findLastIndex(({ tags }) => tags.length > 0);
  if (dimension !== 1 && dimension !== 2 && dimension !== 3) {
    const cure = 'mesh it with gmsh -1, -2 or -3, and put the domain in a physical group';
    throw badInput(`${name} has no lines, triangles or tetrahedra: ${cure}`);
  }
  const notices: string[] = [];
  const elements = contents.elements[dimension];
  const used = usedNodes(contents, elements);
  const nodes = flatten(used.points, dimension, name, notices);
  const counts = elements.cornerCounts.values();
  const groups = new Groups(elements, 'cells', name);
  const { mesh, elementOf, repeats } = mergeCopies(
    toSimplices(dimension, nodes, used.corners, counts),
    elements,
    groups,
  );
  checkLimit(cellCount(mesh), limits.cells, `${name}: the number of cells`);
  checkCells(mesh, name, (cell) => {
    const element = elementOf[cell];
    return `element ${elements.tags.values()[element]} (${cursor.place(elements.positions.values()[element])})`;
  });

  const notice = (applies: number | boolean, text: string): void => {
    if (applies) notices.push(`${name}: ${text}`);
  };
  const loose = contents.elements
    .slice(1, dimension)
    .reduce((sum, lower) => sum + countLoose(lower, used), 0);
  const coincident = countCoincident(mesh);
  notice(
    elements.higherOrder,
    'elements of second or higher order are used by their corners, with straight sides',
  );
  notice(dimension === 2 && counts.includes(4), 'each quadrilateral is split into two triangles');
  notice(repeats, `repeated cells are used once (${repeats} dropped)`);
  notice(
    loose,
    `elements of lower dimension that lie off the ${dimension}D cells are left out (${loose} of them); ` +
      'if a part of the domain is missing, put it in a physical group',
  );
  notice(
    coincident,
    `some nodes coincide with others (${coincident} of them), so the domain is cut there; ` +
      'to join its parts, use Coherence or BooleanFragments in Gmsh',
  );
  const lowered = dimensionNotice(contents, dimension);
  if (lowered) notices.push(`${name}: ${lowered}`);
  notice(
    contents.periodic,
    'the $Periodic section is not used: the sides that it links are separate walls, and the solution is not periodic in space',
  );
  notice(
    hasErasedGroups(contents),
    'physical groups are named, but no element is in one; Mesh.SaveAll erases the groups of a version 2.2 file, ' +
      'so save without it, or with -format msh41',
  );
  for (const text of groups.notices()) notices.push(text);
  const boundaries = collectBoundaries(mesh, contents.elements[dimension - 1], used, name, notices);
  return { mesh: { ...mesh, boundaries }, notices };
}
