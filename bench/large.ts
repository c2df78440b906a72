// Whole commands on large problems, on the WASM kernels, in units of SciPy's `care` on the paper's 288 nodes.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ComputedGain } from '../src/index.js';
import { checkComparison, checkLowRank, measure } from './commands.js';
import { inSciPyUnits } from './cpu.js';
import { checkPaperGain } from './inputs.js';
import { demand, type Row, show } from './timing.js';

const PAPER = 'test/problems/paper-4.json';
const RAIL = '../shared/data/rail/rail_20209.mat';

/** The paper's optimal cost, extrapolated from an independent implementation's on three refinements. */
const LIMIT_COST = 3141.8;

const cube = {
  mesh: { box: [1, 1, 1], cells: [31, 31, 31] },
  diffusion: 0.1,
  reaction: '-2.2 + z*sin(4*pi*t)',
  convection: [0.2, '0.1*x', 0],
  initial: '1 + x*y - z',
  period: 0.5,
  actuators: { count: 8, ratio: 0.47 },
  riccati: { rate: 0.5, step: 0.008 },
};

function checkFineGain(result: ComputedGain): void {
  checkPaperGain(result);
  demand(Math.abs((result.optimalCost ?? 0) - LIMIT_COST) < 1, 'the optimal cost');
}

export async function largeRows(folder: string): Promise<Row[]> {
  const inUnits = inSciPyUnits(folder);
  const written = (name: string, problem: object): string => {
    writeFileSync(join(folder, name), JSON.stringify(problem));
    return join(folder, name);
  };
  const million = { ...JSON.parse(readFileSync(PAPER, 'utf8')), mesh: { box: [1, 1], cells: [1000, 1000] } };
  const gain = (...words: string[]): string[] => ['gain', ...words, '--out', join(folder, 'gain.npz')];
  const rows: Row[] = [];
  const add = async <Result>(
    work: string,
    words: string[],
    check: (result: Result) => void,
    rounds: number,
    units: number,
    gigabytes?: number,
  ): Promise<void> => {
    const [{ timing, megabytes }, unit] = await inUnits(() =>
      measure([...words, '--backend', 'cpu'], check, rounds),
    );
    const taken = unit && timing.median / unit;
    const ours = `${show(timing)}${taken ? `, ${taken.toPrecision(3)} units` : ''}`;
    rows.push({
      work,
      ours: gigabytes ? ours : `${ours}, ${megabytes} MB`,
      peers: `${units} units${unit ? ` of ${unit.toPrecision(3)} s` : ''}`,
      ratio: taken && units / taken,
      target: 1,
    });
    if (gigabytes)
      rows.push({
        work: 'Its memory',
        ours: `${megabytes} MB`,
        peers: `${gigabytes} GB`,
        ratio: (1000 * gigabytes) / megabytes,
        target: 1,
      });
  };
  await add('`riccati gain`, 16,801 nodes', gain(PAPER, '--refine', '3'), checkPaperGain, 2, 4.5);
  await add(
    '`riccati gain --compact`, 266,113 nodes',
    gain(PAPER, '--refine', '5', '--compact'),
    checkFineGain,
    0,
    75,
    2,
  );
  await add(
    '`riccati gain --compact`, 1,002,001 nodes',
    gain(written('million.json', million), '--compact'),
    checkFineGain,
    0,
    330,
    8,
  );
  await add(
    '`riccati gain`, 3D, 32,768 nodes',
    gain(written('cube.json', cube)),
    ({ rate }: ComputedGain) => demand((rate ?? 0) > 0.5, 'the 3D gain'),
    0,
    35,
  );
  await add('`riccati compare`, 16,801 nodes', ['compare', PAPER, '--refine', '3'], checkComparison, 0, 20);
  const rail = '`riccati care --low-rank`, rail, 20,209 states';
  if (existsSync(RAIL))
    await add(rail, ['care', RAIL, '--low-rank', '--out', join(folder, 'z.npz')], checkLowRank, 3, 2);
  else rows.push({ work: rail, ours: 'the model is absent', peers: '' });
  return rows;
}
