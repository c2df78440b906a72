// All that the page asks of the library. It runs in the worker, so the page neither loads the solvers nor waits on them.
import {
  type BackendChoice,
  benchmark,
  compare,
  type Comparison,
  type Devices,
  devices,
  encodeGain,
  formatProblem,
  type Gain,
  type Progress,
  readPlant,
  RiccatiError,
  seriesCsv,
} from 'riccati-gpu';
import type { Draft, Problem } from '../model/draft.js';
import { clamp } from '../model/geometry.js';
import { checkPlane, loadedProblem, survey } from './survey.js';

export interface JobOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Solution {
  readonly comparison: Comparison;
  readonly seconds: number;
  readonly choice: BackendChoice;
  readonly devices: Devices;
}

/** A run keeps about this many values of its states, so a large mesh gets fewer frames. */
const FRAME_VALUES = 4_000_000;

function parse({ source, name }: { source: string | Uint8Array; name: string }): Problem {
  const plant = readPlant(source, { name });
  if (plant.matrices !== undefined)
    throw new RiccatiError(
      'bad-input',
      `${name} has matrices, and this page needs a mesh: run it with "riccati compare".`,
    );
  const problem = plant as Problem;
  if (typeof problem.mesh === 'object' && 'box' in problem.mesh) checkPlane(problem.mesh.box.length, name);
  return problem;
}

async function solve(
  { draft, choice, nodes }: { draft: Draft; choice: BackendChoice; nodes: number },
  options: JobOptions,
): Promise<Solution> {
  const start = performance.now();
  const frames = clamp(Math.floor(FRAME_VALUES / nodes), 5, 161);
  // The page has no place for a controller's run, and without sensors there is none.
  const comparison = await compare(
    { ...loadedProblem(draft), sensors: undefined },
    {
      ...options,
      backend: choice,
      method: draft.method,
      gainMesh: draft.gainMesh,
      frames,
      gainFrames: Math.ceil(frames / 4),
    },
  );
  return {
    comparison: comparison as Comparison,
    seconds: (performance.now() - start) / 1000,
    choice,
    devices: await devices(),
  };
}

export const jobs = {
  parse,
  survey,
  solve,
  formatProblem,
  // A job's second argument is its progress and signal, which are no options of a file.
  encodeGain: (gain: Gain): Uint8Array => encodeGain(gain),
  seriesCsv,
  benchmark: (_: undefined, options: JobOptions) => benchmark(options),
};

export type Jobs = typeof jobs;
