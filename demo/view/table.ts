import { type Comparison, formatRate, type Run } from 'riccati-gpu';
import { feedbackStyles, formatNumber, verdictOf } from 'riccati-gpu/plots';
import { byId, element } from './dom.js';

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

function rateOf(run: Run): number | null {
  return run.observedRate ?? run.rate;
}

export function verdict(run: Run, asked: number): HTMLElement {
  const words = verdictOf(run, asked);
  return element('span', { class: `verdict ${KINDS[words]}` }, words[0].toUpperCase() + words.slice(1));
}

export function feedbackName(feedback: Run['feedback']): HTMLElement {
  const { label, colour } = feedbackStyles[feedback];
  return element('span', { class: 'feedback', style: `--colour: ${colour}` }, label);
}

function figure(name: string, value: number | null): string {
  if (name === 'rate' && value !== null) return formatRate(value).replaceAll('-', '−');
  return formatNumber(value, /cost/i.test(name) ? 4 : 3);
}

function row(run: Run): HTMLElement {
  const { feedback, reason, cost, weightedCost, finalNorm, peakNorm, peakInput } = run;
  const figures = {
    rate: rateOf(run),
    cost,
    weightedCost,
    finalNorm,
    peakNorm,
    peakInput: feedback === 'none' ? null : peakInput,
  };
  const cells = Object.entries(figures).map(([name, value]) =>
    element('td', { class: name, title: String(value ?? '') }, figure(name, value)),
  );
  const name = element('th', { scope: 'row' }, feedbackName(feedback));
  const rest = reason ? [element('td', { class: 'reason', colspan: String(cells.length) }, reason)] : cells;
  return element('tr', { 'data-feedback': feedback }, name, ...rest);
}

export function showTable(comparison?: Comparison): void {
  const runs = comparison?.runs ?? [];
  const waiting = (Object.keys(feedbackStyles) as Run['feedback'][]).map((feedback) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, feedbackName(feedback)),
      element('td', { colspan: '6' }),
    ),
  );
  byId('runs').replaceChildren(...(comparison ? runs.map(row) : waiting));
  byId('rate-heading').textContent = runs[0]?.observedRate === undefined ? 'Decay rate' : 'Observed rate';
}
