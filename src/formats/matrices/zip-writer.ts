// A ZIP archive (PKWARE's APPNOTE, section 4) of members that are not compressed.
import { checkLimit } from '../../core/limits.js';
import { type Chunks, PAUSE } from '../chunks.js';
import { bytesOf, concatenate } from './binary.js';
import { crc32 } from './compression.js';
import { DIRECTORY_HEADER, END, LOCAL_HEADER, SEE_ZIP64, STORED } from './zip.js';

const VERSION = 20;
const NAME_IS_UTF8 = 0x800;
/** Noon on 1 January 1980, so that the same arrays give the same bytes. */
const [TIME, DATE] = [12 << 11, (1 << 5) | 1];
const MOST_MEMBERS = 0xfffe;

const shorts = (...values: number[]): Uint8Array => bytesOf(Uint16Array.from(values));
const longs = (...values: number[]): Uint8Array => bytesOf(Uint32Array.from(values));

/** Each member is made twice, since its size and checksum stand before it, where every reader finds them. */
export function* zipChunks(members: readonly { filename: string; content(): Chunks }[]): Chunks {
  checkLimit(members.length, MOST_MEMBERS, 'the number of arrays in an .npz file');
  const headers: Uint8Array[] = [];
  let offset = 0;
  for (const { filename, content } of members) {
    let [crc, size] = [0, 0];
    for (const chunk of content()) {
      crc = crc32(chunk, crc);
      size += chunk.length;
      yield PAUSE;
    }
    const name = new TextEncoder().encode(filename);
    const shared = [
      shorts(VERSION, name.length === filename.length ? 0 : NAME_IS_UTF8, STORED, TIME, DATE),
      longs(crc, size, size),
      shorts(name.length, 0),
    ];
    const local = concatenate([longs(LOCAL_HEADER), ...shared, name]);
    headers.push(
      longs(DIRECTORY_HEADER),
      shorts(VERSION),
      ...shared,
      shorts(0, 0, 0),
      longs(0, offset),
      name,
    );
    offset += local.length + size;
    checkLimit(offset, SEE_ZIP64 - 1, 'the size in bytes of the .npz file');
    yield local;
    yield* content();
  }
  const directory = concatenate(headers);
  yield concatenate([
    directory,
    longs(END),
    shorts(0, 0, members.length, members.length),
    longs(directory.length, offset),
    shorts(0),
  ]);
}
