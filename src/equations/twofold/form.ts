import { fromFunction, type Matrix } from '../../core/matrix.js';
import { invert } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Equation } from '../equation.js';
import { reciprocals, rescaled, rowScales } from '../scaling.js';

/** An equation as the user gave it. Where there is a C, Q is only the rounded CᵀC. */
export interface GivenEquation extends Equation<Matrix> {
  readonly C?: Matrix;
}

/** The standard form again, but formed in the workspace from the given numbers, so that E⁻¹ rounds none of them. */
export interface TwofoldForm {
  readonly equation: Equation;
  /** The given equation's X is FᵀXF. */
  readonly F: Tile;
}

/** `d` holds the scales of the states that balance the equation. */
export function twofoldForm(w: Workspace, given: GivenEquation, d: Float64Array): TwofoldForm {
  const { discrete, A, B, C, Q, R, S, E } = given;
  return w.scope(() => {
    const diagonal = (scales: Float64Array): Tile =>
      w.upload(fromFunction(d.length, d.length, (i, j) => (i === j ? scales[i] : 0)));
    const rows = E ? rowScales(rescaled(E, undefined, d)) : reciprocals(d);
    const F = E
      ? w.product(invert(w, w.upload(rescaled(E, rows, d))).inverse, diagonal(rows))
      : diagonal(rows);
    const factor = C && w.upload(rescaled(C, undefined, d));
    const equation = {
      discrete,
      A: w.product(F, w.upload(rescaled(A, undefined, d))),
      B: w.product(F, w.upload(B)),
      Q: factor ? w.symmetricProduct(factor.T, factor) : w.upload(rescaled(Q, d, d)),
      R: w.upload(R),
      S: S && w.upload(rescaled(S, d)),
    };
    return { equation, F };
  });
}

/** A solution of the standard form, or a change of one, in the given coordinates. */
export function asGiven(w: Workspace, { F }: TwofoldForm, X: Tile): Tile {
  return w.scope(() => w.symmetricProduct(F.T, w.product(X, F)));
}

/** The Lyapunov equation of A and Q. */
export function withoutInputs(w: Workspace, discrete: boolean, A: Tile, Q: Tile): Equation {
  return { discrete, A, B: w.zeros(A.rows, 0), Q, R: w.zeros(0, 0) };
}
