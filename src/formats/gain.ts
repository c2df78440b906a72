// The stored gain: float64 arrays in an .npz or a .mat file, which docs/commands.md describes.
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { type Matrix, maxAbs } from '../core/matrix.js';
import type { Gain, Signature } from '../study/stored-gain.js';
import { startsWith } from './matrices/binary.js';
import { checkEntries, type NdArray } from './matrices/entry.js';
import { readMatArrays, writeMat } from './matrices/mat.js';
import { readNpz, writeNpz } from './matrices/npz.js';

type Arrays = Record<string, NdArray>;

/** Format 1 describes the paper's equation by this many parameters. Format 2 is for any other plant, and has none. */
const PAPER_PARAMETERS = 4;

const scalar = (value: number): NdArray => ({ shape: [], data: Float64Array.of(value) });
const vector = (data: Float64Array): NdArray => ({ shape: [data.length], data });
const matrix = ({ rows, cols, data }: Matrix): NdArray => ({ shape: [rows, cols], data });

/** Refuses a gain that would be too large to read back. */
export function checkGainSize(samples: number, actuators: number, unknowns: number): void {
  const beside = actuators + 10;
  checkLimit(
    (samples * actuators + beside) * unknowns + samples,
    limits.matrixEntries - 1024,
    'the count of numbers in the gain file (a longer riccati.step or a lower --refine makes it smaller)',
  );
}

function entriesOf(arrays: Arrays): number {
  return Object.values(arrays).reduce((count, { data }) => count + data.length, 0);
}

function arraysOf(gain: Gain): Arrays {
  const shape = [gain.times.length, gain.loads.cols, gain.loads.rows] as const;
  checkGainSize(...shape);
  const isFormat1 = gain.parameters.length === PAPER_PARAMETERS;
  const plain = {
    formatVersion: scalar(isFormat1 ? 1 : 2),
    times: vector(gain.times),
    gains: { shape: [...shape], data: gain.gains },
    nodes: matrix(gain.nodes),
    period: scalar(gain.period),
    loads: matrix(gain.loads),
    massDiagonal: vector(gain.massDiagonal),
    ...(isFormat1 && { parameters: vector(gain.parameters), coefficients: matrix(gain.coefficients) }),
    initial: vector(gain.initial),
    optimalCost: scalar(gain.optimalCost),
  };
  if (!gain.signature) return plain;
  const { products, course, prices } = gain.signature;
  const signed = {
    ...plain,
    signatureProducts: matrix(products),
    signatureCourse: vector(course),
    signaturePrices: vector(prices),
  };
  // Format 1 is whole without a signature, so one that would take it past the limit is left out.
  if (isFormat1 && entriesOf(signed) > limits.matrixEntries) return plain;
  checkEntries(entriesOf(signed), 'the gain file');
  return signed;
}

/** A gain as the bytes of an `.npz` file, which NumPy opens, or of a `.mat` file, which MATLAB and Octave open. */
export function encodeGain(gain: Gain, format: 'npz' | 'mat'): Uint8Array;
/** A gain as the bytes of an `.npz` file, which NumPy opens. */
export function encodeGain(gain: Gain): Uint8Array;
export function encodeGain(gain: Gain, format?: unknown): Uint8Array {
  // Only text names a format: `gains.map(encodeGain)` passes an index here.
  if (typeof format === 'string' && format !== 'npz' && format !== 'mat')
    throw badInput(`format must be one of npz, mat, not ${format}`, 'format');
  const filled = Object.entries(arraysOf(gain)).filter(([, { data }]) => data.length > 0);
  return (format === 'mat' ? writeMat : writeNpz)(Object.fromEntries(filled));
}

/** The arrays of a gain file, each checked as it is taken. */
class GainFile {
  private readonly isMat: boolean;
  private readonly arrays: Map<string, NdArray>;

  constructor(
    bytes: Uint8Array,
    private readonly name: string,
  ) {
    this.isMat = startsWith(bytes, 'MATLAB') || (/\.mat$/i.test(name) && !startsWith(bytes, 'PK'));
    this.arrays = (this.isMat ? readMatArrays : readNpz)(bytes, name);
  }

  damaged(what: string): Error {
    return badInput(`${this.name} is damaged: ${what}; compute it again with riccati gain`);
  }

  /** What the file has under this name, unchecked. */
  peek(key: string): NdArray | undefined {
    return this.arrays.get(key);
  }

  /** MATLAB has no arrays of fewer than two axes, and drops further axes of length 1 at the end. */
  private fits({ shape, data }: NdArray, wanted: readonly number[]): boolean {
    if (!this.isMat) return shape.join() === wanted.join();
    if (wanted.length < 2) return data.length === (wanted[0] ?? 1) && shape.includes(data.length);
    return shape.length <= wanted.length && wanted.every((length, axis) => length === (shape[axis] ?? 1));
  }

  array(key: string, ...shape: number[]): Float64Array {
    const found = this.peek(key);
    if (!found || found.data.length === 0 || !this.fits(found, shape))
      throw this.damaged(`${key} is missing or has the wrong shape`);
    if (!Number.isFinite(maxAbs(found.data))) throw this.damaged(`${key} holds a number that is not finite`);
    return found.data;
  }

  matrix(key: string, rows: number, cols: number): Matrix {
    return { rows, cols, data: this.array(key, rows, cols) };
  }
}

function signatureOf(file: GainFile, actuators: number, unknowns: number): Signature | undefined {
  const [products, course, prices] = ['Products', 'Course', 'Prices'].map((key) =>
    file.peek(`signature${key}`),
  );
  if (!products && !course && !prices) return undefined;
  return {
    products: file.matrix('signatureProducts', 4, unknowns),
    course: course ? file.array('signatureCourse', course.data.length) : new Float64Array(),
    prices: file.array('signaturePrices', 1 + actuators),
  };
}

/** Reads a stored gain of any released format, from an `.npz` or a `.mat` file. `name` is for messages. */
export function decodeGain(bytes: Uint8Array, name = 'the gain file'): Gain {
  const file = new GainFile(bytes, name);
  const version = file.peek('formatVersion')?.data[0];
  if (version === undefined)
    throw badInput(`${name} is not a stored gain, since it has no formatVersion: make one with riccati gain`);
  if (!Number.isInteger(version) || version < 1) throw file.damaged(`its formatVersion is ${version}`);
  if (version > 2)
    throw badInput(
      `${name} has format version ${version}, and this release reads 1 and 2: upgrade riccati-gpu`,
    );

  const [samples, m, n = 1] = file.peek('gains')?.shape ?? [];
  const gains = file.array('gains', samples, m, n);
  const [times, [period]] = [file.array('times', samples), file.array('period')];
  if (times.some((time, j) => j > 0 && time <= times[j - 1])) throw file.damaged('its times do not ascend');
  if (period !== 0 && !(Math.abs(times[samples - 1] - times[0] - period) <= 1e-6 * period))
    throw file.damaged('its times do not span its period');
  const nodes = file.peek('nodes');
  const dimension = nodes?.shape[1] ?? 0;
  const none = { rows: n, cols: 0, data: new Float64Array() };
  const signature = signatureOf(file, m, n);
  return {
    times,
    period,
    gains,
    nodes: version === 1 || nodes ? file.matrix('nodes', n, dimension) : none,
    loads: file.matrix('loads', n, m),
    massDiagonal: file.array('massDiagonal', n),
    parameters: version === 1 ? file.array('parameters', PAPER_PARAMETERS) : none.data,
    coefficients: version === 1 ? file.matrix('coefficients', n, 1 + dimension) : none,
    initial: file.array('initial', n),
    optimalCost: file.array('optimalCost')[0],
    ...(signature && { signature }),
  };
}
