import { fromFunction, type Matrix } from '../../core/matrix.js';
import { cholesky, hasPositiveDiagonal, invert, solveTriangle } from '../../dense/factor.js';
import type { Tile } from '../../dense/tile.js';
import type { Workspace } from '../../dense/workspace.js';
import type { Equation } from '../equation.js';
import { leftInverse, reciprocals, rescaled, rowScales } from '../scaling.js';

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

/** The states of a form: the given ones divided by `scales`, and then multiplied by U if there is a `basis`. */
export interface Coordinates {
  readonly scales: Float64Array;
  readonly basis?: Basis;
}

export interface Basis {
  readonly U: Tile;
  readonly inverse: Tile;
}

/**
 * The basis in which a definite X is I. A large gain leaves the closed loop far from normal, which costs its Lyapunov
 * equations and its eigenvalues their accuracy. In this basis the loop is a contraction.
 */
export function basisOf(w: Workspace, X: Tile): Promise<Basis | undefined> {
  return w.scope(async () => {
    const factor = cholesky(w, X);
    if (!(await hasPositiveDiagonal(w, factor))) return undefined;
    const inverse = solveTriangle(w, factor, w.identity(X.rows), { lower: false, unit: false });
    return { U: invert(w, inverse).inverse, inverse };
  });
}

export function similar(w: Workspace, { U, inverse }: Basis, A: Tile): Tile {
  return w.scope(() => w.product(U, w.product(A, inverse)));
}

function balancedForm(w: Workspace, given: GivenEquation, d: Float64Array): TwofoldForm {
  const { discrete, A, B, C, Q, R, S, E } = given;
  return w.scope(() => {
    const diagonal = (scales: Float64Array): Tile =>
      w.upload(fromFunction(d.length, d.length, (i, j) => (i === j ? scales[i] : 0)));
    const rows = E ? rowScales(rescaled(E, undefined, d)) : reciprocals(d);
    const F = E ? w.product(leftInverse(w, w.upload(rescaled(E, rows, d))), diagonal(rows)) : diagonal(rows);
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

export function twofoldForm(w: Workspace, given: GivenEquation, { scales, basis }: Coordinates): TwofoldForm {
  return w.scope(() => {
    const form = balancedForm(w, given, scales);
    if (!basis) return form;
    const { discrete, A, B, Q, R, S } = form.equation;
    const { U, inverse } = basis;
    const equation = {
      discrete,
      A: similar(w, basis, A),
      B: w.product(U, B),
      Q: w.symmetricProduct(inverse.T, w.product(Q, inverse)),
      R,
      S: S && w.product(inverse.T, S),
    };
    return { equation, F: w.product(U, form.F) };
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
