import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { loadProblem } from '../../src/cli/problem-file.js';

export const problemPath = (name) => fileURLToPath(new URL(`../problems/${name}.json`, import.meta.url));
export const problemNamed = (name) => loadProblem(problemPath(name));
export const expectedRuns = (name) => JSON.parse(readFileSync(problemPath(`${name}.expected`), 'utf8'));

/** Checks that `runs` has every expected row that `wanted` selects, within the tolerances of the expected files. */
export function expectMatches(name, runs, wanted) {
  const rows = expectedRuns(name).filter(wanted);
  expect(rows.length).toBeGreaterThan(0);
  for (const row of rows) {
    const run = runs.find(
      ({ feedback, refine, gainMesh }) =>
        feedback === row.feedback && refine === row.refine && gainMesh === row.gainMesh,
    );
    expect(run).toMatchObject({
      actuators: row.actuators,
      unknowns: row.unknowns,
      status: row.rate > 0 ? 'stable' : 'unstable',
    });
    expect(Math.abs(run.cost / row.cost - 1)).toBeLessThan(0.001);
    expect(Math.abs(run.finalNorm / row.finalNorm - 1)).toBeLessThan(0.02);
    expect(Math.abs(run.rate - row.rate)).toBeLessThan(0.01);
    expect(run.dampedStart).toBeUndefined();
  }
}

export const errorOf = (value, truth) => Math.abs(value / truth - 1);

/** The same for a plant whose expected values are exact in time. */
export function expectMatchesExact(name, { runs, settings }) {
  for (const row of expectedRuns(name)) {
    const run = runs.find(({ feedback }) => feedback === row.feedback);
    const status = row.rate > 0 ? 'stable' : 'unstable';
    expect(run).toMatchObject({ actuators: row.actuators, unknowns: row.unknowns, status });
    expect(Math.abs(run.rate - row.rate)).toBeLessThan(0.01 * Math.abs(row.rate));
    if (row.rate > 0) expect(errorOf(run.cost, row.cost)).toBeLessThan(0.01);
    if (row.optimalCost) expect(errorOf(run.optimalCost, row.optimalCost)).toBeLessThan(0.002);
  }
  expect(settings.simulationStep).toBeGreaterThan(0);
}

export const coarseAt =
  (...levels) =>
  ({ refine, gainMesh }) =>
    levels.includes(refine) && gainMesh !== 'fine';

/** A periodic problem on an interval that solves in a blink. */
export const smallProblem = {
  mesh: { box: [1], cells: [16] },
  diffusion: 0.1,
  reaction: '-2.5 + x*cos(4*pi*t)',
  convection: '0.3*sin(4*pi*t)',
  initial: '1 + x',
  period: 0.5,
  actuators: { count: 2, ratio: 0.4 },
  riccati: { step: 0.02 },
  simulation: { until: 4 },
};

/** The largest difference of two gains at any time, as L² functions with the lumped mass, over the largest size. */
export function gainDistance(gain, reference) {
  const { rows: n, cols: m } = reference.loads;
  expect(gain.gains.length).toBe(reference.gains.length);
  const largest = (entry) =>
    Math.max(
      ...Array.from(reference.times, (_, j) => {
        let sum = 0;
        for (let p = 0; p < m * n; p++) sum += entry(j * m * n + p) ** 2 / reference.massDiagonal[p % n];
        return sum;
      }),
    );
  return Math.sqrt(largest((p) => gain.gains[p] - reference.gains[p]) / largest((p) => reference.gains[p]));
}
