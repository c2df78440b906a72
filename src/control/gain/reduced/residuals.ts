// What the projected closed loop's states, and their adjoints, leave unsolved on the whole plant.
import { addScaled, type Matrix, scaled, transpose } from '../../../core/matrix.js';
import { hostProduct } from '../../../dense/host-product.js';
import { multiply } from '../../../sparse/csr.js';
import { columnDots, scaleColumns, sideBySide } from '../../blocks.js';
import type { ControlSystem, Equation } from '../in-time.js';
import { addImages, addImagesAt } from './images.js';
import type { Basis } from './basis.js';
import type { Projection } from './projection.js';
import type { Snapshot } from './snapshots.js';
import type { Scratch } from './transfers.js';

/**
 * For each snapshot A(t)Vŷ, or with `adjoint` (A(t)ᵀVẑ + QVŷ)/‖ẑ‖, less its part EVVᵀ in the space. The shift by μ̄
 * and the feedback lie in the space already, and so does Q where it is E.
 */
export async function residualsOf(
  { lq: { plant, weight } }: Equation,
  { basis, projection, system }: { basis: Basis; projection: Projection; system: ControlSystem },
  snapshots: readonly Snapshot[],
  adjoint: boolean,
  rooms: { residuals?: Scratch; spare?: Scratch } = {},
): Promise<Matrix> {
  const { dynamics } = plant;
  const isWeighed = adjoint && weight !== dynamics.E;
  const parts = snapshots.map(({ time, states, adjoints }) => {
    const [vectors, sources] = [scaled(adjoint ? adjoints : states, 1), scaled(states, 1)];
    const factors = columnDots(vectors.data, vectors.data, vectors.cols).map((square) =>
      square > 0 ? square ** -0.5 : 0,
    );
    for (const { data } of [vectors, sources]) scaleColumns(data, factors);
    const A = projection.at(time);
    const inSpace = hostProduct(adjoint ? transpose(A) : A, vectors);
    if (isWeighed) addScaled(inSpace.data, 1, hostProduct(system.Q, sources).data);
    return { vectors, sources, inSpace: scaled(inSpace, -1) };
  });
  const lifted = (key: keyof (typeof parts)[number]): Promise<Matrix> =>
    basis.lift(sideBySide(parts.map((part) => part[key])), rooms.spare);

  const { task, patches } = basis;
  const residuals = basis.blockOf(parts.length * parts[0].vectors.cols, rooms.residuals);
  residuals.data.fill(0);
  await addImages(patches, dynamics.E.values, await lifted('inSpace'), residuals, task);
  if (isWeighed) {
    const Y = await lifted('sources');
    if ('F' in weight)
      addScaled(residuals.data, 1, hostProduct(weight.F, hostProduct(transpose(weight.F), Y)).data);
    else if (weight === dynamics.norm) await addImages(patches, weight.values, Y, residuals, task);
    else addScaled(residuals.data, 1, multiply(weight, Y.data, Y.cols, Y.data));
  }
  const block = { X: await lifted('vectors'), times: snapshots.map(({ time }) => time), transposed: adjoint };
  await addImagesAt(dynamics, patches, block, residuals, task);
  return residuals;
}
