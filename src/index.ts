// The public API. test/api/exports.test.js pins its values.
export { care, dare, dlyap, lqr, lyap } from './api/algebraic.js';
export type {
  EquationOptions,
  LyapunovInput,
  LyapunovResult,
  RiccatiInput,
  RiccatiResult,
} from './api/algebraic.js';
export { benchmark, type Benchmark, type BenchmarkRow } from './api/benchmark.js';
export { compare, computeGain, simulate } from './api/control.js';
export type {
  CompareOptions,
  Comparison,
  ComputedGain,
  GainOptions,
  GainResult,
  SimulateControllerOptions,
  SimulateOptions,
} from './api/control.js';
export { type ControllerOptions, type ControllerResult, designController } from './api/controller.js';
export { type EstimatorOptions, type PlacementEstimator, placementEstimator } from './api/estimate.js';
export { type ExportedPlant, type ExportOptions, exportPlant } from './api/export.js';
export { careLowRank, lyapLowRank } from './api/low-rank.js';
export type {
  LowRankLyapunovInput,
  LowRankLyapunovResult,
  LowRankOptions,
  LowRankRiccatiInput,
  LowRankRiccatiResult,
} from './api/low-rank.js';
export type { MatrixInput } from './api/matrices.js';
export { placeActuators, type PlacedActuators, type PlaceOptions, type PlaceProgress } from './api/place.js';
export { evaluateNumber, paperProblem, readMesh, readPlant, readProblem } from './api/problem.js';
export { differentialRiccati, periodicRiccati } from './api/varying.js';
export type { PeriodicResult, VaryingOptions, VaryingResult } from './api/varying.js';
export type { DiscreteInput, DiscretePeriodicResult, DiscreteResult } from './api/varying-discrete.js';
export type { VaryingInput } from './api/varying-input.js';
export { formatRate } from './control/rate.js';
export { type SampledController, stepController } from './control/sampled/controller.js';
export { type ControllerErrorCode, type ErrorCode, RiccatiError } from './core/errors.js';
export type { Matrix, SparseMatrix } from './core/matrix.js';
export type { Progress } from './core/task.js';
export type { BackendInfo } from './dense/backend.js';
export { type BackendChoice, type Devices, devices } from './dense/choice.js';
export type { Mesh } from './fem/mesh.js';
export type { Box } from './fem/placement.js';
export { decodeController, encodeController } from './formats/controller.js';
export { decodeGain, encodeGain, type GainFileOptions } from './formats/gain.js';
export { seriesCsv } from './formats/series.js';
export { formatProblem } from './problem/parse.js';
export type { PlantProblem, Problem } from './problem/problem.js';
export type { PlacementEstimate } from './study/placement/estimate.js';
export type { Feedback, Frame, PlantFeedback, Run as PlantRun, StateRun as Run } from './study/run.js';
export type { Gain } from './study/stored-gain.js';
