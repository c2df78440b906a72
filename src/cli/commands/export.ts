import { exportPlant } from '../../api/export.js';
import { evaluateNumber } from '../../api/problem.js';
import { badInput, hasCode } from '../../core/errors.js';
import { plantChunks, plantFormat } from '../../formats/plant.js';
import { checkWritable, writeFiles } from '../../node/files.js';
import { counted } from '../../report/format.js';
import type { Context, Output } from '../command.js';
import { freeName, onePlant, type PlantFlags } from '../flags.js';
import { loadProblem } from '../problem-file.js';
import { plainFigure, table } from '../table.js';

type ExportFlags = PlantFlags & { readonly at?: string; readonly out?: string };

function timeOf(text: string): number {
  try {
    const time = evaluateNumber(text);
    if (!Number.isFinite(time)) throw badInput(`must be a finite number, not ${time}`);
    return time;
  } catch (error) {
    throw hasCode(error, 'bad-input') ? badInput(`--at: ${error.message}`) : error;
  }
}

export async function exportCommand(file: string, flags: ExportFlags, context: Context): Promise<Output> {
  const { out = freeName('model', '.mat') } = flags;
  const format = plantFormat(out);
  checkWritable(out);
  const at = flags.at === undefined ? 0 : timeOf(flags.at);
  const options = { at, ...onePlant('an export', flags) };
  const { notices, ...plant } = await exportPlant(loadProblem(file), options);
  await writeFiles([{ path: out, content: plantChunks(plant, format) }], context);
  const [unknowns, actuators, sensors] = [plant.B.rows, plant.B.cols, plant.C?.rows ?? 0];
  const sizes = [counted(unknowns, 'unknown'), counted(actuators, 'actuator'), counted(sensors, 'sensor')];
  const rows = [
    ['Stored in', out],
    ['Plant', `E dx/dt = Ax + Bu${plant.C ? ', z = Cx' : ''}, with A at t = ${plainFigure(at, 6)}`],
    ['Size', sizes.join(', ')],
  ];
  return {
    data: () => ({ file: out, at, unknowns, actuators, sensors, notices }),
    text: () => table(rows, [0, 1]),
    notices,
  };
}
