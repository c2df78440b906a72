// All that the page asks of the library. It runs in a worker, so the page neither loads the solvers nor waits on them.
import {
  type BackendChoice,
  benchmark,
  type Box,
  compare,
  type Comparison,
  type Devices,
  devices,
  encodeController,
  encodeGain,
  formatProblem,
  type Gain,
  placeActuators,
  type PlacedActuators,
  type PlacementEstimate,
  type PlacementEstimator,
  placementEstimator,
  type PlaceProgress,
  type PlantFeedback,
  type PlantProblem,
  readPlant,
  seriesCsv,
} from 'riccati-gpu';
import type { Draft } from '../model/draft.js';
import { clamp } from '../model/geometry.js';
import { checkDimension, loadedProblem, survey } from './survey.js';

export interface JobOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: PlaceProgress) => void;
}

export interface Solution {
  readonly comparison: Comparison<PlantFeedback>;
  readonly seconds: number;
  readonly choice: BackendChoice;
  readonly devices: Devices;
}

export type Placement = Pick<PlacedActuators, 'for' | 'boxes' | 'cost' | 'costBefore' | 'notices'>;

/** A run keeps about this many values of its states, so a large mesh gets fewer frames. An estimate must be quick. */
const [RUN_VALUES, ESTIMATE_VALUES] = [4_000_000, 200_000];

function frameCount(values: number, nodes: number): number {
  return clamp(Math.floor(values / nodes), 5, 161);
}

function parse({ source, name }: { source: string | Uint8Array; name: string }): PlantProblem {
  const problem = readPlant(source, { name });
  if (typeof problem.mesh === 'object' && 'box' in problem.mesh)
    checkDimension(problem.mesh.box.length, name);
  return problem;
}

async function solve(
  { draft, choice, nodes }: { draft: Draft; choice: BackendChoice; nodes: number },
  options: JobOptions,
): Promise<Solution> {
  const start = performance.now();
  const frames = frameCount(RUN_VALUES, nodes);
  const comparison = await compare(loadedProblem(draft), {
    ...options,
    backend: choice,
    method: draft.method,
    gainMesh: draft.gainMesh,
    frames,
    gainFrames: Math.ceil(frames / 4),
  });
  return { comparison, seconds: (performance.now() - start) / 1000, choice, devices: await devices() };
}

async function place(
  { draft, choice, aim }: { draft: Draft; choice: BackendChoice; aim: Placement['for'] },
  options: JobOptions,
): Promise<Placement> {
  const { boxes, cost, costBefore, notices } = await placeActuators(loadedProblem(draft), {
    ...options,
    backend: choice,
    method: draft.method,
    for: aim,
  });
  return { for: aim, boxes, cost, costBefore, notices };
}

/** That of the latest `buildEstimator`. */
let estimator: Promise<PlacementEstimator>;

/** The model is of the unrefined mesh, and has no use for the sensors. */
async function buildEstimator(
  draft: Draft,
  { signal }: JobOptions,
): Promise<Pick<PlacementEstimator, 'mesh'>> {
  const problem = { ...loadedProblem(draft), sensors: undefined };
  const { sizes } = survey({ draft: { ...draft, problem: { ...draft.problem, simulation: {} } } });
  estimator = placementEstimator(problem, {
    signal,
    refine: 0,
    frames: frameCount(ESTIMATE_VALUES, sizes.nodes),
  });
  return { mesh: (await estimator).mesh };
}

export const jobs = {
  parse,
  survey,
  solve,
  place,
  buildEstimator,
  estimate: async (boxes: readonly Box[]): Promise<PlacementEstimate | null> =>
    (await estimator).estimate(boxes),
  formatProblem,
  // A job's second argument is its progress and signal, which are no options of a file.
  encodeGain: (gain: Gain): Uint8Array => encodeGain(gain),
  encodeController: (input: Parameters<typeof encodeController>): Uint8Array => encodeController(...input),
  seriesCsv,
  benchmark: (_: undefined, options: JobOptions) => benchmark(options),
};

export type Jobs = typeof jobs;
