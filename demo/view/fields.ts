// The form's fields for a problem. A value that the problem gives by group or as a list has a field for each entry.
import type { PlantProblem } from 'riccati-gpu';
import { type Path, valueAt } from '../model/draft.js';

export interface FieldSpec {
  /** In the problem. The draft's own `method` and `gainMesh` have a path of that name. */
  readonly path: Path;
  readonly label: string;
  /** What holds when the field is empty. */
  readonly placeholder?: string;
  readonly hint?: string;
  readonly wide?: boolean;
  /** The labels of a list's values. The first is the default. */
  readonly choices?: Readonly<Record<string, string>>;
  /** What an empty field writes, where its key must keep its place among others. Otherwise the key is removed. */
  readonly blank?: '' | 0;
}

export type Section = 'parameter' | 'equation' | 'feedback' | 'controller' | 'solver' | 'more';

/** An expression of more characters than this gets a whole row. */
const HALF_ROW = 13;

const WALLS = { neumann: 'Neumann', dirichlet: 'Dirichlet' };

function subscript(index: number): string {
  return String(index + 1).replace(/\d/g, (digit) => '₀₁₂₃₄₅₆₇₈₉'[Number(digit)]);
}

/** The field itself, or one for each of the entries that the problem has there. `rename` labels a named entry. */
function entries(problem: PlantProblem, spec: FieldSpec, rename?: (name: string) => string): FieldSpec[] {
  const value = valueAt(problem, spec.path);
  if (typeof value !== 'object')
    return [{ ...spec, wide: spec.wide || String(value ?? '').length > HALF_ROW }];
  const label = spec.label.replace(/\([xyt, ]+\)$/, '');
  const parts = Array.isArray(value)
    ? value.map((_, i) => [i, label.replace(/(?=:)|$/, subscript(i))] as const)
    : Object.keys(value!).map((name) => [name, rename?.(name) ?? `${label}: ${name}`] as const);
  return parts.flatMap(([step, label]) => entries(problem, { path: [...spec.path, step], label, blank: '' }));
}

function wallFields(problem: PlantProblem): FieldSpec[] {
  const { boundary } = problem;
  if (typeof boundary !== 'object') return [{ path: ['boundary'], label: 'Boundary', choices: WALLS }];
  return Object.entries(boundary).flatMap(([name, wall]) =>
    typeof wall === 'string'
      ? { path: ['boundary', name], label: `Wall: ${name}`, choices: WALLS }
      : entries(problem, { path: ['boundary', name, 'robin'], label: `Robin h: ${name}`, blank: '' }),
  );
}

function meshFields(problem: PlantProblem, dimension: number): FieldSpec[] {
  const space = dimension === 1 ? 'x' : 'x, y';
  const all = (spec: FieldSpec): FieldSpec[] => entries(problem, spec);
  const flow = { label: `Convection b(${space}, t)`, placeholder: '0', path: ['convection'] };
  const isByGroup = typeof problem.convection === 'object' && !Array.isArray(problem.convection);
  const isPaper = problem.growth === undefined;
  return [
    ...all({ path: ['capacity'], label: 'Capacity c', placeholder: '1' }),
    ...all({ path: ['diffusion'], label: 'Diffusion ν' }),
    ...all({ path: ['growth'], label: `Growth g(${space}, t)`, placeholder: '−1 − a' }),
    ...(isPaper || problem.reaction !== undefined
      ? all({
          path: ['reaction'],
          label: `Reaction a(${space}, t)`,
          placeholder: '0',
          hint: 'In place of the growth, as the paper has it: g\u00a0=\u00a0−1\u00a0−\u00a0a.',
          wide: true,
        })
      : []),
    ...(isByGroup || dimension === 1
      ? all(flow)
      : [0, 1].flatMap((axis) =>
          all({
            ...flow,
            path: ['convection', axis],
            label: flow.label.replace('(', `${subscript(axis)}(`),
            blank: 0,
          }),
        )),
    ...wallFields(problem),
    ...all({ path: ['initial'], label: `Initial state y₀(${space})`, wide: true }),
  ];
}

/** In rows of two, the entries of one key start a row, and a field that would be alone in its row fills it. */
function inRows(specs: readonly FieldSpec[]): FieldSpec[] {
  const isKin = (i: number): boolean => specs[i].path[0] === specs[i + 1]?.path[0];
  let isSecond = false;
  return specs.map((spec, i) => {
    const next = specs[i + 1] as FieldSpec | undefined;
    const isPaired = !spec.wide && next && !next.wide && (isKin(i) || !isKin(i + 1));
    const wide = !isSecond && !isPaired;
    isSecond = !isSecond && !wide;
    return { ...spec, wide };
  });
}

export function fieldsOf(problem: PlantProblem, dimension: number): Record<Section, FieldSpec[]> {
  const field = (key: string, label: string, placeholder?: string): FieldSpec[] =>
    entries(problem, { path: key.split('.'), label, placeholder });
  const choice = (key: string, label: string, choices: FieldSpec['choices']): FieldSpec[] => [
    { path: key.split('.'), label, choices },
  ];
  const named = (key: 'parameters' | 'varying', rename: (name: string) => string): FieldSpec[] =>
    problem[key] ? entries(problem, { path: [key], label: '' }, rename) : [];
  const onMesh = (specs: FieldSpec[]): FieldSpec[] => (problem.matrices ? [] : specs);
  const isPaper = problem.growth === undefined && !problem.matrices;
  return {
    parameter: named('parameters', (name) => name),
    equation: inRows([
      ...onMesh(meshFields(problem, dimension)),
      ...named('varying', (name) => `Factor of ${name}`),
      ...field('period', 'Period in t', 'none'),
      ...field('riccati.horizon', 'Finite horizon', 'none'),
    ]),
    feedback: [
      ...field('riccati.beta', 'Price β', '1'),
      ...field('riccati.rate', 'Rate μ̄', isPaper ? '1' : 'needed'),
      ...field('oblique.lambda', 'Oblique λ', isPaper ? '1' : 'auto'),
    ],
    controller: [
      ...field('controller.sample', 'Sample time', 'auto'),
      ...field('controller.order', 'Order', 'auto'),
      ...field('controller.rate', 'Observer’s rate', 'μ̄'),
      ...field('controller.noise', 'Noise to design for', '1'),
      ...field('simulation.noise', 'Noise in the run σ', '0'),
      ...field('simulation.seed', 'Its seed', '0'),
      ...field('simulation.limits.min', 'Least input u', 'none'),
      ...field('simulation.limits.max', 'Largest input u', 'none'),
    ],
    solver: [
      ...onMesh([
        ...field('simulation.refine', 'Refinements', '0'),
        ...choice('gainMesh', 'Gain mesh', { coarse: 'Coarse', fine: 'Fine' }),
      ]),
      ...choice('method', 'Method', { doubling: 'Doubling', newton: 'Newton (paper)' }),
    ],
    more: [
      ...field('simulation.until', 'Run until', 'auto'),
      ...field('simulation.step', 'Time step', 'auto'),
      ...choice('simulation.scheme', 'Time scheme', {
        '': 'Auto',
        cnab: 'CNAB (paper)',
        implicit: 'Implicit',
      }),
      ...field('riccati.step', 'Riccati step', 'auto'),
      ...field('riccati.start', 'Riccati start τ', '0'),
      ...field('riccati.modes', 'Weighed modes', 'all'),
      ...onMesh(
        choice('actuators.sampling', 'Actuator sampling', { exact: 'Exact', nodal: 'Nodal (paper)' }),
      ),
    ],
  };
}
