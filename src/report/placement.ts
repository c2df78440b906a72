// The report on a placement: the boxes before and after, and the cost's descent.
import { formatBox } from '../pde/wording.js';
import type { Placed } from '../study/placement/index.js';
import { extent, layOutChart, type Series } from './chart.js';
import { feedbackStyles } from './colours.js';
import { type Figure, FIGURE_HEIGHT, FIGURE_WIDTH } from './figure.js';
import { counted, formatNumber } from './format.js';
import { element, textElement } from './markup.js';
import { sitesFigure } from './mesh-figure.js';
import { factList, figureGrid, htmlPage, noticeList, section } from './report.js';
import { backendName } from './sections.js';
import { svgRoot } from './svg.js';

function descentFigure(descents: Placed['details']['descents']): Figure {
  const ends = descents.map((costs) => costs.at(-1) ?? Infinity);
  const best = ends.indexOf(Math.min(...ends));
  const line = (start: number, label: string, colour: string): Series => {
    // A descent of no steps is drawn as one that gains nothing.
    const y = descents[start].length === 1 ? [ends[start], ends[start]] : descents[start];
    return { label, colour, x: y.map((_, step) => step), y };
  };
  const { none, oblique, riccati } = feedbackStyles;
  const others = [...descents.keys()].filter((start) => start !== 0 && start !== best);
  const series = [
    ...others.map((start, i) => ({
      ...line(start, 'Other starts', none.colour),
      dashed: true,
      ...(i > 0 && { label: undefined }),
    })),
    ...(best === 0 ? [] : [line(0, 'First start', oblique.colour)]),
    line(best, best === 0 ? 'First start, the best' : 'Best start', riccati.colour),
  ];
  const [low, high] = extent(descents) ?? [1, 1];
  const spec = {
    width: FIGURE_WIDTH,
    height: FIGURE_HEIGHT,
    xLabel: 'step',
    yLabel: 'estimated cost',
    log: high > 10 * low,
    series,
  };
  const title = 'Descent of the cost';
  return {
    name: '',
    title,
    caption: `${counted(descents.length, 'start')}, on a reduced model. The first is from the problem's own boxes, if they stabilise. The costs above are the real solver's.`,
    svg: svgRoot(spec.width, spec.height, title, layOutChart(spec, true).markup),
  };
}

export function renderPlacement(
  placed: Placed & { readonly notices: readonly string[] },
  title: string,
): string {
  const { boxes, boxesBefore, cost, costBefore, refine, details } = placed;
  const { mesh, sites, within, descents } = details;
  const first = sites.actuators.findIndex((site) => 'box' in site);
  const figureOf = (heading: string, shown: Placed['boxes']): Figure => {
    const actuators = sites.actuators.map((site, i) => ('box' in site ? { box: shown[i - first] } : site));
    return {
      ...sitesFigure(mesh, { ...sites, actuators }, actuators.length, refine),
      name: '',
      title: heading,
    };
  };
  const moves = boxes.map((box, i) =>
    textElement('li', `Actuator ${first + i + 1}: from ${formatBox(boxesBefore[i])} to ${formatBox(box)}`),
  );
  return htmlPage(title, [
    factList([
      ['Cost of', placed.for === 'worst' ? 'the worst state of norm 1' : 'the initial state'],
      ['Before', costBefore === null ? 'no stabilising gain' : formatNumber(costBefore, 5)],
      ['After', formatNumber(cost, 5)],
      ['Within', within && ('name' in within ? within.name : formatBox(within))],
      ['Computed on', backendName(placed.backend)],
    ]),
    noticeList(placed.notices),
    section(
      'Placement',
      figureGrid([figureOf('Before', boxesBefore), figureOf('After', boxes), descentFigure(descents)]),
    ),
    section('Boxes', element('ul', {}, ...moves)),
  ]);
}
