// Inputs that set the value on a Dirichlet wall. Its nodes are no unknowns, so their columns of A and M are
// assembled apart, on a space that has only the cells along the wall.
import { addTerm } from '../control/operator.js';
import type { Coefficient } from '../control/plant.js';
import type { Time } from '../control/time.js';
import { addScaled } from '../core/matrix.js';
import { cellCount, nodeCount, type Mesh } from '../fem/mesh.js';
import { createSpace, type Pattern, type Space } from '../fem/space.js';
import { cornerMarks, indicesOf, marks } from '../fem/subsets.js';
import type { Domain } from './domain.js';
import { assembleOperator, type Operator } from './operator.js';

/** Midpoints for a mean over time. A prime, so that it beats with no harmonic below it. */
const SAMPLES = 503;

export interface DrivenWall {
  /** The mean over time of A·1 at the unknowns, with 1 on the wall's nodes. */
  readonly load: Float64Array;
  /** 1ᵀ(M_ww + 2M_iw)1, the wall's share of the squared norm. */
  readonly surcharge: number;
}

/** The space of the corners of all cells that touch these nodes. */
function rimSpace(mesh: Mesh, onWall: Uint8Array): Space {
  const corners = mesh.dimension + 1;
  const touches = (cell: number): boolean => {
    for (let k = 0; k < corners; k++) if (onWall[mesh.cells[cell * corners + k]]) return true;
    return false;
  };
  const outside = cornerMarks(mesh, indicesOf(cellCount(mesh), touches)).map((mark) => 1 - mark);
  return createSpace(mesh, outside);
}

function meanOverTime(coefficient: Coefficient, time: Time, size: number): Float64Array {
  const at = coefficient.at();
  if (!coefficient.varies || time.kind === 'constant') return at(0);
  const mean = new Float64Array(size);
  for (let k = 0.5; k < SAMPLES; k++)
    addScaled(mean, 1 / SAMPLES, at(time.start + (time.length * k) / SAMPLES));
  return mean;
}

function meanOperator(pattern: Pattern, { stiffness, terms }: Operator, time: Time): Float64Array {
  const A = stiffness.map((value) => -value);
  for (const term of terms) addTerm(pattern, term, meanOverTime(term.coefficient, time, pattern.rows), A);
  return A;
}

/** What each of these Dirichlet walls, given by the nodes of its facets, does as an input. */
export function driveWalls({ space, materials, walls, time }: Domain, driven: Int32Array[]): DrivenWall[] {
  if (driven.length === 0) return [];
  const { mesh, unknownOf } = space;
  const rim = rimSpace(mesh, marks(nodeCount(mesh), ...driven));
  const { rowStart, columns } = rim.pattern;
  const operator = assembleOperator(rim, materials, walls);
  const [A, M] = [meanOperator(rim.pattern, operator, time), operator.norm.values];
  return driven.map((facets) => {
    const onWall = marks(nodeCount(mesh), facets);
    const load = new Float64Array(space.size);
    let surcharge = 0;
    rim.nodeOf.forEach((node, row) => {
      const unknown = unknownOf[node];
      for (let p = rowStart[row]; p < rowStart[row + 1]; p++) {
        if (!onWall[rim.nodeOf[columns[p]]]) continue;
        if (unknown >= 0) load[unknown] += A[p];
        surcharge += (unknown >= 0 ? 2 : onWall[node]) * M[p];
      }
    });
    return { load, surcharge };
  });
}
