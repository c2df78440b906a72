// Whole commands, each in a process of its own, with the most memory that they took.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Comparison, SparseMatrix } from '../src/index.js';
import { careLowRank } from '../src/node.js';
import { checkPaperGain } from './inputs.js';
import { demand, race, type Row, show, timed, type Timing } from './timing.js';

/** In kilobytes. On Linux `maxRSS` starts from the parent's size, so the process's own mark is read. */
const REPORT_MEMORY = `data:text/javascript,${encodeURIComponent(String.raw`
  import { readFileSync } from 'node:fs';
  const peak = () =>
    process.platform === 'linux'
      ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]
      : process.resourceUsage().maxRSS;
  process.on('exit', () => console.error('\n' + peak()));
`)}`;

export async function measure<Result>(
  words: string[],
  check: (result: Result) => void,
  rounds: number,
): Promise<{ timing: Timing; megabytes: number }> {
  let megabytes = 0;
  const run = timed(
    () =>
      spawnSync(process.execPath, ['--import', REPORT_MEMORY, 'dist/cli.js', ...words, '--json'], {
        env: { ...process.env, RICCATI_BLAS: 'off' },
        encoding: 'utf8',
        maxBuffer: 2 ** 28,
      }),
    ({ status, stdout, stderr }) => {
      demand(status === 0, stderr);
      check(JSON.parse(stdout));
      megabytes = Math.max(megabytes, Math.round(Number(stderr.trim().split('\n').pop()) * 1.024e-3));
    },
  );
  return { timing: (await race({ run }, rounds)).run!, megabytes };
}

function withinSeconds(
  work: string,
  { timing, megabytes }: { timing: Timing; megabytes?: number },
  seconds?: number,
): Row {
  const ours = `${show(timing)}${megabytes ? `, ${megabytes} MB` : ''}`;
  return seconds
    ? { work, ours, peers: `a budget of ${seconds} s`, ratio: seconds / timing.median, target: 1 }
    : { work, ours, peers: '' };
}

export function checkComparison({ runs }: Comparison): void {
  checkPaperGain(runs.find(({ feedback, actuators }) => feedback === 'riccati' && actuators === 4)!);
}

export function checkLowRank({ relativeResidual }: { relativeResidual: number }): void {
  demand(relativeResidual <= 1e-10, 'a low-rank residual');
}

export async function commandRows(folder: string): Promise<Row[]> {
  const small = join(folder, 'small.json');
  const square = (entry: (i: number, j: number) => number): number[][] =>
    Array.from({ length: 10 }, (_, i) => Array.from({ length: 10 }, (_, j) => entry(i, j)));
  writeFileSync(
    small,
    JSON.stringify({
      A: square((i, j) => Math.sin(i * i + 3 * j)),
      B: square((i, j) => Math.cos(i * j)),
      Q: square((i, j) => Number(i === j)),
    }),
  );
  const { convectionDiffusion } = (await import('../test/support/convection-diffusion.js' as string)) as {
    convectionDiffusion(size: number): Record<'A' | 'B' | 'C', SparseMatrix>;
  };
  const flow = convectionDiffusion(142);
  return [
    withinSeconds(
      '`riccati care`, 10×10',
      await measure(
        ['care', small],
        ({ residual }: { residual: number }) => demand(residual < 1e-13, 'care'),
        7,
      ),
      0.3,
    ),
    withinSeconds(
      '`riccati compare`: 1, 4 and 9 actuators',
      await measure(['compare', '--backend', 'cpu'], checkComparison, 3),
      15,
    ),
    withinSeconds(
      '`careLowRank`, convection–diffusion, 20,164 states',
      { timing: (await race({ run: timed(() => careLowRank(flow), checkLowRank) }, 2)).run! },
      30,
    ),
  ];
}
