// The optimal run of a placement's small model, from the plant's own x₀.
import type { Model } from '../../control/placement/model.js';
import { optimalStretches, type Stretch } from '../../control/placement/sweeps.js';
import { unlessBreakdown } from '../../core/errors.js';
import { addScaled, dot, type Matrix } from '../../core/matrix.js';
import type { Task } from '../../core/task.js';
import { cpuBackend } from '../../dense/wasm/backend.js';
import { inWorkspace } from '../../dense/workspace.js';

/** The middle of one step of the shifted plant, where the stiff modes, which ring at its ends, cancel. */
export interface Middle {
  readonly time: number;
  /** How much of the step lies within the run. */
  readonly length: number;
  readonly state: Float64Array;
  /** At the price 1. */
  readonly inputs: Float64Array;
}

/** A longer run would no longer be quick. */
const MOST_STEPS = 5000;

export function applied({ rows, cols, data }: Matrix, x: Float64Array): Float64Array {
  const result = new Float64Array(rows);
  for (let i = 0; i < rows; i++) result[i] = dot(data.subarray(i * cols, (i + 1) * cols), x);
  return result;
}

function stepsUntil({ lead, cycle }: Model, until: number): number {
  const [early, late] = [lead, cycle].map((steps) => steps.reduce((sum, { k }) => sum + k, 0));
  return lead.length + (cycle.length * Math.max(0, until - early)) / late;
}

/** Nothing, if B cannot stabilise the model. A run of too many steps has its optimal cost, and no middles. */
export function modelRun(
  model: Model,
  B: Matrix,
  until: number,
  task: Task,
): Promise<{ optimalCost: number; middles: Middle[] } | undefined> {
  return unlessBreakdown(
    inWorkspace(cpuBackend(), task, async (w) => {
      const stretches = await optimalStretches(w, model, w.upload(B));
      const optimalCost = dot(model.initial, applied(await w.read(stretches.lead.P[0]), model.initial)) / 2;
      if (!(optimalCost >= 0 && optimalCost < Infinity)) return undefined;
      const middles: Middle[] = [];
      if (stepsUntil(model, until) > MOST_STEPS) return { optimalCost, middles };

      const read = async ({ steps }: Stretch): Promise<{ WB: Matrix; gain: Matrix }[]> => {
        const all = [];
        for (const { WB, gain } of steps) all.push({ WB: await w.read(WB), gain: await w.read(gain) });
        return all;
      };
      const loops = [...(await read(stretches.lead)), ...(await read(stretches.cycle))];
      const steps = [...model.lead, ...model.cycle];
      const x = model.initial.slice();
      for (
        let j = 0, time = 0;
        time < until * (1 - 1e-9);
        j = j + 1 < steps.length ? j + 1 : model.lead.length
      ) {
        const [{ k, D }, { WB, gain }] = [steps[j], loops[j]];
        const inputs = applied(gain, x).map((value) => -value);
        const half = applied(D, x);
        addScaled(half, k / 2, applied(WB, inputs));
        addScaled(x, 1, half);
        middles.push({ time: time + k / 2, length: Math.min(k, until - time), state: x.slice(), inputs });
        addScaled(x, 1, half);
        time += k;
      }
      return { optimalCost, middles };
    }),
  );
}
