// What the projected closed loop's states, and their adjoints, leave unsolved on the whole plant.
import { addScaled, type Matrix, scaled, transpose, zeros } from '../../../core/matrix.js';
import { hostProduct } from '../../../dense/host-product.js';
import { multiply } from '../../../sparse/csr.js';
import { columnDots, columnRange, scaleColumns, sideBySide } from '../../blocks.js';
import type { ControlSystem, Equation } from '../in-time.js';
import type { Basis } from './basis.js';
import type { Projection } from './projection.js';
import type { Snapshot } from './snapshots.js';

/**
 * For each snapshot A(t)Vŷ, or with `adjoint` (A(t)ᵀVẑ + QVŷ)/‖ẑ‖, less its part EVVᵀ in the space. The shift by μ̄
 * and the feedback lie in the space already, and so does Q where it is E.
 */
export async function residualsOf(
  { lq: { plant, weight } }: Equation,
  { basis, projection, system }: { basis: Basis; projection: Projection; system: ControlSystem },
  snapshots: readonly Snapshot[],
  adjoint: boolean,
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
    return { vectors, sources, inSpace };
  });
  const lifted = (key: keyof (typeof parts)[number]): Promise<Matrix> =>
    basis.lift(sideBySide(parts.map((part) => part[key])));

  const residuals = await lifted('inSpace');
  const { rows, cols, data } = residuals;
  multiply({ ...dynamics.E, values: dynamics.E.values.map((value) => -value) }, data, cols, data);
  if (isWeighed) {
    const Y = await lifted('sources');
    const image =
      'F' in weight
        ? hostProduct(weight.F, hostProduct(transpose(weight.F), Y)).data
        : multiply(weight, Y.data, cols, Y.data);
    addScaled(data, 1, image);
  }
  const vectors = await lifted('vectors');
  const image = zeros(rows, parts[0].vectors.cols);
  for (const [j, { time }] of snapshots.entries()) {
    const [A, width] = [dynamics.A.at(time), image.cols];
    const own = columnRange(vectors, j * width, (j + 1) * width);
    multiply(adjoint && !dynamics.A.symmetric ? dynamics.transposed(A) : A, own.data, width, image.data);
    for (let i = 0, p = 0; i < rows; i++)
      for (let c = 0; c < width; c++) data[i * cols + j * width + c] += image.data[p++];
    await basis.task.checkpoint();
  }
  return residuals;
}
