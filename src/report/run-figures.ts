// The charts of runs over time. Each takes runs that are available, with the same actuators or none.
import { type Matrix, maxAbs, norm } from '../core/matrix.js';
import type { Site } from '../pde/discretisation.js';
import type { Run, UsedSettings } from '../study/run.js';
import { type ChartSpec, extent, lineChart, type Series } from './chart.js';
import { MOST_COLOURS, runStyles, seriesColour } from './colours.js';
import {
  feedbackName,
  type Figure,
  FIGURE_HEIGHT,
  FIGURE_WIDTH,
  fileStem,
  hasMesh,
  meshName,
} from './figure.js';
import { counted, formatNumber, rateText, subscript } from './format.js';
import { costCurve, stretchStarts } from './running-cost.js';
import { INK } from './svg.js';

/** Of more inputs than there are colours, this many are drawn. */
const STRONGEST = 6;

/** Costs further apart than this factor go on a log axis. */
const WIDE_RANGE = 30;

function timeFigure(about: Omit<Figure, 'svg'>, spec: Pick<ChartSpec, 'yLabel' | 'log' | 'series'>): Figure {
  const size = { width: FIGURE_WIDTH, height: FIGURE_HEIGHT };
  const overflowed = spec.series.some(({ y }) => !Number.isFinite(y[y.length - 1]));
  const hidden = spec.log && spec.series.some(({ y }) => y[y.length - 1] === 0);
  const caption = [
    about.caption,
    overflowed && 'A line ends where its values overflow.',
    hidden && 'A log axis cannot show values that are zero.',
  ];
  return {
    ...about,
    caption: caption.filter(Boolean).join(' '),
    svg: lineChart({ ...size, xLabel: 'time t', title: about.title, ...spec }).svg,
  };
}

/** An input swings within a period, so a reader must know of the periods that its line only bridges. */
function bridgeNote(runs: readonly Run[]): string {
  const skips = runs.some((run) => run.cost !== null && run.finalNorm !== 0 && stretchStarts(run).length > 1);
  return skips ? ' Only some periods were stepped through, and the lines bridge the others.' : '';
}

function seriesOf({ feedback, details }: Run, y: Float64Array): Series {
  return { ...runStyles[feedback], x: details.times, y };
}

function inputSizes({ details: { times, inputs } }: Run): Float64Array {
  return times.map((_, j) => norm(inputs.data.subarray(j * inputs.cols, (j + 1) * inputs.cols)));
}

/** ‖y(t)‖ for runs on one mesh, against the decay asked for. */
export function normFigure(runs: readonly Run[], rate: number, suffix: string): Figure {
  const [{ details, refine, unknowns }] = runs;
  const asked = {
    label: `rate ${rateText(rate)}`,
    colour: INK,
    dashed: true,
    x: details.times,
    y: details.times.map((time) => details.norms[0] * Math.exp(-rate * time)),
  };
  return timeFigure(
    {
      name: `norms${suffix}-refine-${refine}`,
      title: hasMesh(runs[0]) ? `Norm of the state, refinement ${refine}` : 'Norm of the state',
      caption: `${counted(unknowns, 'unknown')}. Dashed: the rate asked for.`,
    },
    {
      yLabel: hasMesh(runs[0]) ? 'L² norm ‖y(t)‖' : 'norm ‖y(t)‖',
      log: true,
      series: [...runs.map((run) => seriesOf(run, run.details.norms)), asked],
    },
  );
}

function columnOf({ rows, cols, data }: Matrix, j: number): Float64Array {
  return Float64Array.from({ length: rows }, (_, i) => data[i * cols + j]);
}

/** Every input, or the strongest and the band that holds the others. */
function inputSeries(x: Float64Array, inputs: Matrix, letter: string, sites?: readonly Site[]): Series[] {
  const all = Array.from({ length: inputs.cols }, (_, j) => {
    const y = columnOf(inputs, j);
    const site = sites?.[j];
    const label = letter + subscript(j + 1) + (site && 'group' in site ? `: ${site.group.name}` : '');
    return { label, x, y, peak: maxAbs(y.filter(Number.isFinite)) };
  });
  const ranked = all.toSorted((a, b) => b.peak - a.peak);
  const others = all.length > MOST_COLOURS ? ranked.slice(STRONGEST) : [];
  const shown = all
    .filter((input) => !others.includes(input))
    .map((input, j, { length }) => ({ ...input, colour: seriesColour(j, length) }));
  if (others.length === 0) return shown;
  const [low, high] = [Math.min, Math.max].map((bound) => ({
    colour: INK,
    dashed: true,
    x,
    y: x.map((_, i) => bound(...others.map(({ y }) => y[i]))),
  }));
  return [...shown, { ...low, label: `range of the other ${others.length}` }, high];
}

export function inputFigure(run: Run): Figure {
  const { times, inputs } = run.details;
  const which =
    inputs.cols > MOST_COLOURS ? `The ${STRONGEST} with the highest peaks.` : 'A line for each actuator.';
  return timeFigure(
    {
      name: `inputs-${fileStem(run)}`,
      title: `Inputs, ${feedbackName(run)}`,
      caption: `${meshName(run)}. ${which}${bridgeNote([run])}`,
    },
    { yLabel: 'input u(t)', series: inputSeries(times, inputs, 'u', run.details.sites?.actuators) },
  );
}

/** What a controller read, if the run is a controller's. */
export function readingFigure(run: Run): Figure | undefined {
  const { times, readings } = run.details;
  if (!readings) return undefined;
  const which =
    readings.cols > MOST_COLOURS ? `The ${STRONGEST} with the highest peaks` : 'A line for each sensor';
  return timeFigure(
    {
      name: `readings-${fileStem(run)}`,
      title: 'Readings, controller',
      caption: `${meshName(run)}. ${which}${run.noisy ? ', with its noise' : ''}. The controller has order ${run.order}, and a sample every ${formatNumber(run.sampleTime ?? null, 4)}.`,
    },
    { yLabel: 'reading z(t)', series: inputSeries(times, readings, 'z', run.details.sites?.sensors) },
  );
}

export function inputSizeFigure(runs: readonly Run[], suffix: string): Figure {
  return timeFigure(
    {
      name: `input-norms${suffix}`,
      title: 'Norm of the input',
      caption: `${meshName(runs[0])}.${bridgeNote(runs)}`,
    },
    { yLabel: 'Euclidean norm |u(t)|', log: true, series: runs.map((run) => seriesOf(run, inputSizes(run))) },
  );
}

export function costFigure(runs: readonly Run[], settings: UsedSettings, suffix: string): Figure {
  const series = runs.map((run) => ({
    ...seriesOf(run, costCurve(run, settings)),
    label: `${runStyles[run.feedback].label}: ${formatNumber(run.cost)}`,
  }));
  const [least, most] = extent([runs.map(({ cost }) => cost ?? NaN)]) ?? [0, 0];
  const log = most > WIDE_RANGE * least || runs.some(({ status }) => status === 'unstable');
  return timeFigure(
    {
      name: `costs${suffix}`,
      title: 'Cost',
      caption: `${meshName(runs[0])}. The plain cost, with no weight in time.`,
    },
    { yLabel: 'cost up to time t', log, series },
  );
}
