// The bulky part of a run, laid out on its mesh.
import { column } from '../control/blocks.js';
import { gainAt } from '../control/gain/schedule.js';
import type { Trajectory } from '../control/runs/trajectory.js';
import { transpose, zeros } from '../core/matrix.js';
import type { Mesh } from '../fem/mesh.js';
import { SparseCholesky } from '../sparse/cholesky.js';
import type { Level } from './level.js';
import type { RunDetails } from './run.js';
import { type Gain, gainsOf } from './stored-gain.js';
import type { Candidate } from './study.js';

const NO_MESH: Mesh = { dimension: 1, nodes: new Float64Array(), cells: new Int32Array() };

/** For each actuator, κ = M⁻¹Kᵀ at evenly spread times. */
function gainFramesOf(
  gain: Gain,
  { dynamics, discretisation }: Level,
  count: number,
): RunDetails['gainFrames'] {
  const [gains, m] = [gainsOf(gain), gain.loads.cols];
  const [first, last] = [gain.times[0], gain.times[gain.times.length - 1]];
  const length = Math.min(count, gain.times.length);
  const factor = new SparseCholesky(dynamics.analysis);
  factor.factor(dynamics.norm.values);
  const fields = Array.from({ length }, (_, j) => {
    const time = first + ((last - first) * j) / Math.max(1, length - 1);
    return { time, block: factor.solve(transpose(gainAt(gains, time)).data, m) };
  });
  const framesOf = (j: number): RunDetails['frames'] =>
    fields.map(({ time, block }) => ({
      time,
      values: discretisation?.nodalValues(column(block, m, j)) ?? column(block, m, j),
    }));
  return {
    mesh: discretisation?.mesh ?? NO_MESH,
    actuators: Array.from({ length: m }, (_, j) => framesOf(j)),
  };
}

export function detailsOf(
  level: Level,
  { installation, riccati }: Candidate,
  trajectory: Trajectory | undefined,
  gainFrames: number,
): RunDetails {
  const { discretisation } = level;
  const actuation = installation?.actuation;
  const sites = actuation?.sites ?? [];
  const { times = new Float64Array(), norms = times, inputs = zeros(0, 0), frames = [] } = trajectory ?? {};
  return {
    mesh: discretisation?.mesh ?? NO_MESH,
    boxes: sites.flatMap((site) => ('box' in site ? [site.box] : [])),
    regions: sites.flatMap((site) => ('group' in site && site.group.of === 'cells' ? [site.group.name] : [])),
    ...(discretisation && {
      sites: { actuators: sites, sensors: discretisation.sensors?.sites ?? [], walls: level.walls },
    }),
    times,
    norms,
    inputs,
    prices: installation?.prices ?? [],
    frames: frames.map(({ time, state, inputs: u }) => ({
      time,
      values: (actuation ?? discretisation)?.nodalValues(state, u) ?? state,
    })),
    ...(riccati?.gain && { gain: riccati.gain }),
    ...(riccati?.gain &&
      gainFrames > 0 && { gainFrames: gainFramesOf(riccati.gain, riccati.level, gainFrames) }),
  };
}
