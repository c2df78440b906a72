import { computeGain, type GainOptions } from '../../api/control.js';
import { formatRate } from '../../control/rate.js';
import { badInput } from '../../core/errors.js';
import { gainChunks, isCompact } from '../../formats/gain.js';
import { checkWritable, writeFiles } from '../../node/files.js';
import { counted } from '../../report/format.js';
import { type Context, describeBackend, type Output, type SolveFlags } from '../command.js';
import { freeName, onePlant, type PlantFlags } from '../flags.js';
import { loadProblem } from '../problem-file.js';
import { figure, plainFigure, table } from '../table.js';
import { describeSolver } from '../verdicts.js';

type GainFlags = SolveFlags & PlantFlags & Pick<GainOptions, 'solver'> & { readonly compact?: boolean };

export async function gainCommand(file: string, flags: GainFlags, context: Context): Promise<Output> {
  const { backend, method, tolerance, solver, out = freeName('gain', '.npz') } = flags;
  const format = (['npz', 'mat'] as const).find((ending) => out.toLowerCase().endsWith(`.${ending}`));
  if (!format) throw badInput(`a gain is stored as .npz or .mat, and --out is ${out}`);
  checkWritable(out);
  const plant = onePlant('a gain', flags);
  const { gain, refine, optimalCost, settings, ...report } = await computeGain(loadProblem(file), {
    backend,
    method,
    tolerance,
    solver,
    ...plant,
    ...context,
  });
  const compact = isCompact(gain, flags.compact);
  await writeFiles([{ path: out, content: gainChunks(gain, { format, compact }) }], context);
  const notices =
    compact && !flags.compact
      ? [
          ...report.notices,
          'The gain is too large to store in full, so the file has its basis and weights, as with --compact.',
        ]
      : report.notices;
  const [times, actuators] = [gain.times.length, gain.loads.cols];
  const shape = [counted(times, 'time'), counted(actuators, 'actuator'), counted(report.unknowns, 'unknown')];
  const rows = [
    ['Stored in', compact ? `${out}, as basis and weights` : out],
    ['Gain', `${shape.join(' × ')}, for u = -Ky`],
    ...(report.rate === null
      ? []
      : [['Decay rate', `${formatRate(report.rate)}, measured on the full plant`]]),
    ['Optimal cost', figure(optimalCost)],
    ...(settings.riccatiStep === undefined ? [] : [['Step', plainFigure(settings.riccatiStep)]]),
    ['Solver', describeSolver(report)],
    ['Computed on', describeBackend(report.backend)],
  ];
  return {
    data: () => ({ file: out, compact, actuators, refine, times, optimalCost, settings, ...report, notices }),
    text: () => table(rows, [0, 1]),
    notices,
  };
}
