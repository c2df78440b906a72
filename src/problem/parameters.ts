import { evaluateConstant } from './evaluate.js';
import { meaningOf, type Parameters } from './expression.js';
import { Place } from './place.js';
import type { Quantity } from './problem.js';
import { quote, suggest } from './wording.js';

/** Values that take the place of a problem's own parameters. */
export type Overrides = Readonly<Record<string, Quantity>>;

function checkName(name: string, place: Place): void {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw place.error(
      'a name has only the letters a to z, digits and _, and no digit first: write name: value',
    );
  }
  const meaning = meaningOf(name);
  if (meaning)
    throw place.error(`${name} is a ${meaning} in every expression: give the parameter another name`);
}

function valueOf(given: unknown, earlier: Parameters, place: Place): number {
  const value = typeof given === 'string' ? evaluateConstant(given, place, earlier) : given;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw place.error(
    `must be a finite number, not ${typeof value === 'number' ? value : `of type ${typeof value}`}`,
  );
}

function checkOverrides(overrides: Overrides, names: string[]): void {
  const place = new Place(undefined, 'parameters');
  if (typeof overrides !== 'object' || overrides === null || Symbol.iterator in overrides) {
    throw place.error('the values to set must be a plain object, such as {h: 40}');
  }
  const unknown = Object.keys(overrides).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  const cure = names.length > 0 ? suggest(unknown, names) : 'it has none, so add it under parameters';
  throw place.error(`the problem has no parameter ${quote(unknown)} to set: ${cure}`);
}

/** The parameters' values, in their order. One that is overridden changes all later ones that use it. */
export function evaluateParameters(
  written: Overrides = {},
  overrides: Overrides = {},
  place: Place,
): Parameters {
  const names = Object.keys(written);
  checkOverrides(overrides, names);
  const values = new Map<string, number>();
  for (const name of names) {
    checkName(name, place.named(name));
    // An override is on no line of the file.
    const [source, parent] = Object.hasOwn(overrides, name)
      ? [overrides, new Place(undefined, place.key)]
      : [written, place];
    const given = source[name];
    const words = typeof given === 'string' ? (given.match(/(?<![\w.])[A-Za-z_]\w*/g) ?? []) : [];
    const later = words.find((word) => Object.hasOwn(written, word) && !values.has(word) && !meaningOf(word));
    if (later)
      throw parent
        .named(name)
        .error(`uses ${quote(later)} before it is defined: use only the parameters above`);
    values.set(name, valueOf(given, values, parent.named(name)));
  }
  return values;
}
