// E, M and A = −S + (M D_g + D_g M)/2 − Σ D_bᵢ Gᵢ on a space. Where g or b is given by region, each has its own M and G.
import type { Coefficient, FreeSystem, Term } from '../control/plant.js';
import { checkLimit, limits } from '../core/limits.js';
import { addOverFacets, assembleCells, gradientForm, massForm, stiffnessForm } from '../fem/assemble.js';
import type { Space } from '../fem/space.js';
import { cornerMarks, gather, indicesOf } from '../fem/subsets.js';
import type { Materials } from './materials.js';
import type { Field } from './pde.js';
import type { Walls } from './walls.js';

export type Operator = Omit<FreeSystem, 'initial' | 'time'>;

/** A field at the unknowns. With `cells` it is 0, and is not evaluated, off their corners. */
export function nodalCoefficient(space: Space, field: Field, cells?: Int32Array): Coefficient {
  const { mesh, nodeOf, points } = space;
  const d = mesh.dimension;
  const inside = cells && cornerMarks(mesh, cells);
  return {
    varies: field.dependsOnTime,
    at(unknowns) {
      const asked = unknowns ? gather(points, unknowns, d) : points;
      if (!inside) return field.at(asked, d);
      const values = new Float64Array(asked.length / d);
      const places = indicesOf(values.length, (i) => inside[nodeOf[unknowns?.[i] ?? i]] === 1);
      const valuesAt = field.at(gather(asked, places, d), d);
      return (time) => {
        const found = valuesAt(time);
        for (let i = 0; i < places.length; i++) values[places[i]] = found[i];
        return values;
      };
    },
  };
}

/** A term before it is assembled. Transport has an axis. */
interface Pending {
  readonly field: Field;
  readonly cells?: Int32Array;
  readonly axis?: number;
}

function pendingTerms({ growth, convection }: Materials): Pending[] {
  return [
    ...growth.map(({ value, cells }) => ({ field: value, cells })),
    ...convection.flatMap(({ value, cells }) => value.map((field, axis) => ({ field, cells, axis }))),
  ].filter(({ field }) => field.constant !== 0);
}

export function assembleOperator(space: Space, materials: Materials, { robin }: Walls): Operator {
  const { pattern } = space;
  const { capacity, diffusion } = materials;
  const pending = pendingTerms(materials);
  const regional = pending.filter(({ cells }) => cells);
  const key = regional.some(({ axis }) => axis === undefined) ? 'growth' : 'convection';
  const what = 'the number of matrix entries of all terms by region';
  checkLimit(regional.length * pattern.columns.length, limits.matrixEntries, what, key);

  const axes = pending.flatMap(({ cells, axis }) => (cells ? [] : (axis ?? [])));
  const [mass, stiffness, ...others] = assembleCells(space, [
    massForm(),
    stiffnessForm(diffusion),
    ...axes.map((axis) => gradientForm(axis, -1)),
    ...(capacity === 1 ? [] : [massForm(capacity)]),
  ]);
  if (robin) addOverFacets(space, massForm(robin.transfer), robin.facets, stiffness);

  const valuesOf = ({ cells, axis }: Pending): Float64Array => {
    if (!cells) return axis === undefined ? mass : others[axes.indexOf(axis)];
    return assembleCells(space, [axis === undefined ? massForm() : gradientForm(axis, -1)], cells)[0];
  };
  const terms = pending.map((term): Term => ({
    kind: term.axis === undefined ? 'growth' : 'transport',
    values: valuesOf(term),
    coefficient: nodalCoefficient(space, term.field, term.cells),
  }));
  const norm = { ...pattern, values: mass };
  return { E: capacity === 1 ? norm : { ...pattern, values: others[axes.length] }, norm, stiffness, terms };
}
