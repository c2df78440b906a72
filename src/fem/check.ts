import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { maxAbs } from '../core/matrix.js';
import { faceNumber, facetsAmong } from './face-lookup.js';
import { findFaces, sortCorners } from './faces.js';
import { cellCount, cellSizes, nodeCount, type Mesh } from './mesh.js';
import { signedMeasure } from './simplex.js';

/** A ratio of lengths or of measures below this is rounding. */
const ROUNDING = 1e-14;
/** Beyond this, or below its inverse, products of lengths leave the range of float64. */
export const LARGEST_SCALE = 1e50;
const MEASURES = ['length', 'area', 'volume'];

function checkLayout(mesh: Mesh, name: string): void {
  const { dimension, nodes, cells } = mesh;
  if (![1, 2, 3].includes(dimension)) throw badInput(`${name}: the dimension must be 1, 2 or 3`);
  if (!(nodes instanceof Float64Array) || !Number.isInteger(nodeCount(mesh))) {
    throw badInput(`${name}: nodes must be a Float64Array with ${dimension} coordinates for each node`);
  }
  if (!(cells instanceof Int32Array) || !Number.isInteger(cellCount(mesh))) {
    throw badInput(`${name}: cells must be an Int32Array with ${dimension + 1} node numbers for each cell`);
  }
  if (cells.length === 0) throw badInput(`${name} has no cells: give at least one`);
  checkLimit(nodeCount(mesh), limits.nodes, `${name}: the number of nodes`);
  checkLimit(cellCount(mesh), limits.cells, `${name}: the number of cells`);
}

function checkNodes(mesh: Mesh, name: string): void {
  const { dimension, nodes, cells } = mesh;
  const infinite = nodes.findIndex((value) => !Number.isFinite(value));
  if (infinite >= 0) {
    const node = Math.floor(infinite / dimension);
    throw badInput(`${name}: node ${node} has the coordinate ${nodes[infinite]}: give finite numbers`);
  }
  const used = new Uint8Array(nodeCount(mesh));
  for (let i = 0; i < cells.length; i++) {
    if (cells[i] < 0 || cells[i] >= used.length) {
      const cell = Math.floor(i / (dimension + 1));
      throw badInput(
        `${name}: cell ${cell} has node ${cells[i]}: number the nodes from 0 to ${used.length - 1}`,
      );
    }
    used[cells[i]] = 1;
  }
  if (used.includes(0)) throw badInput(`${name}: node ${used.indexOf(0)} belongs to no cell: remove it`);
}

function checkRegions(mesh: Mesh, name: string): void {
  if (mesh.regions === undefined) return;
  if (!(mesh.regions instanceof Map))
    throw badInput(`${name}: regions must be a Map from names to cell numbers`);
  const count = cellCount(mesh);
  for (const [region, cells] of mesh.regions) {
    const what = `${name}: region ${JSON.stringify(region)}`;
    if (!(cells instanceof Int32Array) || cells.some((cell) => cell < 0 || cell >= count)) {
      throw badInput(`${what} must be an Int32Array of cell numbers from 0 to ${count - 1}`);
    }
    const repeated = cells.toSorted().find((cell, i, sorted) => cell === sorted[i - 1]);
    if (repeated !== undefined) throw badInput(`${what} has cell ${repeated} twice: list it once`);
  }
}

function checkBoundaryLayout(mesh: Mesh, nodes: Int32Array, what: string): void {
  const d = mesh.dimension;
  if (!(nodes instanceof Int32Array) || nodes.length % d !== 0) {
    const numbers = d === 1 ? 'one node number' : `${d} node numbers`;
    throw badInput(`${what} must be an Int32Array with ${numbers} for each facet`);
  }
  const count = nodeCount(mesh);
  const outside = nodes.find((node) => node < 0 || node >= count);
  if (outside !== undefined) {
    throw badInput(`${what} has node ${outside}: number the nodes from 0 to ${count - 1}`);
  }
}

function checkBoundaries(mesh: Mesh, name: string): void {
  const { dimension: d, boundaries } = mesh;
  if (boundaries === undefined) return;
  if (!(boundaries instanceof Map)) {
    throw badInput(`${name}: boundaries must be a Map from names to the node numbers of facets`);
  }
  const label = (group: string): string => `${name}: boundary ${JSON.stringify(group)}`;
  for (const [group, nodes] of boundaries) {
    if (typeof group !== 'string') throw badInput(`${name}: the names of boundaries must be strings`);
    checkBoundaryLayout(mesh, nodes, label(group));
  }
  const facets = facetsAmong(mesh, boundaries.values());
  const lastGroup = new Int32Array(facets.count).fill(-1);
  [...boundaries].forEach(([group, nodes], index) => {
    for (let first = 0; first < nodes.length; first += d) {
      const corners = nodes.subarray(first, first + d);
      const facet = faceNumber(facets, corners);
      if (facet < 0 || lastGroup[facet] === index) {
        const fault =
          facet < 0 ? ', which is no side of any cell: correct or remove it' : ' twice: list it once';
        throw badInput(`${label(group)} has the facet [${corners.join(', ')}]${fault}`);
      }
      lastGroup[facet] = index;
    }
  });
}

/** The first cell that is flat up to rounding, or −1. Only ratios are tested, so units do not matter. */
function findDegenerate(mesh: Mesh, reach: number): number {
  const d = mesh.dimension;
  const gradients = new Float64Array((d + 1) * d);
  return cellSizes(mesh).findIndex((size, cell) => {
    const measure = Math.abs(signedMeasure(mesh, cell, gradients));
    // 1/|∇φ| is the height of a corner over the opposite facet.
    return !(measure > ROUNDING * size ** d && ROUNDING * reach * maxAbs(gradients) < 1);
  });
}

/** Two cells on the same side of a facet that they share, as repeated cells and folds are. */
function findOverlap(mesh: Mesh): [number, number] | undefined {
  const sorted = sortCorners(mesh);
  const corners = mesh.dimension + 1;
  const facets = findFaces(sorted, mesh.dimension);
  const cellOnSide = new Int32Array(2 * facets.count).fill(-1);
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const orientation = signedMeasure(sorted, cell) > 0 ? 1 : 0;
    for (let k = 0; k < corners; k++) {
      // The orientations that a simplex gives to its facets alternate.
      const side = 2 * facets.ofCells[cell * corners + k] + ((orientation + k) % 2);
      if (cellOnSide[side] >= 0) return [cellOnSide[side], cell];
      cellOnSide[side] = cell;
    }
  }
  return undefined;
}

/** Refuses degenerate, repeated and folded cells. `label` names the element that a cell comes from. */
export function checkCells(mesh: Mesh, name: string, label: (cell: number) => string): void {
  const reach = maxAbs(mesh.nodes);
  if (reach > LARGEST_SCALE || (reach > 0 && reach < 1 / LARGEST_SCALE)) {
    throw badInput(
      `${name}: the largest coordinate is ${reach.toExponential(1)}: use units that bring it nearer 1`,
    );
  }
  const flat = findDegenerate(mesh, reach);
  if (flat >= 0) {
    const measure = MEASURES[mesh.dimension - 1];
    throw badInput(`${name}: ${label(flat)} is degenerate, with no ${measure}: remove it or mesh again`);
  }
  const overlap = findOverlap(mesh);
  if (overlap) {
    const [first, second] = overlap.map(label);
    if (first === second)
      throw badInput(`${name}: ${first} crosses itself: list its corners in turn around it`);
    throw badInput(`${name}: ${second} repeats or overlaps ${first}: remove one of them or mesh again`);
  }
}

/** Refuses a mesh that the finite elements cannot use. Nodes and cells are named by their numbers, from 0. */
export function checkMesh(mesh: Mesh, name: string): void {
  checkLayout(mesh, name);
  checkNodes(mesh, name);
  checkRegions(mesh, name);
  checkCells(mesh, name, (cell) => `cell ${cell}`);
  checkBoundaries(mesh, name);
}
