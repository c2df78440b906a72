// The part of ZIP (PKWARE's APPNOTE, section 4) that NumPy uses: stored and deflated members, and ZIP64.
import { badInput } from '../../core/errors.js';
import { Cursor, damaged, startsWith } from './binary.js';
import { crc32, inflateStart, unpackingBudget } from './compression.js';
import { locate, quote } from './entry.js';

export const LOCAL_HEADER = 0x04034b50;
export const DIRECTORY_HEADER = 0x02014b50;
export const END = 0x06054b50;
const END_64 = 0x06064b50;
const END_64_LOCATOR = 0x07064b50;
/** In place of a size or an offset that is in the ZIP64 extra field. */
export const SEE_ZIP64 = 0xffffffff;
export const STORED = 0;
const DEFLATED = 8;

export interface ZipMember {
  filename: string;
  /** The first bytes, not verified. */
  peek(count: number): Uint8Array;
  /** All bytes, verified against the checksum. */
  read(): Uint8Array;
}

interface Header {
  filename: Uint8Array;
  encrypted: boolean;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  offset: number;
}

function expectSignature(cursor: Cursor, signature: number): void {
  if (cursor.number('u4') !== signature) throw damaged(cursor.where, 'its ZIP directory is not valid');
}

/** The end record is last in the file, but for a comment of up to 65,535 bytes. */
function findEnd(bytes: Uint8Array, name: string): number {
  for (let at = bytes.length - 22; at >= Math.max(0, bytes.length - 22 - 0xffff); at--) {
    if (bytes[at] !== 0x50) continue;
    const record = new Cursor(bytes, name, true, at);
    if (record.number('u4') !== END) continue;
    // The comment itself may hold the signature.
    record.skip(16);
    if (record.number('u2') <= record.remaining) return at;
  }
  if (startsWith(bytes, 'PK')) throw damaged(name, 'it ends too early');
  throw badInput(`${name} is not an .npz archive: save it with numpy.savez`);
}

function findDirectory(bytes: Uint8Array, name: string): Cursor {
  const cursorAt = (offset: number): Cursor => new Cursor(bytes, name, true, offset);
  const end = findEnd(bytes, name);
  const zip64 = end >= 20 && cursorAt(end - 20).number('u4') === END_64_LOCATOR;
  const record = cursorAt(zip64 ? cursorAt(end - 12).number('u8') : end);
  expectSignature(record, zip64 ? END_64 : END);
  record.skip(zip64 ? 36 : 8);
  const [size, offset] = record.numbers(zip64 ? 'u8' : 'u4', 2);
  if (offset + size !== (zip64 ? record.offset - 56 : end))
    throw damaged(name, 'its ZIP directory is not valid');
  return new Cursor(cursorAt(offset).take(size), name);
}

function applyZip64(header: Header, extra: Cursor): void {
  while (extra.remaining >= 4) {
    const id = extra.number('u2');
    const field = new Cursor(extra.take(extra.number('u2')), extra.where);
    if (id !== 1) continue;
    for (const key of ['size', 'packedSize', 'offset'] as const) {
      if (header[key] === SEE_ZIP64) header[key] = field.number('u8');
    }
  }
}

function readHeader(directory: Cursor): Header {
  expectSignature(directory, DIRECTORY_HEADER);
  const [, , flags, method] = directory.numbers('u2', 6);
  const [crc, packedSize, size] = directory.numbers('u4', 3);
  const [nameLength, extraLength, commentLength] = directory.numbers('u2', 7);
  const offset = directory.number('u4');
  const filename = directory.take(nameLength);
  const header = { filename, encrypted: (flags & 1) === 1, method, crc, size, packedSize, offset };
  applyZip64(header, new Cursor(directory.take(extraLength), directory.where));
  directory.skip(commentLength);
  return header;
}

/** No checksum covers a member's name, so its two copies are compared. */
function packedBytes(bytes: Uint8Array, name: string, { offset, filename, packedSize }: Header): Uint8Array {
  const local = new Cursor(bytes, name, true, offset);
  expectSignature(local, LOCAL_HEADER);
  local.skip(22);
  const [nameLength, extraLength] = local.numbers('u2', 2);
  if (nameLength !== filename.length || local.take(nameLength).some((byte, k) => byte !== filename[k])) {
    throw damaged(name, 'its ZIP directory is not valid');
  }
  local.skip(extraLength);
  return local.take(packedSize);
}

export function readZip(bytes: Uint8Array, name: string, mostBytes: number): ZipMember[] {
  const directory = findDirectory(bytes, name);
  const spend = unpackingBudget(name, mostBytes);
  const members: ZipMember[] = [];
  while (directory.remaining > 0) {
    const header = readHeader(directory);
    const filename = new TextDecoder().decode(header.filename);
    if (header.encrypted || (header.method !== STORED && header.method !== DEFLATED)) {
      const fault = header.encrypted ? 'is encrypted' : 'has a compression other than deflate';
      throw badInput(`${name}: ${quote(filename)} ${fault}: save it again with numpy.savez_compressed`);
    }
    const where = locate(name, [filename]);
    const packed = packedBytes(bytes, name, header);
    const peek = (count: number): Uint8Array => {
      spend(count);
      return header.method === STORED ? packed.subarray(0, count) : inflateStart(packed, count, where);
    };
    const read = (): Uint8Array => {
      const content = peek(header.size);
      if (content.length === header.size && crc32(content) === header.crc) return content;
      throw damaged(where, 'its checksum is wrong');
    };
    members.push({ filename, peek, read });
  }
  return members;
}
