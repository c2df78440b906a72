// Which figures a report has, and in what order.
import type { GainReport } from '../control/gain/design.js';
import type { BackendInfo } from '../dense/backend.js';
import type { Run } from '../study/run.js';
import { convergenceFigure } from './convergence-figure.js';
import { feedbackName, type Figure, hasMesh, type Results } from './figure.js';
import { counted, formatNumber } from './format.js';
import { meshFigure } from './mesh-figure.js';
import { costFigure, inputFigure, inputSizeFigure, normFigure, readingFigure } from './run-figures.js';
import { stateFigure } from './state-figure.js';

/** A part of the report. Its heading and notes are plain text. */
export interface Section {
  readonly heading: string;
  readonly notes: readonly string[];
  readonly charts: readonly Figure[];
  readonly states: readonly Figure[];
}

export function backendName({ name, adapter, software, blas }: BackendInfo): string {
  if (name === 'wasm') return `CPU (WebAssembly${blas ? ` and ${blas}` : ''})`;
  const kind = software ? ', a software adapter that runs on the CPU' : '';
  return `WebGPU (${adapter || 'unnamed adapter'}${kind})`;
}

function missingNote(run: Run): string {
  const where = hasMesh(run) ? ` at refinement ${run.refine}` : '';
  return `The ${feedbackName(run)} is unavailable${where}: the table says why.`;
}

function gainNote(actuators: number, gain: GainReport): string {
  const { unknowns, solver, method, backend, basisSize, errorEstimate } = gain;
  const basis = basisSize === undefined ? '' : ` with ${counted(basisSize, 'basis vector')}`;
  const error = errorEstimate === undefined ? '' : ` Estimated error: ${formatNumber(errorEstimate, 2)}.`;
  const how = `${solver} solver${basis}, method “${method}”`;
  return `${counted(actuators, 'actuator')} on ${counted(unknowns, 'unknown')}: ${how}, ${backendName(backend)}.${error}`;
}

/** The runs of each refinement, coarsest first. */
export function byRefinement(runs: readonly Run[]): Run[][] {
  const levels = [...new Set(runs.map(({ refine }) => refine))].sort((a, b) => a - b);
  return levels.map((level) => runs.filter(({ refine }) => refine === level));
}

function sectionOf(
  { runs, settings }: Results,
  count: number,
  stateOf: (run: Run) => Figure | undefined,
): Section {
  const own = byRefinement(runs.filter(({ actuators }) => actuators === count)).flat();
  const meshes = byRefinement(
    runs.filter(({ actuators, status }) => [0, count].includes(actuators) && status !== 'unavailable'),
  );
  // Inputs, costs and states are those of the finest mesh on which a feedback ran.
  const finest =
    meshes.findLast((some) => some.some(({ actuators }) => actuators > 0)) ?? meshes.at(-1) ?? [];
  const controlled = finest.filter(({ actuators }) => actuators > 0);
  const suffix = count > 0 ? `-${count}` : '';
  const charts = [
    hasMesh(own[0]) ? meshFigure(own[0]) : undefined,
    ...meshes.map((some) => normFigure(some, settings.rate, suffix)),
    // The free system's cost would dwarf the two that are compared.
    finest.length > 0 ? costFigure(controlled.length > 0 ? controlled : finest, settings, suffix) : undefined,
    ...controlled.map(inputFigure),
    ...controlled.map(readingFigure),
    controlled.length > 0 ? inputSizeFigure(controlled, suffix) : undefined,
  ];
  return {
    heading: count > 0 ? counted(count, 'actuator') : 'The free system',
    notes: own.flatMap((run) => (run.reason ? [missingNote(run)] : [])),
    charts: charts.filter((figure) => figure !== undefined),
    states: finest.map(stateOf).filter((figure) => figure !== undefined),
  };
}

/** How each gain was computed, and how its iteration converged. Runs on several meshes may share a gain. */
function gainSection(runs: readonly Run[], counts: readonly number[]): Section {
  const groups = counts.map((count) => {
    const reports = runs.flatMap(({ actuators, gain }) => (gain && actuators === count ? [gain] : []));
    return { count, gains: [...new Map(reports.map((gain) => [gain.unknowns, gain])).values()] };
  });
  return {
    heading: 'Computing the Riccati gain',
    notes: groups.flatMap(({ count, gains }) => gains.map((gain) => gainNote(count, gain))),
    charts: groups.flatMap(({ count, gains }) => convergenceFigure(gains, count) ?? []),
    states: [],
  };
}

/** A section for each number of actuators. The free system is in all of them, or alone if there is no feedback. */
export function sectionsOf(results: Results): Section[] {
  const counts = new Set(results.runs.map(({ actuators }) => actuators));
  if (counts.size > 1) counts.delete(0);
  const states = new Map<Run, Figure | undefined>();
  const stateOf = (run: Run): Figure | undefined =>
    (states.has(run) ? states : states.set(run, stateFigure(run))).get(run);
  const sections = [...counts].map((count) => sectionOf(results, count, stateOf));
  const computed = results.runs.some(({ gain }) => gain);
  return computed ? [...sections, gainSection(results.runs, [...counts])] : sections;
}
