// The stored controller: float64 arrays in an .npz, .mat or .json file, which docs/controller.md describes.
import { type SampledController, type Schedule, shapeOf } from '../control/sampled/controller.js';
import { badInput } from '../core/errors.js';
import { checkLimit, limits } from '../core/limits.js';
import { maxAbs } from '../core/matrix.js';
import { decodeText } from '../core/text.js';
import { controllerHeader } from './controller-header.js';
import { startsWith } from './matrices/binary.js';
import type { NdArray } from './matrices/entry.js';
import { jsonEntries } from './matrices/json.js';
import { readMatArrays, writeMat } from './matrices/mat.js';
import { readNpz, writeNpz } from './matrices/npz.js';

const FORMATS = ['npz', 'mat', 'json', 'h'] as const;

/** NumPy's archive, MATLAB's file, JSON, or a C header. */
export type ControllerFormat = (typeof FORMATS)[number];

const KEYS = ['A', 'B', 'C', 'D', 'Bu'] as const;
type Key = (typeof KEYS)[number];
type Shape = ReturnType<typeof shapeOf>;

/** The format that a file's name asks for. */
export function controllerFormat(name: string): ControllerFormat {
  const format = FORMATS.find((ending) => name.toLowerCase().endsWith(`.${ending}`));
  if (!format)
    throw badInput(`a controller is stored as .npz, .mat, .json or .h, and ${name} is none of them`);
  return format;
}

function shapesOf({ samples: n, order: k, inputs: m, sensors: p }: Shape): Record<Key, number[]> {
  return { A: [n, k, k], B: [n, k, p], C: [n, m, k], D: [n, m, p], Bu: [n, k, m] };
}

function checkShape(shape: Shape, name: string): void {
  checkLimit(shape.order, limits.controllerOrder, `${name}: the order`);
  checkLimit(
    Math.max(shape.inputs, shape.sensors),
    limits.actuators,
    `${name}: the number of inputs or sensors`,
  );
  const entries = Object.values(shapesOf(shape)).reduce((sum, [n, rows, cols]) => sum + n * rows * cols, 0);
  checkLimit(entries, limits.controllerEntries, `${name}: the count of numbers`);
}

/** Refuses what a program passes for a controller, unless it is a whole one. */
export function checkController(value: unknown): asserts value is SampledController {
  const refuse = (fault: string): Error =>
    badInput(
      `the controller ${fault}: pass what decodeController gives, or the \`controller\` in the result of designController`,
    );
  const given = (value ?? {}) as SampledController;
  if (![given.A?.[0], given.D?.[0]?.[0]].every((list) => Array.isArray(list) && list.length > 0))
    throw refuse('lacks A or D');
  if (!(Number.isFinite(given.sampleTime) && given.sampleTime > 0))
    throw refuse('has no positive sampleTime');
  checkShape(shapeOf(given), 'the controller');
  const fits = (item: unknown, [length, ...rest]: number[]): boolean =>
    length === undefined
      ? Number.isFinite(item)
      : Array.isArray(item) && item.length === length && [...item].every((part) => fits(part, rest));
  const shapes = shapesOf(shapeOf(given));
  for (const key of KEYS)
    if (!fits(given[key], shapes[key]))
      throw refuse(`needs ${shapes[key].join(' × ')} finite numbers in ${key}`);
}

function jsonOf({ sampleTime, channels, ...matrices }: SampledController): string {
  const members = [
    '"formatVersion": 1',
    `"sampleTime": ${sampleTime}`,
    ...(channels ? [`"channels": ${JSON.stringify(channels)}`] : []),
    ...KEYS.map(
      (key) => `"${key}": [\n${matrices[key].map((rows) => `    ${JSON.stringify(rows)}`).join(',\n')}\n  ]`,
    ),
  ];
  return `{\n  ${members.join(',\n  ')}\n}\n`;
}

/** A controller as the bytes of a file. The identifiers of a C header begin with `name`, reduced to letters and digits. */
export function encodeController(
  controller: SampledController,
  format: ControllerFormat = 'npz',
  name = 'controller',
): Uint8Array {
  checkController(controller);
  if (!FORMATS.includes(format))
    throw badInput(`format must be one of ${FORMATS.join(', ')}, not ${String(format)}`, 'format');
  if (format === 'json') return new TextEncoder().encode(jsonOf(controller));
  if (format === 'h') return new TextEncoder().encode(controllerHeader(controller, String(name)));
  const shapes = shapesOf(shapeOf(controller));
  const scalar = (value: number): NdArray => ({ shape: [], data: Float64Array.of(value) });
  return (format === 'mat' ? writeMat : writeNpz)({
    formatVersion: scalar(1),
    sampleTime: scalar(controller.sampleTime),
    ...Object.fromEntries(
      KEYS.map((key) => [key, { shape: shapes[key], data: Float64Array.from(controller[key].flat(2)) }]),
    ),
  });
}

function arraysIn(bytes: Uint8Array, name: string): Map<string, NdArray> {
  checkLimit(bytes.length, limits.fileBytes, `${name}: the size in bytes`);
  if (bytes.length === 0) throw badInput(`${name} is empty: make it again with riccati controller`);
  if (startsWith(bytes, 'PK')) return readNpz(bytes, name);
  if (startsWith(bytes, 'MATLAB') || /\.mat$/i.test(name)) return readMatArrays(bytes, name);
  if (/\.npz$/i.test(name)) return readNpz(bytes, name);
  if (startsWith(bytes, '/*'))
    throw badInput(
      `${name} is a C header, which is not read back: store the controller as .npz, .mat or .json too`,
    );
  return new Map(
    jsonEntries(decodeText(bytes, name), name).flatMap((entry) =>
      entry.kind === 'real' && entry.path.length === 1 ? [[entry.path[0], entry.read() as NdArray]] : [],
    ),
  );
}

/** Reads a stored controller from an `.npz`, `.mat` or `.json` file. `name` is for messages. */
export function decodeController(
  source: Uint8Array | string,
  name = 'the controller file',
): SampledController {
  const arrays = arraysIn(typeof source === 'string' ? new TextEncoder().encode(source) : source, name);
  const damaged = (what: string): Error =>
    badInput(`${name} is damaged: ${what}; make it again with riccati controller`);
  const lacking = ['formatVersion', 'sampleTime'].find((key) => arrays.get(key)?.data.length !== 1);
  if (lacking)
    throw badInput(
      `${name} is not a stored controller, since it has no ${lacking}: make one with riccati controller`,
    );
  const [version, sampleTime] = ['formatVersion', 'sampleTime'].map((key) => arrays.get(key)!.data[0]);
  if (!Number.isInteger(version) || version < 1) throw damaged(`its formatVersion is ${version}`);
  if (version > 1)
    throw badInput(`${name} has format version ${version}, and this release reads 1: upgrade riccati-gpu`);
  if (!(sampleTime > 0 && sampleTime < Infinity)) throw damaged(`its sampleTime is ${sampleTime}`);

  // MATLAB drops axes of length 1 at the end.
  const axesOf = (key: Key): number[] => {
    const found = arrays.get(key);
    if (!found || found.data.length === 0 || found.shape.length > 3)
      throw damaged(`${key} is missing, or is no array of samples × rows × columns`);
    return [0, 1, 2].map((axis) => found.shape[axis] ?? 1);
  };
  const [[samples, order], [, inputs, sensors]] = [axesOf('A'), axesOf('D')];
  const shape = { samples, order, inputs, sensors };
  checkShape(shape, name);
  const schedule = (key: Key): Schedule => {
    const [found, wanted] = [axesOf(key), shapesOf(shape)[key]];
    if (found.join() !== wanted.join())
      throw damaged(`${key} is ${found.join(' × ')}, where ${wanted.join(' × ')} fits A and D`);
    const [{ data }, [, rows, cols]] = [arrays.get(key)!, wanted];
    if (!Number.isFinite(maxAbs(data))) throw damaged(`${key} holds a number that is not finite`);
    return Array.from({ length: samples }, (_, j) =>
      Array.from({ length: rows }, (_, i) =>
        Array.from(data.subarray((j * rows + i) * cols, (j * rows + i + 1) * cols)),
      ),
    );
  };
  return {
    sampleTime,
    A: schedule('A'),
    B: schedule('B'),
    C: schedule('C'),
    D: schedule('D'),
    Bu: schedule('Bu'),
  };
}
