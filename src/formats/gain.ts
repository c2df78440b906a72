// The stored gain: float64 arrays in an .npz or a .mat file, which docs/commands.md describes.
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { type Matrix, maxAbs } from '../core/matrix.js';
import { factorsOf, type Gain, gainsOf, type Signature, toGain } from '../study/stored-gain.js';
import { type Chunks, joined } from './chunks.js';
import { productOf } from './gain-product.js';
import type { ArraySource } from './matrices/array-source.js';
import { startsWith } from './matrices/binary.js';
import { type FileLimits, type NdArray, sizeOf } from './matrices/entry.js';
import { matChunks } from './matrices/mat-writer.js';
import { readMatArrays } from './matrices/mat.js';
import { npzChunks, readNpz } from './matrices/npz.js';

type Arrays = Record<string, NdArray | ArraySource>;

/** How a gain is stored. */
export interface GainFileOptions {
  /** `npz` (the default) for NumPy, or `mat` for MATLAB and Octave. */
  readonly format?: 'npz' | 'mat';
  /** Stores `basis` and `weights` in place of `gains`. A gain of over about 2²⁷ numbers is always stored so. */
  readonly compact?: boolean;
}

const GAIN_LIMITS: FileLimits = { bytes: limits.gainFileBytes, entries: limits.gainFileEntries };

/** The most numbers that every release reads from a file, with room for its headers. */
const FORMAT_1_ENTRIES = limits.matrixEntries - 1024;

/** Format 1 describes the paper's equation by this many parameters. Any other plant has none. */
const PAPER_PARAMETERS = 4;

const scalar = (value: number): NdArray => ({ shape: [], data: Float64Array.of(value) });
const vector = (data: Float64Array): NdArray => ({ shape: [data.length], data });
const matrix = ({ rows, cols, data }: Matrix): NdArray => ({ shape: [rows, cols], data });

/** Whether a gain is stored as its factors. */
export function isCompact({ times, loads }: Gain, asked = false): boolean {
  const [samples, m, n] = [times.length, loads.cols, loads.rows];
  return asked || (samples * m + m + 10) * n + samples > FORMAT_1_ENTRIES;
}

function entriesOf(arrays: Arrays): number {
  return Object.values(arrays).reduce((count, { shape }) => count + sizeOf(shape), 0);
}

function factorArrays(gain: Gain): Arrays {
  const { rows, basis } = factorsOf(gain);
  return {
    basis: matrix(basis),
    weights: { shape: [gain.times.length, gain.loads.cols, basis.rows], data: rows.data },
  };
}

function arraysOf(gain: Gain, compact: boolean): Arrays {
  const isPaper = gain.parameters.length === PAPER_PARAMETERS;
  const isFormat1 = isPaper && !compact;
  const plain = {
    formatVersion: scalar(isFormat1 ? 1 : 2),
    times: vector(gain.times),
    ...(compact ? factorArrays(gain) : { gains: productOf(gainsOf(gain)) }),
    nodes: matrix(gain.nodes),
    period: scalar(gain.period),
    loads: matrix(gain.loads),
    massDiagonal: vector(gain.massDiagonal),
    ...(isPaper && { parameters: vector(gain.parameters), coefficients: matrix(gain.coefficients) }),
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
  return isFormat1 && entriesOf(signed) > FORMAT_1_ENTRIES ? plain : signed;
}

/** The bytes of `encodeGain`, a piece at a time. */
export function gainChunks(gain: Gain, { format = 'npz', compact = false }: GainFileOptions): Chunks {
  if (format !== 'npz' && format !== 'mat')
    throw badInput(`format must be one of npz, mat, not ${format}`, 'format');
  if (typeof compact !== 'boolean')
    throw badInput(`compact must be true or false, not ${compact}`, 'compact');
  const arrays = arraysOf(gain, isCompact(gain, compact));
  checkLimit(
    entriesOf(arrays),
    GAIN_LIMITS.entries,
    'the count of numbers in the gain file (a larger tolerance or a lower refine makes it smaller)',
  );
  const filled = Object.entries(arrays).filter(([, { shape }]) => sizeOf(shape) > 0);
  return (format === 'mat' ? matChunks : npzChunks)(Object.fromEntries(filled));
}

/** A gain as the bytes of an `.npz` file, which NumPy opens, or of a `.mat` file, which MATLAB and Octave open. */
export function encodeGain(gain: Gain, options: 'npz' | 'mat' | GainFileOptions): Uint8Array;
/** A gain as the bytes of an `.npz` file, which NumPy opens. */
export function encodeGain(gain: Gain): Uint8Array;
export function encodeGain(gain: Gain, given?: unknown): Uint8Array {
  // A number is no option: `gains.map(encodeGain)` passes an index here.
  const options: GainFileOptions = Object(typeof given === 'string' ? { format: given } : given);
  const unknown = Object.keys(options).find((key) => key !== 'format' && key !== 'compact');
  if (unknown) throw badInput(`unknown key ${unknown} in the options: the keys are format, compact`, unknown);
  return joined(gainChunks(gain, options));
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
    this.arrays = (this.isMat ? readMatArrays : readNpz)(bytes, name, GAIN_LIMITS);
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

/** K in a file: its rows for one time after another, or their weights and the basis. */
function rowsOf(
  file: GainFile,
  compact: boolean,
): { samples: number; m: number; rows: Matrix; basis?: Matrix } {
  const key = compact ? 'weights' : 'gains';
  const [samples, m, cols = 1] = file.peek(key)?.shape ?? [];
  const rows = { rows: samples * m, cols, data: file.array(key, samples, m, cols) };
  if (!compact) return { samples, m, rows };
  const basis = file.matrix('basis', cols, file.peek('basis')?.shape[1] ?? 0);
  if (!Number.isFinite(maxAbs(rows.data) * maxAbs(basis.data) * cols))
    throw file.damaged('the product of its weights and its basis overflows');
  return { samples, m, rows, basis };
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

  const compact = version === 2 && !file.peek('gains') && Boolean(file.peek('basis') ?? file.peek('weights'));
  const { samples, m, rows, basis } = rowsOf(file, compact);
  const n = (basis ?? rows).cols;
  const [times, [period]] = [file.array('times', samples), file.array('period')];
  if (times.some((time, j) => j > 0 && time <= times[j - 1])) throw file.damaged('its times do not ascend');
  if (period !== 0 && !(Math.abs(times[samples - 1] - times[0] - period) <= 1e-6 * period))
    throw file.damaged('its times do not span its period');
  const nodes = file.peek('nodes');
  const dimension = nodes?.shape[1] ?? 0;
  const none = { rows: n, cols: 0, data: new Float64Array() };
  const signature = signatureOf(file, m, n);
  const isPaper = version === 1 || (compact && file.peek('parameters'));
  const identity = {
    nodes: version === 1 || nodes ? file.matrix('nodes', n, dimension) : none,
    loads: file.matrix('loads', n, m),
    massDiagonal: file.array('massDiagonal', n),
    parameters: isPaper ? file.array('parameters', PAPER_PARAMETERS) : none.data,
    coefficients: isPaper ? file.matrix('coefficients', n, 1 + dimension) : none,
    initial: file.array('initial', n),
    ...(signature && { signature }),
  };
  const [optimalCost] = file.array('optimalCost');
  return basis
    ? toGain({ times, period, rows, basis }, optimalCost, identity)
    : { times, period, gains: rows.data, optimalCost, ...identity };
}
