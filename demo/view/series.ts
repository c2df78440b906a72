// What the charts show.
import {
  type Comparison,
  formatRate,
  type Matrix,
  type PlacementEstimate,
  type PlantFeedback,
  type PlantRun,
} from 'riccati-gpu';
import { runStyles } from 'riccati-gpu/plots';
import type { Lines } from './chart.js';

/** Okabe and Ito's colours, less the two that vanish on a light or on a dark page. */
const CHANNEL_COLOURS = ['#0a7fc2', '#e69f00', '#009e73', '#cc79a7', '#d55e00', '#56b4e9'];

/** With more actuators or sensors than this, a legend could not tell them apart. */
const MOST_LABELS = 2 * CHANNEL_COLOURS.length;

const NORM_AXIS = { yLabel: '‖y(t)‖', log: true };

const UNAVAILABLE = 'This feedback is unavailable.';

export function normLines({ runs, settings }: Comparison<PlantFeedback>): Lines {
  const { times, norms } = runs[0].details;
  const asked = {
    label: `Rate ${formatRate(settings.rate)}, asked for`,
    x: times,
    y: times.map((time) => norms[0] * Math.exp(-settings.rate * time)),
    colour: 'currentColor',
    dashed: true,
  };
  const series = runs
    .filter(({ status }) => status !== 'unavailable')
    .map(({ feedback, details }) => ({ ...runStyles[feedback], x: details.times, y: details.norms }));
  return { ...NORM_AXIS, series: [...series, asked] };
}

export function approximateNormLines({ times, norms }: PlacementEstimate): Lines {
  return {
    ...NORM_AXIS,
    series: [{ ...runStyles.riccati, label: 'Riccati, approximate', x: times, y: norms }],
  };
}

/** A line for each column. */
export function channelLines(
  letter: string,
  title: string,
  times: Float64Array,
  { cols, data }: Matrix,
): Lines {
  const series = Array.from({ length: cols }, (_, j) => ({
    label: cols <= MOST_LABELS ? `${letter}${j + 1}` : undefined,
    x: times,
    y: times.map((_, step) => data[step * cols + j]),
    colour: CHANNEL_COLOURS[j % CHANNEL_COLOURS.length],
    dashed: j >= CHANNEL_COLOURS.length,
  }));
  return { yLabel: `${letter}(t)`, title: `${title} against time`, series };
}

export function inputLines(run?: PlantRun): Lines | string {
  if (!run || run.status === 'unavailable') return run ? UNAVAILABLE : '';
  return channelLines('u', `${runStyles[run.feedback].label} inputs`, run.details.times, run.details.inputs);
}

export function readingLines(run?: PlantRun): Lines | string {
  if (!run?.details.readings) return run ? UNAVAILABLE : '';
  return channelLines('z', 'The readings', run.details.times, run.details.readings);
}
