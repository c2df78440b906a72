import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { fromFunction, transpose } from '../core/matrix.js';
import { hostProduct } from '../dense/host-product.js';
import { cellCount, nodeCount } from '../fem/mesh.js';
import type { PlantMatrices } from '../formats/plant.js';
import type { Discretisation } from '../pde/discretisation.js';
import type { PlantProblem } from '../problem/problem.js';
import { located } from '../study/setup.js';
import type { GainOptions } from './control.js';
import type { Provenance } from './options.js';
import { prepare, single } from './prepare.js';

/** The options of `exportPlant`. */
export interface ExportOptions extends Pick<
  GainOptions,
  'actuators' | 'refine' | 'parameters' | 'backend' | 'signal' | 'onProgress'
> {
  /** The time at which A is taken. Default: 0. */
  readonly at?: number;
}

/** A plant's matrices, for other programs. */
export type ExportedPlant = PlantMatrices & Pick<Provenance, 'notices'>;

function meshOf(discretisation: Discretisation): Pick<PlantMatrices, 'nodes' | 'cells' | 'unknowns'> {
  const { mesh, points } = discretisation;
  const numbers = discretisation.nodalValues(Float64Array.from({ length: points.rows }, (_, i) => i + 1));
  return {
    nodes: { rows: nodeCount(mesh), cols: mesh.dimension, data: mesh.nodes },
    cells: { rows: cellCount(mesh), cols: mesh.dimension + 1, data: Float64Array.from(mesh.cells) },
    unknowns: Int32Array.from(numbers.keys()).filter((node) => numbers[node] > 0),
  };
}

/** The problem as Eẋ = Ax + Bu and z = Cx, with its weight Q and its prices R. A is not shifted by the rate. */
export async function exportPlant(
  problem: PlantProblem,
  options: ExportOptions = {},
): Promise<ExportedPlant> {
  const { study, refine, placement } = single(await prepare(problem, options, ['at']), 'an export');
  const { at = 0 } = options;
  if (!Number.isFinite(at)) throw badInput(`at must be a finite number, not ${String(at)}`, 'at');
  return located(study.setup, async () => {
    const level = await study.level(refine);
    const { plant, prices } = level.install(placement);
    const { E, A, initial, size } = level.dynamics;
    const weight = await level.weight(study.task);
    if ('F' in weight)
      checkLimit(
        size * size,
        limits.matrixEntries,
        'the number of entries of Q, which is full,',
        'riccati.modes',
      );
    const now = A.at(at);
    return {
      E,
      A: { ...now, values: now.values.slice() },
      B: plant.B,
      ...(plant.C && { C: plant.C }),
      Q: 'F' in weight ? hostProduct(weight.F, transpose(weight.F)) : weight,
      R: fromFunction(prices.length, prices.length, (i, j) => (i === j ? prices[i] : 0)),
      x0: initial,
      ...(study.askedRate !== undefined && { rate: study.askedRate }),
      ...(level.discretisation && meshOf(level.discretisation)),
      notices: study.task.notices,
    };
  });
}
