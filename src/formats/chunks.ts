// The content of a file as it is made, a piece at a time.
import { concatenate } from './matrices/binary.js';

/** Bytes, each piece quick to make and never changed afterwards. Whoever takes them may stop between any two. */
export type Chunks = Iterable<Uint8Array>;

/** A chunk for work that has no bytes to show yet. */
export const PAUSE = /* @__PURE__ */ new Uint8Array();

const CHUNK_BYTES = 2 ** 22;
const CHUNK_LETTERS = 2 ** 16;

/** Views of some bytes, in order. */
export function* slices(bytes: Uint8Array, length = CHUNK_BYTES): Generator<Uint8Array> {
  for (let first = 0; first < bytes.length; first += length) yield bytes.subarray(first, first + length);
}

/** Text in UTF-8. It may be longer than a string can be. */
export function* textChunks(pieces: Iterable<string>): Generator<Uint8Array> {
  const encoder = new TextEncoder();
  let text = '';
  for (const piece of pieces) {
    text += piece;
    if (text.length < CHUNK_LETTERS) continue;
    yield encoder.encode(text);
    text = '';
  }
  if (text) yield encoder.encode(text);
}

export function joined(chunks: Chunks): Uint8Array {
  return concatenate([...chunks]);
}
