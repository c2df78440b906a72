import { parse } from 'node:path';
import { type ControllerOptions, designController } from '../../api/controller.js';
import { formatRate } from '../../control/rate.js';
import { shapeOf } from '../../control/sampled/controller.js';
import { controllerFormat, encodeController } from '../../formats/controller.js';
import { checkWritable, writeFiles } from '../../node/files.js';
import { counted } from '../../report/format.js';
import { type Context, describeBackend, type Output, type SolveFlags } from '../command.js';
import { freeName, onePlant, type PlantFlags } from '../flags.js';
import { loadProblem } from '../problem-file.js';
import { figure, plainFigure, table } from '../table.js';

type ControllerFlags = SolveFlags & PlantFlags & Pick<ControllerOptions, 'solver' | 'order'>;

function margin(rate: number): string {
  return rate > 0 ? formatRate(rate) : `${Number.isFinite(rate) ? `${formatRate(rate)}, ` : ''}UNSTABLE`;
}

export async function controllerCommand(
  file: string,
  flags: ControllerFlags,
  context: Context,
): Promise<Output> {
  const { backend, solver, order, out = freeName('controller', '.npz') } = flags;
  const format = controllerFormat(out);
  checkWritable(out);
  const options = { backend, solver, order, ...onePlant('a controller', flags), ...context };
  const { controller, ...result } = await designController(loadProblem(file), options);
  await writeFiles([{ path: out, content: encodeController(controller, format, parse(out).name) }], context);
  const { sensors, inputs } = shapeOf(controller);
  const { samples, margins, settings } = result;
  const where = margins.on === 'plant' ? '' : ', on the projected plant';
  const rows = [
    ['Stored in', out],
    [
      'Controller',
      `order ${result.order}, from ${counted(sensors, 'sensor')} to ${counted(inputs, 'actuator')}`,
    ],
    ['Sample time', plainFigure(result.sampleTime, 6) + (samples > 1 ? `, ${samples} in a period` : '')],
    [
      'Decay rate',
      `${formatRate(result.rate)}, measured on the full plant of ${counted(result.unknowns, 'unknown')}; ${formatRate(settings.rate)} was asked for`,
    ],
    ['  a sample late', margin(margins.delayed) + where],
    ['  inputs halved', margin(margins.halved) + where],
    ['  inputs doubled', margin(margins.doubled) + where],
    ['Cost', `${figure(result.cost)} until t = ${plainFigure(settings.until, 6)}`],
    ['Computed on', describeBackend(result.backend)],
  ];
  return {
    data: () => ({ file: out, sensors, actuators: inputs, channels: controller.channels, ...result }),
    text: () => table(rows, [0, 1]),
    notices: result.notices,
  };
}
