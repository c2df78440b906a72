import { basename, join } from 'node:path';
import { compare, type CompareOptions, type Comparison, simulate } from '../../api/control.js';
import { paperProblem } from '../../api/problem.js';
import { badInput } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import { decodeController } from '../../formats/controller.js';
import { decodeGain } from '../../formats/gain.js';
import { checkWritable, readBytes, writeFiles } from '../../node/files.js';
import type { PlantProblem } from '../../problem/problem.js';
import type { PlantFeedback } from '../../study/run.js';
import type { Context, Output, SolveFlags } from '../command.js';
import type { PlantFlags } from '../flags.js';
import { loadProblem } from '../problem-file.js';
import { verdictTable } from '../verdicts.js';

type RunFlags = SolveFlags & PlantFlags & Pick<CompareOptions, 'solver' | 'gainMesh' | 'frames'>;

/** A space–time plot needs more states than a few snapshots do. Without a mesh, none can be shown. */
function frameCount({ mesh }: PlantProblem, asked?: number): number {
  if (mesh === undefined) return 0;
  if (asked !== undefined) return asked;
  const dimension = typeof mesh === 'string' ? 0 : 'box' in mesh ? mesh.box.length : mesh.dimension;
  return dimension === 1 ? 101 : 41;
}

async function runAndReport(
  problem: PlantProblem,
  title: string,
  flags: RunFlags,
  context: Context,
  run: (options: CompareOptions) => Promise<Comparison<PlantFeedback>>,
): Promise<Output> {
  const { backend, method, tolerance, actuators, refine, solver, gainMesh, set, out } = flags;
  if (out !== undefined) checkWritable(join(out, 'report.html'));
  const frames = out === undefined ? 0 : frameCount(problem, flags.frames);
  const comparison = await run({
    backend,
    method,
    tolerance,
    actuators,
    refine,
    solver,
    gainMesh,
    frames,
    fitFrames: flags.frames === undefined,
    parameters: set,
    ...context,
  });
  if (out !== undefined)
    await writeFiles((await import('../run-folder.js')).runFiles(comparison, out, title), context);
  const notices = [...comparison.notices];
  if (flags.frames && frames === 0)
    notices.push(`--frames is not used, since states are stored only with --out, and only on a mesh.`);
  const beside = frames > 0 ? 'series and states' : 'series';
  return {
    data: () => ({
      ...comparison,
      equation: undefined,
      notices,
      runs: comparison.runs.map((each) => ({ ...each, details: undefined })),
    }),
    text: () =>
      verdictTable(comparison) +
      (out === undefined ? '' : `\nWrote ${join(out, 'report.html')}, with the ${beside} beside it.`),
    notices,
  };
}

export function compareCommand(file: string | undefined, flags: RunFlags, context: Context): Promise<Output> {
  const problem = file === undefined ? paperProblem() : loadProblem(file);
  const actuators = flags.actuators ?? (file === undefined ? [1, 4, 9] : undefined);
  const title = file === undefined ? "The paper's experiment" : basename(file);
  return runAndReport(problem, title, { ...flags, actuators }, context, (options) =>
    compare(problem, options),
  );
}

export function simulateCommand(
  file: string,
  flags: RunFlags & { feedback?: PlantFeedback; gain?: string; controller?: string },
  context: Context,
): Promise<Output> {
  const feedback =
    flags.feedback ?? (flags.gain !== undefined ? 'riccati' : flags.controller !== undefined && 'controller');
  if (!feedback)
    throw badInput(
      'simulate needs --feedback none, oblique, riccati or controller, or a stored --gain or --controller',
    );
  const problem = loadProblem(file);
  const gain =
    flags.gain === undefined
      ? undefined
      : decodeGain(readBytes(flags.gain, limits.gainFileBytes), flags.gain);
  const controller =
    flags.controller === undefined
      ? undefined
      : decodeController(readBytes(flags.controller), flags.controller);
  // The library refuses a stored file that does not go with the feedback.
  const stored = { gain, controller };
  return runAndReport(problem, basename(file), flags, context, (options) =>
    feedback === 'controller'
      ? simulate(problem, { ...options, ...stored, feedback })
      : simulate(problem, { ...options, ...stored, feedback }),
  );
}
