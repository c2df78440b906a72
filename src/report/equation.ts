// The report's section on the equation: its coefficients as they were written, and what acts on it and reads it.
import type { Site, WallPart } from '../pde/discretisation.js';
import { formatBox, formatPoint } from '../pde/wording.js';
import type { Run, RunDetails } from '../study/run.js';
import type { Statement, Term, Written } from '../study/statement.js';
import { formatNumber, subscript } from './format.js';
import { element, escape, textElement } from './markup.js';
import { typeset } from './table.js';

/** A value as markup, after the plain text that says whose it is or where it holds. */
type Line = [where: string | undefined, markup: string];
type Entry = [name: string, lines: Line[]];

/** Of a longer list of actuators or sensors, the picture says more. */
const MOST_SITES = 12;

const FORMULAS = {
  growth: 'c ∂y/∂t = ∇·(ν∇y) + g y − b·∇y + Σ uⱼwⱼ',
  paper: 'c ∂y/∂t = ∇·(ν∇y) − (1 + a) y − b·∇y + Σ uⱼwⱼ',
};

const NAMES = new Map(
  Object.entries({
    capacity: 'Capacity c',
    diffusion: 'Diffusion ν',
    growth: 'Growth g',
    reaction: 'Reaction a',
    convection: 'Convection b',
    boundary: 'Walls',
    initial: 'Initial state',
    period: 'Period',
    horizon: 'Horizon',
  }),
);

const WALLS = new Map([
  ['neumann', 'Neumann'],
  ['dirichlet', 'Dirichlet'],
]);

const INPUTS = { neumann: 'the flux through', robin: 'the outside value at', dirichlet: 'the value on' };

/** A number keeps all the digits that it was given with. */
function shown(value: Written): string {
  if (typeof value === 'string') return textElement('span', value, { class: 'written' });
  return typeset(formatNumber(value, value.toExponential().replace(/e.*|\D/g, '').length));
}

function aside(text: string): string {
  return ` ${element('span', { class: 'aside' }, typeset(text))}`;
}

function valueOf({ value, robin, isDefault }: Term, isWall: boolean): string {
  const entries = value.length > 1 ? `(${value.map(shown).join(', ')})` : shown(value[0]);
  const wall = robin ? `Robin, h = ${entries}` : WALLS.get(String(value[0]));
  return ((isWall && wall) || entries) + (isDefault ? aside('by default') : '');
}

function termEntries({ terms, form, varying }: Statement, runs: readonly Run[]): Entry[] {
  const hasOtherWalls = runs[0]?.details.sites?.walls.some(({ name }) => name === undefined) ?? true;
  return [...new Set(terms.map(({ key }) => key))].map((key) => {
    const isWall = key === 'boundary' && form !== 'matrices';
    const own = terms.filter((term) => term.key === key && !(isWall && term.isDefault && !hasOtherWalls));
    const rest = own.length > 1 ? 'elsewhere' : undefined;
    return [
      varying.some(({ name }) => name === key) ? key : (NAMES.get(key) ?? key),
      own.map((term) => [term.group === 'default' ? rest : term.group, valueOf(term, isWall)]),
    ];
  });
}

function parameterEntry({ parameters }: Statement): Entry {
  const values = parameters.map(({ name, written, value, set }): Line => {
    const isPlain = typeof written === 'number' || Number(written) === value;
    const text = isPlain ? shown(value) : `${shown(written)} = ${typeset(formatNumber(value, 6))}`;
    return [name, text + (set ? aside('set for this run') : '')];
  });
  return ['Parameters', values];
}

/** The kind of wall that a group of facets lies on. It has only one, and inside the domain it acts as Neumann's. */
function wallKind(name: string, { mesh, sites }: RunDetails): WallPart['kind'] {
  const d = mesh.dimension;
  const first = mesh.boundaries?.get(name)?.subarray(0, d);
  const holds = ({ facets }: WallPart): boolean =>
    facets.some((_, i) => i % d === 0 && first?.every((node) => facets.subarray(i, i + d).includes(node)));
  return sites?.walls.find(holds)?.kind ?? 'neumann';
}

function actuatorText(site: Site, details: RunDetails, shape?: Written): string {
  if ('box' in site) return `a source on ${formatBox(site.box)}`;
  if (!('group' in site)) return shape === undefined ? 'a shape' : `a source of the shape ${shown(shape)}`;
  const { of, name } = site.group;
  return `${of === 'cells' ? 'a source on' : INPUTS[wallKind(name, details)]} ${escape(name)}`;
}

function sensorText(site: Site): string {
  if ('point' in site) return `the value at ${formatPoint(site.point)}`;
  return `the mean over ${'box' in site ? formatBox(site.box) : 'group' in site ? escape(site.group.name) : ''}`;
}

function numbered(
  name: string,
  sites: readonly Site[],
  markup: (site: Site, index: number) => string,
  label: (number: number) => string,
): Entry {
  const values = sites.slice(0, MOST_SITES).map((site, j): Line => [label(j + 1), markup(site, j)]);
  const more = sites.length - values.length;
  return [name, more > 0 ? [...values, [undefined, `and ${more} more`]] : values];
}

/** Where the runs differ in their actuators, each section's picture shows its own. */
function siteEntries({ shapes }: Statement, runs: readonly Run[]): Entry[] {
  const driven = runs.filter(({ actuators }) => actuators > 0);
  const details = (driven[0] ?? runs[0])?.details;
  const sites = details?.sites;
  if (!sites) return [];
  const actuators = driven.every((run) => run.actuators === driven[0].actuators) ? sites.actuators : [];
  const firstShape = actuators.length - shapes.length;
  const inputs = (site: Site, j: number): string => actuatorText(site, details, shapes[j - firstShape]);
  return [
    numbered('Inputs', actuators, inputs, (j) => `u${subscript(j)}`),
    numbered('Readings', sites.sensors, sensorText, (j) => `z${subscript(j)}, S${j}`),
  ];
}

function formula({ form, varying }: Statement): string {
  if (form !== 'matrices') return FORMULAS[form];
  const terms = varying.map(({ name, factor }) => ` + (${shown(factor)}) ${escape(name)}`);
  return terms.length > 0 ? `Eẏ = A(t)y + Bu, with A(t) = A${terms.join('')}` : 'Eẏ = Ay + Bu';
}

/** The equation, and a list of all that it holds. */
export function equationBlock(statement: Statement, runs: readonly Run[]): string {
  const entries = [
    parameterEntry(statement),
    ...termEntries(statement, runs),
    ...siteEntries(statement, runs),
  ];
  const items = entries.flatMap(([name, values]) => {
    const lines = values.map(([where, markup]) =>
      element('dd', {}, where === undefined ? '' : `${textElement('b', `${where}:`)} `, markup),
    );
    return lines.length > 0 ? element('div', {}, textElement('dt', name), ...lines) : [];
  });
  const hasCoordinates =
    statement.form !== 'matrices' && runs.some(({ details }) => details.mesh.dimension > 1);
  return [
    element('div', { class: 'formula' }, formula(statement)),
    hasCoordinates
      ? textElement('p', 'Here y is the state. In the expressions below it is a coordinate.')
      : '',
    element('dl', { class: 'terms' }, ...items),
  ].join('');
}
