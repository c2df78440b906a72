// Numbers, expressions and functions as fields, which refuse values outside their range.
import type { Field } from '../pde/pde.js';
import { evaluator, scalarEvaluator } from './evaluate.js';
import { AXES, parseExpression, type Parameters } from './expression.js';
import type { Place } from './place.js';
import type { Coefficient } from './problem.js';
import { excerpt } from './wording.js';

type UserFunction = Exclude<Coefficient, number | string>;

/** The finite values that a coefficient may have. */
export interface Range {
  readonly least: number;
  /** Completes "must be". */
  readonly rule: string;
}

export const FINITE: Range = { least: -Number.MAX_VALUE, rule: 'finite' };
export const POSITIVE: Range = { least: Number.MIN_VALUE, rule: 'positive and finite' };
export const NOT_NEGATIVE: Range = { least: 0, rule: 'finite and 0 or positive' };

function short(value: number): number {
  return Number(value.toPrecision(6));
}

/** Reads like "x = 0.25, y = 1". */
export function describePoint(points: Float64Array, dimension: number, index: number): string {
  const point = Array.from(points.subarray(index * dimension, (index + 1) * dimension));
  return point.map((value, axis) => `${AXES[axis]} = ${short(value)}`).join(', ');
}

function firstOutside(values: Float64Array, least: number): number {
  for (let i = 0; i < values.length; i++) if (!(values[i] >= least && values[i] < Infinity)) return i;
  return -1;
}

function withinRange(field: Field, { least, rule }: Range, place: Place, showsTime: boolean): Field {
  const { constant } = field;
  if (constant !== undefined && firstOutside(Float64Array.of(constant), least) === 0) {
    throw place.error(`must be ${rule}, not ${constant}`);
  }
  return {
    ...field,
    at(points, dimension) {
      const valuesAt = field.at(points, dimension);
      return (time) => {
        const values = valuesAt(time);
        const bad = firstOutside(values, least);
        if (bad < 0) return values;
        const where = describePoint(points, dimension, bad) + (showsTime ? `, t = ${short(time)}` : '');
        throw place.error(`is ${short(values[bad])} at ${where}: it must be ${rule} wherever it applies`);
      };
    },
  };
}

/** The result of a user's function. `names` are those of its arguments, for the message. */
export function call<Arguments extends number[]>(
  f: (...values: Arguments) => number,
  names: string,
  place: Place,
  ...values: Arguments
): number {
  let value: unknown;
  try {
    value = f(...values);
  } catch (error) {
    const cause = excerpt(error instanceof Error ? error.message : String(error), 200);
    throw place.error(`the function threw at (${names}) = (${values.join(', ')}): ${cause}`);
  }
  if (typeof value === 'number') return value;
  throw place.error(`the function must return a number, and its result is of type ${typeof value}`);
}

function functionField(f: UserFunction, place: Place): Field {
  return {
    dependsOnTime: true,
    definition: f,
    at(points, dimension) {
      const values = new Float64Array(points.length / dimension);
      return (time) => {
        for (let i = 0, p = 0; i < values.length; i++, p += dimension) {
          const y = dimension > 1 ? points[p + 1] : 0;
          const z = dimension > 2 ? points[p + 2] : 0;
          values[i] = call(f, 'x, y, z, t', place, points[p], y, z, time);
        }
        return values;
      };
    },
  };
}

/** What the names in an expression stand for. */
export interface Scope {
  readonly dimension: number;
  readonly parameters?: Parameters;
}

function expressionField(given: number | string, { dimension, parameters }: Scope, place: Place): Field {
  const expression = typeof given === 'number' ? [given] : parseExpression(given, place, parameters);
  const absent = AXES.slice(dimension).find((axis) => expression.includes(axis));
  if (absent) {
    const axes = AXES.slice(0, dimension).join(', ');
    throw place.error(`there is no coordinate ${absent} on a ${dimension}D mesh: use ${axes} and t`);
  }
  const isConstant = expression.every((term) => typeof term !== 'string');
  return {
    dependsOnTime: expression.includes('t'),
    ...(isConstant && { constant: scalarEvaluator(expression)(0) }),
    definition: String(given).replace(/\s/g, ''),
    at: (...where) => evaluator(expression, ...where),
  };
}

function uncheckedField(given: Coefficient, scope: Scope, place: Place): Field {
  return typeof given === 'function' ? functionField(given, place) : expressionField(given, scope, place);
}

/** The field of a coefficient in space and time. A function is taken to depend on time. */
export function toField(given: Coefficient, scope: Scope, place: Place): Field {
  const field = uncheckedField(given, scope, place);
  return withinRange(field, FINITE, place, field.dependsOnTime);
}

/** The field of a coefficient in space alone. A function is called with t = 0. */
export function toSteadyField(given: Coefficient, scope: Scope, place: Place, range: Range): Field {
  const field = uncheckedField(given, scope, place);
  if (field.dependsOnTime && typeof given !== 'function') {
    throw place.error('cannot depend on t: only growth, reaction and convection can');
  }
  return frozen(withinRange(field, range, place, false));
}

/** The field as it is at t = 0, for all times. */
export function frozen(field: Field): Field {
  return {
    ...field,
    dependsOnTime: false,
    at(points, dimension) {
      const valuesAt = field.at(points, dimension);
      let values: Float64Array | undefined;
      return () => (values ??= valuesAt(0));
    },
  };
}
