// What a problem says of its equation, in its own words.
import { isSparse, type Matrix, type SparseMatrix } from '../core/matrix.js';
import type { MatrixSystem, Setup } from '../study/setup.js';
import type { Statement, Term, Written } from '../study/statement.js';
import { evaluateParameters, type Overrides } from './parameters.js';
import { Place } from './place.js';
import type { ByAxis, ByName, Coefficient, PlantProblem, WallCondition } from './problem.js';
import { defaults } from './schema.js';
import { checkLoadedStructure, isRecord } from './structure.js';
import { excerpt } from './wording.js';

/** So much of a function's source is shown. */
const LONGEST_SOURCE = 160;

function written(given: Coefficient): Written {
  if (typeof given !== 'function') return given;
  const source = Function.prototype.toString.call(given).replace(/\s+/g, ' ');
  return source.includes('[native code]') ? 'a function' : `the function ${excerpt(source, LONGEST_SOURCE)}`;
}

function valueOf(given: ByAxis | WallCondition): Pick<Term, 'value' | 'robin'> {
  if (typeof given === 'object' && 'robin' in given) return { value: [written(given.robin)], robin: true };
  const entries = typeof given === 'object' ? given : [given];
  return { value: entries.length > 0 ? entries.map(written) : [0] };
}

function termsOf(
  key: string,
  given: ByName<ByAxis | WallCondition> | undefined,
  otherwise?: Written,
): Term[] {
  if (given === undefined)
    return otherwise === undefined ? [] : [{ key, value: [otherwise], isDefault: true }];
  if (!isRecord(given)) return [{ key, ...valueOf(given) }];
  const groups = Object.entries(given as Record<string, ByAxis | WallCondition>);
  return groups.map(([group, value]) => ({ key, group, ...valueOf(value) }));
}

/** With the condition of the walls that a map leaves out. */
function wallTerms({ boundary }: PlantProblem, hasRest: boolean): Term[] {
  const rest: Term = { key: 'boundary', group: 'default', value: [defaults.boundary], isDefault: true };
  const terms = termsOf('boundary', boundary, defaults.boundary);
  return hasRest || !isRecord(boundary) ? terms : [...terms, rest];
}

function describe(matrix: Matrix | SparseMatrix): string {
  const entries = isSparse(matrix) ? matrix.values : matrix.data;
  const count = entries.reduce((sum, entry) => sum + (entry === 0 ? 0 : 1), 0);
  const [rows, cols, nonzero] = [matrix.rows, matrix.cols, count].map((n) => n.toLocaleString('en-US'));
  return `${rows} × ${cols}, ${nonzero} nonzero`;
}

function matrixTerms({ A, B, C, E, Q, x0, varying }: MatrixSystem, names: readonly string[]): Term[] {
  const term = (key: string, matrix?: Matrix | SparseMatrix, otherwise?: string): Term[] =>
    termsOf(key, matrix && describe(matrix), otherwise);
  return [
    ...term('E', E, 'the identity'),
    ...term('A', A),
    ...names.flatMap((name, i) => (name === 'A' ? [] : term(name, varying[i].matrix))),
    ...term('B', B),
    ...term('C', C),
    ...term('Q', Q, 'E'),
    ...term('x0', x0 && { rows: x0.length, cols: 1, data: x0 }, 'a fixed vector'),
  ];
}

/** The statement of a problem that has been resolved to `setup`, with these `overrides`. */
export function statementOf(given: PlantProblem, { source }: Setup, overrides: Overrides = {}): Statement {
  const root = new Place();
  const problem = checkLoadedStructure(given, root);
  const values = evaluateParameters(problem.parameters, overrides, root);
  const parameters = [...values].map(([name, value]) => {
    const set = Object.hasOwn(overrides, name);
    return { name, written: (set ? overrides : problem.parameters!)[name], value, set };
  });
  const time = [...termsOf('period', problem.period), ...termsOf('horizon', problem.riccati?.horizon)];
  if ('matrices' in source) {
    const factors = Object.entries(problem.varying ?? {});
    const varying = factors.map(([name, factor]) => ({ name, factor: written(factor) }));
    const names = varying.map(({ name }) => name);
    const terms = [...matrixTerms(source.matrices, names), ...time];
    return { form: 'matrices', parameters, terms, shapes: [], varying };
  }
  const form = problem.growth === undefined ? 'paper' : 'growth';
  const terms = [
    ...termsOf('capacity', problem.capacity, defaults.capacity),
    ...termsOf('diffusion', problem.diffusion),
    ...(form === 'paper' ? termsOf('reaction', problem.reaction, 0) : termsOf('growth', problem.growth)),
    ...termsOf('convection', problem.convection, 0),
    ...wallTerms(problem, source.pde.walls.rest !== undefined),
    ...termsOf('initial', problem.initial),
    ...time,
  ];
  const shapes = 'shapes' in source.actuators ? (problem.actuators?.shapes ?? []).map(written) : [];
  return { form, parameters, terms, shapes, varying: [] };
}
