// A comparison as a table that reads at a glance.
import type { Comparison } from '../api/control.js';
import type { GainReport } from '../control/gain/design.js';
import { formatRate } from '../control/rate.js';
import { isOfLinearLoop, type Verdict, verdictOf } from '../report/verdict.js';
import type { PlantFeedback, Run, UsedSettings } from '../study/run.js';
import { describeBackend } from './command.js';
import { figure, plainFigure, table } from './table.js';

const labels = { none: 'free', oblique: 'oblique', riccati: 'Riccati', controller: 'controller' };

/** In a terminal, capitals do the work of colour, and a column must be narrow. */
const inTerminal: Partial<Record<Verdict, string>> = {
  unstable: 'UNSTABLE',
  grows: 'GROWS',
  'stable, slower than asked': 'stable, slow',
};

export function describeSolver({ solver, method, basisSize, errorEstimate }: GainReport): string {
  const reduction =
    solver === 'reduced'
      ? ` on ${basisSize} vectors, estimated error ${errorEstimate?.toExponential(0)}`
      : '';
  return `${method}, ${solver}${reduction}`;
}

function remarks(run: Run): string[] {
  const name = `${labels[run.feedback]}, ${run.actuators} actuator${run.actuators === 1 ? '' : 's'}`;
  if (run.reason) return [`${name}: ${run.reason}.`];
  if (run.sampleTime)
    return [`${name}: order ${run.order}, a sample every ${plainFigure(run.sampleTime, 6)}.`];
  if (run.gain?.solver === 'reduced') return [`${name}: ${describeSolver(run.gain)}.`];
  if (run.gain?.method !== 'newton' || run.gain.history.length === 0) return [];
  return [
    `${name}: the error after each sweep was ${run.gain.history.map((error) => error.toExponential(1)).join(' ')}`,
  ];
}

function meshSection(runs: readonly Run[], asked: number): string {
  const [{ unknowns, refine, observedRate }] = runs;
  const header = [
    'Feedback',
    'Actuators',
    'Verdict',
    observedRate === undefined ? 'Rate' : 'Observed rate',
    'Cost',
    'Weighted cost',
    'Peak norm',
    'Final norm',
    'Peak input',
  ];
  const rows = runs.map((run) => {
    const rate = run.observedRate ?? run.rate;
    const verdict = verdictOf(run, asked);
    const figures = [
      rate === null ? '-' : formatRate(rate),
      figure(run.cost),
      figure(run.weightedCost),
      figure(run.peakNorm, 4),
      figure(run.finalNorm, 4),
      figure(run.actuators > 0 ? run.peakInput : null, 4),
    ];
    const words = (inTerminal[verdict] ?? verdict) + (isOfLinearLoop(run) ? ' if linear' : '');
    return [labels[run.feedback], String(run.actuators), words, ...figures];
  });
  const gainMesh = runs.find((run) => run.gainMesh)?.gainMesh;
  const refinement = refine > 0 ? `, refinement ${refine}${gainMesh ? `, ${gainMesh} gain` : ''}` : '';
  return [
    `${unknowns.toLocaleString('en-US')} unknowns${refinement}`,
    table([header, ...rows], [0, 2]),
    ...runs.flatMap(remarks),
  ].join('\n');
}

function rateLegend(runs: readonly Run[], asked: number): string {
  if (runs[0].observedRate !== undefined)
    return 'Observed rate: the mean decay over this run, from this initial state only.';
  const verdicts = new Set(runs.map((run) => verdictOf(run, asked)));
  const parts = [
    `Rate: the decay from every initial state, with ${formatRate(asked)} asked for`,
    verdicts.has('stable, slower than asked') && '"slow" is slower than asked',
    verdicts.has('neutral') && '"neutral" is zero to its accuracy',
  ];
  return `${parts.filter(Boolean).join('; ')}.`;
}

function costLegend({ until, prices }: UsedSettings): string[] {
  const control = prices ? 'Σβⱼuⱼ²' : 'β|u|²';
  return [
    `Cost: ½∫(‖y‖² + ${control}) dt until t = ${plainFigure(until, 6)}. Riccati minimises the cost weighted by e^(2μ̄t).`,
    ...(prices ? [`Prices βⱼ: ${prices.map((price) => plainFigure(price, 4)).join(', ')}.`] : []),
  ];
}

function stepLegend({ scheme, simulationStep, riccatiStep }: UsedSettings): string[] {
  const parts = [
    scheme && `the ${scheme} scheme`,
    simulationStep && `steps of up to ${plainFigure(simulationStep)}`,
    riccatiStep && `the gain in steps of ${plainFigure(riccatiStep)}`,
  ].filter(Boolean);
  return parts.length > 0 ? [`In time: ${parts.join(', ')}.`] : [];
}

export function verdictTable({ runs, settings, backend }: Comparison<PlantFeedback>): string {
  const levels = [...new Set(runs.map(({ refine }) => refine))];
  const legend = [
    rateLegend(runs, settings.rate),
    ...costLegend(settings),
    ...stepLegend(settings),
    `Computed on ${describeBackend(backend)}.`,
  ];
  return [
    ...levels.map((level) =>
      meshSection(
        runs.filter(({ refine }) => refine === level),
        settings.rate,
      ),
    ),
    legend.join('\n'),
  ].join('\n\n');
}
