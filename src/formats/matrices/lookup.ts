// Picks matrices by name from the values of a file.
import { badInput, hasCode } from '../../core/errors.js';
import type { Matrix, SparseMatrix } from '../../core/matrix.js';
import { dotted, type Entry, locate, type OtherKind } from './entry.js';

/** An array of one dimension comes as a column with `vector` set, since it may be meant as a row. */
export type FileMatrix = (Matrix & { vector?: true }) | SparseMatrix;

const obstacles: Record<OtherKind, string> = {
  complex:
    'is complex, and only real matrices are read: save it again as real(A) in MATLAB, or A.real in NumPy',
  'long double':
    "is in long doubles, whose layout depends on the machine: save it again as A.astype('float64')",
  text: 'is text: save it again as numbers, with no quotes',
  boolean: 'is true or false: save it again as numbers',
  cell: 'is a cell array: save it again as a numeric matrix, with cell2mat',
  struct: 'is a struct or an object: save it again as a plain matrix (in JSON, an array of rows)',
  'struct array': 'is an array of records: save it again as a plain numeric matrix',
  object: 'is an object: save it again as a plain numeric matrix, such as double(A) in MATLAB',
  pickle:
    'is a pickled Python object, which is never loaded: save it again as an array of floats or, if it is sparse, ' +
    'with scipy.io.savemat or scipy.sparse.save_npz',
};

/** An equation needs one matrix of each group that it takes. The others have defaults. */
const NEEDED = [['A'], ['B'], ['Q', 'C']];

/** Whether a value was meant as numbers, even if they cannot be used. */
function isNumeric({ kind }: Entry): boolean {
  return ['real', 'malformed', 'complex', 'long double', 'pickle'].includes(kind);
}

function isEmpty(entry: Entry): boolean {
  return entry.kind === 'real' && entry.shape.includes(0);
}

/** A B of n rows and no columns says that there are no inputs. Any other empty matrix stands for none. */
function isAbsent(entry: Entry, key: string): boolean {
  const noInputs = key === 'B' && entry.kind === 'real' && entry.shape.length === 2 && entry.shape[0] > 0;
  return isEmpty(entry) && !noInputs;
}

function keyOf({ path }: Entry): string {
  return path.at(-1)?.trim() ?? '';
}

/** A struct that holds a wanted matrix is a container, whatever its own name: MATLAB users like to call it S. */
export function withoutContainers(entries: readonly Entry[], wanted: readonly string[]): Entry[] {
  const keys = wanted.map((key) => key.toLowerCase());
  const inner = entries.filter((entry) => keys.includes(keyOf(entry).toLowerCase()));
  const containers = new Set(
    inner.flatMap(({ path }) => path.map((_, depth) => dotted(path.slice(0, depth)))),
  );
  return inner.filter((entry) => entry.kind !== 'struct' || !containers.has(dotted(entry.path)));
}

/**
 * The shallowest value called `key` or, if there is none, the shallowest numbers called so in other letter case.
 * An empty matrix takes part like any other, so that E = [] is not overruled by some other E or e.
 */
export function findEntry(entries: readonly Entry[], key: string, name: string): Entry | undefined {
  const exact = entries.filter((entry) => keyOf(entry) === key);
  const matches =
    exact.length > 0
      ? exact
      : entries.filter((entry) => isNumeric(entry) && keyOf(entry).toLowerCase() === key.toLowerCase());
  const depth = matches.reduce((least, { path }) => Math.min(least, path.length), Infinity);
  const shallowest = matches.filter(({ path }) => path.length === depth);
  const [first, second] = shallowest.filter((entry) => !isEmpty(entry));
  if (second) {
    throw badInput(
      `${name}: both ${dotted(first.path)} and ${dotted(second.path)} could be ${key}: save only one of them`,
    );
  }
  return first ?? shallowest[0];
}

/**
 * The values of a container for the `wanted` names, without empty ones. A saved workspace often has a stray s, e,
 * r or c. So where any name is spelt exactly, other letter case counts only for what no equation can do without.
 */
export function findEntries(
  entries: readonly Entry[],
  wanted: readonly string[],
  name: string,
): Map<string, Entry> {
  const candidates = withoutContainers(entries, wanted);
  const exact = wanted.filter((key) => candidates.some((entry) => keyOf(entry) === key));
  const find = (keys: readonly string[]): [string, Entry][] =>
    keys.flatMap((key) => {
      const entry = findEntry(candidates, key, name);
      return entry && !isAbsent(entry, key) ? [[key, entry]] : [];
    });
  if (exact.length === 0) return new Map(find(wanted));
  const found = new Map(find(exact));
  const missing = NEEDED.filter((keys) => !keys.some((key) => found.has(key))).flat();
  return new Map(find(wanted.filter((key) => found.has(key) || missing.includes(key))));
}

/** The values of a container that are called exactly as the `wanted` names are, without empty ones. */
export function findExactEntries(
  entries: readonly Entry[],
  wanted: readonly string[],
  name: string,
): Map<string, Entry> {
  const candidates = withoutContainers(entries, wanted);
  return new Map(
    wanted.flatMap((key) => {
      const entry = findEntry(
        candidates.filter((each) => keyOf(each) === key),
        key,
        name,
      );
      return entry && !isAbsent(entry, key) ? [[key, entry]] : [];
    }),
  );
}

/** Those of the `keys` that are spelt exactly so and hold numbers other than zeros. Nothing here is an error. */
export function nonzeroKeys(entries: readonly Entry[], keys: readonly string[]): string[] {
  const isNonzero = (entry: Entry): boolean => {
    if (entry.kind !== 'real' || isEmpty(entry)) return false;
    try {
      const value = entry.read();
      return ('values' in value ? value.values : value.data).some((x) => x !== 0);
    } catch (error) {
      if (hasCode(error, 'bad-input', 'too-large')) return true;
      throw error;
    }
  };
  return keys.filter((key) => entries.some((entry) => keyOf(entry) === key && isNonzero(entry)));
}

/** The one matrix in a file that has none called `key`. */
export function onlyEntry(entries: readonly Entry[], key: string, name: string): Entry {
  const numeric = entries.filter((entry) => isNumeric(entry) && !isEmpty(entry));
  if (numeric.length === 1) return numeric[0];
  if (entries.length === 1 && entries[0].kind !== 'struct') return entries[0];
  if (numeric.length === 0)
    throw badInput(`${name} holds no matrix: save ${key} in it as an array of numbers`);
  const names = numeric.slice(0, 6).map(({ path }) => dotted(path));
  const list = `${names.join(', ')}${numeric.length > names.length ? ', …' : ''}`;
  throw badInput(
    `${name} holds ${list} but no ${key}: call the matrix ${key}, or save it in a file of its own`,
  );
}

export function toMatrix(entry: Entry, name: string, key = ''): FileMatrix {
  const where = locate(name, entry.path);
  if (entry.kind === 'malformed') throw badInput(`${where} ${entry.fault}`);
  if (entry.kind !== 'real') throw badInput(`${where} ${obstacles[entry.kind]}`);
  if (entry.shape.length > 2) {
    throw badInput(`${where} has ${entry.shape.length} dimensions: save it again as a matrix, with two`);
  }
  if (isAbsent(entry, key)) throw badInput(`${where} is empty: save a matrix in it, or leave it out`);
  const value = entry.read();
  if (!('shape' in value)) return value;
  const [rows = 1, cols = 1] = value.shape;
  return { rows, cols, data: value.data, ...(value.shape.length === 1 && { vector: true }) };
}
