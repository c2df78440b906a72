import type { Run } from '../study/run.js';
import { runStyles } from './colours.js';
import { meshName, type Results } from './figure.js';
import { counted, formatNumber, rateText, splitExponents } from './format.js';
import { element, escape, textElement } from './markup.js';
import { byRefinement } from './sections.js';
import { isOfLinearLoop, type Verdict, verdictOf } from './verdict.js';

interface Column {
  readonly heading: string;
  readonly meaning: string;
  readonly format?: (value: number) => string;
  /** Undefined where the run has no such number, and null where it is lost. */
  value(run: Run): number | null | undefined;
}

const COLUMNS: readonly Column[] = [
  {
    heading: 'Rate',
    meaning: 'The slowest mode decays as exp(−rate·t). Positive means stable from every initial state.',
    format: rateText,
    value: ({ rate, observedRate, status }) =>
      observedRate === undefined && status !== 'unavailable' ? rate : undefined,
  },
  {
    heading: 'Observed rate',
    meaning:
      'log(‖y(0)‖/‖y(T)‖)/T. On a finite horizon this rate and the verdict hold for this initial state alone.',
    format: rateText,
    value: ({ observedRate }) => observedRate,
  },
  { heading: 'Cost', meaning: '½∫(‖y‖² + β|u|²) dt over the run.', value: ({ cost }) => cost },
  {
    heading: 'Weighted cost',
    meaning:
      '½∫exp(2μ̄t)(yᵀQy + β|u|²) dt over the run, which is what the Riccati feedback minimises. yᵀQy is ‖y‖², unless the problem gives modes or Q.',
    value: ({ weightedCost }) => weightedCost,
  },
  {
    heading: 'Optimal cost',
    meaning: '½y₀ᵀΠ(0)y₀ on the mesh of the gain: the least weighted cost of a run without end.',
    value: ({ optimalCost }) => optimalCost ?? undefined,
  },
  {
    heading: 'Peak norm',
    meaning: 'The largest norm of the state: on a mesh, ‖y‖² = ∫y² dx.',
    value: ({ peakNorm }) => peakNorm,
  },
  {
    heading: 'Final norm',
    meaning: 'The norm of the state at the end.',
    value: ({ finalNorm }) => finalNorm,
  },
  {
    heading: 'Peak input',
    meaning: 'The largest Euclidean norm of u.',
    value: ({ actuators, peakInput }) => (actuators > 0 ? peakInput : undefined),
  },
];

/** The style of each verdict. */
const TONES: Record<Verdict, string> = {
  stable: 'stable',
  decays: 'stable',
  'stable, slower than asked': 'doubtful',
  neutral: 'doubtful',
  unstable: 'unstable',
  grows: 'unstable',
  unavailable: 'unavailable',
};

/** Text as HTML, with its powers of ten raised. */
export function typeset(text: string): string {
  return splitExponents(text)
    .map((part, i) => (i % 2 === 1 ? textElement('sup', part) : escape(part)))
    .join('');
}

function numberCell(run: Run, { heading, value, format = formatNumber }: Column): string {
  const number = value(run);
  const text = typeof number === 'number' ? format(number) : formatNumber(null);
  return element(
    'td',
    { class: number === undefined ? 'absent' : 'number', 'data-heading': heading },
    typeset(text),
  );
}

function row(run: Run, columns: readonly Column[], asked: number): string {
  const verdict = verdictOf(run, asked);
  const { label, colour } = runStyles[run.feedback];
  const name = run.actuators > 0 ? `${label}, ${counted(run.actuators, 'actuator')}` : label;
  const numbers =
    run.status === 'unavailable'
      ? [textElement('td', run.reason ?? '', { class: 'reason', colspan: columns.length })]
      : columns.map((column) => numberCell(run, column));
  return element(
    'tr',
    {},
    element(
      'th',
      { scope: 'row' },
      element('span', { class: 'swatch', style: `background:${colour}` }),
      escape(name),
    ),
    textElement('td', isOfLinearLoop(run) ? `${verdict} if linear` : verdict, {
      class: `verdict ${TONES[verdict]}`,
    }),
    ...numbers,
  );
}

/** What each column means, and the words and signs that this table needs explained. */
function meaningsOf({ runs, settings }: Results, columns: readonly Column[]): string {
  const ran = runs.filter(({ status }) => status !== 'unavailable');
  const isLost = ran.some((run) => columns.some(({ value }) => value(run) === null));
  const terms = [
    ...columns.map(({ heading, meaning }) => [
      heading,
      settings.prices ? meaning.replace('β|u|²', 'Σβⱼuⱼ²') : meaning,
    ]),
    ...(ran.some(({ neutral }) => neutral) ? [['Neutral', 'The rate is zero to its accuracy.']] : []),
    ...(isLost
      ? [['A dash', 'The number has overflowed or does not exist, or a notice names the step that ruins it.']]
      : []),
  ];
  const items = terms.map(([term, meaning]) => textElement('dt', term) + textElement('dd', meaning));
  return element('dl', { class: 'meanings' }, ...items);
}

/** The verdicts, rates and costs of all runs, and what each column means. */
export function resultsTable(results: Results): string {
  const { runs, settings } = results;
  const columns = COLUMNS.filter(({ value }) => runs.some((run) => value(run) !== undefined));
  const headings = ['Feedback', 'Verdict', ...columns.map(({ heading }) => heading)];
  const head = element('tr', {}, ...headings.map((text) => textElement('th', text, { scope: 'col' })));
  const bodies = byRefinement(runs).map((some) => {
    const name = textElement('th', meshName(some[0]), { scope: 'rowgroup', colspan: headings.length });
    return element(
      'tbody',
      {},
      element('tr', { class: 'mesh' }, name),
      ...some.map((run) => row(run, columns, settings.rate)),
    );
  });
  return element('table', {}, element('thead', {}, head), ...bodies) + meaningsOf(results, columns);
}
