import { badInput, type RiccatiError } from '../../core/errors.js';
import { checkEntries } from './entry.js';

export function damaged(where: string, cause: string): RiccatiError {
  return badInput(`${where} is damaged (${cause}): save or copy the file again`);
}

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return exponent ? sign * (1024 + fraction) * 2 ** (exponent - 25) : sign * fraction * 2 ** -24;
}

/** By NumPy's codes: a letter for the kind, then the width in bytes. */
const decoders = {
  b1: (view, at) => (view.getUint8(at) ? 1 : 0),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f2: (view, at, little) => fromHalf(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
} satisfies Record<string, (view: DataView, at: number, little: boolean) => number>;

export type NumberType = keyof typeof decoders;

export function isNumberType(code: string): code is NumberType {
  return Object.hasOwn(decoders, code);
}

export function widthOf(type: NumberType): number {
  return Number(type[1]);
}

/** A position in binary data. Reading past the end is an error that names `where`. */
export class Cursor {
  private readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    readonly where: string,
    readonly littleEndian = true,
    public offset = 0,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Moves on, and returns where it was. */
  skip(count: number): number {
    if (!(count >= 0 && count <= this.remaining)) throw damaged(this.where, 'it ends too early');
    this.offset += count;
    return this.offset - count;
  }

  take(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.offset);
  }

  number(type: NumberType): number {
    return decoders[type](this.view, this.skip(widthOf(type)), this.littleEndian);
  }

  numbers(type: NumberType, count: number): Float64Array {
    const [decode, width] = [decoders[type], widthOf(type)];
    // Doubles that are all there take no more memory than their bytes do, and those have a limit of their own.
    if (type !== 'f8' || count * width > this.remaining) checkEntries(count, this.where);
    const start = this.skip(count * width);
    const values = new Float64Array(count);
    if (type === 'f8' && this.littleEndian) {
      bytesOf(values).set(this.bytes.subarray(start, this.offset));
      return values;
    }
    for (let k = 0; k < count; k++) values[k] = decode(this.view, start + k * width, this.littleEndian);
    return values;
  }
}

/** Reorders an array whose first index runs fastest (Fortran, MATLAB) so that its last one does. */
export function fromColumnMajor(values: Float64Array, shape: readonly number[]): Float64Array {
  const lengths = shape.filter((length) => length !== 1);
  if (lengths.length < 2) return values;
  const strides = lengths.map(() => 1);
  for (let axis = lengths.length - 1; axis > 0; axis--) strides[axis - 1] = strides[axis] * lengths[axis];
  const index = lengths.map(() => 0);
  const result = new Float64Array(values.length);
  for (let from = 0, to = 0; from < values.length; from++) {
    result[to] = values[from];
    for (let axis = 0; axis < lengths.length; axis++) {
      to += strides[axis];
      if (++index[axis] < lengths[axis]) break;
      to -= strides[axis] * lengths[axis];
      index[axis] = 0;
    }
  }
  return result;
}

/** The text up to the first zero byte. */
export function zeroEndedText(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return new TextDecoder().decode(bytes.subarray(0, Math.min(end < 0 ? bytes.length : end, 1024)));
}

export function startsWith(bytes: Uint8Array, signature: string): boolean {
  return [...signature].every((letter, k) => bytes[k] === letter.charCodeAt(0));
}

/** The memory of a typed array, which is little-endian wherever WebAssembly SIMD runs. */
export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
