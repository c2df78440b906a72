import { norm, transpose, transposeInto, zeros } from '../../../core/matrix.js';
import type { Lq } from '../../plant.js';
import type { Gains } from '../schedule.js';
import type { Basis } from './basis.js';
import { lowRank } from './compression.js';
import { addImages } from './images.js';
import type { Scratch } from './transfers.js';

/** The rows of the gain's basis that are made at once. */
const BAND = 16;

/** K = K̂VᵀE, with no more rows in its basis than `allowed`, its relative error at any time, needs. */
export async function lifted(
  { plant, prices }: Lq,
  basis: Basis,
  gains: Gains,
  allowed: number,
  stage: string,
  rooms: { residuals: Scratch; spare: Scratch },
): Promise<Gains> {
  const { E, size } = plant.dynamics;
  const { rows, cols, data } = gains.rows;
  const m = prices.length;
  const paid = data.map((value, p) => value * Math.sqrt(prices[Math.floor(p / cols) % m]));
  const least = gains.times.reduce(
    (most, _, j) => Math.min(most, norm(paid.subarray(j * m * cols, (j + 1) * m * cols))),
    Infinity,
  );
  const { weights, rows: directions } = lowRank(
    { rows, cols, data: paid },
    allowed * least * Math.sqrt(gains.times.length),
  );
  // A gain of zero has no direction, and a basis needs one.
  if (directions.rows === 0) return { ...gains, rows: zeros(rows, 1), basis: zeros(1, size) };
  weights.data.forEach(
    (value, p) => (weights.data[p] = value / Math.sqrt(prices[Math.floor(p / weights.cols) % m])),
  );
  const out = zeros(directions.rows, size);
  // A small plant takes them all at once, in one read-back.
  const band = Math.max(BAND, Math.floor(2 ** 22 / size));
  for (let first = 0; first < out.rows; first += band) {
    basis.task.progress(`${stage}: lifting`, first / out.rows);
    const count = Math.min(band, out.rows - first);
    const block = await basis.lift(
      transpose({ rows: count, cols, data: directions.data.subarray(first * cols, (first + count) * cols) }),
      rooms.spare,
    );
    const image = basis.blockOf(count, rooms.residuals);
    image.data.fill(0);
    await addImages(basis.patches, E.values, block, image, basis.task);
    transposeInto(image, out.data.subarray(first * size));
  }
  return { ...gains, rows: weights, basis: out };
}
