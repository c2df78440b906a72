import { type Comparison, formatRate, type PlantFeedback, type PlantRun } from 'riccati-gpu';
import { formatNumber, runStyles, verdictOf } from 'riccati-gpu/plots';
import type { Approximation } from '../preview.js';
import { byId, element } from './dom.js';

/** In the order of a comparison's runs. */
export const FEEDBACKS: readonly PlantFeedback[] = ['none', 'oblique', 'riccati', 'controller'];

const COLUMNS = [
  'rate',
  'cost',
  'weightedCost',
  'optimalCost',
  'finalNorm',
  'peakNorm',
  'peakInput',
] as const;

type Figures = Partial<Record<(typeof COLUMNS)[number], number | null>>;

/** The style of each verdict's pill. */
const KINDS: Record<ReturnType<typeof verdictOf>, string> = {
  stable: 'good',
  decays: 'good',
  'stable, slower than asked': 'fair',
  neutral: 'fair',
  unstable: 'bad',
  grows: 'bad',
  unavailable: '',
};

export function pill(text: string, kind: string): HTMLElement {
  return element('span', { class: `pill ${kind}`, title: text }, text);
}

export function verdict(run: PlantRun, asked: number): HTMLElement {
  const words = verdictOf(run, asked);
  const proviso = (run.noisy || run.limited) && run.rate !== null ? ' if linear' : '';
  return pill(words[0].toUpperCase() + words.slice(1) + proviso, `verdict ${KINDS[words]}`);
}

export function feedbackName(feedback: PlantFeedback): HTMLElement {
  const { label, colour } = runStyles[feedback];
  return element('span', { class: 'feedback', style: `--colour: ${colour}` }, label);
}

function roughly(value: number): string {
  return `≈\u00a0${formatNumber(value, 3)}`;
}

export function describeApproximation(approximation: Approximation): string {
  if (typeof approximation === 'string') return approximation;
  const { cost, optimalCost } = approximation;
  return `Approximate: Riccati ${cost === null ? `optimal cost ${roughly(optimalCost)}` : `cost ${roughly(cost)}`}`;
}

function figure(name: string, value: number): string {
  return name === 'rate' ? formatRate(value) : formatNumber(value, /cost/i.test(name) ? 4 : 3);
}

/** A row of figures, or of the reason why there are none. */
function row(feedback: PlantFeedback, content: Figures | string, format = figure): HTMLElement {
  const cells =
    typeof content === 'string'
      ? [element('td', { class: 'reason', colspan: String(COLUMNS.length) }, content)]
      : COLUMNS.map((name) => {
          const value = content[name] ?? null;
          return element(
            'td',
            { class: name, title: String(value ?? '') },
            value === null ? formatNumber(null) : format(name, value),
          );
        });
  return element(
    'tr',
    { 'data-feedback': feedback },
    element('th', { scope: 'row' }, feedbackName(feedback)),
    ...cells,
  );
}

function runRow(run: PlantRun): HTMLElement {
  const { feedback, reason, rate, observedRate, peakInput } = run;
  return row(
    feedback,
    reason ?? { ...run, rate: observedRate ?? rate, peakInput: feedback === 'none' ? null : peakInput },
  );
}

function approximateRow(approximation: Approximation): HTMLElement {
  const node = row('riccati', approximation, (_, value) => roughly(value));
  node.classList.add('approximate');
  return node;
}

export function showTable(
  hasSensors: boolean,
  comparison?: Comparison<PlantFeedback>,
  approximation?: Approximation,
): void {
  const runs = comparison?.runs ?? [];
  const rows = FEEDBACKS.slice(0, hasSensors ? 4 : 3).map((feedback, i) =>
    feedback === 'riccati' && approximation
      ? approximateRow(approximation)
      : runs[i]
        ? runRow(runs[i])
        : row(feedback, ''),
  );
  byId('runs').replaceChildren(...rows);
  byId('rate-heading').textContent = runs[0]?.observedRate === undefined ? 'Decay rate' : 'Observed rate';
}
