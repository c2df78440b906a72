// The commands and their flags. Each command's code is loaded only when it runs, so that small jobs start quickly.
import { Command, InvalidArgumentError, Option } from 'commander';
import { version } from '../../package.json';
import { limits } from '../core/limits.js';
import type { Context, Output } from './command.js';
import { examplesOf } from './examples.js';

type Runner = (command: (context: Context) => Promise<Output>) => Promise<void>;

const equations = {
  care: "A'XE + E'XA - (E'XB + S) inv(R) (B'XE + S') + Q = 0",
  dare: "A'XA - E'XE - (A'XB + S) inv(R + B'XB) (B'XA + S') + Q = 0",
  lyap: "A'XE + E'XA + Q = 0",
  dlyap: "A'XA - E'XE + Q = 0",
};

function wholeNumbers(text: string): number[] {
  if (!/^\s*\d+(\s*,\s*\d+)*\s*$/.test(text))
    throw new InvalidArgumentError('Give whole numbers, with commas between them.');
  return text.split(',').map(Number);
}

function count(text: string): number {
  if (!/^\s*0*[1-9]\d*\s*$/.test(text)) throw new InvalidArgumentError('Give a whole number, 1 or more.');
  return Number(text);
}

function positiveNumber(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a positive number, such as 1e-5.');
  return Number(text);
}

function frameCount(text: string): number {
  if (!/^\s*\d+\s*$/.test(text) || Number(text) > limits.frames)
    throw new InvalidArgumentError(`Give a whole number from 0 to ${limits.frames}.`);
  return Number(text);
}

/** One more `--set`. Where a name comes twice, the last value holds. */
function setting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [name, value] = [text.split('=', 1)[0].trim(), text.slice(text.indexOf('=') + 1).trim()];
  if (!text.includes('=') || !name || !value)
    throw new InvalidArgumentError('Give NAME=VALUE, such as h=40.');
  return { ...earlier, [name]: value };
}

function choice(flags: string, description: string, choices: string[]): Option {
  return new Option(flags, description).choices(choices);
}

function withBackend(command: Command): Command {
  return command.addOption(
    choice('--backend <name>', 'where the dense work runs; default auto', ['auto', 'gpu', 'cpu']),
  );
}

function withMethod(command: Command): Command {
  return command.addOption(
    choice('--method <name>', "doubling, the default, is fast; newton is the paper's", [
      'doubling',
      'newton',
    ]),
  );
}

function withPlantFlags(command: Command): Command {
  return command
    .option('--set <name=value>', "a value for one of the file's parameters; may be repeated", setting)
    .option('--actuators <counts>', "evenly placed actuators in place of the file's, such as 4", wholeNumbers)
    .option('--refine <levels>', "how often the mesh is refined, in place of the file's", wholeNumbers);
}

function withGainFlags(command: Command): Command {
  return withPlantFlags(withMethod(withBackend(command)))
    .addOption(
      choice('--solver <name>', 'how the gain is computed; default auto, by size', [
        'auto',
        'dense',
        'reduced',
      ]),
    )
    .option(
      '--tolerance <error>',
      'the relative error that the reduced solver aims for; default 3e-5',
      positiveNumber,
    );
}

function withRunFlags(command: Command): Command {
  return withGainFlags(command)
    .addOption(
      choice('--gain-mesh <mesh>', "reuse the unrefined mesh's gain (default), or use the run's mesh", [
        'coarse',
        'fine',
      ]),
    )
    .option('--out <folder>', 'write report.html, its plots, CSV series and VTK states')
    .option(
      '--frames <count>',
      'how many states of each run --out stores; default 41, or 101 in 1D',
      frameCount,
    )
    .addHelpText('after', '\nA list, as in --actuators 1,4,9 or --refine 0,1,2, gives runs for each entry.');
}

export function createProgram(run: Runner): Command {
  const program = new Command('riccati')
    .description('Feedback that stabilises heat-like equations, and Riccati and Lyapunov solvers.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: () => undefined });
  const add = (usage: string, description: string): Command =>
    program
      .command(usage)
      .description(description)
      .option('--json', 'print one JSON document and nothing else');

  withRunFlags(
    add(
      'compare [problem]',
      "run the free system, both feedbacks and any controller; with no file, the paper's experiment",
    ),
  ).action((file, flags) =>
    run(async (context) => (await import('./commands/runs.js')).compareCommand(file, flags, context)),
  );
  withRunFlags(add('simulate <problem>', 'run one feedback'))
    .addOption(
      choice('--feedback <name>', 'which one; riccati if --gain is given', [
        'none',
        'oblique',
        'riccati',
        'controller',
      ]),
    )
    .option('--controller <file>', 'use a stored controller, .npz, .mat or .json')
    .option('--gain <file>', 'use a stored gain, .npz or .mat')
    .action((file, flags) =>
      run(async (context) => (await import('./commands/runs.js')).simulateCommand(file, flags, context)),
    );
  withGainFlags(add('gain <problem>', 'compute and store the Riccati gain'))
    .option('--out <file>', 'an .npz or .mat file; default gain.npz, or the next free name')
    .option('--compact', 'store a basis and weights, which take far less room than the whole gain')
    .action((file, flags) =>
      run(async (context) => (await import('./commands/gain.js')).gainCommand(file, flags, context)),
    );
  withPlantFlags(
    withBackend(add('controller <problem>', 'design, verify and store a controller that reads the sensors')),
  )
    .addOption(
      choice('--solver <name>', 'design on the whole plant, or on a projection; default auto, by size', [
        'auto',
        'dense',
        'reduced',
      ]),
    )
    .option('--order <size>', 'the size of its state; by default the least that does well', count)
    .option(
      '--out <file>',
      'an .npz, .mat or .json file, or a C header .h; default controller.npz, or the next free name',
    )
    .action((file, flags) =>
      run(async (context) =>
        (await import('./commands/controller.js')).controllerCommand(file, flags, context),
      ),
    );
  withPlantFlags(withBackend(add('export <problem>', "store the plant's matrices, for other programs")))
    .option('--at <time>', 'the time at which A is taken, such as pi/12; default 0')
    .option('--out <file>', 'a .mat, .npz or .json file; default model.mat, or the next free name')
    .action((file, flags) =>
      run(async (context) => (await import('./commands/export.js')).exportCommand(file, flags, context)),
    );
  withPlantFlags(withBackend(add('place <problem>', "move the actuators' boxes to where the cost is least")))
    .addOption(
      choice('--for <state>', "the cost of the worst initial state (default), or of the file's", [
        'worst',
        'initial',
      ]),
    )
    .option(
      '--starts <count>',
      "how many placements the search starts from, the file's first; default 12",
      positiveNumber,
    )
    .option('--out <file>', 'the placed problem; default placed.yaml, or the next free name')
    .option('--report <file>', 'an HTML page with the placements before and after, and the descent')
    .action((file, flags) =>
      run(async (context) => (await import('./commands/place.js')).placeCommand(file, flags, context)),
    );

  for (const name of ['care', 'dare', 'lyap', 'dlyap'] as const) {
    const isRiccati = name.endsWith('are');
    const command = withBackend(add(`${name} <input...>`, `solve ${equations[name]}`))
      .option('--poles', `also give the eigenvalues of ${isRiccati ? 'the closed loop' : '(A, E)'}`)
      .option('--out <file>', 'store the result as .json, .npz, .mat, .npy, .mtx or .csv')
      .addHelpText(
        'after',
        `\nThe input is a .json, .npz or .mat file that holds ${isRiccati ? 'A, B, Q and optionally R, E, S' : 'A, Q and optionally E'},\n` +
          "or one file a matrix, as in A=a.mtx Q=q.csv. C may stand for Q = C'C.\n" +
          (isRiccati
            ? 'The gain K is for u = -Kx.'
            : `MATLAB's and SciPy's ${name} have the transpose on the other side: give them A'.`),
      )
      .action((inputs, flags) =>
        run(async (context) =>
          (await import('./commands/equation.js')).equationCommand(name, inputs, flags, context),
        ),
      );
    if (isRiccati) withMethod(command);
    if (name.startsWith('d')) continue;
    command
      .addOption(
        new Option('--low-rank', "for large sparse A and E, with C: find Z with X = ZZ'").conflicts([
          'poles',
          'method',
        ]),
      )
      .option(
        '--tolerance <residual>',
        "with --low-rank, the residual over that of C'C; default 1e-10",
        positiveNumber,
      );
  }

  add('init [file]', 'write a commented problem file; default problem.yaml')
    .option('--out <file>', 'the same as [file]')
    .action((file, flags) =>
      run(async () => (await import('./commands/init.js')).initCommand(file ?? flags.out)),
    );
  add('devices', 'list the WebGPU adapters, and say what --backend auto takes').action(() =>
    run(async () => (await import('./commands/devices.js')).devicesCommand()),
  );
  add('bench', 'time this machine, GPU against CPU').action(() =>
    run(async (context) => (await import('./commands/bench.js')).benchCommand(context)),
  );
  for (const command of [program, ...program.commands])
    command.addHelpText('after', examplesOf(command.name()));
  return program;
}
