import { equationBlock } from './equation.js';
import type { Figure, Results } from './figure.js';
import { formatNumber, rateText } from './format.js';
import { element, textElement } from './markup.js';
import { backendName, type Section, sectionsOf } from './sections.js';
import { STYLE } from './style.js';
import { onPaper } from './svg.js';
import { resultsTable, typeset } from './table.js';

const SCHEMES = { cnab: 'cnab (Crank–Nicolson/Adams–Bashforth)', implicit: 'implicit (L-stable)' };

function facts({ settings, backend, runs }: Results): string {
  const { rate, beta, prices, lambda, until, scheme, simulationStep, riccatiStep } = settings;
  const ran = (name: string): boolean => runs.some(({ feedback }) => feedback === name);
  return factList([
    ['Rate asked for', `μ̄ = ${rateText(rate)}`],
    [
      prices ? 'Prices of control' : 'Price of control',
      (ran('riccati') || ran('oblique') || ran('controller')) &&
        `β = ${(prices ?? [beta]).map((price) => formatNumber(price)).join(', ')}`,
    ],
    ['Oblique feedback', ran('oblique') && `λ = ${rateText(lambda)}`],
    ['End of the runs', `T = ${formatNumber(until)}`],
    ['Scheme', scheme && SCHEMES[scheme]],
    ['Steps of the runs', simulationStep && `up to ${formatNumber(simulationStep, 3)}`],
    ['Step of the gain', riccatiStep && formatNumber(riccatiStep, 3)],
    ['Computed on', backendName(backend)],
  ]);
}

/** Those of the facts that have a value. */
export function factList(all: [name: string, value: string | 0 | false | undefined][]): string {
  const items = all.flatMap(([name, value]) =>
    value ? element('div', {}, textElement('dt', name), element('dd', {}, typeset(value))) : [],
  );
  return element('dl', { class: 'facts' }, ...items);
}

export function section(heading: string, ...children: string[]): string {
  return element('section', {}, textElement('h2', heading), ...children);
}

/** A figure with a name says which file holds it. */
export function figureGrid(figures: readonly Figure[]): string {
  const items = figures.map(({ name, title, caption, svg }) =>
    element(
      'figure',
      {},
      textElement('h3', title),
      svg,
      element('figcaption', {}, textElement('span', caption), name && textElement('code', `${name}.svg`)),
    ),
  );
  return items.length === 0 ? '' : element('div', { class: 'figures' }, items.join('\n'));
}

export function noticeList(notices: readonly string[]): string {
  const items = notices.map((notice) => textElement('li', notice));
  return items.length === 0 ? '' : section('Notices', element('ul', { class: 'notices' }, ...items));
}

function page(results: Results, sections: readonly Section[], title: string): string {
  return htmlPage(title, [
    facts(results),
    noticeList(results.notices),
    section('Results', resultsTable(results)),
    results.equation ? section('The equation', equationBlock(results.equation, results.runs)) : '',
    ...sections.map(({ heading, notes, charts, states }) =>
      section(
        heading,
        ...notes.map((note) => element('p', {}, typeset(note))),
        // The states of several runs start a row of their own, to be compared.
        ...(states.length > 1 ? [charts, states] : [[...charts, ...states]]).map(figureGrid),
      ),
    ),
  ]);
}

/** A page that needs no other file, no script and no network. */
export function htmlPage(title: string, parts: readonly string[]): string {
  const body = [textElement('h1', title), ...parts];
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'"/>
${textElement('title', title)}
<style>${STYLE}</style>
</head>
<body>
${element('main', {}, body.join('\n'))}
</body>
</html>
`;
}

/**
 * The files of a report on the result of `compare` or `simulate`. First comes `report.html`, which needs no other
 * file, no script and no network; then each of its plots as an SVG for a paper. States are shown if the runs kept
 * `frames`: about 41 do well, and 101 in 1D.
 */
export function renderReport(
  comparison: Results,
  options: { readonly title?: string } = {},
): { name: string; content: string }[] {
  const sections = sectionsOf(comparison);
  const figures = new Set(sections.flatMap(({ charts, states }) => [...charts, ...states]));
  return [
    { name: 'report.html', content: page(comparison, sections, options.title || 'Feedback stabilisation') },
    ...[...figures].map(({ name, title, svg }) => ({ name: `${name}.svg`, content: onPaper(svg, title) })),
  ];
}
