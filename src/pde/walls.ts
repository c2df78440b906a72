// The boundary conditions on the facets of one mesh.
import { badInput } from '../core/errors.js';
import { boundaryFacets } from '../fem/boundary.js';
import { faceNumber, type FaceList } from '../fem/face-lookup.js';
import { nodeCount, type Mesh } from '../fem/mesh.js';
import { centroids } from '../fem/simplex.js';
import { gather, indicesOf, marks } from '../fem/subsets.js';
import type { WallPart } from './discretisation.js';
import { areEqual, findOwners, membersOf } from './groups.js';
import type { ByGroup, Wall } from './pde.js';
import { quoteName } from './wording.js';

export type WallKind = WallPart['kind'];

/** The whole boundary. Its parts are the named walls and then the rest, and each facet is in one of them. */
interface Layout {
  readonly boundary: FaceList;
  readonly parts: readonly WallPart[];
  /** For each facet, its part, and h at its centroid or 0. */
  readonly owners: Int32Array;
  readonly transfer: Float64Array;
}

function kindOf(wall: Wall): WallKind {
  return typeof wall === 'string' ? wall : 'robin';
}

function isSameWall(a: Wall, b: Wall): boolean {
  return typeof a === 'string' || typeof b === 'string' ? a === b : areEqual(a.robin, b.robin);
}

/** The place of each facet in the boundary, or −1 for one inside the domain. */
function findInBoundary(boundary: FaceList, facets: Int32Array, d: number): Int32Array {
  return new Int32Array(facets.length / d).map((_, i) =>
    faceNumber(boundary, facets.subarray(i * d, (i + 1) * d)),
  );
}

function layOut(mesh: Mesh, { groups, rest = 'neumann' }: ByGroup<Wall>): Layout {
  const d = mesh.dimension;
  const boundary = boundaryFacets(mesh);
  const numbersIn = (name: string): Int32Array => {
    const key = `boundary.${name}`;
    const numbers = findInBoundary(boundary, membersOf(mesh, { of: 'facets', name }, key), d);
    if (!numbers.includes(-1)) return numbers;
    const cure = 'such a group can be an actuator or a sensor, but no wall';
    throw badInput(`${quoteName(name)} has facets inside the domain: ${cure}`, key);
  };
  const owners = findOwners(
    { count: boundary.count, noun: 'facet', numbersIn },
    groups,
    isSameWall,
    'boundary',
  );
  const transfer = new Float64Array(boundary.count);
  const parts = [...groups, [undefined, rest] as const].map(([name, wall], index): WallPart => {
    const numbers = indicesOf(boundary.count, (facet) => owners[facet] === index);
    const facets = gather(boundary.nodes, numbers, d);
    if (typeof wall === 'object') {
      const h = wall.robin.at(centroids(mesh, facets, d), d)(0);
      numbers.forEach((facet, i) => (transfer[facet] = h[i]));
    }
    return { ...(name !== undefined && { name }), kind: kindOf(wall), facets };
  });
  return { boundary, parts, owners, transfer };
}

export class Walls {
  /** The condition of the whole boundary, if that is one and not Robin's. */
  readonly uniform?: 'neumann' | 'dirichlet';
  /** 1 at each node of a Dirichlet wall, if there is such a wall. */
  readonly fixed?: Uint8Array;
  /** The facets with a positive h, and h on each. */
  readonly robin?: { readonly facets: Int32Array; readonly transfer: Float64Array };
  private known?: Layout;

  constructor(
    private readonly mesh: Mesh,
    private readonly conditions: ByGroup<Wall>,
  ) {
    // Finding the boundary is a sort of all facets, which the natural condition does not need.
    if (conditions.groups.size === 0 && (conditions.rest ?? 'neumann') === 'neumann') {
      this.uniform = 'neumann';
      return;
    }
    const { boundary, transfer } = this.layout;
    const parts = this.parts();
    const [{ kind: first }] = parts;
    if (first !== 'robin' && parts.every(({ kind }) => kind === first)) this.uniform = first;
    const held = parts.filter(({ kind }) => kind === 'dirichlet').map(({ facets }) => facets);
    if (held.length > 0) this.fixed = marks(nodeCount(mesh), ...held);
    const cooled = indicesOf(boundary.count, (facet) => transfer[facet] > 0);
    this.robin = {
      facets: gather(boundary.nodes, cooled, mesh.dimension),
      transfer: gather(transfer, cooled),
    };
  }

  private get layout(): Layout {
    return (this.known ??= layOut(this.mesh, this.conditions));
  }

  parts(): WallPart[] {
    return this.layout.parts.filter(({ facets }) => facets.length > 0);
  }

  /** The kinds of wall that these facets lie on, and h on each. One inside the domain counts as Neumann's. */
  along(facets: Int32Array): { kinds: WallKind[]; transfer: Float64Array } {
    const { boundary, parts, owners, transfer } = this.layout;
    const numbers = findInBoundary(boundary, facets, this.mesh.dimension);
    const kinds = new Set(
      Array.from(numbers, (facet) => (facet < 0 ? 'neumann' : parts[owners[facet]].kind)),
    );
    return {
      kinds: [...kinds],
      transfer: Float64Array.from(numbers, (facet) => (facet < 0 ? 0 : transfer[facet])),
    };
  }
}
