// What the schema says of keys: how they are spelt, where they belong, and which go together.
import * as z from 'zod/mini';
import type { Place } from './place.js';
import type { PlantProblem } from './problem.js';
import { meshKeys, problemSchema } from './schema.js';
import { suggest } from './wording.js';

export type Schema = z.core.$ZodType;

const topLevel: Readonly<Record<string, Schema>> = problemSchema.shape;

/** Keys and enumerated values are read in any letter case. */
export function canonical(word: string): string {
  return word.trim().toLowerCase();
}

/** The forms that a value may take. */
function formsOf(schema: Schema): Schema[] {
  if (schema instanceof z.ZodMiniOptional) return formsOf(schema.def.innerType);
  return schema instanceof z.ZodMiniUnion ? schema.def.options.flatMap(formsOf) : [schema];
}

/** Whether the keys under this one are names of groups, parameters or matrices. */
export function holdsNames(key: string): boolean {
  return (
    Object.hasOwn(topLevel, key) && formsOf(topLevel[key]).some((form) => form instanceof z.ZodMiniRecord)
  );
}

/** The paths of all keys with this name. */
function pathsOf(name: string, schema: Schema, prefix = ''): string[] {
  return formsOf(schema)
    .flatMap((form) => (form instanceof z.ZodMiniObject ? Object.entries<Schema>(form.shape) : []))
    .flatMap(([key, inner]) => (key === name ? [prefix + key] : pathsOf(name, inner, `${prefix}${key}.`)));
}

export function cureForKey(key: string, known: string[]): string {
  if (/^\w+\s*[:=]/.test(key)) return 'write key: value, with a colon and a space';
  const homes = pathsOf(key.slice(key.lastIndexOf('.') + 1), problemSchema).map((path) =>
    path.includes('.') ? `indented under ${path.replace('.', ': as ')}` : 'at the top level, not indented',
  );
  return homes.length > 0 ? `it belongs ${homes.join(', or ')}` : suggest(key, known);
}

/** What a file of matrices has in place of a mesh's key. */
const IN_MATRICES: Readonly<Record<string, string>> = {
  initial: 'x0',
  actuators: 'B',
  sensors: 'C',
  capacity: 'E',
};

/** Refuses a problem that lacks a key of its kind of plant, or has one of the other kind. */
export function checkKindOfPlant(problem: PlantProblem, root: Place): void {
  if (problem.matrices !== undefined) {
    const stray = [...meshKeys.required, ...meshKeys.optional].find((key) => key in problem);
    if (!stray) return;
    const cure =
      stray === 'mesh'
        ? 'keep one of them'
        : stray === 'placement'
          ? 'remove it, since they have no boxes to move'
          : `remove it, and save ${IN_MATRICES[stray] ?? 'it in A'} with them`;
    throw root.child(stray).error(`cannot go with matrices: ${cure}`);
  }
  if (problem.varying) {
    throw root.child('varying').error('goes with matrices: on a mesh, write t in growth or convection');
  }
  const missing = meshKeys.required.find((key) => !(key in problem));
  if (!missing) return;
  const { description } = z.globalRegistry.get(topLevel[missing])!;
  throw root
    .child(missing)
    .error(`is missing: add it (${description})${missing === 'mesh' ? ', or matrices' : ''}`);
}
