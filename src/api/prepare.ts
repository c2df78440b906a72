// What every call on a problem begins with.
import { badInput } from '../core/errors.js';
import { Task } from '../core/task.js';
import { checkAdapter } from '../dense/choice.js';
import type { PlantProblem } from '../problem/problem.js';
import { type Actuators, Study } from '../study/study.js';
import type { CompareOptions } from './control.js';
import { checkSolveOptions, oneOf, positive, wholeNumber } from './options.js';
import { placementOf, resolveWith } from './problem.js';

const DEFAULT_TOLERANCE = 3e-5;

export interface Prepared {
  readonly study: Study;
  readonly levels: number[];
  readonly placements: Actuators[];
}

function listOf(
  name: string,
  value: number | readonly number[] | undefined,
  least: number,
): number[] | undefined {
  if (value === undefined) return undefined;
  const values = [...new Set([value].flat())];
  if (values.length === 0) throw badInput(`${name} is an empty list`, name);
  return values.map((item) => wholeNumber(name, item, least));
}

/** Checks everything that can be checked before any work. `more` names the call's own options. */
export async function prepare(
  problem: PlantProblem,
  options: CompareOptions,
  more: string[],
): Promise<Prepared> {
  const { choice, method } = checkSolveOptions(options, [
    'solver',
    'tolerance',
    'actuators',
    'refine',
    'parameters',
    ...more,
  ]);
  const solver = oneOf('solver', options.solver, ['auto', 'dense', 'reduced']);
  const tolerance = positive('tolerance', options.tolerance ?? DEFAULT_TOLERANCE);
  const [counts, refinements] = [
    listOf('actuators', options.actuators, 1),
    listOf('refine', options.refine, 0),
  ];
  // Made first, so that the time that a large mesh takes to build counts towards its first pause.
  const task = new Task(options);
  // The finest mesh is the one that may pass a limit.
  const setup = resolveWith(problem, {
    count: counts?.[0],
    refine: refinements && Math.max(...refinements),
    parameters: options.parameters,
  });
  const first = 'pde' in setup.source ? setup.source.actuators : undefined;
  const placements = [first, ...(counts ?? []).slice(1).map((count) => placementOf(setup, count))];
  await checkAdapter(choice);
  const study = new Study(setup, { backend: choice, method, solver, tolerance }, task);
  return { study, levels: refinements ?? [setup.simulation.refine], placements };
}

export function single(
  { study, levels, placements }: Prepared,
  what: string,
): { study: Study; refine: number; placement: Actuators } {
  if (levels.length * placements.length > 1)
    throw badInput(`${what} is for one refinement and one count of actuators, not a list`);
  return { study, refine: levels[0], placement: placements[0] };
}
