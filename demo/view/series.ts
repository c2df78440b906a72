// What the charts show.
import { type Comparison, formatRate, type Run } from 'riccati-gpu';
import { feedbackStyles } from 'riccati-gpu/plots';
import type { Lines } from './chart.js';

/** Okabe and Ito's colours, less the two that vanish on a light or on a dark page. */
const INPUT_COLOURS = ['#0a7fc2', '#e69f00', '#009e73', '#cc79a7', '#d55e00', '#56b4e9'];

/** With more actuators than this, a legend could not tell them apart. */
const MOST_LABELS = 2 * INPUT_COLOURS.length;

export function normLines({ runs, settings }: Comparison): Lines {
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
    .map(({ feedback, details }) => ({ ...feedbackStyles[feedback], x: details.times, y: details.norms }));
  return { yLabel: '‖y(t)‖', log: true, series: [...series, asked] };
}

export function inputLines({ feedback, status, details: { times, inputs } }: Run): Lines | string {
  if (status === 'unavailable') return 'This feedback is unavailable.';
  const series = Array.from({ length: inputs.cols }, (_, j) => ({
    label: inputs.cols <= MOST_LABELS ? `u${j + 1}` : undefined,
    x: times,
    y: times.map((_, step) => inputs.data[step * inputs.cols + j]),
    colour: INPUT_COLOURS[j % INPUT_COLOURS.length],
    dashed: j >= INPUT_COLOURS.length,
  }));
  return { yLabel: 'u(t)', title: `${feedbackStyles[feedback].label} inputs against time`, series };
}
