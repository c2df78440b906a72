// Matrices from integrals over cells or facets. A form adds one simplex's share, and several share one pass.
import { cellCount } from './mesh.js';
import { facetMeasure, signedMeasure } from './simplex.js';
import type { Pattern, Space } from './space.js';

/** A coefficient that is constant on each simplex: one number for all, or one for each by its index. */
export type Piecewise = number | Float64Array;

/** The simplex that is being integrated over. */
interface Element {
  /** A cell's number, or a facet's place in its list. */
  index: number;
  measure: number;
  readonly corners: number;
  /** On a cell, ∇φ for each corner in turn. */
  readonly slopes: Float64Array;
  /** For each pair of corners, row after row, its place in the pattern, or −1. */
  readonly entries: Int32Array;
}

export type Form = (element: Element, values: Float64Array) => void;

export function valueOn(coefficient: Piecewise, index: number): number {
  return typeof coefficient === 'number' ? coefficient : coefficient[index];
}

/** ∫ c φ_j φ_k. On a simplex T with n corners, ∫ φ_j φ_k = (1 + δ_jk) |T|/(n(n + 1)). */
export function massForm(c: Piecewise = 1): Form {
  return ({ index, measure, corners: n, entries }, values) => {
    const share = (valueOn(c, index) * measure) / (n * (n + 1));
    for (let j = 0, p = 0; j < n; j++) {
      for (let k = 0; k < n; k++, p++) if (entries[p] >= 0) values[entries[p]] += j === k ? 2 * share : share;
    }
  };
}

/** ∫ Σ νᵢ ∂ᵢφ_j ∂ᵢφ_k over cells, with a νᵢ for each axis. */
export function stiffnessForm(diffusion: readonly Piecewise[]): Form {
  const d = diffusion.length;
  const weights = new Float64Array(d);
  return ({ index, measure, slopes, entries }, values) => {
    for (let axis = 0; axis < d; axis++) weights[axis] = measure * valueOn(diffusion[axis], index);
    for (let j = 0, p = 0; j <= d; j++) {
      for (let k = 0; k <= d; k++, p++) {
        if (entries[p] < 0) continue;
        let sum = 0;
        for (let axis = 0; axis < d; axis++)
          sum += weights[axis] * (slopes[j * d + axis] * slopes[k * d + axis]);
        values[entries[p]] += sum;
      }
    }
  };
}

/** ∫ c φ_j ∂φ_k over cells, with the derivative along one axis. */
export function gradientForm(axis: number, c: Piecewise = 1): Form {
  return ({ index, measure, corners: n, slopes, entries }, values) => {
    const share = (valueOn(c, index) * measure) / n;
    for (let j = 0, p = 0; j < n; j++) {
      for (let k = 0; k < n; k++, p++) {
        if (entries[p] >= 0) values[entries[p]] += share * slopes[k * (n - 1) + axis];
      }
    }
  };
}

function findEntry({ rowStart, columns }: Pattern, row: number, column: number): number {
  let low = rowStart[row];
  let high = rowStart[row + 1] - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (columns[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}

function newElement(corners: number): Element {
  const [slopes, entries] = [new Float64Array(corners * (corners - 1)), new Int32Array(corners ** 2)];
  return { index: 0, measure: NaN, corners, slopes, entries };
}

/** Makes the element simplex `index` of a list, but for its geometry. False if it has no unknown. */
function moveTo(
  element: Element,
  { unknownOf, pattern }: Space,
  simplices: Int32Array,
  index: number,
): boolean {
  const { corners: n, entries } = element;
  let hasUnknown = false;
  element.index = index;
  for (let j = 0, p = 0; j < n; j++) {
    const row = unknownOf[simplices[index * n + j]];
    if (row >= 0) hasUnknown = true;
    for (let k = 0; k < n; k++) {
      const column = unknownOf[simplices[index * n + k]];
      entries[p++] = row < 0 || column < 0 ? -1 : findEntry(pattern, row, column);
    }
  }
  return hasUnknown;
}

/** The values on the space's pattern of each form, over these cells or over all. */
export function assembleCells(space: Space, forms: readonly Form[], cells?: Int32Array): Float64Array[] {
  const { mesh, pattern } = space;
  const results = forms.map(() => new Float64Array(pattern.columns.length));
  const element = newElement(mesh.dimension + 1);
  for (let i = 0, count = cells?.length ?? cellCount(mesh); i < count; i++) {
    const cell = cells ? cells[i] : i;
    if (!moveTo(element, space, mesh.cells, cell)) continue;
    element.measure = Math.abs(signedMeasure(mesh, cell, element.slopes));
    for (let k = 0; k < forms.length; k++) forms[k](element, results[k]);
  }
  return results;
}

/** Adds to `values` a form without derivatives, over facets that are given by their nodes. */
export function addOverFacets(space: Space, form: Form, facets: Int32Array, values: Float64Array): void {
  const element = newElement(space.mesh.dimension);
  for (let facet = 0; facet * element.corners < facets.length; facet++) {
    if (!moveTo(element, space, facets, facet)) continue;
    element.measure = facetMeasure(space.mesh, facets, facet);
    form(element, values);
  }
}
