import * as z from 'zod/mini';
import { limits } from '../core/limits.js';
import type { Mesh } from '../fem/mesh.js';
import { evaluateConstant } from './evaluate.js';
import type { Parameters } from './expression.js';
import { canonical, checkKindOfPlant, cureForKey, type Schema } from './keys.js';
import { evaluateParameters, type Overrides } from './parameters.js';
import type { Place } from './place.js';
import type { EvaluatedProblem, PlantProblem, Quantity } from './problem.js';
import { coefficient, groupName, problemSchema } from './schema.js';
import { quote, suggest } from './wording.js';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function isMesh(value: unknown): value is Mesh {
  return isRecord(value) && 'nodes' in value;
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return isRecord(value) ? 'a group of keys' : 'a list';
}

function holdsKeys(schema: Schema): schema is z.ZodMiniObject | z.ZodMiniRecord {
  return schema instanceof z.ZodMiniObject || schema instanceof z.ZodMiniRecord;
}

/** Copies a value along its schema, with canonical keys, and words each misfit for the person who wrote it. */
class Reader {
  /**
   * @param takesLoaded Whether a mesh or matrices may stand in place of their file's name.
   * @param parameters With these, quantities become numbers and have their ranges checked.
   */
  constructor(
    private readonly takesLoaded: boolean,
    private readonly parameters?: Parameters,
  ) {}

  readProblem(value: unknown, root: Place): PlantProblem {
    const problem = this.read(value, problemSchema, root) as PlantProblem;
    checkKindOfPlant(problem, root);
    return problem;
  }

  private read(value: unknown, schema: Schema, place: Place, about = ''): unknown {
    const { description = about, title } = z.globalRegistry.get(schema) ?? {};
    if (schema instanceof z.ZodMiniOptional) {
      // A section whose keys are all commented out is null.
      const absent = value === undefined || (value === null && holdsKeys(schema.def.innerType));
      return absent ? undefined : this.read(value, schema.def.innerType, place, description);
    }
    const isLoaded = place.key === 'mesh' ? isMesh(value) : place.key === 'matrices' && isRecord(value);
    if (isLoaded && this.takesLoaded) return value;
    const hint = description && ` (${description})`;
    if (value === undefined) throw place.error(`is missing: add it${hint}`);
    if (value === null) throw place.error(`has no value: give it one${hint}`);
    const misfit = (wanted: string): Error => place.error(`must be ${wanted}, not ${describe(value)}${hint}`);

    if (holdsKeys(schema)) {
      if (!isRecord(value)) throw misfit('a group of "key: value" entries');
      if (schema instanceof z.ZodMiniObject) return this.readKeys(value, schema.shape, place);
      return this.readNames(value, schema.def.valueType, place, description);
    }
    if (schema instanceof z.ZodMiniArray) {
      if (Array.isArray(value)) return this.readList(value, schema.def.element, place, description);
      throw misfit('a list in [ ]');
    }
    if (schema instanceof z.ZodMiniEnum) {
      const choices = Object.keys(schema.def.entries);
      if (typeof value !== 'string') throw misfit(choices.join(' or '));
      if (choices.includes(canonical(value))) return canonical(value);
      const isRobin = choices.includes('dirichlet') && canonical(value).startsWith('robin');
      const cure = isRobin
        ? 'give its h too, as in boundary: {default: {robin: 25}}'
        : suggest(value, choices);
      throw place.error(`unknown value ${quote(value)}: ${cure}`);
    }
    if (schema === coefficient) {
      if (typeof value === 'function' || coefficient.safeParse(value).success) return value;
      throw misfit('a finite number or an expression');
    }
    if (schema === groupName && typeof value === 'number') return String(value);
    if (schema instanceof z.ZodMiniUnion) {
      if (title) return this.readQuantity(value, schema.def.options[0], title, place);
      const fits = (one: Schema): boolean =>
        Array.isArray(value) ? one instanceof z.ZodMiniArray : isRecord(value) && holdsKeys(one);
      const { options } = schema.def;
      return this.read(value, options.find(fits) ?? options[0], place, description);
    }
    if (typeof value === 'string' && value.trim()) return value;
    throw misfit('a name');
  }

  private readKeys(record: Record<string, unknown>, shape: Record<string, Schema>, place: Place): object {
    const given = new Map<string, unknown>();
    for (const [typed, value] of Object.entries(record)) {
      const key = canonical(typed);
      if (given.has(key)) throw place.child(key).error('is given twice: keep one');
      if (!Object.hasOwn(shape, key)) {
        const known = Object.keys(shape).filter((name) => name !== '$schema');
        throw place.named(key).error(`unknown key: ${cureForKey(key, known)}`);
      }
      given.set(key, value);
    }
    const entries = Object.keys(shape).map((key) => [
      key,
      this.read(given.get(key), shape[key], place.child(key)),
    ]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  }

  /** The keys are the user's own names, which keep their letter case. */
  private readNames(record: Record<string, unknown>, entry: Schema, place: Place, about: string): object {
    if (record instanceof Map)
      throw place.error('must be a plain object, not a Map: pass Object.fromEntries of it');
    const given = Object.entries(record).filter(([, value]) => value !== undefined);
    place.checkLimit(given.length, limits.actuators, 'the number of entries');
    return Object.fromEntries(
      given.map(([name, value]) => [name, this.read(value, entry, place.named(name), about)]),
    );
  }

  private readList(list: unknown[], entry: Schema, place: Place, about: string): unknown[] {
    place.checkLimit(list.length, limits.actuators, 'the number of entries');
    return Array.from(list, (value, i) => this.read(value, entry, place.child(i), about));
  }

  private readQuantity(value: unknown, range: Schema, rule: string, place: Place): Quantity {
    if (typeof value !== 'number' && typeof value !== 'string') {
      throw place.error(`must be ${rule}, not ${describe(value)}`);
    }
    if (!this.parameters) return value;
    const number = typeof value === 'string' ? evaluateConstant(value, place, this.parameters) : value;
    if (!z.safeParse(range, number).success) throw place.error(`must be ${rule}, not ${number}`);
    // zod lets a count through that is whole but for rounding, as 0.3/0.1 is.
    return rule.includes('whole') ? Math.round(number) : number;
  }
}

/** A copy of a problem as a file can hold it, with its keys and the kinds of their values checked. */
export function checkStructure(value: unknown, root: Place): PlantProblem {
  return new Reader(false).readProblem(value, root);
}

/** The same, but a loaded mesh or matrices are passed on as they are. */
export function checkLoadedStructure(value: unknown, root: Place): PlantProblem {
  return new Reader(true).readProblem(value, root);
}

/** That, with each quantity evaluated and in its range. */
export function evaluateStructure(
  value: unknown,
  root: Place,
  overrides?: Overrides,
): { given: EvaluatedProblem; parameters: Parameters } {
  const { parameters: written, ...rest } = checkLoadedStructure(value, root);
  const parameters = evaluateParameters(written, overrides, root.child('parameters'));
  return { given: new Reader(true, parameters).readProblem(rest, root) as EvaluatedProblem, parameters };
}
