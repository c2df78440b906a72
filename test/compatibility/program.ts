// A user's program, written against the types of version 0.1.0. It is compiled and never run. It must not be edited
// to suit a later version: a change that breaks it breaks its users.
import * as riccati from 'riccati-gpu';
import * as plots from 'riccati-gpu/plots';

/** Compiles only if the value can be read at this type. */
declare function read<Type>(value: Type): void;

// The released types, written out, so that they do not follow the package's.
type Quantity = number | string;
type Coefficient = Quantity | ((x: number, y: number, z: number, t: number) => number);
type Quantities<Key extends string> = { readonly [key in Key]?: Quantity };
type Matrix = { rows: number; cols: number; data: Float64Array };
type Box = { from: readonly number[]; to: readonly number[] };
type Frame = { time: number; values: Float64Array };
type Backend = { name: 'webgpu' | 'wasm'; adapter?: string; software?: boolean };
type Provenance = { backend: Backend; notices: readonly string[] };
type Poles = { poles?: { re: number; im: number }[] };
type Iterations = { doubling: number; newton: number; lyapunov: number };

interface Mesh {
  dimension: 1 | 2 | 3;
  nodes: Float64Array;
  cells: Int32Array;
  regions?: ReadonlyMap<string, Int32Array>;
}

interface Problem {
  $schema?: string;
  mesh: string | { box: readonly Quantity[]; cells: readonly Quantity[] } | Mesh;
  boundary?: 'neumann' | 'dirichlet';
  diffusion: Quantity;
  reaction?: Coefficient;
  convection?: Coefficient | readonly Coefficient[];
  initial: Coefficient;
  period?: Quantity;
  actuators: Quantities<'count' | 'ratio'> & {
    boxes?: readonly { from: readonly Quantity[]; to: readonly Quantity[] }[];
    regions?: readonly string[];
    sampling?: 'exact' | 'nodal';
  };
  riccati?: Quantities<'beta' | 'rate' | 'step' | 'start' | 'modes' | 'horizon'>;
  oblique?: Quantities<'lambda'>;
  simulation?: Quantities<'until' | 'step' | 'refine'>;
}

interface Gain {
  times: Float64Array;
  period: number;
  gains: Float64Array;
  nodes: Matrix;
  loads: Matrix;
  massDiagonal: Float64Array;
  parameters: Float64Array;
  coefficients: Matrix;
  initial: Float64Array;
  optimalCost: number;
}

interface GainReport {
  solver: 'dense' | 'reduced';
  method: 'doubling' | 'newton';
  backend: Backend;
  unknowns: number;
  rate: number | null;
  history: readonly number[];
  basisSize?: number;
  errorEstimate?: number;
}

interface Run {
  feedback: 'none' | 'oblique' | 'riccati';
  actuators: number;
  refine: number;
  unknowns: number;
  gainMesh?: 'coarse' | 'fine';
  status: 'stable' | 'unstable' | 'unavailable';
  reason?: string;
  cost: number | null;
  weightedCost: number | null;
  optimalCost?: number | null;
  finalNorm: number | null;
  peakNorm: number | null;
  peakInput: number | null;
  rate: number | null;
  observedRate?: number | null;
  dampedStart?: true;
  gain?: GainReport;
  details: {
    mesh: Mesh;
    boxes: readonly Box[];
    regions: readonly string[];
    times: Float64Array;
    norms: Float64Array;
    inputs: Matrix;
    frames: readonly Frame[];
    gain?: Gain;
    gainFrames?: { mesh: Mesh; actuators: readonly (readonly Frame[])[] };
  };
}

interface Comparison extends Provenance {
  settings: { rate: number; beta: number; lambda: number; until: number };
  runs: readonly Run[];
}

/** Whatever has only the released fields is accepted, and whatever the package gives has them all. */
export function bothWays(
  own: [Problem, Gain, Run, Comparison, Mesh, Matrix, Box, Frame, Backend],
  given: [
    riccati.Problem,
    riccati.Gain,
    riccati.Run,
    riccati.Comparison,
    riccati.Mesh,
    riccati.Matrix,
    riccati.Box,
    riccati.Frame,
    riccati.BackendInfo,
  ],
): void {
  read<typeof own>(given);
  read<typeof given>(own);
}

const values = new Float64Array(2);
const matrix: riccati.Matrix = { rows: 2, cols: 1, data: values };
const mesh: riccati.Mesh = { dimension: 1, nodes: values, cells: Int32Array.of(0, 1), regions: new Map() };
const problem: riccati.Problem = {
  $schema: 'problem.schema.json',
  mesh: { box: [1, 'pi'], cells: [8, 8] },
  boundary: 'dirichlet',
  diffusion: 0.1,
  reaction: (x, y, z, t) => x + y + z + Math.sin(t),
  convection: ['x', (x) => x],
  initial: '1 - x',
  period: '2*pi',
  actuators: {
    count: 4,
    ratio: 0.3,
    boxes: [{ from: [0, 0], to: [1, '1/2'] }],
    regions: [],
    sampling: 'nodal',
  },
  riccati: { beta: 1, rate: 1, step: 0.01, start: 0, modes: 4, horizon: 2 },
  oblique: { lambda: 1 },
  simulation: { until: 2, step: 0.01, refine: 1 },
};
const gain: riccati.Gain = {
  times: values,
  period: 1,
  gains: values,
  nodes: matrix,
  loads: matrix,
  massDiagonal: values,
  parameters: values,
  coefficients: matrix,
  initial: values,
  optimalCost: 1,
};
const run: riccati.Run = {
  feedback: 'riccati',
  actuators: 1,
  refine: 0,
  unknowns: 2,
  status: 'stable',
  cost: 1,
  weightedCost: null,
  finalNorm: 1,
  peakNorm: 1,
  peakInput: 1,
  rate: 1,
  gain: {
    solver: 'dense',
    method: 'newton',
    backend: { name: 'wasm' },
    unknowns: 2,
    rate: null,
    history: [],
  },
  details: { mesh, boxes: [], regions: [], times: values, norms: values, inputs: matrix, frames: [], gain },
};
const comparison: riccati.Comparison = {
  backend: { name: 'wasm' },
  settings: { rate: 1, beta: 1, lambda: 1, until: 8 },
  runs: [run],
  notices: [],
};

const task = {
  signal: new AbortController().signal,
  onProgress: (progress: riccati.Progress): void => read<{ stage: string; fraction: number }>(progress),
};

export async function control(backend: riccati.BackendChoice, feedback: riccati.Feedback): Promise<void> {
  const fromFile = riccati.readProblem(new Uint8Array(), { name: 'heat.yaml', loadMesh: (name) => name });
  read<Problem>(fromFile);
  read<Problem>(riccati.readProblem('mesh: a.msh'));
  read<Problem[]>(['mesh: a.msh'].map((text) => riccati.readProblem(text)));
  read<Problem>(riccati.paperProblem());
  read<Mesh>(riccati.readMesh('$MeshFormat', 'a.msh'));
  read<number>(riccati.evaluateNumber(fromFile.diffusion));
  read<string>(riccati.formatProblem({ ...fromFile, mesh: 'a.msh' }));
  read<'auto' | 'gpu' | 'cpu'>(backend);
  read<Run['feedback']>(feedback);

  const once: riccati.GainOptions = {
    ...task,
    backend,
    method: 'newton',
    solver: 'reduced',
    tolerance: 1e-4,
    actuators: 4,
    refine: 1,
  };
  const many: riccati.CompareOptions = {
    ...once,
    actuators: [1, 4],
    refine: [0, 1],
    gainMesh: 'fine',
    frames: 3,
    gainFrames: 2,
  };
  const one: riccati.SimulateOptions = { ...many, feedback, gain };
  read<Comparison>(await riccati.compare(problem));
  read<Comparison>(await riccati.compare({ ...fromFile, mesh }, many));
  read<Comparison>(await riccati.simulate(problem, one));
  const result: riccati.GainResult = await riccati.computeGain(problem, once);
  read<GainReport & Provenance & { gain: Gain }>(result);
  read<Gain>(riccati.decodeGain(riccati.encodeGain(result.gain), 'gain.npz'));
  read<Uint8Array[]>([gain].map(riccati.encodeGain));
  read<string>(riccati.seriesCsv(run));
}

export async function equations(): Promise<void> {
  const indices = Int32Array.of(0, 1, 2);
  const sparse: riccati.SparseMatrix = { rows: 2, cols: 2, rowStart: indices, columns: indices, values };
  const forms: riccati.MatrixInput[] = [1, [1, 2], values, [[1], [2]], matrix, sparse];
  const lyapunov: riccati.LyapunovInput = { A: forms[0], Q: 1, C: 1, E: 1 };
  const input: riccati.RiccatiInput = { ...lyapunov, B: 1, R: 1, S: 0 };
  const options: riccati.EquationOptions = { ...task, backend: 'cpu', method: 'doubling', poles: true };
  type Solution = Provenance & Poles & { X: number[][]; residual: number; iterations: Iterations };
  const plain: riccati.LyapunovResult[] = [
    await riccati.lyap(lyapunov),
    await riccati.dlyap(lyapunov, options),
  ];
  const withGain: riccati.RiccatiResult[] = [
    await riccati.care(input),
    await riccati.dare(input, options),
    await riccati.lqr(input, { ...options, discrete: true }),
  ];
  read<Solution[]>(plain);
  read<(Solution & { K: number[][] })[]>(withGain);

  const thin: riccati.LowRankLyapunovInput = { A: sparse, C: matrix, E: sparse };
  const driven: riccati.LowRankRiccatiInput = { ...thin, B: matrix, R: 1 };
  const tolerance: riccati.LowRankOptions = { ...task, backend: 'cpu', tolerance: 1e-8 };
  type Factor = Provenance & { Z: Matrix; residual: number; relativeResidual: number; iterations: number };
  const factor: riccati.LowRankLyapunovResult = await riccati.lyapLowRank(thin, tolerance);
  const factorAndGain: riccati.LowRankRiccatiResult = await riccati.careLowRank(driven, tolerance);
  read<Factor>(factor);
  read<Factor & { K: Matrix }>(factorAndGain);

  const varying: riccati.VaryingInput = { A: (t) => Math.sin(t), B: 1, Q: [[1]], R: 1, start: 0 };
  const steps: riccati.VaryingOptions = { ...task, method: 'newton', steps: 10, tolerance: 1e-4 };
  const sweep: riccati.VaryingResult = await riccati.differentialRiccati(
    { ...varying, horizon: 1, terminal: 0 },
    steps,
  );
  const cycle: riccati.PeriodicResult = await riccati.periodicRiccati(
    { ...varying, period: 1 },
    { ...steps, poles: true },
  );
  type Samples = Provenance & { times: number[]; X: number[][][]; K: number[][][] };
  type Accuracy = { residual: number; errorEstimate: number; iterations: Iterations & { sweeps: number } };
  read<Samples & Accuracy>(sweep);
  read<Samples & Accuracy & Poles & { gap: number; history: number[] }>(cycle);
}

export async function machine(): Promise<void> {
  const found: riccati.Devices = await riccati.devices();
  read<{ adapters: readonly Backend[]; auto: Backend; reason: string }>(found);
  const timed: riccati.Benchmark = await riccati.benchmark(task);
  const row: riccati.BenchmarkRow = timed.rows[0];
  read<Backend | undefined>(timed.adapter);
  read<{ work: string; size: number; flops?: number; cpu: number; gpu: number | null }>(row);
}

export function errors(error: unknown): void {
  const exitCodes: Record<riccati.ErrorCode, number> = {
    'bad-input': 2,
    'too-large': 2,
    'not-stabilizable': 3,
    'no-stabilizing-solution': 3,
    singular: 3,
    'not-converged': 3,
    'no-adapter': 4,
    'device-lost': 4,
    aborted: 130,
  };
  if (!(error instanceof riccati.RiccatiError)) throw new riccati.RiccatiError('bad-input', 'no', 'key');
  read<[number, string, string | undefined]>([exitCodes[error.code], error.message, error.key]);
}

export function pictures(): void {
  const spec: plots.ChartSpec = {
    width: 400,
    height: 300,
    xLabel: 't',
    yLabel: 'norm',
    log: true,
    title: 'Norms',
    series: [{ ...plots.feedbackStyles[run.feedback], x: [0, 1], y: values, dashed: true }],
  };
  type Area = { left: number; top: number; width: number; height: number };
  read<{ svg: string; area: Area }>(plots.lineChart(spec));
  read<[number, number, number]>(plots.divergingColour(0.5));
  read<string[]>([plots.formatNumber(null), plots.formatNumber(1, 3)]);
  read<ImageData>(new ImageData(plots.paintField(mesh, values, { width: 8, height: 8, limit: 1 }), 8));
  read<{ name: string; content: string }[]>(plots.renderReport(comparison, { title: 'Heat' }));
}
